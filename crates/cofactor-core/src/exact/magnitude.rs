//! Exact values in sign and magnitude: their leading bits, and those of their quotients and square roots.

use std::cmp::Ordering;

use crate::leading::Leading;

/// ±`words`·2^`exponent`, least significant word first.
#[derive(Clone, Copy)]
pub(super) struct Magnitude<const CAPACITY: usize> {
    words: [u64; CAPACITY],
    /// The position of the leading bit plus one, or zero for zero.
    bits: i32,
    exponent: i32,
    pub negative: bool,
}

/// A column's low `radix` bits, and what it carries.
#[inline(always)]
pub(super) fn split_column(column: i128, radix: u32) -> (i64, i128) {
    (column as i64 & ((1 << radix) - 1), column >> radix)
}

/// The 64 bits of `words` from position `start` up. There are zeros beyond both ends.
#[inline]
fn window(words: &[u64], start: i32) -> u64 {
    let word = |index: i32| u128::from(words.get(index as usize).copied().unwrap_or(0));
    ((word((start >> 6) + 1) << 64 | word(start >> 6)) >> (start & 63)) as u64
}

/// Bits that round as a value does, from an `estimate` of at least 2⁶¹ that is within `error` of it.
///
/// Rounding to at most 53 bits, and the exponent, can change only at a multiple of 2⁸. Near one, `compare` says on which
/// side of it the value lies.
#[inline]
fn settled(estimate: u64, error: u64, compare: impl FnOnce(u64) -> Ordering) -> u64 {
    let boundary = (estimate + 128) & !255;
    if estimate.abs_diff(boundary) > error {
        return estimate | 1;
    }
    boundary.wrapping_add_signed(compare(boundary) as i64)
}

impl<const CAPACITY: usize> Magnitude<CAPACITY> {
    pub const ZERO: Self = Self { words: [0; CAPACITY], bits: 0, exponent: 0, negative: false };

    /// From signed digits of `radix` bits, the top one at most 2^`radix` in size.
    #[inline(never)]
    pub fn from_digits(digits: impl Iterator<Item = i64>, radix: u32, exponent: i32) -> Self {
        let mut words = [0; CAPACITY];
        let (mut pending, mut filled, mut len) = (0i128, 0, 0);
        for digit in digits {
            if filled >= 64 {
                words[len] = pending as u64;
                (pending, filled, len) = (pending >> 64, filled - 64, len + 1);
            }
            pending += i128::from(digit) << filled;
            filled += radix;
        }
        let negative = pending < 0;
        words[len] = pending as u64;
        len += 1;
        // Digits are shorter than words, so a value that fills every word has nothing left over.
        if len < CAPACITY {
            words[len] = (pending >> 64) as u64;
            len += 1;
        }
        let mut carry = negative;
        for word in &mut words[..len] {
            (*word, carry) = (*word ^ u64::from(negative).wrapping_neg()).overflowing_add(carry.into());
        }
        let top = words[..len].iter().rposition(|&word| word != 0);
        let bits = top.map_or(0, |top| 64 * top as i32 + words[top].ilog2() as i32 + 1);
        Self { words, bits, exponent, negative }
    }

    pub fn is_zero(&self) -> bool {
        self.bits == 0
    }

    /// `None` for zero.
    #[inline]
    pub fn leading(&self) -> Option<Leading> {
        let lowest = self.words[..self.len()].iter().position(|&word| word != 0)?;
        let start = self.bits - 64;
        let cut_off = 64 * lowest as i32 + (self.words[lowest].trailing_zeros() as i32) < start;
        let bits = window(&self.words, start) | u64::from(cut_off);
        Some(Leading { negative: self.negative, bits, exponent: self.exponent + start })
    }

    /// The leading bits of `self`/`divisor`, or `None` for zero. `divisor` is not zero.
    pub fn over(&self, divisor: &Self) -> Option<Leading> {
        if self.is_zero() {
            return None;
        }
        let (start, divisor_start) = (self.bits - 126, divisor.bits - 64);
        let top = u128::from(window(&self.words, start + 64)) << 64 | u128::from(window(&self.words, start));
        // Between 2⁶¹ and 2⁶³, and the true quotient is within 1 of it: the divisor lost less than 2⁻⁶³ of itself.
        let estimate = (top / u128::from(window(&divisor.words, divisor_start))) as u64;
        let bits =
            settled(estimate, 1, |boundary| self.compare_with_multiple(divisor, [boundary], start - divisor_start));
        let exponent = self.exponent + start - divisor.exponent - divisor_start;
        Some(Leading { negative: self.negative != divisor.negative, bits, exponent })
    }

    /// The leading bits of √(`self`/`divisor`), or `None` for zero. `divisor` is not zero, and both have one sign.
    pub fn root_over(&self, divisor: &Self) -> Option<Leading> {
        let square = self.over(divisor)?;
        let shift = 62 + (square.exponent & 1);
        let exponent = (square.exponent - shift) / 2;
        // The square is within 2⁻⁶⁰ of the truth, relatively, so this root, which is at most 2⁶³, is within 4 + 1.
        let estimate = (u128::from(square.bits) << shift).isqrt() as u64;
        let place = 2 * exponent + divisor.exponent - self.exponent;
        let bits = settled(estimate, 8, |boundary| self.compare_with_multiple(divisor, [boundary; 2], place));
        Some(Leading { negative: false, bits, exponent })
    }

    /// Compares the words of `self` with those of `other` times the `factors` and 2^`shift`, from the lowest bit of
    /// either up.
    fn compare_with_multiple<const K: usize>(&self, other: &Self, factors: [u64; K], shift: i32) -> Ordering {
        let (mut order, mut carries) = (Ordering::Equal, [0u128; K]);
        for start in (shift.min(0)..self.bits.max(other.bits + 64 * K as i32 + shift)).step_by(64) {
            let mut word = window(&other.words, start - shift);
            for (factor, carry) in factors.into_iter().zip(&mut carries) {
                let product = u128::from(word) * u128::from(factor) + *carry;
                (word, *carry) = (product as u64, product >> 64);
            }
            order = window(&self.words, start).cmp(&word).then(order);
        }
        order
    }

    fn len(&self) -> usize {
        (self.bits as usize).div_ceil(64)
    }
}
