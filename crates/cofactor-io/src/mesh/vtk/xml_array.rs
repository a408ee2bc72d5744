//! Decodes one DataArray: text, or base64 or raw bytes that may be compressed in blocks.

use std::{borrow::Cow, io::Read, ops::Range};

use base64::{Engine, prelude::BASE64_STANDARD};

use super::{XML_TYPES, unpack_bits, xml_outline::Element};
use crate::mesh::{
    Floats,
    cursor::Cursor,
    error::{Fault, Parsed},
    scalar::{Encoding, Scalar},
};

#[derive(Clone, Copy)]
enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

/// What all the arrays of one file have in common.
pub(super) struct Decoder<'a> {
    file: &'a [u8],
    byte_order: Encoding,
    header: Scalar,
    compressor: Option<Compressor>,
    /// Where the appended data lies, and whether it is base64.
    appended: Option<(Range<usize>, bool)>,
}

impl<'a> Decoder<'a> {
    pub fn new(file: &'a [u8], root: &Element) -> Parsed<Self> {
        let byte_order = match root.get("byte_order") {
            None | Some("LittleEndian") => Encoding::Little,
            Some("BigEndian") => Encoding::Big,
            _ => return Err(root.unknown("byte_order")),
        };
        let header = match root.get("header_type") {
            None | Some("UInt32") => Scalar::U32,
            Some("UInt64") => Scalar::U64,
            _ => return Err(root.unknown("header_type")),
        };
        let compressor = match root.get("compressor") {
            None | Some("") => None,
            Some("vtkZLibDataCompressor") => Some(Compressor::Zlib),
            Some("vtkLZ4DataCompressor") => Some(Compressor::Lz4),
            Some("vtkLZMADataCompressor") => Some(Compressor::Lzma),
            _ => return Err(root.unknown("compressor")),
        };
        let appended = root.child("AppendedData").map(|data| match data.require("encoding")? {
            encoding @ ("raw" | "base64") => Ok((data.text.clone().unwrap_or_default(), encoding == "base64")),
            _ => Err(data.unknown("encoding")),
        });
        Ok(Self { file, byte_order, header, compressor, appended: appended.transpose()? })
    }

    /// The array's `rows * width` values, and their type in the file.
    pub fn floats(&self, array: &Element, rows: usize, width: usize) -> Parsed<(Floats, Scalar)> {
        let count = rows.saturating_mul(width);
        let is_bits = array.get("type") == Some("Bit");
        let scalar = if is_bits { Scalar::U8 } else { scalar_of(array)? };
        let size = if is_bits { count.div_ceil(8) } else { count.saturating_mul(scalar.size()) };
        let values = self.decode(array, size, |cursor| match cursor.encoding {
            Encoding::Little | Encoding::Big if is_bits => Ok(unpack_bits(cursor.rest(), count)),
            _ => cursor.values(scalar, rows, width),
        })?;
        Ok((values, scalar))
    }

    /// The array's `count` whole numbers, each of which is `what`.
    pub fn indices<I: TryFrom<i128>>(&self, array: &Element, count: usize, what: &str) -> Parsed<Vec<I>> {
        let scalar = scalar_of(array)?;
        self.decode(array, count.saturating_mul(scalar.size()), |cursor| cursor.indices(scalar, count, what))
    }

    /// Runs `read` on the array's text, or on its bytes, of which there must be `size`.
    fn decode<T>(&self, array: &Element, size: usize, read: impl FnOnce(&mut Cursor) -> Parsed<T>) -> Parsed<T> {
        let format = array.require("format")?;
        let decoded = match array.text.clone() {
            Some(text) if format == "ascii" => {
                let mut cursor = Cursor::new(self.file).part(text, "array");
                read(&mut cursor).and_then(|values| cursor.expect_end().map(|()| values))
            }
            _ => self.bytes(array, format, size).and_then(|bytes| {
                let mut cursor = Cursor::new(&bytes);
                cursor.encoding = self.byte_order;
                // A place among decoded bytes would mean nothing to the user.
                read(&mut cursor).map_err(|fault| array.fault(fault.cause))
            }),
        };
        decoded.map_err(|fault: Fault| fault.within(format_args!("array {:?}", array.get("Name").unwrap_or_default())))
    }

