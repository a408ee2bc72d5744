//! The array of points in a `.npz`, which is a zip archive of `.npy` files.

use std::io::{self, BufReader, Read};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::array;
use super::request::{Request, fault};
use crate::strings::excerpt;
use crate::table::error::{Cause, Fault};
use crate::table::npy::Header;
use crate::table::reader::Format;
use crate::table::source::{FileReader, Source, Stream};

/// What the array is called, from the most to the least telling.
const NAMES: [&str; 3] = ["points", "vertices", "xyz"];

pub(super) fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

fn damaged(cause: ZipError) -> Fault {
    fault(format!("the .npz is cut off or damaged: {cause}"))
}

pub(super) fn open(file: FileReader, request: &mut Request) -> Result<Format, Fault> {
    let mut archive = ZipArchive::new(BufReader::new(file.clone())).map_err(damaged)?;
    let (index, name) = choose(&mut archive, request)?;
    let member = archive.by_index_raw(index).map_err(damaged)?;
    let stored = file.at(member.data_start().unwrap_or(file.length)).take(member.compressed_size());
    let content: Stream = match member.compression() {
        _ if member.encrypted() => return Err(fault(format!("the array {name:?} is encrypted"))),
        CompressionMethod::Stored => Box::new(stored),
        CompressionMethod::Deflated => Box::new(DeflateDecoder::new(stored)),
        _ => return Err(fault(format!("the array {name:?} is packed by another method than NumPy's deflate"))),
    };
    let checked = Checked { content: CrcReader::new(content), expected: member.crc32() };
    array::open(Source::Stream(Box::new(checked), None), request)
        .map_err(|cause| fault(format!("array {name:?}: {}", cause.cause)))
}

/// The array with a known name; else the only one; else the only one that is shaped like points.
fn choose(archive: &mut ZipArchive<BufReader<FileReader>>, request: &mut Request) -> Result<(usize, String), Fault> {
    let mut arrays = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(damaged)?;
        let file_name = member.name_raw().rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        // Names that begin with "._" are macOS's records of other files.
        let name = file_name.strip_suffix(b".npy").filter(|name| !name.starts_with(b"._"));
        arrays.extend(name.map(|name| (index, excerpt(name))));
    }
    if arrays.is_empty() {
        return Err(
            Cause::OtherFormat("a zip archive without NumPy arrays, such as .xlsx; save the table as CSV").into()
        );
    }
    let known = NAMES.iter().find_map(|known| arrays.iter().find(|(_, name)| name == known));
    if let Some(chosen) = known.or(arrays.first().filter(|_| arrays.len() == 1)) {
        return Ok(chosen.clone());
    }
    let mut holds_points = |index: usize| {
        let header = archive.by_index(index).ok().and_then(|mut member| Header::read(&mut member).ok());
        header.is_some_and(|Header { shape, .. }| shape.len() > 1 && array::ends_in_points(&shape, request.coordinates))
    };
    if let [(index, name)] = arrays.iter().filter(|&&(index, _)| holds_points(index)).collect::<Vec<_>>()[..] {
        request.warnings.push(format!("no array is called \"points\", so {name:?} was read"));
        return Ok((*index, name.clone()));
    }
    let found: Vec<_> = arrays.iter().take(20).map(|(_, name)| name).collect();
    Err(fault(format!("expected a NumPy array called \"points\", \"vertices\" or \"xyz\", found {found:?}")))
}

/// Compares the checksum when the content ends.
struct Checked {
    content: CrcReader<Stream>,
    expected: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.content.read(buffer)? {
            0 if !buffer.is_empty() && self.content.crc().sum() != self.expected => {
                Err(io::Error::new(io::ErrorKind::InvalidData, "the .npz is cut off or damaged: a checksum is wrong"))
            }
            count => Ok(count),
        }
    }
}
