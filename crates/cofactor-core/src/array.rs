//! Arrays whose loops are unrolled in the source.
//!
//! The number types carry compile-time facts in their fields, and SIMD code must be inlined whole into the function
//! that enables its instructions. Neither may be left to the optimiser's heuristics, as `array::map` would.
//!
//! Debug builds do not force the large pieces inline. Without the optimiser that only multiplies compile time and stack
//! use.

use std::ops::{Index, IndexMut};

/// `unroll!(i in 0..END => body)` repeats `body` with a constant `i`, from 0 or from 1. `END` is a constant: a literal,
/// a parameter or an associated one. Turns past the sixteenth are left to a loop.
///
/// The compiler drops the dead arms of a `match` on a constant before it generates any code for them.
#[macro_export]
macro_rules! unroll {
    ($i:ident in 0..$end:expr => $body:expr) => {
        $crate::unroll!(@nest $i, $end, $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15; 16)
    };
    ($i:ident in 1..$end:expr => $body:expr) => {
        $crate::unroll!(@nest $i, $end, $body; 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15; 16)
    };
    (@nest $i:ident, $end:expr, $body:expr; $index:literal $($rest:literal)*; $last:literal) => {
        #[allow(unconditional_panic, arithmetic_overflow, reason = "these lints look into dead arms too")]
        match $end {
            $index => {}
            _ => {
                let $i: usize = $index;
                $body;
                $crate::unroll!(@nest $i, $end, $body; $($rest)*; $last)
            }
        }
    };
    (@nest $i:ident, $end:expr, $body:expr; ; $last:literal) => {{
        let end: usize = $end;
        for $i in $last..end {
            $body;
        }
    }};
}

/// `[X; N]` for some `N` of at least one, where `N` cannot be named.
pub trait Array<X>: Copy + AsRef<[X]> + AsMut<[X]> + Index<usize, Output = X> + IndexMut<usize> {
    /// `N`.
    const LEN: usize;
    /// How many groups of four cover it.
    const QUADS: usize = Self::LEN.div_ceil(4);
    /// The array of `element(0)`, `element(1)` and so on. [`each!`](crate::each) calls this with an inlined closure.
    fn build(element: impl FnMut(usize) -> X) -> Self;
}

impl<X: Copy, const N: usize> Array<X> for [X; N] {
    const LEN: usize = N;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn build(mut element: impl FnMut(usize) -> X) -> Self {
        let mut array = [element(0); N];
        unroll!(@nest i, N, array[i] = element(i);
            1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24
            25 26 27 28 29 30 31 32 33 34 35; 36);
        array
    }
}

/// `each!(i => element)` is the array of `element` for `i` = 0, 1 and so on, as long as its context needs.
#[macro_export]
macro_rules! each {
    ($i:pat => $element:expr) => {
        $crate::array::Array::build(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |$i| $element,
        )
    };
}

/// The `N` elements from `*next` on; moves `next` past them.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn take<X: Copy, const N: usize>(row: &[X], next: &mut usize) -> [X; N] {
    let start = *next;
    *next += N;
    each!(i => row[start + i])
}
