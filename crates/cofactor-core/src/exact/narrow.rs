//! Integers for rows whose inputs take one digit each.

use std::ops::{Neg, Sub};

use super::magnitude::{Magnitude, split_column};
use crate::growth::Growth;
use crate::{Number, unroll};

/// A column sums at most 6·4 products of 2¹²², which is below 2¹²⁷.
pub(super) const RADIX: u32 = 61;
pub(super) const MAX_DEGREE: usize = 8;
const MAX_TERMS: usize = 6;

/// Whether a formula is small enough for these integers.
#[inline(always)]
pub(super) fn serves(growth: Growth) -> bool {
    growth.degree <= MAX_DEGREE && growth.terms <= MAX_TERMS
}

/// Σ `digits[i]`·2^(RADIX·i) · 2^`exponent`, with as many digits as its degree.
///
/// `len` depends on the formula alone, so the loops are unrolled and the digits live in registers.
#[derive(Clone, Copy)]
pub(super) struct Narrow {
    digits: [i64; MAX_DEGREE],
    len: usize,
    exponent: i32,
}

impl Narrow {
    /// `integer`·2^`scale`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn word(integer: i64, scale: i32) -> Self {
        let mut digits = [0; MAX_DEGREE];
        digits[0] = integer;
        Self { digits, len: 1, exponent: scale }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn magnitude(self) -> Magnitude<MAX_DEGREE> {
        if self.digits == [0; MAX_DEGREE] {
            return Magnitude::ZERO;
        }
        let digits = self.digits;
        Magnitude::from_digits(digits[..self.len].iter().copied(), RADIX, self.exponent)
    }

    /// Carries `len` columns into digits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn carried(columns: &[i128; MAX_DEGREE], len: usize, exponent: i32) -> Self {
        let (mut digits, mut carry) = ([0; MAX_DEGREE], 0);
        for place in 0..len - 1 {
            (digits[place], carry) = split_column(columns[place] + carry, RADIX);
        }
        digits[len - 1] = (columns[len - 1] + carry) as i64;
        Self { digits, len, exponent }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_product(columns: &mut [i128; MAX_DEGREE], a: &Self, b: &Self) {
        for (place, &x) in a.digits[..a.len].iter().enumerate() {
            for (column, &y) in columns[place..place + b.len].iter_mut().zip(&b.digits) {
                *column += i128::from(x) * i128::from(y);
            }
        }
    }
}

impl Neg for Narrow {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn neg(mut self) -> Self {
        unroll!(i in 0..MAX_DEGREE => self.digits[i] = -self.digits[i]);
        self
    }
}

impl Sub for Narrow {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sub(self, other: Self) -> Self {
        Self::word(self.digits[0] - other.digits[0], self.exponent)
    }
}

impl Number for Narrow {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        let mut columns = [0; MAX_DEGREE];
        unroll!(i in 0..K => Self::add_product(&mut columns, &a[i], &b[i]));
        Self::carried(&columns, a[0].len + b[0].len, a[0].exponent + b[0].exponent)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        let mut columns = [0; MAX_DEGREE];
        unroll!(i in 0..K => Self::add_product(&mut columns, &Self::word(1, 0), &terms[i]));
        Self::carried(&columns, terms[0].len, terms[0].exponent)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one(self) -> Self {
        Self::word(1 << -self.exponent, self.exponent)
    }
}
