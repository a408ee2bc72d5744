//! One kernel's check, and its timing.

use std::time::{Duration, Instant};

use cofactor::{ArrayOutput, ArrayRows, CudaError, Engine, Error, Float, Form, Precision, Rows, Status};
use cofactor_cpu::Level;

use super::rows;

const CHECKED_ROWS: usize = 2048;
/// A timed batch grows until it takes this long, or has this many bytes, which is more than any card's cache.
const LONG_ENOUGH: Duration = Duration::from_millis(10);
const MOST_BYTES: usize = 128 << 20;

/// What is wrong with the engine's kernel for `form`, if anything.
pub fn fault<T: Float>(engine: &Engine, form: Form) -> Result<Option<String>, Error> {
    for (numbers, is_random) in [(rows::hard::<T>(form, CHECKED_ROWS), false), (rows::random(form, CHECKED_ROWS), true)]
    {
        let rows = Rows::packed(form, &numbers)?;
        let (mut got, expected) = (Answers::blank(&rows), Answers::expected(&rows, &numbers, engine.precision()));
        let report = engine.run_into(rows, &mut got.values, &mut got.statuses)?;
        if let Some(difference) = got.first_difference(&expected, form, &numbers) {
            return Ok(Some(difference));
        }
        // The exact path would hide a kernel that decides nothing.
        if is_random && report.exact_rows > CHECKED_ROWS / 50 {
            return Ok(Some(format!("it left {} of {CHECKED_ROWS} random rows undecided", report.exact_rows)));
        }
    }
    Ok(None)
}

struct Answers<T> {
    values: Vec<T>,
    statuses: Vec<Status>,
}

impl<T: Float> Answers<T> {
    fn blank(rows: &Rows<'_, T>) -> Self {
        Self { values: vec![T::default(); rows.len() * rows.form().outputs()], statuses: vec![Status::Ok; rows.len()] }
    }

    /// From integer arithmetic alone or, for the fast kernels, from the CPU's plainest code.
    fn expected(rows: &Rows<'_, T>, numbers: &[T], precision: Precision) -> Self {
        let (form, mut answers) = (rows.form(), Self::blank(rows));
        if precision == Precision::Fast {
            cofactor_cpu::run_at(Level::available()[0], *rows, precision, &mut answers.values, &mut answers.statuses);
        } else {
            let places = answers.values.chunks_mut(form.outputs()).zip(&mut answers.statuses);
            for (row, (values, status)) in numbers.chunks(form.inputs()).zip(places) {
                *status = cofactor_core::exact_row(form, row, values);
            }
        }
        answers
    }

    fn row(&self, row: usize, form: Form) -> (&[T], Status) {
        (&self.values[row * form.outputs()..][..form.outputs()], self.statuses[row])
    }

    fn first_difference(&self, expected: &Self, form: Form, numbers: &[T]) -> Option<String> {
        numbers.chunks(form.inputs()).enumerate().find_map(|(index, row)| {
            let (got, want) = (self.row(index, form), expected.row(index, form));
            let same = bytemuck::cast_slice::<T, u8>(got.0) == bytemuck::cast_slice::<T, u8>(want.0) && got.1 == want.1;
            (!same).then(|| format!("the row {row:?} gave {:?} {}, not {:?} {}", got.0, got.1, want.0, want.1))
        })
    }
}

pub struct Speed {
    pub rows_per_second: f64,
    /// Of inputs, outputs and statuses.
    pub bytes_per_second: f64,
}

/// With rows and results in the device's own memory.
pub fn resident_speed<T: Float>(engine: &Engine, form: Form) -> Result<Speed, Error> {
    speed::<T>(form, |numbers| {
        let array = engine.upload(numbers)?;
        let (rows, mut output) = (ArrayRows::packed(form, &array)?, ArrayOutput::default());
        second_run(|| engine.apply_into(&rows, &mut output))
    })
}

/// With rows and results in host memory.
pub fn streamed_speed<T: Float>(engine: &Engine, form: Form) -> Result<Speed, Error> {
    speed::<T>(form, |numbers| {
        let rows = Rows::packed(form, numbers)?;
        let mut answers = Answers::blank(&rows);
        second_run(|| engine.run_into(rows, &mut answers.values, &mut answers.statuses).map(drop))
    })
}

/// The first run allocates. The engine returns only once the device is done.
fn second_run(mut run: impl FnMut() -> Result<(), Error>) -> Result<Duration, Error> {
    run()?;
    let start = Instant::now();
    run().map(|()| start.elapsed())
}

fn speed<T: Float>(form: Form, time: impl Fn(&[T]) -> Result<Duration, Error>) -> Result<Speed, Error> {
    let row_bytes = (form.inputs() + form.outputs()) * size_of::<T>() + 1;
    let block = rows::random::<T>(form, CHECKED_ROWS);
    let most_blocks = MOST_BYTES / (CHECKED_ROWS * row_bytes);
    let (mut blocks, mut elapsed) = (1, time(&block)?);
    while elapsed < LONG_ENOUGH && blocks < most_blocks {
        let growth = (1.5 * LONG_ENOUGH.div_duration_f64(elapsed)).ceil() as usize;
        let more = blocks.saturating_mul(growth).min(most_blocks);
        match time(&block.repeat(more)) {
            Err(Error::Cuda(CudaError::OutOfMemory { .. })) => break,
            outcome => (blocks, elapsed) = (more, outcome?),
        }
    }
    let rows_per_second = (blocks * CHECKED_ROWS) as f64 / elapsed.as_secs_f64();
    Ok(Speed { rows_per_second, bytes_per_second: rows_per_second * row_bytes as f64 })
}

#[test]
fn a_sign_of_zero_or_a_status_is_a_difference() {
    let answers = |value: f64, status| Answers { values: vec![f64::NAN, value], statuses: vec![Status::Ok, status] };
    let difference = |got: Answers<f64>| got.first_difference(&answers(0.0, Status::Ok), Form::Det2, &[1.0; 8]);
    assert_eq!(difference(answers(0.0, Status::Ok)), None);
    assert!(difference(answers(-0.0, Status::Ok)).is_some_and(|text| text.contains("gave [-0.0] ok, not [0.0] ok")));
    assert!(difference(answers(0.0, Status::Miss)).is_some());
}
