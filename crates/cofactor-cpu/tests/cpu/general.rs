//! The general numbers against rationals.

use cofactor_core::general::{DoubleDouble, Dyadic, Interval};
use cofactor_core::{Float, Form, formula};
use cofactor_testkit::rows::{Family, hard_rows};
use cofactor_testkit::{Rational, oracle};

use crate::effort;

fn finite_rows(seed: u64) -> Vec<[f64; 4]> {
    let rows = hard_rows::<f64>(Form::Det2, effort(5000), seed);
    rows.as_chunks().0.iter().copied().filter(|row: &[f64; 4]| row.iter().all(|x| x.is_finite())).collect()
}

#[test]
fn dyadic_quotients_and_roots_are_rounded_once() {
    fn check<T: Float>(row: [f64; 4]) {
        let ([a, b, c, d], [p, q, r, s]) = (row.map(|x| Dyadic::of(x).unwrap()), row.map(Rational::from));
        // The degrees are mixed, as no formula's may be.
        let (top, true_top) = (&(&a * &b) - &c, &(&p * &q) - &r);
        assert_eq!(top.partial_cmp(&d), true_top.partial_cmp(&s), "{row:?}");
        if !d.is_zero() {
            let (quotient, bits) = (&true_top / &s, |x: T| x.to_f64().to_bits());
            assert_eq!(bits(top.rounded_over(&d)), bits(quotient.nearest()), "{row:?}");
            let root = if quotient.sign() < 0 { T::from_f64(f64::NAN) } else { quotient.nearest_root() };
            assert_eq!(bits(top.rounded_root_over(&d)), bits(root), "{row:?}");
            assert_eq!(bits((&top * &top).rounded_root_over(&(&d * &d))), bits(quotient.abs().nearest()), "{row:?}");
        }
    }
    for row in finite_rows(31) {
        check::<f32>(row);
        check::<f64>(row);
    }
    assert_eq!([f64::NAN, f64::INFINITY].map(Dyadic::of), [None, None]);
}

#[test]
fn intervals_hold_the_true_value() {
    let holds = |interval: Interval, value: &Rational| {
        (interval.low() == f64::NEG_INFINITY || Rational::from(interval.low()) <= *value)
            && (interval.high() == f64::INFINITY || *value <= Rational::from(interval.high()))
    };
    for row in finite_rows(32) {
        let ([a, b, c, d], [p, q, r, s]) = (row.map(Interval::from), row.map(Rational::from));
        let (det, true_det) = (formula::det2([a, b], [c, d])[0], &(&p * &s) - &(&q * &r));
        assert!(holds(det, &true_det), "{row:?}");
        assert!(det.sign().is_none_or(|sign| sign == true_det.sign().cmp(&0)), "{row:?}");
        assert!(holds((det * det).sqrt(), &true_det.abs()), "{row:?}");
        assert!(holds(det * (a + b), &(&true_det * &(&p + &q))), "{row:?}");
        if !true_det.is_zero() {
            assert!(holds((a * b) / det, &(&(&p * &q) / &true_det)), "{row:?}");
        }
    }
    let third = Interval::from(1.0) / Interval::from(3.0);
    assert_eq!((third.low(), third.high()), ((1.0f64 / 3.0).next_down(), (1.0f64 / 3.0).next_up()));
    assert!(Interval::new(0.0, 1.0).strictly_contains(third) && !third.strictly_contains(third));
    assert_eq!(Interval::from(1.0) / Interval::new(-1.0, 1.0), Interval::WHOLE);
}

#[test]
fn a_formula_in_double_doubles_has_a_hundred_bits() {
    for row in Family::Random.rows::<f64>(Form::Det3, 500, 33).as_chunks::<3>().0.as_chunks::<3>().0 {
        let [a, b, c] = row.map(|vector| vector.map(DoubleDouble::from));
        let [found] = formula::det3(a, b, c);
        let truth = oracle::det(&row.map(|vector| vector.map(Rational::from).to_vec()));
        assert!(
            (&(&truth - &found.high.into()) - &found.low.into()).abs() < Rational::from(2f64.powi(-100)),
            "{row:?}"
        );
    }
}
