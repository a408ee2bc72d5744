//! The floats that rows are made of.

use std::fmt::{Debug, Display};

/// How a formula is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// The exact answer, rounded once: to nearest, ties to even.
    #[default]
    Exact,
    /// The same formula in the input's own precision, with fused multiply-add. It promises no accuracy, but the same
    /// bits on every back end. Signs are exact all the same, and so is a row that would overflow.
    Fast,
}

/// The parameters of a binary floating-point format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// Bits in the significand, the hidden one included.
    pub digits: i32,
    /// The smallest normal value is two to this power.
    pub min_exponent: i32,
    /// The largest power of two is two to this power.
    pub max_exponent: i32,
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for f32 {}
    impl Sealed for f64 {}
}

/// `f32` or `f64`.
pub trait Float: sealed::Sealed + bytemuck::Pod + Default + PartialOrd + Debug + Display + Send + Sync {
    /// `"f32"` or `"f64"`.
    const NAME: &'static str;
    #[doc(hidden)]
    const FORMAT: Format;
    #[doc(hidden)]
    const IS_F32: bool = size_of::<Self>() == 4;
    /// The same value as a double.
    fn to_f64(self) -> f64;
    /// The nearest value of this type.
    fn from_f64(value: f64) -> Self;
}

impl Float for f32 {
    const NAME: &'static str = "f32";
    const FORMAT: Format = Format { digits: 24, min_exponent: -126, max_exponent: 127 };

    #[inline(always)]
    fn to_f64(self) -> f64 {
        self.into()
    }

    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value as f32
    }
}

impl Float for f64 {
    const NAME: &'static str = "f64";
    const FORMAT: Format = Format { digits: 53, min_exponent: -1022, max_exponent: 1023 };

    #[inline(always)]
    fn to_f64(self) -> f64 {
        self
    }

    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value
    }
}

/// Two to the power of `exponent`, which is in −1022..=1023.
#[inline(always)]
pub const fn power_of_two(exponent: i32) -> f64 {
    debug_assert!(-1022 <= exponent && exponent <= 1023);
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// |`value`| as an odd integer times a power of two. `value` is finite and not zero.
#[inline]
pub(crate) fn odd_and_exponent(value: f64) -> (u64, i32) {
    let (biased, fraction) = ((value.abs().to_bits() >> 52) as i32, value.to_bits() & ((1 << 52) - 1));
    let significand = if biased == 0 { fraction } else { fraction | 1 << 52 };
    (significand >> significand.trailing_zeros(), biased.max(1) - 1075 + significand.trailing_zeros() as i32)
}

/// `value`·2^`exponent`, for any exponent.
pub fn times_power_of_two(value: f64, exponent: i32) -> f64 {
    let exponent = exponent.clamp(-3000, 3000);
    let third = exponent / 3;
    value * power_of_two(third) * power_of_two(third) * power_of_two((exponent - 2 * third).clamp(-1022, 1023))
}
