//! Signs, rounding, quotients and square roots of intervals.

use super::range::{F32_CEILING, F32_LEAST_RADIUS, FLOOR, U};
use super::verdict::where_wanted;
use crate::float::power_of_two;
use crate::lanes::{DoubleLanes, Mask, two_sum};
use crate::{Rounding, Sign, StatusMasks, unroll};

/// The true value is within `radius` of `high` + `low`.
///
/// Either the radius is zero and the centre is normalised, or the radius exceeds the error by more than u·|`low`|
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn centre<const DOUBLED: bool>(&self) -> V {
        if DOUBLED { self.high + self.low } else { self.high }
    }

    /// A normalised double-double as one double.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn collapsed(self) -> Self {
        let zero = V::splat(0.0);
        let widened = self.high.abs().mul_add(V::splat(4.0 * U), self.radius + self.radius);
        Self::new(self.high, zero, V::select(self.radius.equal(zero) & self.low.equal(zero), zero, widened))
    }
}

/// Rounds where both ends of an interval agree. `DOUBLED` balls have a double-double centre and round to `f64`.
/// The others have no low part,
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
        let size = ball.centre::<DOUBLED>().abs();
        if ball.rounds_right { size } else { size + ball.radius }.equal(V::splat(0.0))
    }
}

impl<V: DoubleLanes, const DOUBLED: bool, const ZEROS: bool> Rounding for BallRounding<V, DOUBLED, ZEROS> {
    type Value = Ball<V>;
    type Rounded = V;
    type Mask = V::Mask;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sign(&mut self, ball: &Ball<V>, wanted: V::Mask) -> Sign<V::Mask> {
        let (centre, zero) = (ball.centre::<DOUBLED>(), V::splat(0.0));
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
        let divisor = Divisor::<V, DOUBLED, ZEROS>::new(divisor);
        let (mut quotients, mut certain, mut total) = ([V::splat(0.0); K], V::Mask::splat(true), V::splat(-0.0));
        unroll!(i in 0..K => {
            let numerator = &numerators[i];
            let ball = divisor.divide(numerator);
            let (quotient, (rounded, agree)) = (ball.high, Self::ends_agree(&ball));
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
    fn root(&mut self, numerator: &Ball<V>, divisor: &Ball<V>, wanted: V::Mask) -> V {
        let (square, zero) = (Divisor::<V, DOUBLED, ZEROS>::new(divisor).divide(numerator), V::splat(0.0));
        let (high, low) = if DOUBLED { two_sum(square.high, square.low) } else { (square.high, zero) };
        let root = high.sqrt();
        let correction = if DOUBLED { ((-root).mul_add(root, high) + low) / (root + root) } else { zero };
        let own_error = V::splat(if DOUBLED { 16.0 * U * U } else { 4.0 * U });
        let radius = root.mul_add(own_error, (square.radius + square.radius) / root);
        let (mut rounded, agree) = Self::ends_agree(&Ball::new(root, correction, radius));
        // For f64 it is the square that must not underflow. For f32 it is the root that must fit the output.
        let mut certain = agree & Self::well_in_range(if DOUBLED { high } else { root });
        if ZEROS {
            let is_zero = Self::is_zero(numerator);
            (rounded, certain) = (V::select(is_zero, zero, rounded), certain | is_zero);
        }
        self.decided = self.decided & where_wanted(certain, wanted);
        V::select(wanted, rounded, V::splat(f64::NAN))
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

/// What the quotients over one ball share.
struct Divisor<V, const DOUBLED: bool, const ZEROS: bool> {
    high: V,
    low: V,
    inverse: V,
    per_radius: V,
    per_quotient: V,
}

impl<V: DoubleLanes, const DOUBLED: bool, const ZEROS: bool> Divisor<V, DOUBLED, ZEROS> {
    /// Where no zero has to be proved, this least radius does the work of a test for underflow.
    const LEAST_RADIUS: f64 = match (ZEROS, DOUBLED) {
        (true, _) => -0.0,
        (false, true) => FLOOR,
        (false, false) => F32_LEAST_RADIUS,
    };

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(ball: &Ball<V>) -> Self {
        let (high, low) = if DOUBLED { two_sum(ball.high, ball.low) } else { (ball.high, V::splat(0.0)) };
        let inverse = V::splat(1.0) / high;
        // A quotient's radius is 4(numerator's radius + |quotient|·divisor's radius)/|divisor|, and its own roundings.
        let per_radius = inverse.abs() * V::splat(4.0);
        let per_quotient = ball.radius.mul_add(per_radius, V::splat(if DOUBLED { 64.0 * U * U } else { 4.0 * U }));
        Self { high, low, inverse, per_radius, per_quotient }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn divide(&self, numerator: &Ball<V>) -> Ball<V> {
        let quotient = numerator.centre::<DOUBLED>() * self.inverse;
        // An exact numerator has no floor in its radius to cover a remainder that underflows.
        let exact = !ZEROS && DOUBLED && numerator.rounds_right;
        let radius = if exact { V::splat(FLOOR * U * U) } else { numerator.radius };
        let radius =
            quotient.abs().mul_add(self.per_quotient, radius.mul_add(self.per_radius, V::splat(Self::LEAST_RADIUS)));
        let correction = if DOUBLED {
            (-quotient).mul_add(self.low, (-quotient).mul_add(self.high, numerator.high) + numerator.low) * self.inverse
        } else {
            V::splat(0.0)
        };
        Ball::new(quotient, correction, radius)
    }
}
