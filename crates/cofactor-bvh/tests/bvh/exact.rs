//! Doubles as big integers.

use num_bigint::BigInt;

/// A finite `x`, in units of 2⁻¹⁰⁷⁴.
pub fn exact(x: f64) -> BigInt {
    let (fraction, exponent) = (x.to_bits() & ((1 << 52) - 1), x.to_bits() >> 52 & 0x7ff);
    let size = BigInt::from(if exponent == 0 { fraction } else { fraction | 1 << 52 }) << (exponent.max(1) - 1);
    if x < 0.0 { -size } else { size }
}
