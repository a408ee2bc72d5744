//! The number types of binary files, and the one decoder for them.

use crate::memory::{self, OutOfMemory};
use crate::number::whole;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    pub const NATIVE: Self = if cfg!(target_endian = "big") { Self::Big } else { Self::Little };
}

/// A type that stored numbers become: `f32`, `f64` or `i64`. Every conversion rounds once, to nearest.
pub trait Convert: Copy + Default {
    /// The nearest value.
    fn nearest_to_f64(value: f64) -> Self;
    /// The nearest value, and whether it is the integer itself.
    fn nearest_to_integer(value: i128) -> (Self, bool);
}

macro_rules! convert_to_float {
    ($($float:ty),*) => {$(
        impl Convert for $float {
            #[inline]
            fn nearest_to_f64(value: f64) -> Self {
                value as Self
            }

            #[inline]
            fn nearest_to_integer(value: i128) -> (Self, bool) {
                // Conversions of 128 bits are library calls; small integers need none.
                if value.unsigned_abs() <= 1 << Self::MANTISSA_DIGITS {
                    return (value as i64 as Self, true);
                }
                (value as Self, value as Self as i128 == value)
            }
        }
    )*};
}
convert_to_float!(f32, f64);

impl Convert for i64 {
    fn nearest_to_f64(value: f64) -> Self {
        value.round_ties_even() as Self
    }

    fn nearest_to_integer(value: i128) -> (Self, bool) {
        Self::try_from(value).map_or((Self::MAX, false), |value| (value, true))
    }
}

/// A stored number, unrounded.
#[derive(Clone, Copy)]
enum Value {
    Integer(i128),
    Float(f64),
}

impl Value {
    #[inline(always)]
    fn nearest<T: Convert>(self) -> (T, bool) {
        match self {
            Self::Integer(value) => T::nearest_to_integer(value),
            Self::Float(value) => (T::nearest_to_f64(value), true),
        }
    }

    #[inline(always)]
    fn whole(self) -> Option<i128> {
        match self {
            Self::Integer(value) => Some(value),
            Self::Float(value) => whole(value),
        }
    }
}

/// Evaluates `$body` with `$values` as an iterator over the `Value`s in `$bytes`. A loop in it is compiled once for
/// each type.
macro_rules! with_values {
    ($scalar:expr, $bytes:expr, $order:expr, $values:pat => $body:expr) => {
        with_values!($scalar, $bytes, $order, $values => $body;
            I8 i8 Integer i128::from, U8 u8 Integer i128::from, I16 i16 Integer i128::from, U16 u16 Integer i128::from,
            I32 i32 Integer i128::from, U32 u32 Integer i128::from, I64 i64 Integer i128::from,
            U64 u64 Integer i128::from, F16 u16 Float half_to_f64, F32 f32 Float f64::from, F64 f64 Float f64::from)
    };
    ($scalar:expr, $bytes:expr, $order:expr, $values:pat => $body:expr;
     $($variant:ident $stored:ident $kind:ident $widen:path),*) => {
        match $scalar {
            $(Scalar::$variant => {
                let $values = $bytes.as_chunks().0.iter().map(|&bytes| Value::$kind($widen(match $order {
                    ByteOrder::Little => $stored::from_le_bytes(bytes),
                    ByteOrder::Big => $stored::from_be_bytes(bytes),
                })));
                $body
            })*
        }
    };
}

impl Scalar {
    /// The type of `size` bytes and of the kind `i`, `u` or `f`, which are NumPy's letters and PCD's.
    pub fn of_kind(kind: u8, size: usize) -> Option<Self> {
        use Scalar::*;
        let all = [I8, U8, I16, U16, I32, U32, I64, U64, F16, F32, F64];
        all.into_iter().find(|scalar| scalar.kind() == kind && scalar.size() == size)
    }

    pub fn kind(self) -> u8 {
        match self {
            Self::I8 | Self::I16 | Self::I32 | Self::I64 => b'i',
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => b'u',
            Self::F16 | Self::F32 | Self::F64 => b'f',
        }
    }

    #[inline]
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    pub fn is_integer(self) -> bool {
        self.kind() != b'f'
    }

    /// The first number in `bytes`.
    #[inline]
    pub fn float(self, bytes: &[u8], order: ByteOrder) -> Option<f64> {
        with_values!(self, bytes, order, mut values => values.next().map(|value| value.nearest().0))
    }

    /// The first number in `bytes`, if it is whole.
    #[inline(always)]
    pub fn integer(self, bytes: &[u8], order: ByteOrder) -> Option<i128> {
        with_values!(self, bytes, order, mut values => values.next().and_then(Value::whole))
    }

    /// Converts the numbers in `bytes` into `out`. Returns whether every integer was kept exactly.
    pub fn convert<'a, T: Convert + 'a>(
        self,
        bytes: &[u8],
        order: ByteOrder,
        out: impl Iterator<Item = &'a mut T>,
    ) -> bool {
        let mut all_exact = true;
        with_values!(self, bytes, order, values => for (slot, value) in out.zip(values) {
            let is_exact;
            (*slot, is_exact) = value.nearest();
            all_exact &= is_exact;
        });
        all_exact
    }

    /// Every number in `bytes` as the nearest `T`.
    pub fn floats<T: Convert>(self, bytes: &[u8], order: ByteOrder) -> Result<Vec<T>, OutOfMemory> {
        let mut floats = memory::with_capacity(bytes.len() / self.size())?;
        with_values!(self, bytes, order, values => floats.extend(values.map(|value| value.nearest::<T>().0)));
        Ok(floats)
    }

    /// Appends every number in `bytes` to `out`, in which the caller has made room. The error is the position of
    /// the first that is no `I`.
    pub fn integers<I: TryFrom<i128>>(self, bytes: &[u8], order: ByteOrder, out: &mut Vec<I>) -> Result<(), usize> {
        with_values!(self, bytes, order, values => for (position, value) in values.enumerate() {
            out.push(value.whole().and_then(|value| I::try_from(value).ok()).ok_or(position)?);
        });
        Ok(())
    }
}

/// IEEE binary16: a sign, 5 bits of exponent biased by 15, and 10 bits of fraction.
fn half_to_f64(bits: u16) -> f64 {
    const SMALLEST: f64 = 1.0 / (1 << 24) as f64;
    let fraction = bits & 0x3ff;
    let magnitude = match (bits >> 10) & 0x1f {
        0 => f64::from(fraction) * SMALLEST,
        31 if fraction == 0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => f64::from(0x400 | fraction) * f64::from(1u32 << (exponent - 1)) * SMALLEST,
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
