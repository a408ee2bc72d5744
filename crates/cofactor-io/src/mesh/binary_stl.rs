//! Binary STL by ranges of triangles.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    ops::Range,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use super::{
    error::{Error, Fault},
    format::Format,
    stl::binary::{HEADER, RECORD, decode, triangle_count},
    text::SNIFFED,
};
use crate::memory;

/// A binary STL file of any size, read by ranges of triangles in constant memory. Threads may share one.
#[derive(Debug)]
pub struct BinaryStl {
    path: PathBuf,
    file: Mutex<File>,
    triangles: u64,
    notes: Vec<String>,
}

impl BinaryStl {
    /// Opens the file and checks its size against its header.
    ///
    /// `None` means that it is something else, gzip, or a pipe: give the path to [`read`](super::read).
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
        let size = metadata.len();
        if Format::of(&start, size, &path) != Ok(Format::BinaryStl) {
            return Ok(None);
        }
        let file = Mutex::new(file);
        let counted = triangle_count(&start, size, |offset, record| read_at(&file, offset, record)).map_err(failed)?;
        let (triangles, note) = counted.map_err(|fault| fault.locate(&path, &start))?;
        Ok(Some(Self { path, file, triangles, notes: note.into_iter().collect() }))
    }

    /// What the user should hear about the file, such as a header that does not count its triangles.
    pub fn notes(&self) -> &[String] {
        &self.notes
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
        let count = (rows.end - rows.start) as usize * 9;
        memory::reserve(coordinates, count).map_err(|cause| Fault::from(cause).locate(&self.path, &[]))?;
        let mut buffer = [0; BATCH * RECORD];
        for first in rows.clone().step_by(BATCH) {
            let records = &mut buffer[..(rows.end - first).min(BATCH as u64) as usize * RECORD];
            let offset = HEADER as u64 + first * RECORD as u64;
            read_at(&self.file, offset, records).map_err(|cause| Error::Read { path: self.path.clone(), cause })?;
            decode(records, coordinates);
        }
        Ok(())
    }
}

fn read_at(file: &Mutex<File>, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(bytes)
}
