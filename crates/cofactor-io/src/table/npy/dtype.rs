//! The element types of `.npy` files, and their conversion.

use crate::table::element::sealed::Convert;
use crate::table::error::Cause;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dtype {
    /// NumPy's letter: `f`, `i` or `u`.
    pub kind: u8,
    pub size: usize,
    big_endian: bool,
}

impl Dtype {
    pub fn native(kind: u8, size: usize) -> Self {
        Self { kind, size, big_endian: cfg!(target_endian = "big") }
    }

    pub fn parse(descr: &str) -> Result<Self, Cause> {
        let code = descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr);
        let what = match *code.as_bytes() {
            [kind @ (b'i' | b'u'), size @ b'1'] | [kind @ (b'i' | b'u' | b'f'), size @ (b'2' | b'4' | b'8')] => {
                let native = Self::native(kind, usize::from(size - b'0'));
                let big_endian = descr.starts_with('>') || (native.big_endian && !descr.starts_with('<'));
                return Ok(Self { big_endian, ..native });
            }
            [b'f', ..] => "long doubles",
            [b'c', ..] => "complex numbers",
            [b'b' | b'?', ..] => "booleans",
            [b'O', ..] => "Python objects",
            [b'S' | b'U', ..] => "strings",
            [b'M' | b'm', ..] => "times",
            _ => "an unknown type",
        };
        Err(Cause::NpyType(format!("{what} ({:?})", descr.chars().take(20).collect::<String>())))
    }

    pub fn descr(self) -> String {
        let order = match (self.size, self.big_endian) {
            (1, _) => '|',
            (_, true) => '>',
            (_, false) => '<',
        };
        format!("{order}{}{}", char::from(self.kind), self.size)
    }

    /// Converts consecutive elements into `out`. Returns whether every integer was kept exactly.
    pub fn convert<'a, T: Convert + 'a>(self, bytes: &[u8], out: impl Iterator<Item = &'a mut T>) -> bool {
        let mut exact = true;
        let mut integer = |value: i128| {
            let (nearest, same) = T::nearest_to_integer(value);
            exact &= same;
            nearest
        };
        macro_rules! each {
            ($stored:ty, $convert:expr) => {
                for (slot, &bytes) in out.zip(bytes.as_chunks().0) {
                    let value =
                        if self.big_endian { <$stored>::from_be_bytes(bytes) } else { <$stored>::from_le_bytes(bytes) };
                    *slot = $convert(value.into());
                }
            };
        }
        match (self.kind, self.size) {
            (b'f', 2) => each!(u16, |bits| T::nearest_to_f64(half_to_f64(bits))),
            (b'f', 4) => each!(f32, T::nearest_to_f64),
            (b'f', _) => each!(f64, T::nearest_to_f64),
            (b'i', 1) => each!(i8, integer),
            (b'i', 2) => each!(i16, integer),
            (b'i', 4) => each!(i32, integer),
            (b'i', _) => each!(i64, integer),
            (_, 1) => each!(u8, integer),
            (_, 2) => each!(u16, integer),
            (_, 4) => each!(u32, integer),
            (_, _) => each!(u64, integer),
        }
        exact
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
