//! The yardstick for memory speed: a loop that moves a form's bytes and computes next to nothing.

use cofactor::{Float, Form};
use fearless_simd::{Level, dispatch, prelude::*, u8x64};
use rayon::prelude::*;

/// Rows in a task, and rows read between one write and the next, which keeps both streams flowing.
const TASK_ROWS: usize = 1 << 14;
const TILE_ROWS: usize = 16;

/// Reads all of `input` and writes all of `values` and `statuses`, on the current rayon pool.
pub fn stream<T: Float>(form: Form, input: &[T], values: &mut [T], statuses: &mut [u8]) {
    let (row_in, row_out) = (form.inputs() * size_of::<T>(), form.outputs() * size_of::<T>());
    let input = bytemuck::cast_slice::<T, u8>(input).par_chunks(TASK_ROWS * row_in);
    let values = bytemuck::cast_slice_mut::<T, u8>(values).par_chunks_mut(TASK_ROWS * row_out);
    let level = Level::new();
    input.zip(values).zip(statuses.par_chunks_mut(TASK_ROWS)).for_each(|((input, values), statuses)| {
        let tiles = input.chunks(TILE_ROWS * row_in).zip(values.chunks_mut(TILE_ROWS * row_out));
        dispatch!(level, simd => {
            for ((input, values), statuses) in tiles.zip(statuses.chunks_mut(TILE_ROWS)) {
                stream_tile(simd, input, values, statuses);
            }
        });
    });
}

/// A whole tile is a whole number of cache lines, and what is written depends on every byte of them. The widest
/// vectors keep the most lines in flight: left to the compiler, this loop ran at half the speed of memory.
#[inline(always)]
fn stream_tile<S: Simd>(simd: S, input: &[u8], values: &mut [u8], statuses: &mut [u8]) {
    let mut folded = u8x64::splat(simd, 0);
    for line in input.as_chunks().0 {
        folded ^= u8x64::load_array_ref(simd, line);
    }
    for line in values.as_chunks_mut::<64>().0 {
        folded.store_slice(line);
    }
    if let Some(statuses) = statuses.first_chunk_mut::<TILE_ROWS>() {
        folded.split().0.split().0.store_slice(statuses);
    }
}
