//! STL, in text and in binary. Each triangle has three vertices of its own: none are merged.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    ops::Range,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use super::{
    CellKind, Cells, Error, Floats, Mesh,
    cursor::Cursor,
    data::check_vertex_limit,
    error::{Fault, Parsed},
    format::{Format, SNIFFED},
};

/// 80 bytes of free text, then the number of triangles.
const HEADER: usize = 84;
/// A normal, three vertices and two spare bytes.
const RECORD: usize = 50;

/// A binary STL file of any size, read by ranges of triangles in constant memory. Threads may share one.
#[derive(Debug)]
pub struct BinaryStl {
    path: PathBuf,
    file: Mutex<File>,
    triangles: u64,
}

impl BinaryStl {
    /// Opens the file and checks its size against its header.
    ///
    /// `None` means that it is something else, or a pipe: give the path to [`read`](super::read).
    pub fn open(path: impl AsRef<Path>) -> Result<Option<Self>, Error> {
        let path = path.as_ref().to_owned();
        let failed = |cause| Error::Read { path: path.clone(), cause };
        let metadata = path.metadata().map_err(failed)?;
        if !metadata.is_file() {
            return Ok(None);
        }
        let file = File::open(&path).map_err(failed)?;
        let mut start = Vec::new();
        (&file).take(SNIFFED as u64).read_to_end(&mut start).map_err(failed)?;
        if Format::of(&start, metadata.len(), &path) != Ok(Format::BinaryStl) {
            return Ok(None);
        }
        let triangles = triangle_count(&start, metadata.len()).map_err(|fault| fault.locate(&path, &start))?;
        Ok(Some(Self { path, file: Mutex::new(file), triangles }))
    }

    /// The number of triangles.
    pub fn len(&self) -> u64 {
        self.triangles
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.triangles == 0
    }

    /// Replaces `coordinates` with those of the triangles in `rows`, nine for each.
    pub fn read_into(&self, rows: Range<u64>, coordinates: &mut Vec<f32>) -> Result<(), Error> {
        const BATCH: usize = 1024;
        if rows.start > rows.end || rows.end > self.triangles {
            let (path, count) = (self.path.display(), self.triangles);
            return Err(Error::Invalid(format!("{path}: triangles {rows:?} were asked for, but it has {count}")));
        }
        coordinates.clear();
        coordinates.reserve((rows.end - rows.start) as usize * 9);
        let mut buffer = [0; BATCH * RECORD];
        for first in rows.clone().step_by(BATCH) {
            let records = &mut buffer[..(rows.end - first).min(BATCH as u64) as usize * RECORD];
            let offset = HEADER as u64 + first * RECORD as u64;
            self.read_at(offset, records).map_err(|cause| Error::Read { path: self.path.clone(), cause })?;
            decode(records, coordinates);
        }
        Ok(())
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(bytes)
    }
}

/// Whether a file of `size` bytes that begins with `start` is as long as a binary STL with that header.
pub(super) fn size_fits(start: &[u8], size: u64) -> bool {
    triangle_count(start, size).is_ok()
}

/// Whether the second line begins a facet, which shows a file to be text whatever stray bytes it holds.
pub(super) fn has_text_facet(start: &[u8]) -> bool {
    let mut cursor = Cursor::new(start);
    cursor.line("solid").is_ok() && cursor.accept("facet")
}

fn triangle_count(start: &[u8], size: u64) -> Parsed<u64> {
    let fault = |offset: u64, cause| Fault { offset: offset as usize, binary: true, cause };
    let Some(count) = start.get(..HEADER).and_then(<[u8]>::last_chunk) else {
        return Err(fault(size, format!("expected a binary STL header of {HEADER} bytes, but the file ends")));
    };
    let count = u32::from_le_bytes(*count).into();
    // Some exporters pad the file. Padding too short to hold a triangle can hide none.
    let held = size.saturating_sub(HEADER as u64) / RECORD as u64;
    if held != count {
        let cause = format!("the binary STL header declares {count} triangles, but the file ends after {held}");
        return Err(fault(HEADER as u64 + held.min(count) * RECORD as u64, cause));
    }
    Ok(count)
}

fn decode(records: &[u8], coordinates: &mut Vec<f32>) {
    for record in records.as_chunks::<RECORD>().0 {
        coordinates.extend(record[12..48].as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)));
    }
}

pub(super) fn read_binary(bytes: &[u8]) -> Parsed<Mesh> {
    let count = triangle_count(bytes, bytes.len() as u64)?;
    check_vertex_limit(3 * count).map_err(|cause| Fault { offset: HEADER - 4, binary: true, cause })?;
    let mut coordinates = Vec::with_capacity(count as usize * 9);
    decode(&bytes[HEADER..], &mut coordinates);
    Ok(separate_triangles(coordinates.into()))
}

pub(super) fn read_text(bytes: &[u8]) -> Parsed<Mesh> {
    let mut cursor = Cursor::new(bytes);
    let mut coordinates: Vec<f64> = Vec::new();
    loop {
        cursor.expect("solid")?;
        cursor.rest_of_line();
        loop {
            const EXPECTED: &str = r#""facet" or "endsolid""#;
            match cursor.word(EXPECTED)? {
                word if word.eq_ignore_ascii_case(b"facet") => read_facet(&mut cursor, &mut coordinates)?,
                word if word.eq_ignore_ascii_case(b"endsolid") => break,
                word if word.eq_ignore_ascii_case(b"end") && cursor.accept("solid") => break,
                word => return Err(cursor.unexpected(EXPECTED, word)),
            }
        }
        cursor.rest_of_line();
        if cursor.at_end() {
            break;
        }
    }
    check_vertex_limit(coordinates.len() as u64 / 3).map_err(|cause| cursor.fault(cause))?;
    Ok(separate_triangles(coordinates.into()))
}

fn read_facet(cursor: &mut Cursor, coordinates: &mut Vec<f64>) -> Parsed<()> {
    if cursor.accept("normal") {
        for _ in 0..3 {
            cursor.float::<f64>("a component of the normal")?;
        }
    }
    cursor.expect("outer")?;
    cursor.expect("loop")?;
    for _ in 0..3 {
        cursor.expect("vertex")?;
        for _ in 0..3 {
            coordinates.push(cursor.float("a coordinate")?);
        }
    }
    cursor.expect("endloop")?;
    cursor.expect("endfacet")
}

fn separate_triangles(coordinates: Floats) -> Mesh {
    let firsts = (0..(coordinates.len() / 3) as u32).step_by(3);
    let cells = Cells::uniform(CellKind::Triangle, firsts.map(|first| [first, first + 1, first + 2]).collect());
    Mesh::unchecked(coordinates, cells)
}
