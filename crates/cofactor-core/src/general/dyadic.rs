//! Exact numbers of any size: an integer times a power of two.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use num_bigint::{BigInt, BigUint, Sign};

use super::double_double::DoubleDouble;
use crate::float::{Float, odd_and_exponent, power_of_two};
use crate::leading::Leading;

/// `integer` · 2^`exponent`. Each value has one representation: an odd integer, or 0 · 2^0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dyadic {
    integer: BigInt,
    exponent: i32,
}

impl Dyadic {
    /// `integer` · 2^`exponent`.
    pub fn new(integer: BigInt, exponent: i32) -> Self {
        match integer.trailing_zeros() {
            Some(zeros) => Self { integer: integer >> zeros, exponent: exponent + zeros as i32 },
            None => Self::default(),
        }
    }

    /// The value of a float, or `None` if it is not finite.
    pub fn of(value: f64) -> Option<Self> {
        if value == 0.0 {
            return Some(Self::default());
        }
        let (odd, exponent) = value.is_finite().then(|| odd_and_exponent(value))?;
        let sign = if value < 0.0 { Sign::Minus } else { Sign::Plus };
        Some(Self { integer: BigInt::from_biguint(sign, odd.into()), exponent })
    }

    /// The integer, which is odd or zero.
    pub fn integer(&self) -> &BigInt {
        &self.integer
    }

    /// The place of its lowest set bit.
    pub fn exponent(&self) -> i32 {
        self.exponent
    }

    /// Whether it is zero.
    pub fn is_zero(&self) -> bool {
        self.integer.sign() == Sign::NoSign
    }

    /// The value in units of 2^`unit`, rounded down.
    pub fn in_units(&self, unit: i32) -> BigInt {
        if self.exponent >= unit {
            &self.integer << (self.exponent - unit)
        } else {
            &self.integer >> (unit - self.exponent)
        }
    }

    /// `self` / `divisor`, rounded once: to nearest, ties to even.
    ///
    /// # Panics
    /// If `divisor` is zero and `self` is not.
    pub fn rounded_over<T: Float>(&self, divisor: &Self) -> T {
        if self.is_zero() {
            return T::default();
        }
        let (quotient, inexact, exponent) = self.truncated_quotient(divisor, 62);
        let negative = self.integer.sign() != divisor.integer.sign();
        T::from_f64(Leading { negative, bits: quotient as u64 | u64::from(inexact), exponent }.nearest(T::FORMAT))
    }

    /// √(`self` / `divisor`), rounded once: to nearest, ties to even. NaN where the quotient is negative.
    ///
    /// # Panics
    /// If `divisor` is zero and `self` is not.
    pub fn rounded_root_over<T: Float>(&self, divisor: &Self) -> T {
        if self.is_zero() {
            return T::default();
        }
        let (quotient, inexact, exponent) = self.truncated_quotient(divisor, 125);
        if self.integer.sign() != divisor.integer.sign() {
            return T::from_f64(f64::NAN);
        }
        // The root of a floor has the same floor as the root, and an odd exponent gives up one more bit.
        let odd = exponent & 1;
        let root = (quotient >> odd).isqrt();
        let inexact = inexact || (root * root) << odd != quotient;
        let leading =
            Leading { negative: false, bits: root as u64 | u64::from(inexact), exponent: (exponent + odd) / 2 };
        T::from_f64(leading.nearest(T::FORMAT))
    }

    /// `self` / `divisor` to about 106 bits, as digits between ½ and 2 in size and a power of two.
    ///
    /// # Panics
    /// If `divisor` is zero and `self` is not.
    pub fn approximately_over(&self, divisor: &Self) -> (DoubleDouble, i32) {
        const BITS: i32 = 120;
        if self.is_zero() {
            return Default::default();
        }
        let (quotient, inexact, exponent) = self.truncated_quotient(divisor, BITS);
        let quotient = quotient | u128::from(inexact);
        let high = quotient as f64;
        let low = (quotient as i128 - high as i128) as f64;
        let unit = if self.integer.sign() == divisor.integer.sign() { 1.0 } else { -1.0 } * power_of_two(-BITS);
        (DoubleDouble::sum(high * unit, low * unit), exponent + BITS)
    }

    /// |`self` / `divisor`| rounded down to q · 2^e, where q has `bits` or `bits + 1` bits: q, whether anything was cut
    /// off, and e.
    fn truncated_quotient(&self, divisor: &Self, bits: i32) -> (u128, bool, i32) {
        let (top, bottom) = (self.integer.magnitude(), divisor.integer.magnitude());
        let shift = bits + bottom.bits() as i32 - top.bits() as i32;
        let (top, bottom): (BigUint, BigUint) = (top << shift.max(0), bottom << (-shift).max(0));
        let quotient = &top / &bottom;
        let inexact = &quotient * bottom != top;
        let quotient = quotient.try_into().expect("the shift bounds the quotient");
        (quotient, inexact, self.exponent - divisor.exponent - shift)
    }
}

impl Add for &Dyadic {
    type Output = Dyadic;

    fn add(self, other: Self) -> Dyadic {
        let unit = self.exponent.min(other.exponent);
        Dyadic::new(self.in_units(unit) + other.in_units(unit), unit)
    }
}

impl AddAssign<&Self> for Dyadic {
    fn add_assign(&mut self, other: &Self) {
        *self = &*self + other;
    }
}

impl Sub for &Dyadic {
    type Output = Dyadic;

    fn sub(self, other: Self) -> Dyadic {
        let unit = self.exponent.min(other.exponent);
        Dyadic::new(self.in_units(unit) - other.in_units(unit), unit)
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

impl Sum for Dyadic {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), |total, term| &total + &term)
    }
}

impl Ord for Dyadic {
    fn cmp(&self, other: &Self) -> Ordering {
        let unit = self.exponent.min(other.exponent);
        self.in_units(unit).cmp(&other.in_units(unit))
    }
}

impl PartialOrd for Dyadic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
