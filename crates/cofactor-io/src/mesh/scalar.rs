//! The number types of binary files.

#![allow(clippy::unnecessary_cast, reason = "`with_type!` repeats each cast for every type, f64 included")]

use super::Floats;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

/// How a file spells its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    Little,
    Big,
}

/// Evaluates `$body` with `$T` as the Rust type of `$scalar`, so that a loop in it is compiled once for each type.
macro_rules! with_type {
    ($scalar:expr, $T:ident => $body:expr) => {
        with_type!($scalar, $T => $body; I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32, I64 i64, U64 u64, F32 f32, F64 f64)
    };
    ($scalar:expr, $T:ident => $body:expr; $($variant:ident $type:ty),*) => {
        match $scalar {
            $(Scalar::$variant => {
                type $T = $type;
                $body
            })*
        }
    };
}

/// An iterator over the `$T`s in `$bytes`.
macro_rules! decode {
    ($T:ty, $bytes:expr, $encoding:expr) => {
        $bytes.as_chunks().0.iter().map(|&bytes| match $encoding {
            Encoding::Big => <$T>::from_be_bytes(bytes),
            _ => <$T>::from_le_bytes(bytes),
        })
    };
}

impl Scalar {
    pub fn size(self) -> usize {
        with_type!(self, T => size_of::<T>())
    }

    pub fn is_integer(self) -> bool {
        !matches!(self, Self::F32 | Self::F64)
    }

    /// Whether `value` survives a trip through this type.
    pub fn holds(self, value: f64) -> bool {
        with_type!(self, T => value as T as f64 == value)
    }

    pub fn push_little_endian(self, value: f64, bytes: &mut Vec<u8>) {
        with_type!(self, T => bytes.extend((value as T).to_le_bytes()))
    }

    /// The first number in `bytes`.
    #[inline]
    pub fn float(self, bytes: &[u8], encoding: Encoding) -> Option<f64> {
        with_type!(self, T => decode!(T, bytes, encoding).next().map(|value| value as f64))
    }

    /// The first number in `bytes`, if it is whole.
    #[inline(always)]
    pub fn integer(self, bytes: &[u8], encoding: Encoding) -> Option<i128> {
        if !self.is_integer() {
            return self.float(bytes, encoding).and_then(whole);
        }
        with_type!(self, T => decode!(T, bytes, encoding).next().map(|value| value as i128))
    }

    pub fn floats(self, bytes: &[u8], encoding: Encoding) -> Floats {
        if self == Self::F32 {
            return Floats::F32(decode!(f32, bytes, encoding).collect());
        }
        Floats::F64(with_type!(self, T => decode!(T, bytes, encoding).map(|value| value as f64).collect()))
    }

    /// Every number in `bytes` as an `I`, or the position of the first that is none.
    pub fn integers<I: TryFrom<i128>>(self, bytes: &[u8], encoding: Encoding) -> Result<Vec<I>, usize> {
        let mut integers = Vec::with_capacity(bytes.len() / self.size());
        with_type!(self, T => for value in decode!(T, bytes, encoding) {
            let value = if self.is_integer() { Some(value as i128) } else { whole(value as f64) };
            integers.push(value.and_then(|value| I::try_from(value).ok()).ok_or(integers.len())?);
        });
        Ok(integers)
    }
}

/// `value` as an integer, if it is one that no rounding can have changed.
pub(super) fn whole(value: f64) -> Option<i128> {
    const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    (value.abs() < EXACT_BELOW && value as i64 as f64 == value).then_some((value as i64).into())
}
