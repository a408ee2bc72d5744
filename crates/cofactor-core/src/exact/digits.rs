//! Fixed-point numbers in signed digits.

use std::ops::{Neg, Sub};

use super::magnitude::Magnitude;
use crate::growth::MAX_DEGREE;
use crate::{Number, unroll};

/// Σ `digits[i]`·2^(RADIX·i) · 2^`exponent`.
///
/// Digits have signs of their own and are a few bits short of a word, so a sum of products is multiplied out column
/// by column in `i128`, with no cases for signs and one carry pass. A value of degree k has k times as many digits as
/// an input, and the inputs leave enough headroom that the top digit is no larger than the others.
#[derive(Clone, Copy)]
pub(super) struct Digits<const CAPACITY: usize> {
    digits: [i64; CAPACITY],
    len: usize,
    exponent: i32,
}

/// |`value`| as an odd integer times a power of two. `value` is finite and not zero.
#[inline]
pub(super) fn odd_and_exponent(value: f64) -> (u64, i32) {
    let (biased, fraction) = ((value.abs().to_bits() >> 52) as i32, value.to_bits() & ((1 << 52) - 1));
    let significand = if biased == 0 { fraction } else { fraction | 1 << 52 };
    (significand >> significand.trailing_zeros(), biased.max(1) - 1075 + significand.trailing_zeros() as i32)
}

impl<const CAPACITY: usize> Digits<CAPACITY> {
    pub const CAPACITY: usize = CAPACITY;
    /// With one digit for each input, every `len` folds to a constant and the loops are unrolled.
    const NARROW: bool = CAPACITY == MAX_DEGREE;
    /// A narrow column sums at most 6·4 products of 2¹²². Any other sums at most 6·148 of 2¹¹⁶, or 6·37 of 2¹¹⁸
    /// where the factors are differences, whose digits are not carried. All are below 2¹²⁷.
    pub const RADIX: u32 = if Self::NARROW { 61 } else { 58 };

    /// `integer`·2^`scale`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn word(integer: i64, scale: i32) -> Self {
        let mut digits = [0; CAPACITY];
        digits[0] = integer;
        Self { digits, len: 1, exponent: scale }
    }

    /// `value`, a multiple of 2^`scale` that fits `len` digits.
    #[inline(never)]
    pub fn input(value: f64, scale: i32, len: usize) -> Self {
        let mut digits = [0; CAPACITY];
        if value != 0.0 {
            let (odd, exponent) = odd_and_exponent(value);
            let shift = (exponent - scale) as u32;
            let (place, shifted) = ((shift / Self::RADIX) as usize, u128::from(odd) << (shift % Self::RADIX));
            let sign = if value < 0.0 { -1 } else { 1 };
            digits[place] = sign * (shifted as i64 & ((1 << Self::RADIX) - 1));
            if place + 1 < len {
                digits[place + 1] = sign * (shifted >> Self::RADIX) as i64;
            }
        }
        Self { digits, len, exponent: scale }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn magnitude(&self) -> Magnitude<CAPACITY> {
        let copy = self.digits;
        Magnitude::from_digits(&copy[..self.len], Self::RADIX, self.exponent)
    }

    /// Carries `len` columns into digits. They are centred on zero, so that a sparse number stays sparse.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn carried(columns: &[i128; CAPACITY], len: usize, exponent: i32) -> Self {
        let (mut digits, mut carry) = ([0; CAPACITY], 0);
        for place in 0..len - 1 {
            let column = columns[place] + carry;
            digits[place] = (column as i64) << (64 - Self::RADIX) >> (64 - Self::RADIX);
            carry = (column + (1 << (Self::RADIX - 1))) >> Self::RADIX;
        }
        digits[len - 1] = (columns[len - 1] + carry) as i64;
        Self { digits, len, exponent }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_product(columns: &mut [i128; CAPACITY], a: &Self, b: &Self) {
        for (place, &x) in a.digits[..a.len].iter().enumerate() {
            if Self::NARROW || x != 0 {
                for (column, &y) in columns[place..place + b.len].iter_mut().zip(&b.digits) {
                    *column += i128::from(x) * i128::from(y);
                }
            }
        }
    }

    #[inline(never)]
    fn long_dot(a: &[Self], b: &[Self]) -> Self {
        let mut columns = [0; CAPACITY];
        a.iter().zip(b).for_each(|(a, b)| Self::add_product(&mut columns, a, b));
        Self::carried(&columns, a[0].len + b[0].len, a[0].exponent + b[0].exponent)
    }

    #[inline(never)]
    fn long_difference(&self, other: &Self) -> Self {
        let mut result = *self;
        result.digits[..self.len].iter_mut().zip(&other.digits).for_each(|(x, y)| *x -= y);
        result
    }

    #[inline(never)]
    fn long_negation(&self) -> Self {
        let mut result = *self;
        result.digits[..self.len].iter_mut().for_each(|x| *x = -*x);
        result
    }
}

impl<const CAPACITY: usize> Neg for Digits<CAPACITY> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn neg(mut self) -> Self {
        if const { !Self::NARROW } {
            return self.long_negation();
        }
        unroll!(i in 0..MAX_DEGREE => self.digits[i] = -self.digits[i]);
        self
    }
}

impl<const CAPACITY: usize> Sub for Digits<CAPACITY> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sub(self, other: Self) -> Self {
        if const { Self::NARROW } {
            Self::word(self.digits[0] - other.digits[0], self.exponent)
        } else {
            self.long_difference(&other)
        }
    }
}

impl<const CAPACITY: usize> Number for Digits<CAPACITY> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        if const { !Self::NARROW } {
            return Self::long_dot(&a, &b);
        }
        let mut columns = [0; CAPACITY];
        unroll!(i in 0..K => Self::add_product(&mut columns, &a[i], &b[i]));
        Self::carried(&columns, a[0].len + b[0].len, a[0].exponent + b[0].exponent)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        let mut columns = [0; CAPACITY];
        unroll!(i in 0..K => Self::add_product(&mut columns, &Self::word(1, 0), &terms[i]));
        Self::carried(&columns, terms[0].len, terms[0].exponent)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one(self) -> Self {
        if const { Self::NARROW } {
            Self::word(1 << -self.exponent, self.exponent)
        } else {
            Self::input(1.0, self.exponent, self.len)
        }
    }
}
