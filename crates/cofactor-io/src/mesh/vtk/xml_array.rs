//! Decodes one DataArray, whether it is text, base64 or appended.

use std::borrow::Cow;

use super::{
    arrays::{XML_TYPES, unpack_bits},
    xml_binary::{Packing, Source},
    xml_outline::Element,
};
use crate::{
    memory,
    mesh::{
        cursor::{Cursor, Encoding},
        error::{Fault, Parsed},
        floats::Floats,
    },
    scalar::Scalar,
};

/// What all the arrays of one file have in common.
pub(super) struct Decoder<'a> {
    file: &'a [u8],
    packing: Packing,
    /// The appended data, and whether it is base64.
    appended: Option<(&'a [u8], bool)>,
    /// The name of each array that was longer than its piece needs.
    pub too_long: Vec<String>,
}

impl<'a> Decoder<'a> {
    pub fn new(file: &'a [u8], root: &Element) -> Parsed<Self> {
        let appended = root.children("AppendedData").next().map(|data| match data.keyword("encoding").as_deref() {
            Some(encoding @ ("raw" | "base64")) => Ok((&file[data.text[0].clone()], encoding == "base64")),
            _ => Err(data.unknown("encoding")),
        });
        Ok(Self { file, packing: Packing::new(root)?, appended: appended.transpose()?, too_long: Vec::new() })
    }

    /// The array's first `rows * width` values, and their type in the file.
    pub fn floats(&mut self, array: &Element, rows: usize, width: usize) -> Parsed<(Floats, Scalar)> {
        let count = rows.saturating_mul(width);
        let is_bits = array.keyword("type").as_deref() == Some("bit");
        let scalar = if is_bits { Scalar::U8 } else { scalar_of(array)? };
        let size = if is_bits { count.div_ceil(8) } else { count.saturating_mul(scalar.size()) };
        let read = self.decode(array, size, |cursor| match cursor.encoding {
            Encoding::Binary(_) if is_bits => Ok(unpack_bits(cursor.rest(), count)?),
            _ => cursor.values(scalar, rows, width),
        })?;
        Ok((self.noting(array, read), scalar))
    }

    /// The array's first `count` whole numbers, each of which is `what`.
    pub fn indices<I: TryFrom<i128>>(&mut self, array: &Element, count: usize, what: &str) -> Parsed<Vec<I>> {
        self.decode_indices(array, count, what).map(|read| self.noting(array, read))
    }

    /// Where each of `count` cells ends. Some writers begin with a 0, as VTK does in memory.
    pub fn offsets(&mut self, array: &Element, count: usize) -> Parsed<Vec<usize>> {
        let mut read = self.decode_indices(array, count, "an offset")?;
        if let ([0, ..], true) = (&read.0[..], read.1) {
            read = self.decode_indices(array, count + 1, "an offset")?;
            read.0.remove(0);
        }
        Ok(self.noting(array, read))
    }

    fn decode_indices<I: TryFrom<i128>>(&self, array: &Element, count: usize, what: &str) -> Parsed<(Vec<I>, bool)> {
        let scalar = scalar_of(array)?;
        self.decode(array, count.saturating_mul(scalar.size()), |cursor| cursor.indices(scalar, count, what))
    }

    fn noting<T>(&mut self, array: &Element, (values, is_longer): (T, bool)) -> T {
        if is_longer {
            self.too_long.push(array.get("Name").unwrap_or("Points").into());
        }
        values
    }

    /// Runs `read` on the array's text, or on its first `size` bytes, and tells whether it holds more.
    fn decode<T>(
        &self,
        array: &Element,
        size: usize,
        read: impl FnOnce(&mut Cursor) -> Parsed<T>,
    ) -> Parsed<(T, bool)> {
        let decode = || {
            let (text, range) = array.values(self.file)?;
            let usual = if array.get("offset").is_some() { "appended" } else { "ascii" };
            let unwrapped;
            let (bytes, is_longer) = match (array.keyword("format").as_deref().unwrap_or(usual), self.appended) {
                ("ascii", _) if size > 0 && range.is_empty() => return Err("it has no values".into()),
                ("ascii", _) => {
                    let mut cursor = Cursor::new(&text).part(range, "array");
                    let is_copy = matches!(text, Cow::Owned(_));
                    let values = read(&mut cursor).map_err(|fault| if is_copy { fault.unplaced() } else { fault })?;
                    return Ok((values, !cursor.at_end()));
                }
                ("binary" | "appended", _) if size == 0 => Default::default(),
                ("binary", _) if range.is_empty() => return Err("it has no values".into()),
                ("binary", _) => {
                    unwrapped = without_blanks(&text[range])?;
                    let mut source = Source::new(&unwrapped, true);
                    let (bytes, is_longer) = self.packing.unpack(&mut source, size)?;
                    (bytes, is_longer || source.has_more())
                }
                ("appended", Some((data, is_base64))) => {
                    let data = data.get(array.count("offset", None)?..);
                    let data = data.ok_or("its offset lies past the end of the appended data")?;
                    self.packing.unpack(&mut Source::new(data, is_base64), size)?
                }
                ("appended", None) => return Err("the file has no <AppendedData>".into()),
                _ => return Err(array.unknown("format")),
            };
            let mut cursor = Cursor::new(&bytes);
            cursor.encoding = Encoding::Binary(self.packing.byte_order);
            Ok((read(&mut cursor).map_err(Fault::unplaced)?, is_longer))
        };
        let name = array.get("Name").unwrap_or_default();
        decode().map_err(|fault: Fault| array.fault(fault).within(format_args!("array {name:?}")))
    }
}

fn without_blanks(text: &[u8]) -> Parsed<Cow<'_, [u8]>> {
    let text = text.trim_ascii();
    if memchr::memchr3(b'\n', b'\r', b' ', text).is_none() {
        return Ok(text.into());
    }
    let mut joined = memory::with_capacity(text.len())?;
    joined.extend(text.iter().filter(|byte| !byte.is_ascii_whitespace()));
    Ok(joined.into())
}

fn scalar_of(array: &Element) -> Parsed<Scalar> {
    let name = array.require("type")?.trim();
    let known = XML_TYPES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    known.map(|&(_, scalar)| scalar).ok_or_else(|| array.unknown("type"))
}
