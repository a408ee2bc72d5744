//! Floats with more range than `f64`.

use cofactor_core::general::{DoubleDouble, Dyadic};
use cofactor_core::times_power_of_two;

/// `digits` · 2^`exponent`. The square of a double, or a product of three, does not fit in a double.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scaled {
    pub digits: DoubleDouble,
    pub exponent: i32,
}

impl Scaled {
    /// `numerator` / `divisor` to about 106 bits, with digits between 1/2 and 2. The divisor must be positive.
    pub fn quotient(numerator: &Dyadic, divisor: &Dyadic) -> Self {
        let (digits, exponent) = numerator.approximately_over(divisor);
        Self { digits, exponent }
    }

    pub fn sqrt(self) -> Self {
        Self { digits: self.digits.scale(self.exponent & 1).sqrt(), exponent: self.exponent >> 1 }
    }

    /// The value in units of 2^`unit`.
    pub fn in_units(self, unit: i32) -> DoubleDouble {
        self.digits.scale(self.exponent - unit)
    }

    pub fn to_f64(self) -> f64 {
        self.in_units(0).high
    }

    /// self / other, to the precision of a double.
    pub fn over(self, other: Self) -> f64 {
        times_power_of_two(self.digits.high / other.digits.high, self.exponent - other.exponent)
    }
}
