//! A double with an error bound.

use std::ops::{Neg, Sub};

use super::ball::Ball;
use super::range::{FLOOR, SLACK, U};
use crate::lanes::DoubleLanes;
use crate::{Number, unroll};

/// The true value is within `error`·u·`magnitude` of `value`, and |`value`| ≤ `magnitude`.
///
/// `error` and `origin` depend on the formula alone, and fold to constants.
#[derive(Clone, Copy)]
pub(super) struct BoundedDouble<V> {
    value: V,
    pub magnitude: V,
    error: f64,
    origin: Origin,
}

#[derive(Clone, Copy)]
enum Origin {
    /// An `f32` input. The product of two is exact.
    Short,
    /// The difference of two such.
    ShortDifference,
    Other,
}

impl<V: DoubleLanes> BoundedDouble<V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn input(value: V, is_f32: bool) -> Self {
        Self { value, magnitude: value.abs(), error: 0.0, origin: if is_f32 { Origin::Short } else { Origin::Other } }
    }

    /// An exact result rounded once, whose error is relative to itself however much cancelled.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rounded_once(value: V, origin: Origin) -> Self {
        Self { value, magnitude: value.abs(), error: 1.0, origin }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_short(self) -> bool {
        matches!(self.origin, Origin::Short)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn ball(self, least_radius: f64) -> Ball<V> {
        // One more unit pays for rounding value ± radius.
        let radius = self.magnitude.mul_add(V::splat((self.error + 1.0) * SLACK * U), V::splat(least_radius));
        // Rounding a difference of two f32 to a double first never changes the f32 that it rounds to.
        let rounds_right = matches!(self.origin, Origin::Short | Origin::ShortDifference);
        Ball { high: self.value, low: V::splat(0.0), radius, rounds_right }
    }
}

impl<V: DoubleLanes> Neg for BoundedDouble<V> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

impl<V: DoubleLanes> Sub for BoundedDouble<V> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sub(self, other: Self) -> Self {
        let origin = if self.is_short() && other.is_short() { Origin::ShortDifference } else { Origin::Other };
        Self::rounded_once(self.value - other.value, origin)
    }
}

impl<V: DoubleLanes> Number for BoundedDouble<V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        let mut value = a[0].value * b[0].value;
        let mut magnitude = a[0].magnitude.mul_add(b[0].magnitude, V::splat(FLOOR));
        let mut inherited = a[0].error + b[0].error;
        let mut short = a[0].is_short() & b[0].is_short();
        unroll!(i in 1..K => {
            value = a[i].value.mul_add(b[i].value, value);
            magnitude = a[i].magnitude.mul_add(b[i].magnitude, magnitude);
            inherited = inherited.max(a[i].error + b[i].error);
            short &= a[i].is_short() & b[i].is_short();
        });
        if K <= 2 && short {
            return Self::rounded_once(value, Origin::Other);
        }
        Self { value, magnitude, error: (inherited + K as f64) * SLACK, origin: Origin::Other }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        Self::dot(terms, [Self::input(V::splat(1.0), false); K])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one(self) -> Self {
        Self::input(V::splat(1.0), self.is_short())
    }
}
