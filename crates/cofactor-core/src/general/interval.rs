//! Interval arithmetic in doubles, with no change of the rounding mode.
//!
//! A result rounded to nearest lies within one step of the true one, also where it underflows or overflows. So each
//! operation moves both ends outward by one float.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The real numbers from one double to another. An infinite end means that there is no bound on that side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    low: f64,
    high: f64,
}

impl Interval {
    /// All the reals.
    pub const WHOLE: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// From `low` to `high`, or [`WHOLE`](Self::WHOLE) if no real number lies between them.
    #[inline]
    pub fn new(low: f64, high: f64) -> Self {
        if low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY { Self { low, high } } else { Self::WHOLE }
    }

    /// The lower end.
    #[inline]
    pub fn low(self) -> f64 {
        self.low
    }

    /// The upper end.
    #[inline]
    pub fn high(self) -> f64 {
        self.high
    }

    /// The sign that all its numbers have, if they have one.
    #[inline]
    pub fn sign(self) -> Option<Ordering> {
        let low = self.low.partial_cmp(&0.0);
        low.filter(|_| low == self.high.partial_cmp(&0.0))
    }

    /// Whether `other` lies inside it and touches neither end, as Krawczyk's test asks.
    #[inline]
    pub fn strictly_contains(self, other: Self) -> bool {
        self.low < other.low && other.high < self.high
    }

    /// The square roots of those of its numbers that have one.
    #[inline]
    #[must_use]
    pub fn sqrt(self) -> Self {
        Self::new(self.low.max(0.0).sqrt().next_down().max(0.0), self.high.sqrt().next_up())
    }

    #[inline]
    fn outward(low: f64, high: f64) -> Self {
        Self::new(low.next_down(), high.next_up())
    }

    /// Around `operation` of each end with each of `other`'s. A NaN comes from 0·∞ or ∞/∞, and is passed over: a
    /// neighbouring pair of ends bounds the result on that side, or all four are NaN and the result is whole.
    #[inline]
    fn around_corners(self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        let [a, b] = [self.low, self.high].map(|end| [operation(end, other.low), operation(end, other.high)]);
        Self::outward(a[0].min(a[1]).min(b[0].min(b[1])), a[0].max(a[1]).max(b[0].max(b[1])))
    }
}

/// Just that number, or [`Interval::WHOLE`] if it is not finite.
impl From<f64> for Interval {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, value)
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::outward(self.low + other.low, self.high + other.high)
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        self.around_corners(other, f64::mul)
    }
}

/// [`Interval::WHOLE`] where the divisor may be zero.
impl Div for Interval {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        if other.low > 0.0 || other.high < 0.0 { self.around_corners(other, f64::div) } else { Self::WHOLE }
    }
}
