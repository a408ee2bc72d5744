//! Signs, rounding and quotients of intervals.

use super::{FLOOR_EXPONENT, U, two_sum, where_wanted};
use crate::float::power_of_two;
use crate::lanes::{DoubleLanes, Mask};
use crate::{Judge, Marks, Sign, each};

/// The true value is within `radius` of `high` + `low`.
///
/// Either the radius is zero and the pair is normalised, or the radius exceeds the error by more than u·|`low`|
/// (u·|`high`| where `low` is not in use), so that an end of the interval may itself be rounded.
#[derive(Clone, Copy)]
pub struct Ball<V> {
    /// The leading part of the centre.
    pub high: V,
    /// The rest of the centre.
    pub low: V,
    /// The error bound.
    pub radius: V,
    /// `high` is known from the formula alone to round as the true value does. It folds to a constant.
    pub(super) rounds_right: bool,
}

impl<V: DoubleLanes> Ball<V> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(high: V, low: V, radius: V) -> Self {
        Self { high, low, radius, rounds_right: false }
    }

    /// A normalised pair as a single double.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn collapsed(self) -> Self {
        let zero = V::splat(0.0);
        let widened = self.high.abs().mul_add(V::splat(4.0 * U), self.radius + self.radius);
        Self::new(self.high, zero, V::select(self.radius.equal(zero) & self.low.equal(zero), zero, widened))
    }
}

/// Rounds where both ends of an interval agree. `PAIRED` balls round to `f64`; the others have no low part,
/// and round to `f32` or give signs.
pub(super) struct BallJudge<V: DoubleLanes, const PAIRED: bool> {
    pub decided: V::Mask,
    pub marks: Marks<V::Mask>,
}

impl<V: DoubleLanes, const PAIRED: bool> BallJudge<V, PAIRED> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(valid: V::Mask) -> Self {
        Self { decided: valid, marks: Marks::none() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn centre(ball: &Ball<V>) -> V {
        if PAIRED { ball.high + ball.low } else { ball.high }
    }

    /// The upper end, which is never −0, and where the lower end rounds alike.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn ends_agree(ball: &Ball<V>) -> (V, V::Mask) {
        if ball.rounds_right {
            (ball.high + V::splat(0.0), V::Mask::splat(true))
        } else if PAIRED {
            let upper = ball.high + (ball.low + ball.radius);
            (upper, upper.equal(ball.high + (ball.low - ball.radius)))
        } else {
            let upper = ball.high + ball.radius;
            (upper, upper.equal_as_f32(ball.high - ball.radius))
        }
    }

    /// Where `value` is so far inside the range of the output that neither rescaling nor underflow is in question.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn well_in_range(value: V) -> V::Mask {
        let (lowest, highest) = if PAIRED { (FLOOR_EXPONENT, -FLOOR_EXPONENT) } else { (-125, 126) };
        let size = value.abs();
        V::splat(power_of_two(lowest)).less(size) & size.less(V::splat(power_of_two(highest)))
    }
}

impl<V: DoubleLanes, const PAIRED: bool> Judge for BallJudge<V, PAIRED> {
    type Value = Ball<V>;
    type Rounded = V;
    type Mask = V::Mask;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sign(&mut self, ball: &Ball<V>, wanted: V::Mask) -> Sign<V::Mask> {
        let (centre, zero) = (Self::centre(ball), V::splat(0.0));
        self.decided = self.decided & where_wanted(ball.radius.at_most(centre.abs()), wanted);
        Sign { negative: centre.less(zero), positive: zero.less(centre) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn round(&mut self, ball: &Ball<V>) -> (V, V::Mask) {
        let (rounded, mut certain) = Self::ends_agree(ball);
        let zero = V::splat(0.0);
        if PAIRED {
            // The floor and the ceiling keep a polynomial within the range of f64.
            self.decided = self.decided & certain;
            return (rounded, !rounded.equal(zero));
        }
        let is_zero = (ball.high.abs() + ball.radius).equal(zero);
        certain = certain & (Self::well_in_range(rounded) | is_zero);
        self.decided = self.decided & certain;
        (rounded, !is_zero)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn quotients<const K: usize>(&mut self, numerators: &[Ball<V>; K], divisor: &Ball<V>, wanted: V::Mask) -> [V; K] {
        let zero = V::splat(0.0);
        let (high, low) = if PAIRED { two_sum(divisor.high, divisor.low) } else { (divisor.high, zero) };
        let inverse = V::splat(1.0) / high;
        // A quotient's radius is 4(numerator's radius + |quotient|·divisor's radius)/|divisor|, and its own roundings.
        let per_radius = inverse.abs() * V::splat(4.0);
        let per_quotient = divisor.radius.mul_add(per_radius, V::splat(if PAIRED { 64.0 * U * U } else { 4.0 * U }));
        each!(i => {
            let numerator = &numerators[i];
            let centre = Self::centre(numerator);
            let quotient = centre * inverse;
            let radius = quotient.abs().mul_add(per_quotient, numerator.radius * per_radius);
            let correction = if PAIRED {
                (-quotient).mul_add(low, (-quotient).mul_add(high, numerator.high) + numerator.low) * inverse
            } else {
                zero
            };
            let (rounded, agree) = Self::ends_agree(&Ball::new(quotient, correction, radius));
            let is_zero = (centre.abs() + numerator.radius).equal(zero);
            self.decided = self.decided & where_wanted(agree & (Self::well_in_range(rounded) | is_zero), wanted);
            V::select(wanted, rounded, V::splat(f64::NAN))
        })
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
    fn marks(&mut self) -> &mut Marks<V::Mask> {
        &mut self.marks
    }
}
