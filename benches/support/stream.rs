//! The yardstick for memory speed: a loop that moves a form's bytes and computes next to nothing.

use std::sync::atomic::{Ordering, compiler_fence};

use cofactor::{Float, Form};
use cofactor_cpu::simd::{Level, dispatch, prelude::*, u8x64};
use rayon::prelude::*;

const TASK_ROWS: usize = 1 << 14;
const CACHE_LINE: usize = 64;

/// Reads all of `input` and writes all of `values` and `statuses`, on the current rayon pool.
pub fn stream<T: Float>(form: Form, input: &[T], values: &mut [T], statuses: &mut [u8]) {
    let (row_in, row_out) = (form.inputs() * size_of::<T>(), form.outputs() * size_of::<T>());
    let input = bytemuck::cast_slice::<T, u8>(input).par_chunks(TASK_ROWS * row_in);
    let values = bytemuck::cast_slice_mut::<T, u8>(values).par_chunks_mut(TASK_ROWS * row_out);
    let level = Level::new();
    input.zip(values).zip(statuses.par_chunks_mut(TASK_ROWS)).for_each(|((input, values), statuses)| {
        dispatch!(level, simd => stream_task::<T, _>(simd, form, input, values, statuses));
    });
}

/// Reads and writes by turns, a tile of rows at a time, which keeps both streams flowing. A tile is a whole number of
/// cache lines, and what is written depends on every byte of them. The widest vectors keep the most lines in flight.
#[inline(always)]
fn stream_task<T, S: Simd>(simd: S, form: Form, input: &[u8], values: &mut [u8], statuses: &mut [u8]) {
    let tile_rows = CACHE_LINE / size_of::<T>();
    let input = input.as_chunks::<CACHE_LINE>().0.chunks_exact(form.inputs());
    let values = values.as_chunks_mut::<CACHE_LINE>().0.chunks_exact_mut(form.outputs());
    for ((input, values), statuses) in input.zip(values).zip(statuses.chunks_exact_mut(tile_rows)) {
        let mut folded = u8x64::splat(simd, 0);
        for line in input {
            folded ^= u8x64::load_array_ref(simd, line);
            // The processor's prefetcher follows only reads in rising order.
            compiler_fence(Ordering::SeqCst);
        }
        values.fill(folded.to_array());
        statuses.copy_from_slice(&folded.to_array()[..tile_rows]);
    }
}
