//! Reading the header: a magic string, a version, a length and a Python dictionary.

use std::io::Read;

use super::dtype::Dtype;
use crate::table::error::{Cause, Fault};
use crate::table::source::fill;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// A file that ends inside the magic string is a .npy that was cut off.
pub(crate) fn is_npy(start: &[u8]) -> bool {
    start.starts_with(MAGIC) || (!start.is_empty() && MAGIC.starts_with(start))
}

/// The most that version 1 can hold. Only records, which are not read, need more.
const MAX_DICTIONARY: usize = u16::MAX as usize;

#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub dtype: Dtype,
    pub fortran_order: bool,
    pub shape: Vec<u64>,
    pub data_start: u64,
    pub data_bytes: u64,
}

impl Header {
    pub fn read(input: &mut impl Read) -> Result<Self, Fault> {
        let mut take = |count: usize| -> Result<Vec<u8>, Fault> {
            let mut bytes = vec![0; count];
            if fill(input, &mut bytes)? < count {
                return Err(Cause::NpyHeader("the file ends inside it").into());
            }
            Ok(bytes)
        };
        if take(MAGIC.len())? != MAGIC {
            return Err(Cause::OtherFormat("not a .npy file").into());
        }
        let length_bytes = match take(2)?[0] {
            1 => 2,
            2 | 3 => 4,
            other => return Err(Cause::NpyVersion(other).into()),
        };
        let length = take(length_bytes)?.iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
        if length > MAX_DICTIONARY {
            return Err(Cause::NpyHeader("it claims to be longer than 65535 bytes").into());
        }
        let dictionary = take(length)?;
        let data_start = MAGIC.len() + 2 + length_bytes + length;
        Ok(Self::parse(&String::from_utf8_lossy(&dictionary), data_start as u64)?)
    }

    fn parse(dictionary: &str, data_start: u64) -> Result<Self, Cause> {
        let malformed = || Cause::NpyHeader("expected a dictionary of descr, fortran_order and shape");
        let mut text = Literal(dictionary);
        let (mut dtype, mut fortran_order, mut shape) = (None, None, None);
        text.eat("{").ok_or_else(malformed)?;
        while text.eat("}").is_none() {
            let key = text.string().ok_or_else(malformed)?;
            text.eat(":").ok_or_else(malformed)?;
            match key {
                "descr" if text.eat("[").is_some() => {
                    let advice = "records (numpy.lib.recfunctions.structured_to_unstructured makes them plain)";
                    return Err(Cause::NpyType(advice.into()));
                }
                "descr" if dtype.is_none() => dtype = Some(Dtype::parse(text.string().ok_or_else(malformed)?)?),
                "fortran_order" if fortran_order.is_none() => {
                    fortran_order = Some(text.boolean().ok_or_else(malformed)?);
                }
                "shape" if shape.is_none() => {
                    shape = Some(text.tuple().ok_or(Cause::NpyHeader("the shape is not a tuple of sizes"))?);
                }
                _ => return Err(malformed()),
            }
            text.eat(",");
        }
        let (Some(dtype), Some(fortran_order), Some(shape), "") = (dtype, fortran_order, shape, text.0.trim()) else {
            return Err(malformed());
        };
        // Empty axes count as 1 here, so that no product of sizes can overflow later.
        let bound = shape.iter().try_fold(dtype.size() as u64, |product, &size| product.checked_mul(size.max(1)));
        if bound.is_none_or(|bytes| bytes > i64::MAX as u64) {
            return Err(Cause::NpyHeader("the shape is larger than any file"));
        }
        let data_bytes = shape.iter().product::<u64>() * dtype.size() as u64;
        let fortran_order = fortran_order && shape.iter().filter(|&&size| size > 1).count() > 1;
        Ok(Self { dtype, fortran_order, shape, data_start, data_bytes })
    }

    /// Checks that `found` bytes after the header are what it announces.
    pub fn check_data(&self, found: u64) -> Result<(), Cause> {
        let expected = self.data_bytes;
        match found.cmp(&expected) {
            std::cmp::Ordering::Less => Err(Cause::CutOff { expected, found }),
            std::cmp::Ordering::Equal => Ok(()),
            std::cmp::Ordering::Greater => Err(Cause::TrailingData { expected }),
        }
    }
}

/// Where Fortran order stores the element that C order stores at `index`.
pub(crate) fn fortran_index(shape: &[u64], mut index: u64) -> u64 {
    shape.iter().rev().fold(0, |stored, &size| {
        let along = index % size;
        index /= size;
        stored * size + along
    })
}

/// The unread rest of a Python literal.
struct Literal<'a>(&'a str);

impl<'a> Literal<'a> {
    fn eat(&mut self, token: &str) -> Option<()> {
        self.0 = self.0.trim_start().strip_prefix(token)?;
        Some(())
    }

    fn string(&mut self) -> Option<&'a str> {
        let quote = ["'", "\""].into_iter().find(|quote| self.eat(quote).is_some())?;
        let (string, rest) = self.0.split_once(quote)?;
        self.0 = rest;
        Some(string)
    }

    fn boolean(&mut self) -> Option<bool> {
        self.eat("True").map(|()| true).or_else(|| self.eat("False").map(|()| false))
    }

    fn tuple(&mut self) -> Option<Vec<u64>> {
        self.eat("(")?;
        let (items, rest) = self.0.split_once(')')?;
        self.0 = rest;
        // Python 2 wrote long integers with an L.
        items.trim().split_terminator(',').map(|item| item.trim().trim_end_matches('L').parse().ok()).collect()
    }
}
