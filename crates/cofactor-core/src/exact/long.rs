//! Integers for any row, with their digits in an arena.

use std::cell::Cell;
use std::ops::{Neg, Sub};

use super::magnitude::{Magnitude, split_column};
use crate::Number;
use crate::float::odd_and_exponent;

/// The whole range of doubles takes 37 digits. A column of a sum of eight products is below 2¹²⁷ in both of two cases.
/// If a factor has degree one, its digits are at most 2⁵⁹, and there are 8·37 products of at most 2¹¹⁸. Otherwise both
/// factors were carried, so that all their digits but the top one are at most 2⁵⁷, and there are at most 8·296
/// products of 2¹¹⁴ and 8·2 of 2¹¹⁶.
pub(super) const RADIX: u32 = 58;

/// Zeroed room for all the digits of one row's evaluation.
pub(super) struct Arena<'a> {
    free: Cell<&'a [Cell<i64>]>,
    /// Zero between sums.
    columns: &'a [Cell<i128>],
    /// Every input is a multiple of two to this power.
    scale: i32,
    /// How many digits an input has.
    width: usize,
}

impl<'a> Arena<'a> {
    pub fn new(digits: &'a mut [i64], columns: &'a mut [i128], scale: i32, width: usize) -> Self {
        let (free, columns) = (Cell::from_mut(digits).as_slice_of_cells(), Cell::from_mut(columns).as_slice_of_cells());
        Self { free: Cell::new(free), columns, scale, width }
    }

    fn take(&self, len: usize) -> &'a [Cell<i64>] {
        let (taken, free) = self.free.get().split_at(len);
        self.free.set(free);
        taken
    }

    /// Carries the first `len` columns into new digits.
    #[inline(always)]
    fn carried(&'a self, len: usize) -> Long<'a> {
        let (digits, mut carry) = (self.take(len), 0);
        for (digit, column) in digits.iter().zip(self.columns) {
            // Centred on zero, so that a sparse number stays sparse.
            let (low, high) = split_column(column.take() + carry + (1 << (RADIX - 1)), RADIX);
            digit.set(low - (1 << (RADIX - 1)));
            carry = high;
        }
        digits[len - 1].set(digits[len - 1].get() + ((carry as i64) << RADIX));
        Long { arena: self, digits, sign: 1 }
    }
}

/// `sign`·Σ `digits[i]`·2^(RADIX·i), in units of the arena's scale to the power of its degree.
#[derive(Clone, Copy)]
pub(super) struct Long<'a> {
    arena: &'a Arena<'a>,
    digits: &'a [Cell<i64>],
    sign: i64,
}

impl<'a> Long<'a> {
    #[inline(never)]
    pub fn input(arena: &'a Arena<'a>, value: f64) -> Self {
        let digits = arena.take(arena.width);
        if value != 0.0 {
            let (odd, exponent) = odd_and_exponent(value);
            let shift = (exponent - arena.scale) as u32;
            let (place, shifted) = ((shift / RADIX) as usize, u128::from(odd) << (shift % RADIX));
            let (low, high) = split_column(shifted as i128, RADIX);
            digits[place].set(low);
            if let Some(next) = digits.get(place + 1) {
                next.set(high as i64);
            }
        }
        Self { arena, digits, sign: if value < 0.0 { -1 } else { 1 } }
    }

    #[inline(never)]
    pub fn magnitude<const CAPACITY: usize>(&self) -> Magnitude<CAPACITY> {
        let exponent = (self.digits.len() / self.arena.width) as i32 * self.arena.scale;
        Magnitude::from_digits(self.digits.iter().map(|digit| self.sign * digit.get()), RADIX, exponent)
    }

    /// Adds `factor` times this to `columns`.
    #[inline(always)]
    fn add_to(&self, columns: &[Cell<i128>], factor: i64) {
        let factor = i128::from(factor * self.sign);
        for (column, digit) in columns.iter().zip(self.digits) {
            column.set(column.get() + factor * i128::from(digit.get()));
        }
    }

    #[inline(never)]
    fn sum_of_products(a: &[Self], b: &[Self]) -> Self {
        let arena = a[0].arena;
        for (a, b) in a.iter().zip(b) {
            for (place, digit) in a.digits.iter().enumerate().filter(|(_, digit)| digit.get() != 0) {
                b.add_to(&arena.columns[place..], a.sign * digit.get());
            }
        }
        arena.carried(a[0].digits.len() + b[0].digits.len())
    }
}

impl Neg for Long<'_> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { sign: -self.sign, ..self }
    }
}

impl Sub for Long<'_> {
    type Output = Self;

    #[inline(never)]
    fn sub(self, other: Self) -> Self {
        let digits = self.arena.take(self.digits.len());
        for (digit, (x, y)) in digits.iter().zip(self.digits.iter().zip(other.digits)) {
            digit.set(self.sign * x.get() - other.sign * y.get());
        }
        Self { arena: self.arena, digits, sign: 1 }
    }
}

impl Number for Long<'_> {
    #[inline]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        Self::sum_of_products(&a, &b)
    }

    #[inline(never)]
    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        terms.iter().for_each(|term| term.add_to(term.arena.columns, 1));
        terms[0].arena.carried(terms[0].digits.len())
    }

    #[inline]
    fn one(self) -> Self {
        Self::input(self.arena, 1.0)
    }
}
