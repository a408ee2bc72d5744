//! The types that tables are read as and written from.

use bytemuck::Pod;

pub(super) mod sealed {
    pub trait Print: Copy {
        /// NumPy's letter for the type's kind.
        const KIND: u8;
        fn print(self, out: &mut Vec<u8>);
    }

    /// Every conversion rounds once, to nearest.
    pub trait Convert: Copy + Default {
        fn nearest_to_f64(value: f64) -> Self;
        /// The nearest value, and whether it is the integer itself.
        fn nearest_to_integer(value: i128) -> (Self, bool);
    }

    pub trait Parse: Sized {
        /// The number that `text` begins with, and its length.
        fn parse_prefix(text: &[u8]) -> Option<(Self, usize)>;
    }
}

/// A type that can be written to a table: `f32`, `f64`, `u8` or `i64`.
pub trait Element: sealed::Print + Pod + Send + Sync {}

/// A type that a table can be read as: `f32` or `f64`.
pub trait Real: Element + sealed::Convert + sealed::Parse {}

macro_rules! float {
    ($($float:ty),*) => {$(
        impl Element for $float {}
        impl Real for $float {}

        impl sealed::Print for $float {
            const KIND: u8 = b'f';

            #[inline]
            fn print(self, out: &mut Vec<u8>) {
                let mut buffer = zmij::Buffer::new();
                let text = if self.is_nan() { "nan" } else { buffer.format(self) };
                out.extend_from_slice(text.strip_suffix(".0").unwrap_or(text).as_bytes());
            }
        }

        impl sealed::Convert for $float {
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

        impl sealed::Parse for $float {
            #[inline]
            fn parse_prefix(text: &[u8]) -> Option<(Self, usize)> {
                fast_float2::parse_partial(text).ok()
            }
        }
    )*};
}
float!(f32, f64);

macro_rules! integer {
    ($($integer:ty: $kind:literal),*) => {$(
        impl Element for $integer {}

        impl sealed::Print for $integer {
            const KIND: u8 = $kind;

            #[inline]
            fn print(self, out: &mut Vec<u8>) {
                out.extend_from_slice(itoa::Buffer::new().format(self).as_bytes());
            }
        }
    )*};
}
integer!(u8: b'u', i64: b'i');

impl sealed::Convert for i64 {
    fn nearest_to_f64(value: f64) -> Self {
        value.round_ties_even() as Self
    }

    fn nearest_to_integer(value: i128) -> (Self, bool) {
        Self::try_from(value).map_or((Self::MAX, false), |value| (value, true))
    }
}
