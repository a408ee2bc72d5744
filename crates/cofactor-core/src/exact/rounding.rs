//! Rounding of exact values, exponent normalisation, and the statuses that go with them.

use super::magnitude::{Leading, Magnitude};
use crate::float::power_of_two;
use crate::{Format, Rounding, Sign, Status, StatusMasks};

pub(super) struct ExactRounding<const CAPACITY: usize> {
    format: Format,
    masks: StatusMasks<bool>,
    /// The worst that rounding has had to do. A geometric status comes before it.
    range: Status,
}

impl<const CAPACITY: usize> ExactRounding<CAPACITY> {
    pub fn new(format: Format) -> Self {
        Self { format, masks: StatusMasks::none(), range: Status::Ok }
    }

    pub fn status(&self) -> Status {
        self.masks.status().unwrap_or(self.range)
    }

    /// Rounds a value that cannot be scaled.
    #[inline(never)]
    fn round_as_it_is(&mut self, value: Option<Leading>) -> f64 {
        let Some(value) = value else { return 0.0 };
        let rounded = nearest(value, self.format);
        if rounded == 0.0 || rounded.is_infinite() {
            self.range = Status::OutOfRange;
        }
        rounded
    }
}

/// `value` rounded to the nearest in `format`, ties to even.
fn nearest(value: Leading, format: Format) -> f64 {
    let step = value.log2().max(format.min_exponent) - (format.digits - 1);
    let dropped = (value.exponent.abs_diff(step)).min(66);
    let (bits, half) = (u128::from(value.bits), 1u128 << (dropped - 1));
    let kept = ((bits + half - 1 + (bits >> dropped & 1)) >> dropped) as u64;
    let size = if kept != 0 && step + kept.ilog2() as i32 > format.max_exponent {
        f64::INFINITY
    } else {
        // In two exact steps, as the last place of a subnormal is no normal power of two.
        kept as f64 * power_of_two(step / 2) * power_of_two(step - step / 2)
    };
    if value.negative { -size } else { size }
}

impl<const CAPACITY: usize> Rounding for ExactRounding<CAPACITY> {
    type Value = Magnitude<CAPACITY>;
    type Rounded = f64;
    type Mask = bool;

    fn sign(&mut self, value: &Self::Value, _wanted: bool) -> Sign<bool> {
        Sign { negative: value.negative, positive: !value.negative && !value.is_zero() }
    }

    #[inline(never)]
    fn round(&mut self, value: &Self::Value) -> (f64, bool) {
        (self.round_as_it_is(value.leading()), !value.is_zero())
    }

    #[inline(never)]
    fn round_scalable<const K: usize>(&mut self, values: &[Self::Value; K]) -> [(f64, bool); K] {
        let leading = values.each_ref().map(Magnitude::leading);
        let exponents = || leading.iter().flatten().map(|value| value.log2());
        let mut shift = 0;
        if exponents().any(|exponent| !(self.format.min_exponent..self.format.max_exponent).contains(&exponent)) {
            shift = exponents().max().unwrap_or(0);
            self.range = self.range.max(Status::Rescaled);
        }
        leading.map(|value| match value {
            Some(value) => (nearest(Leading { exponent: value.exponent - shift, ..value }, self.format), true),
            None => (0.0, false),
        })
    }

    #[inline(never)]
    fn quotients<const K: usize>(&mut self, numerators: &[Self::Value; K], by: &Self::Value, wanted: bool) -> [f64; K] {
        numerators.each_ref().map(|numerator| if wanted { self.round_as_it_is(numerator.over(by)) } else { f64::NAN })
    }

    fn constant(value: f64) -> f64 {
        value
    }

    fn select(mask: bool, yes: f64, no: f64) -> f64 {
        if mask { yes } else { no }
    }

    fn masks(&mut self) -> &mut StatusMasks<bool> {
        &mut self.masks
    }
}
