//! Every level of this processor against the big-rational oracle.

mod batches;
mod bounds;
mod exactness;
mod float_modes;
mod general;
mod lanes;
mod large_formulas;
mod truth;

use cofactor_core::{Float, Form, Formula, FormulaVisitor, Precision, Rows, Status, each};
use cofactor_cpu::{Level, Tally};
use cofactor_testkit::Answers;

/// Runs a generic check on every form in both types.
#[macro_export]
macro_rules! for_every_form {
    ($check:ident) => {
        rayon::iter::ParallelIterator::for_each(
            rayon::prelude::IntoParallelIterator::into_par_iter(Form::ALL),
            |&form| {
                $check::<f32>(form);
                $check::<f64>(form);
            },
        )
    };
}

fn answers_at<T: Float>(level: Level, form: Form, precision: Precision, rows: &[T]) -> (Answers<T>, Tally) {
    let rows = Rows::packed(form, rows).unwrap();
    let mut answers = Answers::blank(form, rows.len());
    let tally = cofactor_cpu::run_at(level, rows, precision, &mut answers.values, &mut answers.statuses);
    (answers, tally)
}

fn one_by_one<T: Float>(form: Form, precision: Precision, rows: &[T]) -> Answers<T> {
    struct One<'a, T>(&'a [T], Precision, &'a mut [T]);
    impl<T: Float> FormulaVisitor for One<'_, T> {
        type Output = Status;

        fn visit<F: Formula>(self) -> Status {
            let (answer, status) = cofactor_cpu::one::<F, T>(&each!(i => self.0[i]), self.1);
            self.2.copy_from_slice(answer.as_ref());
            status
        }
    }
    Answers::by_row(form, rows, |form, row, answer| form.visit(One(row, precision, answer)))
}

/// `usual`, or more for a long run: `COFACTOR_TEST_EFFORT=100` takes a hundred times as many rows.
fn effort(usual: usize) -> usize {
    let factor = std::env::var("COFACTOR_TEST_EFFORT").map_or(1.0, |factor| factor.parse::<f64>().unwrap());
    (usual as f64 * factor) as usize
}

#[test]
fn says_which_levels_run() {
    use std::io::Write;
    let here: Vec<_> = Level::available().iter().map(|level| level.name()).collect();
    let skipped: Vec<_> = Level::NAMES.iter().filter(|name| !here.contains(name)).collect();
    // Past the test harness's capture, so that it shows when the tests pass.
    writeln!(std::io::stderr(), "SIMD levels tested: {here:?}; SKIPPED, as this processor lacks them: {skipped:?}")
        .unwrap();
    assert_eq!(here[0], "portable");
}

#[test]
fn a_level_can_be_lowered_by_name() {
    for level in Level::available() {
        assert_eq!(Level::at_most(level.name()), Ok(level));
    }
    assert_eq!(Level::at_most("AVX512").ok(), Level::available().pop());
    let message = Level::at_most("sse9").unwrap_err().to_string();
    assert_eq!(message, "COFACTOR_SIMD is \"sse9\", but should be one of portable, neon, avx2, avx512");
}
