//! A pair of doubles with an error bound.

use std::ops::{Neg, Sub};

use super::{Ball, SLACK, U, two_sum};
use crate::lanes::DoubleLanes;
use crate::{Number, unroll};

/// The true value is within `error`·u²·`magnitude` of `high` + `low`, and |`low`| ≤ `spread`·u·`magnitude`.
///
/// `error` and `spread` depend on the formula alone, and fold to constants.
#[derive(Clone, Copy)]
pub(super) struct Pair<V> {
    high: V,
    low: V,
    pub magnitude: V,
    spread: f64,
    error: f64,
}

impl<V: DoubleLanes> Pair<V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn input(value: V) -> Self {
        Self { high: value, low: V::splat(0.0), magnitude: value.abs(), spread: 0.0, error: 0.0 }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn ball(self) -> Ball<V> {
        if self.error == 0.0 {
            return Ball { rounds_right: true, ..Ball::new(self.high, self.low, V::splat(0.0)) };
        }
        // The spread pays for rounding low ± radius, or for the rounding of a quotient's remainder.
        Ball::new(self.high, self.low, self.magnitude * V::splat((self.error + self.spread) * SLACK * U * U))
    }
}

impl<V: DoubleLanes> Neg for Pair<V> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low, ..self }
    }
}

impl<V: DoubleLanes> Sub for Pair<V> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sub(self, other: Self) -> Self {
        let (high, low) = two_sum(self.high, -other.high);
        Self { high, low, magnitude: high.abs(), spread: 1.0, error: 0.0 }
    }
}

impl<V: DoubleLanes> Number for Pair<V> {
    /// Adds the products onto an anchor of three times their magnitude. The running sum then stays within a factor
    /// of two, so what it gained from a product is an exact difference, and one more FMA gives what it dropped: four
    /// operations a term, where an exact product and an exact sum take ten.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        let mut magnitude = a[0].magnitude * b[0].magnitude;
        unroll!(i in 1..K => magnitude = a[i].magnitude.mul_add(b[i].magnitude, magnitude));
        let anchor = magnitude * V::splat(3.0);
        let mut total = Accumulator { sum: anchor, low: V::splat(-0.0), spread: 0.0, error: 0.0, roundings: -1.0 };
        unroll!(i in 0..K => total.add_product(a[i], b[i]));

        // Each partial sum is at most four magnitudes, so it drops at most 4u of one.
        let dropped = 4.0 * K as f64;
        let spread = (total.spread + dropped) * SLACK;
        let error = (total.error + dropped + total.roundings * spread) * SLACK;
        Self { high: total.sum - anchor, low: total.low, magnitude, spread, error }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        Self::dot(terms, [terms[0].one(); K])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one(self) -> Self {
        Self::input(V::splat(1.0))
    }
}

/// A sum of products under way. `low` starts at −0, to which adding is free and exact.
struct Accumulator<V> {
    sum: V,
    low: V,
    /// The worst that any one product brings along.
    spread: f64,
    error: f64,
    /// How often `low` has been rounded.
    roundings: f64,
}

impl<V: DoubleLanes> Accumulator<V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_product(&mut self, a: Pair<V>, b: Pair<V>) {
        let sum = a.high.mul_add(b.high, self.sum);
        let mut low = a.high.mul_add(b.high, self.sum - sum);
        self.roundings += 1.0;
        if b.spread > 0.0 {
            low = a.high.mul_add(b.low, low);
            self.roundings += 1.0;
        }
        if a.spread > 0.0 {
            low = a.low.mul_add(b.high, low);
            self.roundings += 1.0;
        }
        self.sum = sum;
        self.low = self.low + low;
        self.spread = self.spread.max(a.spread + b.spread);
        self.error = self.error.max(a.error + b.error + a.spread * b.spread);
    }
}
