//! Floats with twice the digits of a double.
//!
//! Only operations that IEEE 754 defines to the bit are used, so every machine computes the same.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::float::times_power_of_two;
use crate::lanes::two_sum;

/// The unevaluated sum of two doubles, good to about 104 bits.
///
/// It has no error bound: it is for iterations, whose result something else then checks.
#[derive(Clone, Copy, Debug, Default)]
pub struct DoubleDouble {
    /// The sum, rounded.
    pub high: f64,
    /// What that rounding lost.
    pub low: f64,
}

impl DoubleDouble {
    /// 1.
    pub const ONE: Self = Self { high: 1.0, low: 0.0 };

    /// a + b, exactly.
    #[inline]
    pub fn sum(a: f64, b: f64) -> Self {
        let (high, low) = two_sum(a, b);
        Self { high, low }
    }

    /// Times 2^`exponent`.
    #[must_use]
    #[inline]
    pub fn scale(self, exponent: i32) -> Self {
        Self { high: times_power_of_two(self.high, exponent), low: times_power_of_two(self.low, exponent) }
    }

    /// The square root.
    #[must_use]
    #[inline]
    pub fn sqrt(self) -> Self {
        if self.high == 0.0 {
            return self;
        }
        let root = Self::from(self.high.sqrt());
        Self::sum(root.high, (self - root * root).high / (2.0 * root.high))
    }
}

impl From<f64> for DoubleDouble {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Neg for DoubleDouble {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Add for DoubleDouble {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let highs = Self::sum(self.high, other.high);
        Self::sum(highs.high, highs.low + (self.low + other.low))
    }
}

impl Sub for DoubleDouble {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for DoubleDouble {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        Self::sum(high, self.high.mul_add(other.high, -high) + (self.high * other.low + self.low * other.high))
    }
}

impl Div for DoubleDouble {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        let first = self.high / other.high;
        Self::sum(first, (self - other * first.into()).high / other.high)
    }
}
