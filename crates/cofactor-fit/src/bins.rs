//! Exact sums of many terms.

use cofactor_core::general::Dyadic;
use num_bigint::BigInt;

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
