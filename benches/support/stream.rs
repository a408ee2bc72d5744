//! The yardstick for memory speed: a loop that moves a form's bytes and computes next to nothing.

use cofactor::{Float, Form};
use rayon::prelude::*;

/// Rows in a task, and rows read between one write and the next, which keeps both streams flowing.
const TASK_ROWS: usize = 1 << 14;
const TILE_ROWS: usize = 16;

/// Reads all of `input` and writes all of `values` and `statuses`, on the current rayon pool.
pub fn stream<T: Float>(form: Form, input: &[T], values: &mut [T], statuses: &mut [u8]) {
    let (row_in, row_out) = (form.inputs() * size_of::<T>(), form.outputs() * size_of::<T>());
    let input = bytemuck::cast_slice::<T, u8>(input).par_chunks(TASK_ROWS * row_in);
    let values = bytemuck::cast_slice_mut::<T, u8>(values).par_chunks_mut(TASK_ROWS * row_out);
    input.zip(values).zip(statuses.par_chunks_mut(TASK_ROWS)).for_each(|((input, values), statuses)| {
        let tiles = input.chunks(TILE_ROWS * row_in).zip(values.chunks_mut(TILE_ROWS * row_out));
        for ((input, values), statuses) in tiles.zip(statuses.chunks_mut(TILE_ROWS)) {
            // A whole tile is a whole number of cache lines, and what is written depends on every byte of them.
            let mut folded = [0u64; 8];
            for line in input.as_chunks::<64>().0 {
                let words: [u64; 8] = bytemuck::cast(*line);
                folded = std::array::from_fn(|lane| folded[lane] ^ words[lane]);
            }
            let folded: [u8; 64] = bytemuck::cast(folded);
            values.as_chunks_mut().0.fill(folded);
            statuses.as_chunks_mut().0.fill(std::array::from_fn::<_, TILE_ROWS, _>(|row| folded[row]));
        }
    });
}
