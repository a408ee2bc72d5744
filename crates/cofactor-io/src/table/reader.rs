//! One reader for every format.

use std::fmt;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use super::census::Census;
use super::chunk::{Chunk, Pending, resize};
use super::decoded::DecodedReader;
use super::element::Real;
use super::error::{Cause, Error, Fault};
use super::limits::MAX_WIDTH;
use super::npy::{NpyFile, NpyReader, is_npy};
use super::options::ReadOptions;
use super::source::{Source, Watcher, name_of};
use super::text::{PendingText, Plan, TextReader};

/// How much of a file's start tells a table's format and encoding.
pub(crate) const SNIFFED: usize = 512;

/// A table open for reading. Its content, not its name, tells `.npy` from text, and whether gzip has packed it.
pub struct Table {
    name: String,
    format: Format,
    is_watched: bool,
    warnings: Vec<String>,
}

pub(crate) enum Format {
    Npy(NpyReader),
    Text(Box<TextReader>),
    Decoded(DecodedReader),
}

impl Table {
    /// Opens a file or a pipe and reads its head. `-` is standard input.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        Self::detect(name_of(path.as_ref()), Source::open(path.as_ref(), None), options)
    }

    /// Like [`open`](Self::open), and tells `watcher` of each read from a regular file that the rows depend on.
    pub fn open_watched(path: impl AsRef<Path>, options: &ReadOptions, watcher: Watcher) -> Result<Self, Error> {
        Self::detect(name_of(path.as_ref()), Source::open(path.as_ref(), Some(watcher)), options)
    }

    /// Reads a table from a stream. Errors call it `name`.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static, options: &ReadOptions) -> Result<Self, Error> {
        Self::detect(name.into(), Source::of_reader(reader), options)
    }

    fn detect(name: String, source: io::Result<Source>, options: &ReadOptions) -> Result<Self, Error> {
        let is_watched = source.as_ref().is_ok_and(Source::is_watched);
        let detect = || -> Result<Format, Fault> {
            let (start, source) = source?.peek(SNIFFED as u64)?;
            Ok(if is_npy(&start) {
                Format::Npy(NpyReader::open(&name, source, options.columns.as_ref())?)
            } else {
                Format::Text(Box::new(TextReader::open(&start, source, options, &Plan::Rows)?))
            })
        };
        let format = detect().map_err(|fault| fault.in_file(&name))?;
        Ok(Self::new(name, format, is_watched, Vec::new()))
    }

    pub(crate) fn new(name: String, format: Format, is_watched: bool, warnings: Vec<String>) -> Self {
        Self { name, format, is_watched, warnings }
    }

    /// Whether a watcher is told of all that is read: false for a pipe or a folder.
    pub fn is_watched(&self) -> bool {
        self.is_watched
    }

    /// What messages call this table.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The numbers in a row, after the choice of columns. `None` for an empty table that does not tell.
    pub fn width(&self) -> Option<usize> {
        match &self.format {
            Format::Npy(npy) => npy.width(),
            Format::Text(text) => text.width(),
            Format::Decoded(decoded) => Some(decoded.width),
        }
    }

    /// The shape of a `.npy` array as stored; `None` for text. The first axis counts rows.
    pub fn shape(&self) -> Option<&[u64]> {
        match &self.format {
            Format::Npy(npy) => Some(npy.shape()),
            _ => None,
        }
    }

    /// Whether the numbers are stored as `f32`. Everything else is best read as `f64`.
    pub fn is_f32(&self) -> bool {
        match &self.format {
            Format::Npy(npy) => npy.is_f32(),
            Format::Text(text) => text.is_f32(),
            Format::Decoded(decoded) => decoded.is_f32,
        }
    }

    /// Takes an array of one axis as a single row, where it would be a single column.
    /// Returns false, and changes nothing, for any other table or once reading has begun.
    pub fn vector_as_row(&mut self) -> bool {
        match &mut self.format {
            Format::Npy(npy) => npy.vector_as_row(),
            _ => false,
        }
    }

    /// The number of rows, where it is known without reading on: for binary files, and for text of under 1,000 rows.
    pub fn rows(&self) -> Option<u64> {
        match &self.format {
            Format::Npy(npy) => Some(npy.rows()),
            Format::Text(text) => text.rows(),
            Format::Decoded(decoded) => Some(decoded.rows),
        }
    }

    pub(super) fn census(&self) -> Option<Census> {
        match &self.format {
            Format::Text(text) => text.census(),
            _ => self.rows().map(Census::of_rows),
        }
    }

    /// Whether [`select_bytes`](Self::select_bytes) can be called: before reading, on text in a regular file that is
    /// neither packed nor UTF-16.
    pub fn can_select_bytes(&self) -> bool {
        matches!(&self.format, Format::Text(text) if text.can_select_bytes())
    }

    /// Narrows the table to the rows that begin in `range` of the file, so ranges that tile the file give each row
    /// once. Little else of the file is read, and messages keep its line numbers.
    pub fn select_bytes(&mut self, range: Range<u64>) -> Result<(), Error> {
        match &mut self.format {
            Format::Text(text) => text.select_bytes(range),
            _ => Err(Cause::NoByteRanges.into()),
        }
        .map_err(|fault| fault.in_file(&self.name))
    }

    /// The number of rows. Text is scanned once, without parsing numbers or moving the reading position,
    /// which a long text in a pipe does not allow. [`skip`](Self::skip) then need not scan it again.
    pub fn count_rows(&mut self) -> Result<u64, Error> {
        match &mut self.format {
            Format::Npy(npy) => Ok(npy.rows()),
            Format::Decoded(decoded) => Ok(decoded.rows),
            Format::Text(text) => text.count_rows().map_err(|fault| fault.in_file(&self.name)),
        }
    }

    /// How much of the table has been read or skipped, from 0 to 1, where its size is known.
    pub fn fraction_read(&self) -> Option<f64> {
        match &self.format {
            Format::Npy(npy) => Some(npy.fraction_read()),
            Format::Text(text) => text.fraction_read(),
            Format::Decoded(decoded) => Some(decoded.fraction_read()),
        }
    }

    /// A handle that reads any rows from any thread, if this is a `.npy` in a regular file.
    pub fn random_access(&self) -> Option<NpyFile> {
        match &self.format {
            Format::Npy(npy) => npy.random_access(),
            _ => None,
        }
    }

    /// Reads the next rows into `out` and returns their number: as many as fit, and fewer only at the end.
    /// Text is parsed in parallel on the current rayon pool.
    pub fn read<T: Real>(&mut self, out: &mut [T]) -> Result<usize, Error> {
        match &mut self.format {
            Format::Npy(npy) => npy.read(out),
            Format::Text(text) => text.read(out).map_err(|fault| text.locate(fault)),
            Format::Decoded(decoded) => decoded.read(out),
        }
        .map_err(|fault| fault.in_file(&self.name))
    }

    /// Takes the next `rows` rows into `chunk` and returns their number: fewer only at the end. This is the quick,
    /// serial part of reading. Threads that share a table call it under a lock and [`Chunk::decode`] outside it.
    pub fn cut<T: Real>(&mut self, rows: usize, chunk: &mut Chunk<T>) -> Result<usize, Error> {
        let previous = std::mem::take(&mut chunk.pending);
        let outcome = match &mut self.format {
            Format::Npy(npy) => {
                let first = npy.next_row();
                let rows = (rows as u64).min(npy.rows() - first) as usize;
                if let Some(file) = npy.random_access() {
                    chunk.pending = Pending::Npy { file, first };
                    npy.skip(rows as u64).map(|_| rows)
                } else {
                    resize(&mut chunk.values, rows, npy.width().unwrap_or(0)).and_then(|()| npy.read(&mut chunk.values))
                }
            }
            Format::Decoded(decoded) => {
                let rows = decoded.rows_left().min(rows as u64) as usize;
                resize(&mut chunk.values, rows, decoded.width).and_then(|()| decoded.read(&mut chunk.values))
            }
            Format::Text(reader) => {
                let mut text = if let Pending::Text { text, .. } = previous { text } else { PendingText::default() };
                let outcome = reader.cut(rows, &mut text, &mut chunk.values).map_err(|fault| reader.locate(fault));
                chunk.pending = Pending::Text { name: self.name.clone(), text };
                outcome
            }
        };
        chunk.rows = outcome.map_err(|fault| {
            *chunk = Chunk::default();
            fault.in_file(&self.name)
        })?;
        Ok(chunk.rows)
    }

    /// Passes over `rows` rows without converting them, and returns their number: fewer only at the end.
    pub fn skip(&mut self, rows: u64) -> Result<u64, Error> {
        match &mut self.format {
            Format::Npy(npy) => npy.skip(rows),
            Format::Text(text) => text.skip(rows).map_err(|fault| text.locate(fault)),
            Format::Decoded(decoded) => decoded.skip(rows),
        }
        .map_err(|fault| fault.in_file(&self.name))
    }

    /// Reads all remaining rows. Memory grows with what arrives, not with what a header announces.
    pub fn read_to_end<T: Real>(&mut self) -> Result<Vec<T>, Error> {
        let width = self.width().unwrap_or(1);
        let step = (MAX_WIDTH / width).max(1);
        let mut values = Vec::new();
        loop {
            let start = values.len();
            resize(&mut values, start / width + step, width).map_err(|fault| fault.in_file(&self.name))?;
            let rows = self.read(&mut values[start..])?;
            if rows < step {
                values.truncate(start + rows * width);
                return Ok(values);
            }
        }
    }

    /// What the user should be told since the last call: lines taken for a title, integers that were rounded.
    /// Ask after opening and after the last row.
    pub fn take_warnings(&mut self) -> Vec<String> {
        let warnings = match &mut self.format {
            Format::Npy(npy) => npy.take_warning().into_iter().collect(),
            Format::Text(text) => text.take_warnings(),
            Format::Decoded(decoded) => decoded.take_warnings(),
        };
        self.warnings.drain(..).chain(warnings).map(|warning| format!("{}: {warning}", self.name)).collect()
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("name", &self.name).field("width", &self.width()).finish_non_exhaustive()
    }
}
