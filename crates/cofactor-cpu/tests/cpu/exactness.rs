//! The promise: the oracle's bits from every path.

use cofactor_core::{Float, Form, Operation, Precision, Status, exact_row};
use cofactor_cpu::Level;
use cofactor_testkit::rows::{Family, hard_rows};
use cofactor_testkit::{Answers, oracle};

use crate::{answers_at, effort, for_every_form, one_by_one};

#[test]
fn every_level_and_the_exact_path_match_the_oracle() {
    fn check<T: Float>(form: Form) {
        let rows = hard_rows::<T>(form, effort(1500), 1);
        let want = oracle::answers(form, &rows);
        let exact = Answers::by_row(form, &rows, exact_row);
        want.assert_same(form, &rows, &exact.values, &exact.statuses, "exact path");
        for level in Level::available() {
            let (got, _) = answers_at(level, form, Precision::Exact, &rows);
            want.assert_same(form, &rows, &got.values, &got.statuses, level.name());
        }
    }
    for_every_form!(check);
}

/// Unmixed families, so that the first stage's answers are not replaced on account of a neighbour.
#[test]
fn the_filter_matches_the_exact_path_on_each_family() {
    fn check<T: Float>(form: Form) {
        for family in Family::ALL {
            let rows = family.rows::<T>(form, effort(1000), 2);
            let want = Answers::by_row(form, &rows, exact_row);
            for level in Level::available() {
                let (got, _) = answers_at(level, form, Precision::Exact, &rows);
                want.assert_same(form, &rows, &got.values, &got.statuses, &format!("{level}, {family:?}"));
            }
        }
    }
    for_every_form!(check);
}

#[test]
fn fast_has_the_same_bits_at_every_level() {
    fn check<T: Float>(form: Form) {
        let rows = hard_rows::<T>(form, effort(1500), 3);
        let (want, _) = answers_at(Level::available()[0], form, Precision::Fast, &rows);
        for level in Level::available() {
            let (got, _) = answers_at(level, form, Precision::Fast, &rows);
            want.assert_same(form, &rows, &got.values, &got.statuses, level.name());
        }
    }
    for_every_form!(check);
}

#[test]
fn fast_is_right_where_nothing_rounds_and_on_rows_that_are_not_finite() {
    fn check<T: Float>(form: Form) {
        for family in [Family::Grid, Family::NotFinite] {
            let rows = family.rows::<T>(form, 200, 4);
            let (got, _) = answers_at(Level::current(), form, Precision::Fast, &rows);
            oracle::answers(form, &rows).assert_same(form, &rows, &got.values, &got.statuses, "fast");
        }
    }
    for_every_form!(check);
}

#[test]
fn one_row_has_the_bits_of_a_batch() {
    fn check<T: Float>(form: Form) {
        let rows = hard_rows::<T>(form, 300, 5);
        for precision in [Precision::Exact, Precision::Fast] {
            let got = one_by_one(form, precision, &rows);
            let (want, _) = answers_at(Level::current(), form, precision, &rows);
            want.assert_same(form, &rows, &got.values, &got.statuses, "one row");
        }
    }
    for_every_form!(check);
}

#[test]
fn ties_go_to_even_and_the_least_bit_breaks_them() {
    let det = |row: [f64; 4]| answers_at(Level::current(), Form::Det2, Precision::Exact, &row).0.values[0];
    let (big, tiny) = (2f64.powi(53), 5e-324);
    assert_eq!(det([big, -1.0, 1.0, 1.0]), big);
    assert_eq!(det([big, -3.0, 1.0, 1.0]), big + 4.0);
    // 3·3002399751580331 = 2⁵³ + 1.
    assert_eq!(det([3.0, -tiny, tiny, 3002399751580331.0]), big + 2.0);
    assert_eq!(det([3.0, tiny, tiny, 3002399751580331.0]), big);
    assert_eq!(det([tiny, 0.0, 0.0, 1.5]), 2.0 * tiny);
    assert_eq!(det([tiny, 0.0, 0.0, -0.5]).to_bits(), (-0f64).to_bits());
}

#[test]
fn a_quotient_on_a_tie_goes_to_even() {
    // x = (b₀ + b₁)/3, with b₀ + b₁ = 3(2⁵³ + k).
    let solve = |k: f64| {
        let row = [3.0, -1.0, 0.0, 1.0, 3.0 * 2f64.powi(53), 3.0 * k];
        answers_at(Level::current(), Form::Solve2, Precision::Exact, &row).0.values[0] - 2f64.powi(53)
    };
    assert_eq!([1.0, 3.0, 1.0 + 2f64.powi(-50), 3.0 - 2f64.powi(-49)].map(solve), [0.0, 4.0, 2.0, 2.0]);
}

#[test]
fn the_hard_rows_reach_every_status() {
    let mut seen = std::collections::BTreeSet::new();
    for form in [Form::PointFromPlanesH, Form::RayTriangle] {
        seen.extend(oracle::answers(form, &hard_rows::<f32>(form, 1500, 1)).statuses);
    }
    assert!(seen.iter().eq(&Status::ALL[..7]), "{seen:?}");
}

#[test]
fn every_example_fits_a_form_and_is_ok() {
    for operation in Operation::ALL {
        let row: Vec<f64> = operation.example().split(',').map(|x| x.parse().unwrap()).collect();
        let form = operation.forms().iter().find(|form| form.inputs() == row.len()).unwrap();
        assert_eq!(oracle::answers(*form, &row).statuses, [Status::Ok], "{operation}");
    }
}
