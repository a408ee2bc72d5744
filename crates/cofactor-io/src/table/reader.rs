//! One reader for both formats.

use std::fmt;
use std::io::{self, Read};
use std::path::Path;

use super::chunk::{Chunk, Pending};
use super::error::{Error, Fault};
use super::npy::{self, NpyFile, NpyReader};
use super::source::Source;
use super::text::{PendingText, TextReader};
use super::{ReadOptions, Real};

/// A table open for reading. Its content, not its name, tells `.npy` from text.
pub struct Table {
    name: String,
    format: Format,
}

enum Format {
    Npy(NpyReader),
    Text(Box<TextReader>),
}

impl Table {
    /// Opens a file or a pipe and reads its head. `-` is standard input.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Self::from_reader("standard input", io::stdin(), options);
        }
        Self::new(path.display().to_string(), Source::open(path), options)
    }

    /// Reads a table from a stream. Errors call it `name`.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static, options: &ReadOptions) -> Result<Self, Error> {
        Self::new(name.into(), Ok(Source::Stream(Box::new(reader))), options)
    }

    fn new(name: String, source: io::Result<Source>, options: &ReadOptions) -> Result<Self, Error> {
        let detect = || -> Result<Format, Fault> {
            let (head, source) = source?.peek(512)?;
            // A file that ends inside the magic string is a .npy that was cut off.
            Ok(if head.starts_with(npy::MAGIC) || (!head.is_empty() && npy::MAGIC.starts_with(&head)) {
                Format::Npy(NpyReader::open(&name, source, options.columns.as_ref())?)
            } else {
                Format::Text(Box::new(TextReader::open(&head, source, options)?))
            })
        };
        let format = detect().map_err(|fault| fault.in_file(&name))?;
        Ok(Self { name, format })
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
        }
    }

    /// The shape of a `.npy` array as stored; `None` for text. The first axis counts rows.
    pub fn shape(&self) -> Option<&[u64]> {
        match &self.format {
            Format::Npy(npy) => Some(npy.shape()),
            Format::Text(_) => None,
        }
    }

    /// Whether the numbers are stored as `f32`. Everything else is best read as `f64`.
    pub fn is_f32(&self) -> bool {
        matches!(&self.format, Format::Npy(npy) if npy.is_f32())
    }

    /// Takes an array of one axis as a single row, where it would be a single column.
    /// Returns false, and changes nothing, for any other table or once reading has begun.
    pub fn vector_as_row(&mut self) -> bool {
        match &mut self.format {
            Format::Npy(npy) => npy.vector_as_row(),
            Format::Text(_) => false,
        }
    }

    /// The number of rows, where it is known without reading on: for `.npy`, and for text of under 1,000 rows.
    pub fn rows(&self) -> Option<u64> {
        match &self.format {
            Format::Npy(npy) => Some(npy.rows()),
            Format::Text(text) => text.rows(),
        }
    }

    /// The number of rows. Text is scanned once, without parsing numbers or moving the reading position,
    /// which a long text in a pipe does not allow.
    pub fn count_rows(&mut self) -> Result<u64, Error> {
        match &mut self.format {
            Format::Npy(npy) => Ok(npy.rows()),
            Format::Text(text) => text.count_rows().map_err(|fault| fault.in_file(&self.name)),
        }
    }

    /// How much of the table has been read or skipped, from 0 to 1, where its size is known.
    pub fn fraction_read(&self) -> Option<f64> {
        match &self.format {
            Format::Npy(npy) => Some(npy.fraction_read()),
            Format::Text(text) => text.fraction_read(),
        }
    }

    /// A handle that reads any rows from any thread, if this is a `.npy` in a regular file.
    pub fn random_access(&self) -> Option<NpyFile> {
        match &self.format {
            Format::Npy(npy) => npy.random_access(),
            Format::Text(_) => None,
        }
    }

    /// Reads the next rows into `out` and returns their number: as many as fit, and fewer only at the end.
    /// Text is parsed in parallel on the current rayon pool.
    pub fn read<T: Real>(&mut self, out: &mut [T]) -> Result<usize, Error> {
        match &mut self.format {
            Format::Npy(npy) => npy.read(out),
            Format::Text(text) => text.read(out),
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
                    chunk.values.resize(rows * npy.width().unwrap_or(0), T::default());
                    npy.read(&mut chunk.values)
                }
            }
            Format::Text(reader) => {
                let mut text = if let Pending::Text { text, .. } = previous { text } else { PendingText::default() };
                let outcome = reader.cut(rows, &mut text, &mut chunk.values);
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
            Format::Text(text) => text.skip(rows),
        }
        .map_err(|fault| fault.in_file(&self.name))
    }

    /// Reads all remaining rows. Memory grows with what arrives, not with what a header announces.
    pub fn read_to_end<T: Real>(&mut self) -> Result<Vec<T>, Error> {
        let width = self.width().unwrap_or(1);
        let step = (super::MAX_WIDTH / width).max(1);
        let mut values = Vec::new();
        loop {
            let start = values.len();
            values.resize(start + step * width, T::default());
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
        };
        warnings.iter().map(|warning| format!("{}: {warning}", self.name)).collect()
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("name", &self.name).field("width", &self.width()).finish_non_exhaustive()
    }
}
