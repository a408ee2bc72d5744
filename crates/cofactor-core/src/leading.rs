//! The leading bits of an exact value, and the float nearest to it.

use crate::float::{Format, power_of_two};

/// As much of a non-zero value as rounding needs: ±`bits`·2^`exponent`, where `bits` has at least 62 significant bits
/// and its lowest is set if anything below was cut off.
#[derive(Clone, Copy)]
pub(crate) struct Leading {
    pub negative: bool,
    pub bits: u64,
    pub exponent: i32,
}

impl Leading {
    /// ⌊log₂|value|⌋.
    pub fn log2(self) -> i32 {
        self.exponent + self.bits.ilog2() as i32
    }

    /// The nearest float in `format`, ties to even.
    pub fn nearest(self, format: Format) -> f64 {
        let step = self.log2().max(format.min_exponent) - (format.digits - 1);
        let dropped = (self.exponent.abs_diff(step)).min(66);
        let (bits, half) = (u128::from(self.bits), 1u128 << (dropped - 1));
        let kept = ((bits + half - 1 + (bits >> dropped & 1)) >> dropped) as u64;
        let size = if kept != 0 && step + kept.ilog2() as i32 > format.max_exponent {
            f64::INFINITY
        } else {
            // In two exact steps, as the last place of a subnormal is no normal power of two.
            kept as f64 * power_of_two(step / 2) * power_of_two(step - step / 2)
        };
        if self.negative { -size } else { size }
    }
}
