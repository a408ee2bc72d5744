//! Exact numbers: an integer times a power of two.

use std::ops::{AddAssign, Mul, Neg};

use num_bigint::{BigInt, Sign};
use num_traits::{ToPrimitive, Zero};

use crate::wide::{Scaled, Wide, power_of_two, scale};

/// `integer` · 2^`exponent`. Each value has one representation: an odd integer, or 0 · 2^0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dyadic {
    integer: BigInt,
    exponent: i32,
}

impl Dyadic {
    pub fn new(integer: BigInt, exponent: i32) -> Self {
        match integer.trailing_zeros() {
            Some(zeros) => Self { integer: integer >> zeros, exponent: exponent + zeros as i32 },
            None => Self::default(),
        }
    }

    pub fn integer(&self) -> &BigInt {
        &self.integer
    }

    pub fn exponent(&self) -> i32 {
        self.exponent
    }

    pub fn is_zero(&self) -> bool {
        self.integer.is_zero()
    }

    /// The value in units of 2^`unit`, which must divide it.
    pub fn in_units(&self, unit: i32) -> BigInt {
        if self.is_zero() { BigInt::ZERO } else { &self.integer << (self.exponent - unit) }
    }

    /// The magnitude of self / `divisor` as q · 2^e, where q has `bits` or `bits + 1` bits. The last bit of q is set
    /// if anything was cut off, which keeps a later rounding from seeing a false tie.
    fn truncated_quotient(&self, divisor: &Self, bits: i32) -> (u128, i32) {
        let (top, bottom) = (self.integer.magnitude(), divisor.integer.magnitude());
        let shift = bits + bottom.bits() as i32 - top.bits() as i32;
        let (top, bottom) = (top << shift.max(0), bottom << (-shift).max(0));
        let quotient = &top / &bottom;
        let inexact = &quotient * bottom != top;
        let quotient = quotient.to_u128().expect("the shift bounds the quotient");
        (quotient | u128::from(inexact), self.exponent - divisor.exponent - shift)
    }

    fn signum(&self) -> f64 {
        if self.integer.sign() == Sign::Minus { -1.0 } else { 1.0 }
    }

    /// self / `divisor` to about 106 bits, with digits between 1/2 and 2. The divisor must be positive.
    pub fn over(&self, divisor: &Self) -> Scaled {
        const BITS: i32 = 120;
        if self.is_zero() {
            return Scaled::default();
        }
        let (quotient, exponent) = self.truncated_quotient(divisor, BITS);
        let high = quotient as f64;
        let low = (quotient as i128 - high as i128) as f64;
        let unit = self.signum() * power_of_two(-BITS);
        Scaled { digits: Wide::sum(high * unit, low * unit), exponent: exponent + BITS }
    }

    /// self / `divisor`, rounded once to nearest, ties to even. The divisor must be positive.
    pub fn rounded_over(&self, divisor: &Self) -> f64 {
        const SMALLEST_EXPONENT: i32 = f64::MIN_EXP - f64::MANTISSA_DIGITS as i32;
        if self.is_zero() {
            return 0.0;
        }
        let (quotient, exponent) = self.truncated_quotient(divisor, 64);
        let excess = (quotient.ilog2() + 1 - f64::MANTISSA_DIGITS) as i32;
        let dropped = excess.max(SMALLEST_EXPONENT - exponent).min(127);
        let (kept, rest, half) = (quotient >> dropped, quotient & ((1 << dropped) - 1), 1 << (dropped - 1));
        let round_up = rest > half || (rest == half && kept & 1 == 1);
        self.signum() * scale((kept + u128::from(round_up)) as f64, exponent + dropped)
    }
}

impl AddAssign<&Self> for Dyadic {
    fn add_assign(&mut self, other: &Self) {
        let unit = self.exponent.min(other.exponent);
        *self = Self::new(self.in_units(unit) + other.in_units(unit), unit);
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;
    fn mul(self, other: Self) -> Dyadic {
        Dyadic::new(&self.integer * &other.integer, self.exponent + other.exponent)
    }
}

impl Neg for Dyadic {
    type Output = Self;
    fn neg(self) -> Self {
        Self { integer: -self.integer, exponent: self.exponent }
    }
}

/// An exact sum that is cheap to add to: a bin for each 32 exponents in use, with the carries left for the end.
///
/// A term takes at most 54 + 31 bits of its bin, so a bin holds 2^42 terms.
#[derive(Clone, Default)]
pub(crate) struct Bins {
    first: i32,
    bins: Vec<i128>,
}

impl Bins {
    const WIDTH: i32 = 32;

    /// Adds `integer` · 2^`exponent`, where |`integer`| ≤ 2^54.
    #[inline(always)]
    pub fn add(&mut self, integer: i64, exponent: i32) {
        let bin = exponent.div_euclid(Self::WIDTH);
        if (bin - self.first) as usize >= self.bins.len() {
            self.extend_to(bin);
        }
        self.bins[(bin - self.first) as usize] += i128::from(integer) << exponent.rem_euclid(Self::WIDTH);
    }

    #[cold]
    fn extend_to(&mut self, bin: i32) {
        if self.bins.is_empty() {
            self.first = bin;
        }
        if bin < self.first {
            self.bins.splice(..0, std::iter::repeat_n(0, (self.first - bin) as usize));
            self.first = bin;
        } else {
            self.bins.resize((bin - self.first) as usize + 1, 0);
        }
    }

    pub fn total(&self) -> Dyadic {
        let integer = self.bins.iter().rev().fold(BigInt::ZERO, |total, &bin| (total << Self::WIDTH) + bin);
        Dyadic::new(integer, self.first * Self::WIDTH)
    }
}
