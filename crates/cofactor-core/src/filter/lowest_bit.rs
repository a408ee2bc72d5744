//! The lowest bit that a value can have, which shows when an evaluation was free of error.

use std::ops::{Neg, Sub};

use super::ball::Ball;
use crate::lanes::{DoubleLanes, two_sum};
use crate::{Number, unroll};

/// The true value, and all that a `BoundedDoubleDouble` computes for it, are multiples of a power of two that is no
/// smaller than `size`. The size of zero is infinite.
#[derive(Clone, Copy)]
pub(super) struct LowestBit<V> {
    size: V,
    /// Kept for inputs, whose difference may be zero.
    input: V,
}

impl<V: DoubleLanes> LowestBit<V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn input(value: V) -> Self {
        let magnitude = value.abs();
        // x & (x - 1) clears the lowest set bit, so the difference is that bit. For a power of two it clears a bit of
        // the exponent instead. The difference then lies between x/2 and x, which is still a valid lower bound.
        let lowest_bit = magnitude - magnitude.and_bits(magnitude.predecessor());
        Self { size: V::select(value.equal(V::splat(0.0)), V::splat(f64::INFINITY), lowest_bit), input: value }
    }

    /// Two multiples of the lowest bit that are less than that bit apart are equal.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sharpen(self, ball: Ball<V>) -> Ball<V> {
        let (high, low) = two_sum(ball.high, ball.low);
        Ball::new(high, low, V::select(ball.radius.less(self.size), V::splat(0.0), ball.radius))
    }
}

impl<V: DoubleLanes> Neg for LowestBit<V> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn neg(self) -> Self {
        Self { input: -self.input, ..self }
    }
}

impl<V: DoubleLanes> Sub for LowestBit<V> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sub(self, other: Self) -> Self {
        let size = V::select(self.input.equal(other.input), V::splat(f64::INFINITY), self.size.min_or(other.size));
        Self { size, ..self }
    }
}

impl<V: DoubleLanes> Number for LowestBit<V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        let mut size = a[0].size * b[0].size;
        unroll!(i in 1..K => size = (a[i].size * b[i].size).min_or(size));
        Self { size, ..a[0] }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        Self::dot(terms, [terms[0].one(); K])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one(self) -> Self {
        Self { size: V::splat(1.0), input: V::splat(1.0) }
    }
}
