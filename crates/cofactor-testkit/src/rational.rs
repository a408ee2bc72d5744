//! Rationals that are never reduced: a greatest common divisor costs more than it saves on formulas this short.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use cofactor_core::Float;
use num_bigint::BigInt;
use num_traits::float::FloatCore;
use num_traits::{Signed, ToPrimitive, Zero};

/// `numerator`/`denominator`·2^`exponent`, with a positive denominator.
#[derive(Clone, Debug)]
pub struct Rational {
    numerator: BigInt,
    denominator: BigInt,
    exponent: i64,
}

impl From<f64> for Rational {
    fn from(value: f64) -> Self {
        assert!(value.is_finite());
        let (significand, exponent, sign) = value.integer_decode();
        let exponent = if value == 0.0 { 0 } else { exponent.into() };
        Self { numerator: BigInt::from(significand) * sign, denominator: 1.into(), exponent }
    }
}

impl Rational {
    /// −1, 0 or 1.
    pub fn sign(&self) -> i32 {
        i32::from(self.numerator.is_positive()) - i32::from(self.numerator.is_negative())
    }

    /// Whether it is zero.
    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        Self { numerator: self.numerator.abs(), ..self.clone() }
    }

    /// Times 2^`exponent`.
    pub fn scaled(&self, exponent: i64) -> Self {
        Self { exponent: self.exponent + exponent, ..self.clone() }
    }

    /// ⌊log₂|self|⌋, unless it is zero.
    pub fn log2(&self) -> Option<i64> {
        let guess = self.numerator.bits() as i64 - self.denominator.bits() as i64 + self.exponent;
        (!self.is_zero()).then(|| guess - i64::from(self.abs() < Self::from(1.0).scaled(guess)))
    }

    /// The nearest `T`, ties to even.
    pub fn nearest<T: Float>(&self) -> T {
        let Some(log2) = self.log2() else { return T::from_f64(0.0) };
        let last_place = log2.max(T::FORMAT.min_exponent.into()) + 1 - i64::from(T::FORMAT.digits);
        let shift = self.exponent - last_place;
        let (above, below) = (self.numerator.abs() << shift.max(0), &self.denominator << (-shift).max(0));
        let (places, twice_rest): (BigInt, BigInt) = (&above / &below, (&above % &below) * 2);
        let round_up = twice_rest > below || (twice_rest == below && places.bit(0));
        let mut size = (places + u8::from(round_up)).to_f64().expect("at most 54 bits");
        // Each step is exact or overflows.
        (0..last_place.abs()).for_each(|_| size *= if last_place < 0 { 0.5 } else { 2.0 });
        T::from_f64(size * f64::from(self.sign()))
    }

    /// The `T` nearest to the square root of a number that is not negative, ties to even.
    pub fn nearest_root<T: Float>(&self) -> T {
        let Some(log2) = self.log2() else { return T::from_f64(0.0) };
        let last_place = log2.div_euclid(2).max(T::FORMAT.min_exponent.into()) + 1 - i64::from(T::FORMAT.digits);
        // The root in halves of the last place, rounded down. An odd number of them is a tie only if nothing was lost.
        let shift = self.exponent - 2 * (last_place - 1);
        let (above, below) = (&self.numerator << shift.max(0), &self.denominator << (-shift).max(0));
        let halves: BigInt = (&above / &below).sqrt();
        let quarters = &halves * 2 + u8::from(&halves * &halves * below != above);
        Self { numerator: quarters, denominator: 1.into(), exponent: last_place - 2 }.nearest()
    }
}

impl PartialEq for Rational {
    fn eq(&self, other: &Self) -> bool {
        (self - other).is_zero()
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some((self - other).sign().cmp(&0))
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        Rational { numerator: -&self.numerator, ..self.clone() }
    }
}

impl Add for &Rational {
    type Output = Rational;

    fn add(self, other: Self) -> Rational {
        let exponent = self.exponent.min(other.exponent);
        let part = |a: &Rational, b: &Rational| (&a.numerator * &b.denominator) << (a.exponent - exponent);
        let denominator = &self.denominator * &other.denominator;
        Rational { numerator: part(self, other) + part(other, self), denominator, exponent }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    fn sub(self, other: Self) -> Rational {
        self + &-other
    }
}

impl Mul for &Rational {
    type Output = Rational;

    fn mul(self, other: Self) -> Rational {
        let (numerator, denominator) = (&self.numerator * &other.numerator, &self.denominator * &other.denominator);
        Rational { numerator, denominator, exponent: self.exponent + other.exponent }
    }
}

impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: Self) -> Rational {
        assert!(!other.is_zero());
        let numerator = &self.numerator * &other.denominator * other.sign();
        let denominator = &self.denominator * other.numerator.abs();
        Rational { numerator, denominator, exponent: self.exponent - other.exponent }
    }
}
