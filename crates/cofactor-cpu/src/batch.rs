//! Batches of the table's forms, over threads.

use std::any::Any;

use cofactor_core::{Float, Form, Formula, FormulaVisitor, Precision, Rows, Status};
use rayon::prelude::*;

use crate::{Kernel, Level, Tally};

/// A batch with fewer numbers than this takes about as long as waking a thread, so it stays on the calling one.
const NUMBERS_WORTH_A_THREAD: usize = 1 << 15;
/// Tasks are at most this many numbers, so that rows for the exact path spread over the threads.
const NUMBERS_IN_A_TASK: usize = 1 << 18;
/// Separate operands are packed this many rows at a time, which stay in the first-level cache.
const ROWS_PACKED_AT_ONCE: usize = 128;

/// Answers `rows` on the current rayon pool, or on the calling thread if they are few.
///
/// # Panics
/// Unless `values` and `statuses` have room for exactly these rows.
pub fn run<T: Float>(rows: Rows<'_, T>, precision: Precision, values: &mut [T], statuses: &mut [Status]) -> Tally {
    run_at(Level::current(), rows, precision, values, statuses)
}

/// Whether `rows` are so few that [`run`] does not touch a thread pool.
pub fn is_serial<T: Float>(rows: &Rows<'_, T>) -> bool {
    rows.len() * rows.form().inputs() <= 2 * NUMBERS_WORTH_A_THREAD
}

/// [`run`], at the level given.
pub fn run_at<T: Float>(
    level: Level,
    rows: Rows<'_, T>,
    precision: Precision,
    values: &mut [T],
    statuses: &mut [Status],
) -> Tally {
    let (inputs, outputs) = (rows.form().inputs(), rows.form().outputs());
    assert!(statuses.len() == rows.len() && values.len() == rows.len() * outputs, "outputs of the wrong length");
    let kernel = Kernel::for_form(rows.form(), precision, level);
    let numbers = rows.len() * inputs;
    if is_serial(&rows) || rayon::current_num_threads() == 1 {
        return run_here(&kernel, rows, values, statuses);
    }
    let task_numbers = (numbers / (4 * rayon::current_num_threads())).clamp(NUMBERS_WORTH_A_THREAD, NUMBERS_IN_A_TASK);
    let task_rows = (task_numbers / inputs).next_multiple_of(ROWS_PACKED_AT_ONCE);
    let tasks = values.par_chunks_mut(task_rows * outputs).zip(statuses.par_chunks_mut(task_rows)).enumerate();
    tasks
        .map(|(task, (values, statuses))| {
            run_here(&kernel, rows.slice(task * task_rows..(task + 1) * task_rows), values, statuses)
        })
        .sum()
}

fn run_here<T: Float>(kernel: &Kernel<T>, rows: Rows<'_, T>, values: &mut [T], statuses: &mut [Status]) -> Tally {
    if let Some(numbers) = rows.as_packed() {
        return kernel.run(numbers, values, statuses);
    }
    let (inputs, outputs, step) = (rows.form().inputs(), rows.form().outputs(), ROWS_PACKED_AT_ONCE);
    let mut packed = vec![T::default(); rows.len().min(step) * inputs];
    let tiles = values.chunks_mut(step * outputs).zip(statuses.chunks_mut(step)).enumerate();
    tiles
        .map(|(tile, (values, statuses))| {
            rows.slice(tile * step..(tile + 1) * step).pack_into(&mut packed);
            kernel.run(&packed[..statuses.len() * inputs], values, statuses)
        })
        .sum()
}

impl<T: Float> Kernel<T> {
    /// The kernel of a form in the table. Unlike [`Kernel::new`], it compiles nothing in the caller's crate.
    pub fn for_form(form: Form, precision: Precision, level: Level) -> Self {
        let both = both_kernels(form, precision, level);
        let kernel: &dyn Any = if T::IS_F32 { &both.0 } else { &both.1 };
        *kernel.downcast_ref().expect("a Float is f32 or f64")
    }
}

#[inline(never)]
fn both_kernels(form: Form, precision: Precision, level: Level) -> (Kernel<f32>, Kernel<f64>) {
    struct Both(Precision, Level);
    impl FormulaVisitor for Both {
        type Output = (Kernel<f32>, Kernel<f64>);

        fn visit<F: Formula>(self) -> Self::Output {
            (Kernel::new::<F>(self.0, self.1), Kernel::new::<F>(self.0, self.1))
        }
    }
    form.visit(Both(precision, level))
}
