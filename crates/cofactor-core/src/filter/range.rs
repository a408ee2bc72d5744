//! The constants of the error bounds, and the range in which they hold.

use crate::float::power_of_two;

/// The unit roundoff of a double.
pub(super) const U: f64 = power_of_two(-53);
/// Covers the terms of higher order in u that each step of a derivation drops.
pub(super) const SLACK: f64 = 1.0 + power_of_two(-20);
/// The first stage adds this to every magnitude, so that the bound covers underflow. The second takes only rows whose
/// values are all multiples of it, so that nothing underflows.
pub(super) const FLOOR_EXPONENT: i32 = -900;
pub(super) const FLOOR: f64 = power_of_two(FLOOR_EXPONENT);
/// No polynomial may be larger, which leaves room for its reciprocal.
pub(super) const CEILING: f64 = power_of_two(990);
/// Below this, an `f32` needs no rescaling.
pub(super) const F32_CEILING: f64 = power_of_two(126);
/// The ends of an interval of this radius never round to the same subnormal `f32`.
pub(super) const F32_LEAST_RADIUS: f64 = power_of_two(-149);
