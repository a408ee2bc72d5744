//! Signs, rounding and quotients of intervals.

use super::{F32_CEILING, F32_LEAST_RADIUS, FLOOR, U, two_sum, where_wanted};
use crate::float::power_of_two;
use crate::lanes::{DoubleLanes, Mask};
use crate::{Rounding, Sign, StatusMasks, unroll};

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

/// Rounds where both ends of an interval agree. `DOUBLED` balls round to `f64`; the others have no low part,
/// and round to `f32` or give signs.
///
/// Without `ZEROS` it leaves zeros undecided, so that all code for special cases folds away, and it relies on the
/// first stage's floor and ceiling to keep a polynomial within the output's range.
pub(super) struct BallRounding<V: DoubleLanes, const DOUBLED: bool, const ZEROS: bool> {
    pub decided: V::Mask,
    pub masks: StatusMasks<V::Mask>,
}

impl<V: DoubleLanes, const DOUBLED: bool, const ZEROS: bool> BallRounding<V, DOUBLED, ZEROS> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(valid: V::Mask) -> Self {
        Self { decided: valid, masks: StatusMasks::none() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn centre(ball: &Ball<V>) -> V {
        if DOUBLED { ball.high + ball.low } else { ball.high }
    }

    /// The upper end, which is never −0, and where the lower end rounds alike.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn ends_agree(ball: &Ball<V>) -> (V, V::Mask) {
        if ball.rounds_right {
            (ball.high + V::splat(0.0), V::Mask::splat(true))
        } else if DOUBLED {
            let upper = ball.high + (ball.low + ball.radius);
            (upper, upper.equal(ball.high + (ball.low - ball.radius)))
        } else {
            let upper = ball.high + ball.radius;
            (upper, upper.equal_as_f32(ball.high - ball.radius))
        }
    }

    /// Between these, neither rescaling nor underflow is in question.
    const LOWEST: f64 = if DOUBLED { FLOOR } else { power_of_two(-125) };
    const HIGHEST: f64 = if DOUBLED { 1.0 / FLOOR } else { F32_CEILING };

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn well_in_range(value: V) -> V::Mask {
        V::splat(Self::LOWEST).less(value.abs()) & value.abs().less(V::splat(Self::HIGHEST))
    }

    /// Where the true value is certainly zero.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_zero(ball: &Ball<V>) -> V::Mask {
        let size = Self::centre(ball).abs();
        if ball.rounds_right { size } else { size + ball.radius }.equal(V::splat(0.0))
    }
}

impl<V: DoubleLanes, const DOUBLED: bool, const ZEROS: bool> Rounding for BallRounding<V, DOUBLED, ZEROS> {
    type Value = Ball<V>;
    type Rounded = V;
    type Mask = V::Mask;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sign(&mut self, ball: &Ball<V>, wanted: V::Mask) -> Sign<V::Mask> {
        let (centre, zero) = (Self::centre(ball), V::splat(0.0));
        let negative = centre.less(zero);
        let (certain, positive) = match ZEROS {
            true => (ball.radius.at_most(centre.abs()), zero.less(centre)),
            false => (ball.radius.less(centre.abs()), !negative),
        };
        self.decided = self.decided & where_wanted(certain, wanted);
        Sign { negative, positive }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn round(&mut self, ball: &Ball<V>) -> (V, V::Mask) {
        let (rounded, agree) = Self::ends_agree(ball);
        self.decided = self.decided & agree;
        if !ZEROS && !ball.rounds_right {
            return (rounded, V::Mask::splat(true));
        }
        if ZEROS && DOUBLED {
            // A multiple of the floor that is below the ceiling is zero or well within the range of f64.
            return (rounded, !rounded.equal(V::splat(0.0)));
        }
        let is_zero = Self::is_zero(ball);
        self.decided = self.decided & (Self::well_in_range(rounded) | is_zero);
        (rounded, !is_zero)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn quotients<const K: usize>(&mut self, numerators: &[Ball<V>; K], divisor: &Ball<V>, wanted: V::Mask) -> [V; K] {
        let zero = V::splat(0.0);
        let (high, low) = if DOUBLED { two_sum(divisor.high, divisor.low) } else { (divisor.high, zero) };
        let inverse = V::splat(1.0) / high;
        // A quotient's radius is 4(numerator's radius + |quotient|·divisor's radius)/|divisor|, and its own roundings.
        let per_radius = inverse.abs() * V::splat(4.0);
        let per_quotient = divisor.radius.mul_add(per_radius, V::splat(if DOUBLED { 64.0 * U * U } else { 4.0 * U }));
        // Without zeros to keep, a least radius does the work of a test for underflow.
        let least_radius = V::splat(if ZEROS {
            -0.0
        } else if DOUBLED {
            FLOOR
        } else {
            F32_LEAST_RADIUS
        });
        let (mut quotients, mut certain, mut total) = ([zero; K], V::Mask::splat(true), V::splat(-0.0));
        unroll!(i in 0..K => {
            let numerator = &numerators[i];
            let quotient = Self::centre(numerator) * inverse;
            // An exact numerator has no floor in its radius to cover a remainder that underflows.
            let exact = !ZEROS && DOUBLED && numerator.rounds_right;
            let radius = if exact { V::splat(FLOOR * U * U) } else { numerator.radius }.mul_add(per_radius, least_radius);
            let radius = quotient.abs().mul_add(per_quotient, radius);
            let correction = if DOUBLED {
                (-quotient).mul_add(low, (-quotient).mul_add(high, numerator.high) + numerator.low) * inverse
            } else {
                zero
            };
            let (rounded, agree) = Self::ends_agree(&Ball::new(quotient, correction, radius));
            certain = certain & agree;
            if ZEROS {
                certain = certain & (V::splat(Self::LOWEST).less(quotient.abs()) | Self::is_zero(numerator));
            }
            total = total + quotient.abs();
            quotients[i] = V::select(wanted, rounded, V::splat(f64::NAN));
        });
        self.decided = self.decided & where_wanted(certain & total.less(V::splat(Self::HIGHEST)), wanted);
        quotients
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
