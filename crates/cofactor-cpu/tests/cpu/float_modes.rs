//! No floating-point mode changes a bit, and none is changed.

use cofactor_core::{Float, Form, Formula, FormulaVisitor, Precision, Rows, each, exact_row};
use cofactor_cpu::{Level, in_default_float_mode};
use cofactor_testkit::Answers;
use cofactor_testkit::float_mode::FloatMode;
use cofactor_testkit::rows::{Family, hard_rows};

use crate::{answers_at, effort, for_every_form, one_by_one};

#[test]
fn batches_and_single_rows_ignore_the_calling_thread_s_mode() {
    fn check<T: Float>(form: Form) {
        let rows = hard_rows::<T>(form, effort(300), 41);
        for precision in [Precision::Exact, Precision::Fast] {
            let (want, _) = answers_at(Level::current(), form, precision, &rows);
            for mode in FloatMode::UNUSUAL {
                let batches = Level::available()
                    .into_iter()
                    .map(|level| mode.during(|| answers_at(level, form, precision, &rows).0));
                for got in batches.chain([mode.during(|| one_by_one(form, precision, &rows))]) {
                    want.assert_same(form, &rows, &got.values, &got.statuses, &format!("{mode:?}"));
                }
            }
        }
    }
    for_every_form!(check);
}

#[test]
fn batches_ignore_the_pool_s_mode() {
    let form = Form::Det2;
    let rows = hard_rows::<f64>(form, 60_000, 42);
    let (want, _) = answers_at(Level::current(), form, Precision::Exact, &rows);
    for &mode in FloatMode::UNUSUAL {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).start_handler(move |_| mode.set()).build().unwrap();
        let (mut got, batch) = (Answers::blank(form, 60_000), Rows::packed(form, &rows).unwrap());
        assert!(!cofactor_cpu::is_serial(&batch));
        pool.install(|| cofactor_cpu::run(batch, Precision::Exact, &mut got.values, &mut got.statuses));
        want.assert_same(form, &rows, &got.values, &got.statuses, &format!("{mode:?}"));
        assert_eq!(pool.broadcast(|_| FloatMode::current()), [mode; 3]);
    }
}

#[test]
fn the_mode_comes_back_after_a_panic() {
    let usual = FloatMode::current();
    for mode in FloatMode::UNUSUAL {
        let inside = mode.during(|| {
            std::panic::catch_unwind(|| {
                in_default_float_mode(|| std::panic::resume_unwind(Box::new(FloatMode::current())))
            })
        });
        assert_eq!(inside.unwrap_err().downcast_ref(), Some(&usual));
    }
}

/// These filters run in the caller's mode, so their bound must hold in all of them.
#[test]
fn quick_signs_are_right_in_every_mode_and_decide_random_rows() {
    struct Quick<'a, T>(&'a [T]);
    impl<T: Float> FormulaVisitor for Quick<'_, T> {
        type Output = Vec<Option<T>>;

        fn visit<F: Formula>(self) -> Self::Output {
            self.0.chunks(F::INPUTS).map(|row| F::quick_sign(&each!(i => row[i])).map(|sign| sign[0])).collect()
        }
    }
    fn check<T: Float>(form: Form) {
        for family in Family::ALL.into_iter().filter(|_| form.is_sign()) {
            let rows = family.rows::<T>(form, effort(5000), 43);
            let want = Answers::by_row(form, &rows, exact_row).values;
            for mode in FloatMode::UNUSUAL.iter().chain([&FloatMode::current()]) {
                let signs = mode.during(|| form.visit(Quick(&rows)));
                for ((row, sign), want) in rows.chunks(form.inputs()).zip(&signs).zip(&want) {
                    assert!(sign.is_none_or(|sign| sign == *want), "{form} in {mode:?}: {row:?}");
                }
                // A homogeneous filter takes only positive w, which is one random row in 8 or 16.
                let share = signs.iter().flatten().count() as f64 / signs.len() as f64;
                assert!(family != Family::Random || share > if form.homogeneous() { 0.04 } else { 0.999 }, "{form}");
            }
        }
    }
    for_every_form!(check);
}
