//! Moments as bytes, for parts of a job. docs/fit.md gives the layout.

use cofactor_core::general::Dyadic;
use num_bigint::{BigInt, Sign};

use crate::{FitError, Moments};

const MAGIC: [u8; 8] = *b"COFMOMNT";
const VERSION: u32 = 1;
/// 2^64 products of three doubles reach neither 2^4096 nor a bit below 2^-4096.
const EXPONENT_LIMIT: u32 = 4096;

/// FNV-1a, 64 bits.
fn checksum(bytes: &[u8]) -> [u8; 8] {
    let step = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step).to_le_bytes()
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], FitError> {
    let (first, rest) = bytes.split_first_chunk().ok_or(FitError::Damaged)?;
    *bytes = rest;
    Ok(*first)
}

fn require(sound: bool) -> Result<(), FitError> {
    if sound { Ok(()) } else { Err(FitError::Damaged) }
}

impl Moments {
    /// The moments in a versioned, checksummed format that is the same on every machine. Equal moments give equal
    /// bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend(VERSION.to_le_bytes());
        bytes.extend([self.dimension as u8, u8::from(self.single)]);
        bytes.extend(self.count.to_le_bytes());
        bytes.extend(self.weightless.to_le_bytes());
        for sum in &self.sums {
            let integer = sum.integer().to_signed_bytes_le();
            bytes.extend(sum.exponent().to_le_bytes());
            bytes.extend((integer.len() as u32).to_le_bytes());
            bytes.extend(integer);
        }
        bytes.extend(checksum(&bytes));
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    /// If the bytes are damaged, or of a later version of the format.
    pub fn from_bytes(all: &[u8]) -> Result<Self, FitError> {
        let (mut bytes, expected) = all.split_last_chunk().ok_or(FitError::Damaged)?;
        let intact = checksum(bytes) == *expected;
        require(take(&mut bytes)? == MAGIC)?;
        match u32::from_le_bytes(take(&mut bytes)?) {
            VERSION => require(intact)?,
            other => return Err(FitError::Version(other)),
        }
        let [dimension, single] = take(&mut bytes)?;
        let mut moments = Self::new(dimension.into()).map_err(|_| FitError::Damaged)?;
        moments.single = single != 0;
        moments.count = u64::from_le_bytes(take(&mut bytes)?);
        moments.weightless = u64::from_le_bytes(take(&mut bytes)?);
        for sum in &mut moments.sums {
            let exponent = i32::from_le_bytes(take(&mut bytes)?);
            let length = u32::from_le_bytes(take(&mut bytes)?);
            require(exponent.unsigned_abs() <= EXPONENT_LIMIT && length <= 2 * EXPONENT_LIMIT / 8)?;
            let integer = bytes.split_off(..length as usize).ok_or(FitError::Damaged)?;
            *sum = Dyadic::new(BigInt::from_signed_bytes_le(integer), exponent);
        }
        let weight = if moments.weightless < moments.count { Sign::Plus } else { Sign::NoSign };
        require(
            bytes.is_empty() && moments.weightless <= moments.count && moments.weight().integer().sign() == weight,
        )?;
        Ok(moments)
    }
}
