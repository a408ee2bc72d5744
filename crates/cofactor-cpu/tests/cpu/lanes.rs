//! The exact path would hide a filter that decides nothing, so count what leaves the lanes.

use cofactor_core::{Float, Form, Precision};
use cofactor_cpu::Level;
use cofactor_testkit::rows::Family;

use crate::{answers_at, for_every_form};

const ROWS: usize = 20_000;

fn assert_share_leaving_is_under<T: Float>(limit: f64, form: Form, family: Family) {
    let rows = family.rows::<T>(form, ROWS, 10);
    for level in Level::available() {
        let share = answers_at(level, form, Precision::Exact, &rows).1.exact_rows as f64 / ROWS as f64;
        assert!(share < limit, "{form} {} at {level}: {share} of {family:?} rows took the exact path", T::NAME);
    }
}

#[test]
fn random_rows_stay_in_the_lanes() {
    fn check<T: Float>(form: Form) {
        assert_share_leaving_is_under::<T>(0.001, form, Family::Random);
    }
    for_every_form!(check);
}

#[test]
fn rows_far_from_the_origin_stay_in_the_lanes() {
    fn check<T: Float>(form: Form) {
        // Its weights depend on each w, so its points cannot be recentred, and 40 bits cancel.
        let limit = if form == Form::Barycentric3H && !T::IS_F32 { 0.3 } else { 0.01 };
        assert_share_leaving_is_under::<T>(limit, form, Family::ThousandAway);
    }
    for_every_form!(check);
}

#[test]
fn exact_zeros_on_a_grid_stay_in_the_lanes() {
    fn check<T: Float>(form: Form) {
        assert_share_leaving_is_under::<T>(0.5 / ROWS as f64, form, Family::Grid);
    }
    for_every_form!(check);
}

#[test]
fn the_tally_counts_each_row_once() {
    for level in Level::available() {
        let rows = Family::NotFinite.rows::<f64>(Form::Det3, 21, 11);
        let (_, tally) = answers_at(level, Form::Det3, Precision::Exact, &rows);
        assert_eq!((tally.refined_rows, tally.exact_rows), (21, 21));
    }
}
