//! A double-double with an error bound.

use std::ops::{Neg, Sub};

use super::ball::Ball;
use super::range::{FLOOR, SLACK, U};
use crate::lanes::{DoubleLanes, two_sum};
use crate::{Number, unroll};

/// The true value is within `error`·u²·`magnitude` of `high` + `low`, and |`low`| ≤ `spread`·u·`magnitude`.
///
/// `error` and `spread` depend on the formula alone, and fold to constants. `FLOORED` magnitudes of sums
/// are never below [`FLOOR`].
#[derive(Clone, Copy)]
pub(super) struct BoundedDoubleDouble<V, const FLOORED: bool> {
    high: V,
    low: V,
    magnitude: V,
    /// Three magnitudes. It is carried along so that most sums compute only this, and need no product by three.
    pub anchor: V,
    spread: f64,
    error: f64,
}

impl<V: DoubleLanes, const FLOORED: bool> BoundedDoubleDouble<V, FLOORED> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn input(value: V) -> Self {
        Self::exactly(value, V::splat(0.0), 0.0)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn exactly(high: V, low: V, spread: f64) -> Self {
        Self { high, low, magnitude: high.abs(), anchor: high.abs() * V::splat(3.0), spread, error: 0.0 }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn ball(self) -> Ball<V> {
        if self.error == 0.0 {
            return Ball { rounds_right: true, ..Ball::new(self.high, self.low, V::splat(0.0)) };
        }
        // The spread pays for rounding low ± radius, or for the rounding of a quotient's remainder.
        Ball::new(self.high, self.low, self.anchor * V::splat((self.error + self.spread) * SLACK * U * U / 3.0))
    }
}

impl<V: DoubleLanes, const FLOORED: bool> Neg for BoundedDoubleDouble<V, FLOORED> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low, ..self }
    }
}

impl<V: DoubleLanes, const FLOORED: bool> Sub for BoundedDoubleDouble<V, FLOORED> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sub(self, other: Self) -> Self {
        let (high, low) = two_sum(self.high, -other.high);
        Self::exactly(high, low, 1.0)
    }
}

impl<V: DoubleLanes, const FLOORED: bool> Number for BoundedDoubleDouble<V, FLOORED> {
    /// Adds the products onto an anchor of three times their magnitude. The running sum then stays within a factor
    /// of two, so what it gained from a product is an exact difference, and one more FMA gives what it dropped: four
    /// operations a term, where an exact product and an exact sum take ten.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        // Adding −0 is free, and changes nothing.
        let floor = if FLOORED { FLOOR } else { -0.0 };
        let (mut magnitude, mut anchor) = (V::splat(floor), V::splat(3.0 * floor));
        unroll!(i in 0..K => {
            magnitude = a[i].magnitude.mul_add(b[i].magnitude, magnitude);
            anchor = a[i].magnitude.mul_add(b[i].anchor, anchor);
        });
        let mut total = Accumulator { sum: anchor, low: V::splat(-0.0), spread: 0.0, error: 0.0, roundings: -1.0 };
        unroll!(i in 0..K => total.add_product(a[i], b[i]));

        // Each partial sum is at most four magnitudes, so it drops at most 4u of one.
        let dropped = 4.0 * K as f64;
        let spread = (total.spread + dropped) * SLACK;
        let error = (total.error + dropped + total.roundings * spread) * SLACK;
        Self { high: total.sum - anchor, low: total.low, magnitude, anchor, spread, error }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        Self::dot([terms[0].one(); K], terms)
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
    /// The largest spread and error of any one product.
    spread: f64,
    error: f64,
    /// How often `low` has been rounded.
    roundings: f64,
}

impl<V: DoubleLanes> Accumulator<V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_product<const FLOORED: bool>(
        &mut self,
        a: BoundedDoubleDouble<V, FLOORED>,
        b: BoundedDoubleDouble<V, FLOORED>,
    ) {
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
