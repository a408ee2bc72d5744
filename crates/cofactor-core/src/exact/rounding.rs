//! Rounding of exact values, exponent normalisation, and the statuses that go with them.

use super::magnitude::Magnitude;
use crate::leading::Leading;
use crate::{Format, Rounding, Sign, Status, StatusMasks};

pub(super) struct ExactRounding<const CAPACITY: usize> {
    format: Format,
    masks: StatusMasks<bool>,
    /// `Rescaled` or `OutOfRange`, if a value did not fit the format. A geometric status takes precedence.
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
        let rounded = value.nearest(self.format);
        if rounded == 0.0 || rounded.is_infinite() {
            self.range = Status::OutOfRange;
        }
        rounded
    }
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
            Some(value) => (Leading { exponent: value.exponent - shift, ..value }.nearest(self.format), true),
            None => (0.0, false),
        })
    }

    #[inline(never)]
    fn quotients<const K: usize>(&mut self, numerators: &[Self::Value; K], by: &Self::Value, wanted: bool) -> [f64; K] {
        numerators.each_ref().map(|numerator| if wanted { self.round_as_it_is(numerator.over(by)) } else { f64::NAN })
    }

    #[inline(never)]
    fn root(&mut self, numerator: &Self::Value, by: &Self::Value, wanted: bool) -> f64 {
        if wanted { self.round_as_it_is(numerator.root_over(by)) } else { f64::NAN }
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
