//! A model of what a row costs the CPU, for [`Device::Auto`](crate::Device::Auto).

use std::cell::Cell;
use std::ops::{Neg, Sub};

use cofactor_core::array::Array;
use cofactor_core::{Form, Formula, FormulaVisitor, Number, Precision};

/// On one core, a row costs the streaming of its bytes and its arithmetic. The rates are rounded from
/// `scripts/scoreboard --only costs`.
pub(super) fn cpu_nanoseconds<T>(form: Form, precision: Precision) -> f64 {
    const STREAMED_BYTES_PER_NANOSECOND: f64 = 15.0;
    let per_product = match (precision == Precision::Fast || form.is_sign(), size_of::<T>()) {
        (true, _) => 0.05,
        (false, 4) => 0.15,
        (false, _) => 0.25,
    };
    let streaming = ((form.inputs() + form.outputs()) * size_of::<T>()) as f64 / STREAMED_BYTES_PER_NANOSECOND;
    streaming + per_product * form.visit(CountProducts) as f64
}

struct CountProducts;

impl FormulaVisitor for CountProducts {
    type Output = usize;

    fn visit<F: Formula>(self) -> usize {
        let products = Cell::new(0);
        F::polynomials(&Array::build(|_| Counting(&products)));
        products.get()
    }
}

/// A number that only counts the products it takes part in.
#[derive(Clone, Copy)]
struct Counting<'a>(&'a Cell<usize>);

impl Neg for Counting<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self
    }
}

impl Sub for Counting<'_> {
    type Output = Self;

    fn sub(self, _: Self) -> Self {
        self
    }
}

impl Number for Counting<'_> {
    fn dot<const K: usize>(a: [Self; K], _: [Self; K]) -> Self {
        Self::sum(a)
    }

    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        terms[0].0.set(terms[0].0.get() + K);
        terms[0]
    }

    fn one(self) -> Self {
        self
    }
}

#[cfg(test)]
mod tests {
    use super::{CountProducts, Form};

    #[test]
    fn products_are_counted_from_the_formula() {
        assert_eq!([Form::Det2, Form::Cross4, Form::Cross5].map(|form| form.visit(CountProducts)), [2, 24, 70]);
    }
}