    fn bytes(&self, array: &Element, format: &str, size: usize) -> Parsed<Cow<'a, [u8]>> {
        let unwrapped: Vec<u8>;
        let bytes = match (format, &array.text, &self.appended) {
            ("ascii" | "binary" | "appended", ..) if size == 0 => Ok(Cow::Borrowed(&[][..])),
            ("ascii" | "binary", None, _) => Err("it has no values".into()),
            ("binary", Some(text), _) => {
                let mut text = self.file[text.clone()].trim_ascii();
                if memchr::memchr3(b'\n', b'\r', b' ', text).is_some() {
                    unwrapped = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
                    text = &unwrapped;
                }
                self.unpack(Source::new(text, true), size).map(|bytes| bytes.into_owned().into())
            }
            ("appended", _, Some((range, is_base64))) => {
                let data = self.file[range.clone()].get(array.count("offset", None)?..);
                let data = data.ok_or_else(|| array.fault("its offset lies past the end of the appended data"))?;
                self.unpack(Source::new(data, *is_base64), size)
            }
            ("appended", _, None) => Err("the file has no <AppendedData>".into()),
            _ => return Err(array.unknown("format")),
        };
        bytes.map_err(|cause| array.fault(cause))
    }

    fn unpack<'s>(&self, mut source: Source<'s>, size: usize) -> Result<Cow<'s, [u8]>, String> {
        let mut header = |count: usize| {
            let bytes = source.take(count.saturating_mul(self.header.size()))?;
            self.header.integers::<usize>(&bytes, self.byte_order).map_err(|_| "its size is too large".to_owned())
        };
        let check_size = |found: u128| match found == size as u128 {
            true => Ok(()),
            false => Err(format!("it holds {found} bytes, expected {size}")),
        };
        let Some(compressor) = self.compressor else {
            check_size(header(1)?[0] as u128)?;
            return source.take(size);
        };
        let layout = header(3)?;
        let (blocks, block_size) = (layout[0], layout[1]);
        let last_size = if layout[2] == 0 { block_size } else { layout[2] };
        check_size(blocks.checked_sub(1).map_or(0, |full| full as u128 * block_size as u128 + last_size as u128))?;
        let packed_sizes = header(blocks)?;
        let mut bytes = Vec::new();
        for (block, &packed_size) in packed_sizes.iter().enumerate() {
            let size = if block + 1 == blocks { last_size } else { block_size };
            let unpacked = compressor.unpack(&source.take(packed_size)?, size, &mut bytes);
            unpacked.map_err(|cause| format!("compressed block {block} is damaged: {cause}"))?;
        }
        Ok(bytes.into())
    }
}

fn scalar_of(array: &Element) -> Parsed<Scalar> {
    let name = array.require("type")?;
    XML_TYPES.iter().find(|(known, _)| *known == name).map(|&(_, scalar)| scalar).ok_or_else(|| array.unknown("type"))
}

impl Compressor {
    /// Appends the `size` bytes that `packed` holds. Memory grows with what comes out, not with what was promised.
    fn unpack(self, packed: &[u8], size: usize, bytes: &mut Vec<u8>) -> Result<(), Box<dyn std::error::Error>> {
        /// Enough for the 64 MiB dictionary of xz's highest level.
        const LZMA_MEMORY_KIB: u32 = 66 << 10;
        const LZ4_BEST_RATIO: usize = 255;
        // Asking for one byte more makes the decoder reach its checksum.
        let limit = (size as u64).saturating_add(1);
        let found = match self {
            Self::Zlib => flate2::bufread::ZlibDecoder::new(packed).take(limit).read_to_end(bytes)?,
            Self::Lzma => {
                lzma_rust2::XzReader::new_mem_limit(packed, false, LZMA_MEMORY_KIB).take(limit).read_to_end(bytes)?
            }
            Self::Lz4 => {
                let start = bytes.len();
                bytes.resize(start + size.min(packed.len().saturating_mul(LZ4_BEST_RATIO)), 0);
                lz4_flex::block::decompress_into(packed, &mut bytes[start..])?
            }
        };
        if found == size { Ok(()) } else { Err(format!("it does not unpack to {size} bytes").into()) }
    }
}

/// Bytes that are raw or in base64. Writers differ in where they pad base64, so any group of four may be padded.
struct Source<'a> {
    rest: &'a [u8],
    is_base64: bool,
    /// Decoded, and not yet taken.
    spare: Vec<u8>,
}

impl<'a> Source<'a> {
    fn new(rest: &'a [u8], is_base64: bool) -> Self {
        Self { rest, is_base64, spare: Vec::new() }
    }

    fn take(&mut self, size: usize) -> Result<Cow<'a, [u8]>, String> {
        let ended = || format!("its data ends early: {size} more bytes were expected");
        if !self.is_base64 {
            return self.rest.split_off(..size).map(Cow::Borrowed).ok_or_else(ended);
        }
        let mut bytes = std::mem::take(&mut self.spare);
        while bytes.len() < size {
            let text = self.rest.get(..(size - bytes.len()).div_ceil(3).saturating_mul(4)).ok_or_else(ended)?;
            let length = memchr::memchr(b'=', text).map_or(text.len(), |padding| padding / 4 * 4 + 4);
            BASE64_STANDARD
                .decode_vec(&text[..length], &mut bytes)
                .map_err(|cause| format!("broken base64: {cause}"))?;
            self.rest = &self.rest[length..];
        }
        self.spare = bytes[size..].to_vec();
        bytes.truncate(size);
        Ok(bytes.into())
    }
}
