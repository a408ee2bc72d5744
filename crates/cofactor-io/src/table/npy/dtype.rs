//! The element types of `.npy` files.

use crate::scalar::{ByteOrder, Convert, Scalar};
use crate::table::element::Element;
use crate::table::error::Cause;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dtype {
    pub scalar: Scalar,
    pub order: ByteOrder,
}

impl Dtype {
    pub fn parse(descr: &str) -> Result<Self, Cause> {
        let code = descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr);
        if let [kind, size @ b'1'..=b'8'] = *code.as_bytes()
            && let Some(scalar) = Scalar::of_kind(kind, usize::from(size - b'0'))
        {
            let order = match descr.as_bytes()[0] {
                b'<' => ByteOrder::Little,
                b'>' => ByteOrder::Big,
                _ => ByteOrder::NATIVE,
            };
            return Ok(Self { scalar, order });
        }
        let what = match *code.as_bytes() {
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

    pub fn size(self) -> usize {
        self.scalar.size()
    }

    /// Whether the elements lie in the file as a `T` lies in memory.
    pub fn is_native<T: Element>(self) -> bool {
        self.order == ByteOrder::NATIVE && Scalar::of_kind(T::KIND, size_of::<T>()) == Some(self.scalar)
    }

    /// Converts consecutive elements into `out`. Returns whether every integer was kept exactly.
    pub fn convert<'a, T: Convert + 'a>(self, bytes: &[u8], out: impl Iterator<Item = &'a mut T>) -> bool {
        self.scalar.convert(bytes, self.order, out)
    }
}

/// What a header calls a `T` as it lies in memory.
pub(super) fn descr<T: Element>() -> String {
    let order = match (size_of::<T>(), ByteOrder::NATIVE) {
        (1, _) => '|',
        (_, ByteOrder::Big) => '>',
        (_, ByteOrder::Little) => '<',
    };
    format!("{order}{}{}", char::from(T::KIND), size_of::<T>())
}
