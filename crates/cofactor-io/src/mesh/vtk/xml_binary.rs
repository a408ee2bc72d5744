//! The bytes of a binary DataArray: raw or in base64, after a header, and perhaps compressed in blocks.

use std::{
    borrow::Cow,
    io::{self, Read},
};

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};

use super::xml_outline::Element;
use crate::{
    memory,
    mesh::{error::Parsed, growth},
    scalar::{ByteOrder, Scalar},
};

/// Writers leave stray bits in the last group, or leave its padding out.
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

#[derive(Clone, Copy)]
enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

/// How all the binary arrays of one file are stored.
pub(super) struct Packing {
    pub byte_order: ByteOrder,
    header: Scalar,
    compressor: Option<Compressor>,
}

impl Packing {
    pub fn new(root: &Element) -> Parsed<Self> {
        let byte_order = match root.keyword("byte_order").as_deref() {
            None | Some("littleendian") => ByteOrder::Little,
            Some("bigendian") => ByteOrder::Big,
            _ => return Err(root.unknown("byte_order")),
        };
        let header = match root.keyword("header_type").as_deref() {
            None | Some("uint32") => Scalar::U32,
            Some("uint64") => Scalar::U64,
            _ => return Err(root.unknown("header_type")),
        };
        let compressor = match root.keyword("compressor").as_deref() {
            None | Some("") => None,
            Some("vtkzlibdatacompressor") => Some(Compressor::Zlib),
            Some("vtklz4datacompressor") => Some(Compressor::Lz4),
            Some("vtklzmadatacompressor") => Some(Compressor::Lzma),
            _ => return Err(root.unknown("compressor")),
        };
        Ok(Self { byte_order, header, compressor })
    }

    /// The first `size` bytes of the array that `source` begins, and whether its header declares more.
    pub fn unpack<'a>(&self, source: &mut Source<'a>, size: usize) -> Parsed<(Cow<'a, [u8]>, bool)> {
        let is_longer = |found: u128| match found < size as u128 {
            true => Err(format!("it holds {found} bytes, expected {size}")),
            false => Ok(found > size as u128),
        };
        let Some(compressor) = self.compressor else {
            let is_longer = is_longer(self.read_sizes(source, 1)?[0] as u128)?;
            return Ok((source.take(size)?, is_longer));
        };
        let layout = self.read_sizes(source, 3)?;
        let (blocks, block_size) = (layout[0], layout[1]);
        let last_size = if layout[2] == 0 { block_size } else { layout[2] };
        let is_longer =
            is_longer(blocks.checked_sub(1).map_or(0, |full| full as u128 * block_size as u128 + last_size as u128))?;
        let packed_sizes = self.read_sizes(source, blocks)?;
        // Refuses at once what would fail after long work.
        memory::check(size)?;
        let mut bytes = Vec::new();
        for (block, &packed_size) in packed_sizes.iter().enumerate() {
            if bytes.len() < size {
                let size = if block + 1 == blocks { last_size } else { block_size };
                compressor.unpack(&source.take(packed_size)?, size, &mut bytes).map_err(|cause| {
                    match cause.kind() {
                        io::ErrorKind::OutOfMemory => cause.to_string(),
                        _ => format!("compressed block {block} is damaged: {cause}"),
                    }
                })?;
            }
        }
        bytes.truncate(size);
        Ok((bytes.into(), is_longer))
    }

    fn read_sizes(&self, source: &mut Source, count: usize) -> Parsed<Vec<usize>> {
        let bytes = source.take(count.saturating_mul(self.header.size()))?;
        let mut sizes = memory::with_capacity(count)?;
        self.header.integers(&bytes, self.byte_order, &mut sizes).map_err(|_| "its size is too large")?;
        Ok(sizes)
    }
}

impl Compressor {
    /// Appends the `size` bytes that `packed` holds. Memory grows with what comes out, not with what was promised.
    fn unpack(self, packed: &[u8], size: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        /// Enough for the 64 MiB dictionary of xz's highest level.
        const LZMA_MEMORY_KIB: u32 = 66 << 10;
        const LZ4_BEST_RATIO: usize = 255;
        // Asking for one byte more makes the decoder reach its checksum.
        let (start, limit) = (bytes.len(), (size as u64).saturating_add(1));
        match self {
            Self::Zlib => memory::read_to_end(flate2::bufread::ZlibDecoder::new(packed).take(limit), bytes)?,
            Self::Lzma => {
                memory::read_to_end(
                    lzma_rust2::XzReader::new_mem_limit(packed, false, LZMA_MEMORY_KIB).take(limit),
                    bytes,
                )?;
            }
            Self::Lz4 => {
                growth::resize(bytes, start + size.min(packed.len().saturating_mul(LZ4_BEST_RATIO)), 0)?;
                let found = lz4_flex::block::decompress_into(packed, &mut bytes[start..]).map_err(io::Error::other)?;
                bytes.truncate(start + found);
            }
        }
        if bytes.len() - start == size {
            Ok(())
        } else {
            Err(io::Error::other(format!("it does not unpack to {size} bytes")))
        }
    }
}

/// Bytes that are raw or in base64. Writers differ in where they pad base64, so any group of four may be padded.
pub(super) struct Source<'a> {
    rest: &'a [u8],
    is_base64: bool,
    /// Decoded, and not yet taken.
    spare: Vec<u8>,
}

impl<'a> Source<'a> {
    pub fn new(rest: &'a [u8], is_base64: bool) -> Self {
        Self { rest, is_base64, spare: Vec::new() }
    }

    /// Whether a group of base64 is left that holds more than padding.
    pub fn has_more(&self) -> bool {
        self.rest.iter().any(|&byte| byte != b'=')
    }

    fn take(&mut self, size: usize) -> Parsed<Cow<'a, [u8]>> {
        let ended = || format!("its data ends early: {size} more bytes were expected").into();
        if !self.is_base64 {
            return self.rest.split_off(..size).map(Cow::Borrowed).ok_or_else(ended);
        }
        let mut bytes = std::mem::take(&mut self.spare);
        if size.saturating_sub(bytes.len()) > self.rest.len() {
            return Err(ended());
        }
        // The decoder wants room for a whole group.
        memory::reserve(&mut bytes, size + 3)?;
        while bytes.len() < size {
            let text = &self.rest[..self.rest.len().min((size - bytes.len()).div_ceil(3) * 4)];
            let length = memchr::memchr(b'=', text).map_or(text.len(), |padding| text.len().min(padding / 4 * 4 + 4));
            if length < 2 {
                return Err(ended());
            }
            BASE64.decode_vec(&text[..length], &mut bytes).map_err(|cause| format!("broken base64: {cause}"))?;
            self.rest = &self.rest[length..];
        }
        self.spare = bytes[size..].to_vec();
        bytes.truncate(size);
        Ok(bytes.into())
    }
}
