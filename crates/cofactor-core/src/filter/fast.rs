//! [`Precision::Fast`](crate::Precision::Fast): the formula in the lanes' own precision.

use std::ops::{Neg, Sub};

use super::verdict::{Verdict, where_wanted};
use crate::lanes::Lanes;
use crate::{Formula, Number, Rounding, Sign, StatusMasks, each, unroll};

/// Evaluates `F` plainly. A row is left undecided where anything is not finite, since processors disagree on the
/// bits of a NaN.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn fast<F: Formula, V: Lanes>(row: &F::Row<V>) -> Verdict<F, V> {
    let plain = F::polynomials(&each!(i => Plain(row[i])));
    let values: F::Polynomials<V> = each!(i => plain[i].0);
    let mut rounding = PlainRounding { decided: all_finite::<V, _>(&values), masks: StatusMasks::none() };
    let answer = F::answer(&mut rounding, &values);
    Verdict { answer, masks: rounding.masks, decided: rounding.decided }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn all_finite<V: Lanes, A: crate::array::Array<V>>(values: &A) -> V::Mask {
    let zero = V::splat(0.0);
    let mut zero_or_nan = values[0] * zero;
    unroll!(i in 1..A::LEN => zero_or_nan = values[i].mul_add(zero, zero_or_nan));
    zero_or_nan.equal(zero)
}

#[derive(Clone, Copy)]
struct Plain<V>(V);

impl<V: Lanes> Neg for Plain<V> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<V: Lanes> Sub for Plain<V> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl<V: Lanes> Number for Plain<V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        let mut total = a[0].0 * b[0].0;
        unroll!(i in 1..K => total = a[i].0.mul_add(b[i].0, total));
        Self(total)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        let mut total = terms[0].0;
        unroll!(i in 1..K => total = total + terms[i].0);
        Self(total)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one(self) -> Self {
        Self(V::splat(1.0))
    }
}

/// Takes each computed value for the true one. Adding zero turns −0 into +0.
struct PlainRounding<V: Lanes> {
    decided: V::Mask,
    masks: StatusMasks<V::Mask>,
}

impl<V: Lanes> Rounding for PlainRounding<V> {
    type Value = V;
    type Rounded = V;
    type Mask = V::Mask;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sign(&mut self, value: &V, _wanted: V::Mask) -> Sign<V::Mask> {
        let zero = V::splat(0.0);
        Sign { negative: value.less(zero), positive: zero.less(*value) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn round(&mut self, value: &V) -> (V, V::Mask) {
        let zero = V::splat(0.0);
        (*value + zero, !value.equal(zero))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn quotients<const K: usize>(&mut self, numerators: &[V; K], denominator: &V, wanted: V::Mask) -> [V; K] {
        let quotients: [V; K] = each!(i => numerators[i] / *denominator + V::splat(0.0));
        self.decided = self.decided & where_wanted(all_finite::<V, _>(&quotients), wanted);
        each!(i => V::select(wanted, quotients[i], V::splat(f64::NAN)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn root(&mut self, numerator: &V, denominator: &V, wanted: V::Mask) -> V {
        let root = (*numerator / *denominator).sqrt() + V::splat(0.0);
        self.decided = self.decided & where_wanted(all_finite::<V, _>(&[root]), wanted);
        V::select(wanted, root, V::splat(f64::NAN))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn constant(value: f64) -> V {
        V::splat(value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn select(mask: V::Mask, yes: V, no: V) -> V {
        V::select(mask, yes, no)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn masks(&mut self) -> &mut StatusMasks<V::Mask> {
        &mut self.masks
    }
}
