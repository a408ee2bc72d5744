//! Arrays whose loops are unrolled in the source.
//!
//! The number types carry compile-time facts in their fields, and SIMD code must be inlined whole into the function
//! that enables its instructions. Neither may be left to the optimiser's heuristics, as `array::map` would.

use std::ops::{Index, IndexMut};

/// The longest row, and so the longest array that can be unrolled.
pub const MAX_LEN: usize = 32;

/// `unroll!(i in START..END => body)` repeats `body` with a constant `i`. The bounds are constants up to [`MAX_LEN`].
#[macro_export]
macro_rules! unroll {
    ($i:ident in $start:literal..$end:expr => $body:expr) => {
        $crate::unroll!(@each $i, $start, $end, $body;
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31)
    };
    (@each $i:ident, $start:literal, $end:expr, $body:expr; $($index:literal)*) => {{
        const { assert!($end <= $crate::array::MAX_LEN) };
        $(if const { $crate::array::within($index, $start, $end) } {
            let $i: usize = $index;
            $body;
        })*
    }};
}

#[doc(hidden)]
pub const fn within(index: usize, start: usize, end: usize) -> bool {
    start <= index && index < end
}

/// `[X; N]` for some `N` of at least one, where `N` cannot be named.
pub trait Array<X>: Copy + AsRef<[X]> + AsMut<[X]> + Index<usize, Output = X> + IndexMut<usize> {
    /// `N`.
    const LEN: usize;
    /// The array of `element(0)`, `element(1)` and so on. Mark the closure `#[inline(always)]`.
    fn build(element: impl FnMut(usize) -> X) -> Self;
}

impl<X: Copy, const N: usize> Array<X> for [X; N] {
    const LEN: usize = N;

    #[inline(always)]
    fn build(mut element: impl FnMut(usize) -> X) -> Self {
        let mut array = [element(0); N];
        unroll!(i in 1..N => array[i] = element(i));
        array
    }
}

/// `each!(i => element)` is the array of `element` for `i` = 0, 1 and so on, as long as its context needs.
#[macro_export]
macro_rules! each {
    ($i:pat => $element:expr) => {
        $crate::array::Array::build(
            #[inline(always)]
            |$i| $element,
        )
    };
}

/// The `N` elements from `*next` on; moves `next` past them.
#[inline(always)]
pub fn take<X: Copy, const N: usize>(row: &[X], next: &mut usize) -> [X; N] {
    let start = *next;
    *next += N;
    each!(i => row[start + i])
}
