//! Rows in memory to columns in lanes, and back.

use std::ptr;

use cofactor_core::array::Array;
use cofactor_core::lanes::Lanes;
use cofactor_core::{Float, each, unroll};

/// Lanes that are filled by transposing four columns at a time. `T` is `f32` unless the lanes are doubles.
pub(super) trait Block: Lanes {
    const LANES: usize;

    /// Four columns, from four neighbouring numbers of each row.
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4];

    /// Four columns, to four neighbouring numbers of each row, first row first.
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>);

    /// One column, to as many neighbouring numbers as there are lanes.
    fn write_column<T: Float>(self, sink: Sink<T>);
}

/// Some columns of a block that is known to lie within its slice.
#[derive(Clone, Copy)]
pub(super) struct Source<T> {
    start: *const T,
    width: usize,
    /// How many numbers the block has from `start` on.
    len: usize,
}

impl<T: Float> Source<T> {
    /// The bytes from `row`'s first column on as a register, with zeros for any past the block's end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read<R: Register>(self, row: usize) -> R {
        let offset = row * self.width;
        let bytes = size_of::<R>().min(self.len.saturating_sub(offset) * size_of::<T>());
        // SAFETY: any bits are a valid `R`, and `bytes` keeps the read within the block.
        unsafe {
            if bytes == size_of::<R>() {
                return self.start.add(offset).cast::<R>().read_unaligned();
            }
            let mut register = std::mem::zeroed::<R>();
            ptr::copy_nonoverlapping(self.start.wrapping_add(offset).cast::<u8>(), (&raw mut register).cast(), bytes);
            register
        }
    }
}

/// As [`Source`], for writing.
#[derive(Clone, Copy)]
pub(super) struct Sink<T> {
    start: *mut T,
    width: usize,
    len: usize,
}

impl<T: Float> Sink<T> {
    /// Writes a register from `row`'s first column on, but not past the block's end. Rows of three spill into the
    /// next, which is written afterwards; rows of two take half of it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn write<R: Register>(self, row: usize, register: R) {
        let offset = row * self.width;
        let room = if self.width == 2 { 2 } else { usize::MAX }.min(self.len.saturating_sub(offset));
        let bytes = size_of::<R>().min(room * size_of::<T>());
        // SAFETY: any bits are a valid `T`, and `bytes` keeps the write within the block.
        unsafe {
            if bytes == size_of::<R>() {
                return self.start.add(offset).cast::<R>().write_unaligned(register);
            }
            ptr::copy_nonoverlapping((&raw const register).cast::<u8>(), self.start.wrapping_add(offset).cast(), bytes);
        }
    }
}

/// Plain bits that may be moved to and from memory.
///
/// # Safety
/// The type has no padding, and every bit pattern is a value of it.
pub(super) unsafe trait Register: Copy {}

/// The first column of group `group` of four. The last group overlaps the one before rather than leave its row.
#[cfg_attr(not(debug_assertions), inline(always))]
fn first_column(group: usize, width: usize) -> usize {
    (4 * group).min(width.saturating_sub(4))
}

/// The columns of the block at the start of `rows`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn load<T: Float, V: Block, A: Array<V>>(rows: &[T]) -> A {
    let rows = &rows[..A::LEN * V::LANES];
    let mut columns: A = each!(_ => V::splat(0.0));
    unroll!(group in 0..A::QUADS => {
        let first = first_column(group, A::LEN);
        let quad = V::transpose_in(Source { start: rows[first..].as_ptr(), width: A::LEN, len: rows.len() - first });
        unroll!(i in 0..4 => if (4 * group..A::LEN).contains(&(first + i)) { columns[first + i] = quad[i] });
    });
    columns
}

/// Writes columns as the block at the start of `rows`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn store<T: Float, V: Block, A: Array<V>>(columns: &A, rows: &mut [T]) {
    let rows = &mut rows[..A::LEN * V::LANES];
    if const { A::LEN == 1 } {
        return columns[0].write_column(Sink { start: rows.as_mut_ptr(), width: 1, len: rows.len() });
    }
    unroll!(group in 0..A::QUADS => {
        let first = first_column(group, A::LEN);
        let rest = &mut rows[first..];
        let sink = Sink { start: rest.as_mut_ptr(), width: A::LEN, len: rest.len() };
        V::transpose_out(each!(i => columns[(first + i).min(A::LEN - 1)]), sink);
    });
}
