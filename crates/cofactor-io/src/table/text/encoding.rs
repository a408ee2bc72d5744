//! Character encodings. Digits and delimiters are ASCII in UTF-8 and in the Windows code pages alike, so only
//! UTF-16 is decoded as a stream. Names and messages are decoded one by one.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::table::error::Cause;
use crate::table::source::Stream;

const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";

const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b"\x1f\x8b", "compressed with gzip twice, or damaged"),
    (b"LASF\0", "a LAS point cloud, which is read only where points are asked for"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or pipe it through zstdcat"),
    (b"\xfd7zXZ\0", "compressed with xz; unpack it, or pipe it through xzcat"),
    (b"PK\x03\x04", "a zip archive, such as .npz or .xlsx; save the table as .npy or CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the table as CSV"),
    (b"\x89HDF", "an HDF5 file; save the table as .npy or CSV"),
    (b"PAR1\x15", "a Parquet file; save the table as .npy or CSV"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
];

#[derive(Clone, Copy, Debug)]
pub(super) enum Encoding {
    Bytes { marked: bool },
    Utf16(&'static encoding_rs::Encoding),
}

impl Encoding {
    pub fn detect(head: &[u8]) -> Result<Self, Cause> {
        if let Some((_, format)) = OTHER_FORMATS.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(Cause::OtherFormat(format));
        }
        let pairs = head.as_chunks::<2>().0;
        let mostly_ascii = |decode: fn([u8; 2]) -> u16| {
            2 * pairs.iter().filter(|&&pair| matches!(decode(pair), 9..=13 | 32..=126)).count() > pairs.len()
        };
        if head.starts_with(b"\xff\xfe") || (!head.starts_with(b"\xfe\xff") && mostly_ascii(u16::from_le_bytes)) {
            Ok(Self::Utf16(UTF_16LE))
        } else if head.starts_with(b"\xfe\xff") || mostly_ascii(u16::from_be_bytes) {
            Ok(Self::Utf16(UTF_16BE))
        } else if head.iter().any(|byte| matches!(byte, 0..=8 | 14..=25)) {
            Err(Cause::OtherFormat("binary data, or text with a control character; expected a .npy file or text"))
        } else {
            Ok(Self::Bytes { marked: head.starts_with(UTF_8_MARK) })
        }
    }

    /// The text of `input`, without its byte-order mark, in bytes that agree with ASCII.
    pub fn decode(self, mut input: impl Read + Send + 'static) -> io::Result<Stream> {
        match self {
            Self::Bytes { marked } => {
                if marked {
                    input.read_exact(&mut [0; UTF_8_MARK.len()])?;
                }
                Ok(Box::new(input))
            }
            Self::Utf16(order) => {
                Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(order)).strip_bom(true).build(input)))
            }
        }
    }

    /// The bytes before the text, where it is stored byte for byte.
    pub fn mark_length(self) -> u64 {
        if matches!(self, Self::Bytes { marked: true }) { UTF_8_MARK.len() as u64 } else { 0 }
    }

    /// The stored size of an ASCII character.
    pub fn unit(self) -> u64 {
        if matches!(self, Self::Utf16(_)) { 2 } else { 1 }
    }
}

/// The first bytes of a file as text that agrees with ASCII. Anything but UTF-16 only loses its byte-order mark.
pub(crate) fn decoded_start(start: &[u8]) -> Cow<'_, [u8]> {
    match Encoding::detect(&start[..start.len().min(64)]) {
        Ok(Encoding::Utf16(order)) => order.decode_with_bom_removal(start).0.into_owned().into_bytes().into(),
        _ => start.strip_prefix(UTF_8_MARK).unwrap_or(start).into(),
    }
}
