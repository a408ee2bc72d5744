//! What the arrays of VTK's two formats share.

use crate::{
    memory::OutOfMemory,
    mesh::{floats::Floats, growth},
    scalar::Scalar,
};

pub(super) const XML_TYPES: [(&str, Scalar); 10] = [
    ("Int8", Scalar::I8),
    ("UInt8", Scalar::U8),
    ("Int16", Scalar::I16),
    ("UInt16", Scalar::U16),
    ("Int32", Scalar::I32),
    ("UInt32", Scalar::U32),
    ("Int64", Scalar::I64),
    ("UInt64", Scalar::U64),
    ("Float32", Scalar::F32),
    ("Float64", Scalar::F64),
];

/// The first `count` bits of `bytes`, highest first.
pub(super) fn unpack_bits(bytes: &[u8], count: usize) -> Result<Floats, OutOfMemory> {
    let bit = |index: usize| f64::from(bytes[index / 8] >> (7 - index % 8) & 1);
    growth::collect((0..count.min(bytes.len().saturating_mul(8))).map(bit)).map(Floats::F64)
}

pub(super) fn left_out(name: &str) -> String {
    format!("the field {name:?} is left out: it does not hold numbers")
}
