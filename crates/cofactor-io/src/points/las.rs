//! ASPRS LAS, versions 1.0 to 1.5. Every point format begins with x, y, z and the intensity.

use super::records::{self, Field, Layout, Records};
use super::request::{Request, fault};
use crate::scalar::{ByteOrder, Scalar};
use crate::table::Columns;
use crate::table::decoded::DecodedReader;
use crate::table::error::Fault;
use crate::table::reader::Format;
use crate::table::source::Source;

/// The size of the header in versions 1.0 to 1.2, in 1.3, and from 1.4 on.
const HEADER_SIZES: [usize; 3] = [227, 235, 375];

/// The least size of a record in each point format.
const RECORD_SIZES: [usize; 11] = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];

/// The major version is no character of text.
pub(super) fn is_las(start: &[u8]) -> bool {
    start.starts_with(b"LASF") && start.iter().take(25).any(|&byte| byte < 9)
}

struct Header {
    size: u64,
    data_start: u64,
    is_compressed: bool,
    /// With the fields x, y, z and intensity.
    layout: Layout,
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self, Fault> {
        let damaged = |what: String| fault(format!("the LAS header is damaged: {what}"));
        let cut_off = || fault("the file is cut off inside its LAS header");
        let (major, minor) = bytes.get(24).zip(bytes.get(25)).ok_or_else(cut_off)?;
        if *major != 1 || *minor > 5 {
            return Err(fault(format!("this is version {major}.{minor} of LAS; versions 1.0 to 1.5 are read")));
        }
        let bytes = bytes.get(..HEADER_SIZES[usize::from(*minor).clamp(2, 4) - 2]).ok_or_else(cut_off)?;
        // A field of a later version counts as zero.
        let integer = |at: usize, scalar: Scalar| {
            bytes.get(at..).and_then(|bytes| scalar.integer(bytes, ByteOrder::Little)).unwrap_or(0) as u64
        };
        let float = |at: usize| Scalar::F64.float(&bytes[at..], ByteOrder::Little).unwrap_or(f64::NAN);

        let (size, data_start) = (integer(94, Scalar::U16), integer(96, Scalar::U32));
        if size < HEADER_SIZES[0] as u64 || data_start < size {
            return Err(damaged(format!("it has {size} bytes, and the points begin at byte {data_start}")));
        }
        // LASzip marks its files in the two highest bits of the point format.
        let (format, is_compressed) = (usize::from(bytes[104] & 0x3f), bytes[104] >= 0x40);
        let record_size = integer(105, Scalar::U16) as usize;
        if RECORD_SIZES.get(format).is_none_or(|&least| record_size < least) {
            return Err(damaged(format!("there is no point format {format} with records of {record_size} bytes")));
        }
        let rows = match (integer(107, Scalar::U32), integer(247, Scalar::U64)) {
            (rows, 0) | (0, rows) => rows,
            (legacy, rows) if legacy == rows || rows > u32::MAX.into() => rows,
            (legacy, rows) => return Err(damaged(format!("it announces both {legacy} and {rows} points"))),
        };
        let mut fields = Vec::new();
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let (scale, offset) = (float(131 + 8 * axis), float(155 + 8 * axis));
            if !(scale.is_normal() && offset.is_finite()) && rows > 0 {
                return Err(damaged(format!("{name} has the scale {scale:e} and the offset {offset:e}")));
            }
            fields.push(Field { offset: 4 * axis, scalar: Scalar::I32, transform: Some((scale, offset)) });
        }
        fields.push(Field { offset: 12, scalar: Scalar::U16, transform: None });
        // Waveforms and extended records follow the points.
        let ends_file = integer(227, Scalar::U64) == 0 && integer(243, Scalar::U32) == 0;
        Ok(Self { size, data_start, is_compressed, layout: Layout { rows, size: record_size, fields, ends_file } })
    }
}

pub(super) fn open(source: Source, request: &Request) -> Result<Format, Fault> {
    let (start, mut source) = source.peek(HEADER_SIZES[2] as u64)?;
    let Header { size, data_start, is_compressed, mut layout } = Header::parse(&start)?;
    let names = ["x", "y", "z", "intensity"].map(String::from);
    let chosen = Columns::or_axes(request.options.columns.as_ref(), names.len(), &names)?;
    layout.fields = chosen.iter().map(|&column| layout.fields[column]).collect();
    layout.ends_file &= !is_compressed;
    let (rows, width) = (layout.rows, chosen.len());
    if is_compressed && rows > 0 {
        return open_compressed(source, size..data_start, layout);
    }
    records::pass(&mut source, data_start)?;
    DecodedReader::new(Records::new(source, layout)?, rows, width, false).map(Format::Decoded)
}

#[cfg(feature = "laz")]
fn open_compressed(source: Source, records: std::ops::Range<u64>, layout: Layout) -> Result<Format, Fault> {
    let (rows, width) = (layout.rows, layout.fields.len());
    DecodedReader::new(super::laz::Chunks::open(source.into_file()?, records, layout)?, rows, width, false)
        .map(Format::Decoded)
}

#[cfg(not(feature = "laz"))]
fn open_compressed(_: Source, _: std::ops::Range<u64>, _: Layout) -> Result<Format, Fault> {
    Err(fault("this is a LAZ file, and cofactor-io was built without its feature \"laz\"; unpack it with laszip"))
}
