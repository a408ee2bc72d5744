//! Floats with more digits ([`Wide`]) and with more range ([`Scaled`]) than `f64`.
//!
//! Only operations that IEEE 754 defines to the bit are used, so every machine computes the same.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// 2^exponent, for the exponent of a normal `f64`.
#[inline(always)]
pub(crate) const fn power_of_two(exponent: i32) -> f64 {
    debug_assert!(-1022 <= exponent && exponent <= 1023);
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// x · 2^exponent, for any exponent.
pub(crate) fn scale(x: f64, exponent: i32) -> f64 {
    let exponent = exponent.clamp(-3000, 3000);
    let third = exponent / 3;
    x * power_of_two(third) * power_of_two(third) * power_of_two((exponent - 2 * third).clamp(-1022, 1023))
}

/// The unevaluated sum of two doubles, good to about 104 bits. `high` is the sum, rounded.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wide {
    pub high: f64,
    low: f64,
}

impl Wide {
    pub const ONE: Self = Self { high: 1.0, low: 0.0 };

    /// a + b, exactly (Knuth's two-sum).
    pub fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let from_b = high - a;
        Self { high, low: (a - (high - from_b)) + (b - from_b) }
    }

    pub fn scale(self, exponent: i32) -> Self {
        Self { high: scale(self.high, exponent), low: scale(self.low, exponent) }
    }

    pub fn sqrt(self) -> Self {
        if self.high == 0.0 {
            return self;
        }
        let root = Self::from(self.high.sqrt());
        Self::sum(root.high, (self - root * root).high / (2.0 * root.high))
    }
}

impl From<f64> for Wide {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Neg for Wide {
    type Output = Self;
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Add for Wide {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let highs = Self::sum(self.high, other.high);
        Self::sum(highs.high, highs.low + (self.low + other.low))
    }
}

impl Sub for Wide {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        Self::sum(high, self.high.mul_add(other.high, -high) + (self.high * other.low + self.low * other.high))
    }
}

impl Div for Wide {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let first = self.high / other.high;
        Self::sum(first, (self - other * first.into()).high / other.high)
    }
}

/// `digits` · 2^`exponent`. The square of a double, or a product of three, does not fit in a double.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scaled {
    pub digits: Wide,
    pub exponent: i32,
}

impl Scaled {
    pub fn sqrt(self) -> Self {
        Self { digits: self.digits.scale(self.exponent & 1).sqrt(), exponent: self.exponent >> 1 }
    }

    /// The value in units of 2^`unit`.
    pub fn in_units(self, unit: i32) -> Wide {
        self.digits.scale(self.exponent - unit)
    }

    pub fn to_f64(self) -> f64 {
        self.in_units(0).high
    }

    /// self / other, to the precision of a double.
    pub fn over(self, other: Self) -> f64 {
        scale(self.digits.high / other.digits.high, self.exponent - other.exponent)
    }
}
