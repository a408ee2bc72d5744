//! The true error never exceeds the filter's bound.

use cofactor_core::filter::{self, Enclosure};
use cofactor_core::{Float, Form, Formula, FormulaVisitor, each};
use cofactor_testkit::rows::hard_rows;

use crate::truth::True;
use crate::{effort, for_every_form};

/// Each polynomial's true value, and its centre and radius from each enclosure that claims to be valid.
struct Enclose<'a>(&'a [f64], bool);
type Intervals = Vec<[f64; 3]>;

fn intervals<F: Formula>(enclosure: Enclosure<F, f64>) -> Option<Intervals> {
    enclosure.valid.then(|| enclosure.balls.as_ref().iter().map(|ball| [ball.high, ball.low, ball.radius]).collect())
}

impl FormulaVisitor for Enclose<'_> {
    type Output = (Vec<True>, [Option<Intervals>; 3]);

    fn visit<F: Formula>(self) -> Self::Output {
        let row = each!(i => self.0[i]);
        let doubles = match self.1 {
            true => filter::enclose_in_doubles::<F, f32, f64>(&row),
            false => filter::enclose_in_doubles::<F, f64, f64>(&row),
        };
        let enclosures =
            [doubles, filter::enclose_in_double_doubles::<F, f64>(&row), filter::enclose_finely::<F, f64>(&row)];
        let inputs: Vec<_> = self.0.iter().map(|&x| True::new(if x.is_finite() { x } else { 0.0 }.into())).collect();
        (F::polynomials(&each!(i => inputs[i])).as_ref().to_vec(), enclosures.map(intervals))
    }
}

#[test]
fn every_polynomial_lies_within_its_interval() {
    fn check<T: Float>(form: Form) {
        let (count, mut checked) = (effort(600), 0);
        for row in hard_rows::<T>(form, count, 12).chunks(form.inputs()) {
            True::forget_all();
            let row: Vec<f64> = row.iter().map(|x| x.to_f64()).collect();
            let (truth, enclosures) = form.visit(Enclose(&row, T::IS_F32));
            for intervals in enclosures.into_iter().flatten() {
                assert!(row.iter().all(|x| x.is_finite()), "{form} takes {row:?} for finite");
                for (value, [high, low, radius]) in truth.iter().zip(intervals) {
                    // An overflow on the way leaves NaN, which no rounding accepts.
                    if !(high + low).is_nan() {
                        let error = (&(&value.get() - &high.into()) - &low.into()).abs();
                        assert!(error <= radius.into(), "{form}: {row:?} is not within {radius} of {high} + {low}");
                        checked += 1;
                    }
                }
            }
        }
        assert!(checked > count, "{form}: only {checked} intervals were valid");
    }
    for_every_form!(check);
}
