//! Loading a whole array.

use std::path::Path;
use std::{fs, io};

use super::header::{Header, fortran_index};
use crate::memory;
use crate::scalar::{Convert, Scalar};
use crate::table::error::{Cause, Error, Fault};

/// A whole `.npy` array.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Array {
    /// The size along each axis.
    pub shape: Vec<usize>,
    /// The elements in C order, whatever the order in the file.
    pub values: Values,
}

/// The elements of an array, unrounded.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    /// Floats of 32 bits.
    F32(Vec<f32>),
    /// Floats of 64 or 16 bits.
    F64(Vec<f64>),
    /// Integers of any size.
    I64(Vec<i64>),
}

/// Loads a `.npy` file into memory.
pub fn load_npy(path: impl AsRef<Path>) -> Result<Array, Error> {
    let name = path.as_ref().display().to_string();
    parse_npy(&fs::read(path).map_err(|error| Fault::from(error).in_file(&name))?, &name)
}

/// Decodes the bytes of a `.npy` file. Errors call it `name`.
pub fn parse_npy(bytes: &[u8], name: &str) -> Result<Array, Error> {
    parse(bytes).map_err(|fault| fault.in_file(name))
}

fn parse(mut bytes: &[u8]) -> Result<Array, Fault> {
    let header = Header::read(&mut bytes)?;
    header.check_data(bytes.len() as u64)?;
    let values = match header.dtype.scalar {
        Scalar::F32 => Values::F32(decode(&header, bytes)?),
        Scalar::F16 | Scalar::F64 => Values::F64(decode(&header, bytes)?),
        _ => Values::I64(decode(&header, bytes)?),
    };
    Ok(Array { shape: header.shape.iter().map(|&size| size as usize).collect(), values })
}

fn decode<T: Convert>(header: &Header, bytes: &[u8]) -> Result<Vec<T>, Cause> {
    let mut stored = memory::filled(T::default(), bytes.len() / header.dtype.size()).map_err(io::Error::from)?;
    if !header.dtype.convert(bytes, stored.iter_mut()) {
        return Err(Cause::IntegerTooLarge);
    }
    if !header.fortran_order {
        return Ok(stored);
    }
    let mut ordered = memory::with_capacity(stored.len()).map_err(io::Error::from)?;
    ordered.extend((0..stored.len() as u64).map(|index| stored[fortran_index(&header.shape, index) as usize]));
    Ok(ordered)
}
