//! Reading rows: from any place in a file, or in order from a stream.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::header::{Header, fortran_index};
use crate::scalar::Scalar;
use crate::table::element::Real;
use crate::table::error::{Cause, Error, Fault};
use crate::table::limits::MAX_WIDTH;
use crate::table::options::Columns;
use crate::table::source::{FileReader, Source, Stream, fill};

/// Elements that need converting pass through a buffer of about this size, which stays in the cache.
const STAGING_BYTES: usize = 1 << 17;

/// How the stored array maps to rows.
#[derive(Clone, Debug)]
struct Layout {
    header: Header,
    rows: u64,
    stored_width: usize,
    chosen: Option<Vec<usize>>,
    rounded_integers: Arc<AtomicBool>,
}

impl Layout {
    fn width(&self) -> usize {
        self.chosen.as_ref().map_or(self.stored_width, Vec::len)
    }

    fn row_bytes(&self) -> usize {
        self.stored_width * self.header.dtype.size()
    }

    fn convert<'a, T: Real>(&self, bytes: &[u8], out: impl Iterator<Item = &'a mut T>) {
        if !self.header.dtype.convert(bytes, out) {
            self.rounded_integers.store(true, Relaxed);
        }
    }

    /// Fills `buffer` from `input`, which stands `offset` bytes into the data.
    fn read_bytes(&self, input: &mut dyn Read, offset: u64, buffer: &mut [u8]) -> Result<(), Fault> {
        match fill(input, buffer)? {
            count if count == buffer.len() => Ok(()),
            count => Err(Cause::CutOff { expected: self.header.data_bytes, found: offset + count as u64 }.into()),
        }
    }

    /// Reads rows stored one after another from `input`, which stands at row `first`.
    fn read_c_order<T: Real>(&self, input: &mut dyn Read, first: u64, out: &mut [T]) -> Result<(), Fault> {
        let (width, row_bytes, size) = (self.width(), self.row_bytes(), self.header.dtype.size());
        let mut offset = first * row_bytes as u64;
        if self.chosen.is_none() && self.header.dtype.is_native::<T>() {
            return self.read_bytes(input, offset, bytemuck::cast_slice_mut(out));
        }
        let step = STAGING_BYTES.div_ceil(row_bytes.max(width * size));
        let (mut staged, mut picked) = (Vec::new(), Vec::new());
        for out in out.chunks_mut(step * width) {
            staged.resize(out.len() / width * row_bytes, 0);
            self.read_bytes(input, offset, &mut staged)?;
            offset += staged.len() as u64;
            if let Some(chosen) = &self.chosen {
                picked.clear();
                for row in staged.chunks_exact(row_bytes) {
                    chosen.iter().for_each(|column| picked.extend_from_slice(&row[column * size..][..size]));
                }
            }
            self.convert(if self.chosen.is_some() { &picked } else { &staged }, out.iter_mut());
        }
        Ok(())
    }

    /// Reads each wanted column's own stretch of the file.
    fn read_fortran_order<T: Real>(&self, data: &Data, first: u64, out: &mut [T]) -> Result<(), Fault> {
        let (width, size) = (self.width(), self.header.dtype.size());
        let step = (STAGING_BYTES / (width * size)).max(2048);
        let mut staged = Vec::new();
        for (out, first) in out.chunks_mut(step * width).zip((first..).step_by(step)) {
            staged.resize(out.len() / width * size, 0);
            for slot in 0..width {
                let column = self.chosen.as_ref().map_or(slot, |chosen| chosen[slot]);
                let offset = (fortran_index(&self.header.shape[1..], column as u64) * self.rows + first) * size as u64;
                self.read_bytes(&mut data.at(offset), offset, &mut staged)?;
                self.convert(&staged, out[slot..].iter_mut().step_by(width));
            }
        }
        Ok(())
    }

    fn read_at<T: Real>(&self, data: &Data, first: u64, out: &mut [T]) -> Result<(), Fault> {
        if self.header.fortran_order {
            self.read_fortran_order(data, first, out)
        } else {
            self.read_c_order(&mut data.at(first * self.row_bytes() as u64), first, out)
        }
    }
}

/// The part of a file that follows the header.
#[derive(Clone, Debug)]
struct Data {
    file: FileReader,
    start: u64,
}

impl Data {
    fn at(&self, offset: u64) -> FileReader {
        self.file.at(self.start + offset)
    }
}

/// A `.npy` file whose rows can be read in any order, by many threads at once.
#[derive(Clone, Debug)]
pub struct NpyFile {
    name: String,
    layout: Layout,
    data: Data,
}

impl NpyFile {
    pub(in crate::table) fn name(&self) -> &str {
        &self.name
    }

    /// The number of rows.
    pub fn rows(&self) -> u64 {
        self.layout.rows
    }

    /// The numbers in a row, after the choice of columns.
    pub fn width(&self) -> usize {
        self.layout.width()
    }

    /// Fills `out` with the rows from `first` on, and touches no other part of the file. Where the file holds
    /// rows of `T`, the operating system copies them straight into `out`, which must be a whole number of rows.
    pub fn read_at<T: Real>(&self, first: u64, out: &mut [T]) -> Result<(), Error> {
        let (end, rows) = (first.saturating_add((out.len() / self.width()) as u64), self.rows());
        let outcome = if !out.len().is_multiple_of(self.width()) {
            Err(Cause::NotWholeRows { numbers: out.len(), width: self.width() }.into())
        } else if end > rows {
            Err(Cause::NoSuchRows { first, end, rows }.into())
        } else {
            self.layout.read_at(&self.data, first, out)
        };
        outcome.map_err(|fault| fault.in_file(&self.name))
    }
}

enum Input {
    File(Data),
    Stream(Stream),
}

pub(crate) struct NpyReader {
    name: String,
    layout: Layout,
    input: Input,
    next_row: u64,
}

impl NpyReader {
    pub fn open(name: &str, mut source: Source, columns: Option<&Columns>) -> Result<Self, Fault> {
        Self::after(Header::read(&mut source)?, name, source, columns)
    }

    /// `source` stands after `header`.
    pub fn after(header: Header, name: &str, source: Source, columns: Option<&Columns>) -> Result<Self, Fault> {
        let mut rows = header.shape.first().copied().unwrap_or(1);
        let mut stored_width: u64 = header.shape.iter().skip(1).product();
        // Columns can only be chosen from a vector that is a row.
        if columns.is_some() && header.shape.len() == 1 && rows > 0 {
            (rows, stored_width) = (1, rows);
        }
        if !(1..=MAX_WIDTH as u64).contains(&stored_width) {
            return Err(Cause::RowLength(stored_width).into());
        }
        let stored_width = stored_width as usize;
        let columns = columns.filter(|_| header.shape != [0]);
        let chosen = columns.map(|columns| columns.resolve(stored_width, &[])).transpose()?;
        let input = match source {
            Source::File(file) => {
                header.check_data(file.length.saturating_sub(header.data_start))?;
                Input::File(Data { file, start: header.data_start })
            }
            // The first row ends in the last column's stretch, so the stream has to be stored first.
            Source::Stream(stream, _) if header.fortran_order => {
                let file = FileReader::spool(stream.take(header.data_bytes + 1))?;
                header.check_data(file.length)?;
                Input::File(Data { file, start: 0 })
            }
            Source::Stream(stream, _) => Input::Stream(stream),
        };
        let layout = Layout { header, rows, stored_width, chosen, rounded_integers: Arc::default() };
        let mut reader = Self { name: name.into(), layout, input, next_row: 0 };
        reader.advance(0)?;
        Ok(reader)
    }

    pub fn shape(&self) -> &[u64] {
        &self.layout.header.shape
    }

    pub fn width(&self) -> Option<usize> {
        (self.shape() != [0]).then(|| self.layout.width())
    }

    pub fn rows(&self) -> u64 {
        self.layout.rows
    }

    pub fn is_f32(&self) -> bool {
        self.layout.header.dtype.scalar == Scalar::F32
    }

    pub fn next_row(&self) -> u64 {
        self.next_row
    }

    pub fn fraction_read(&self) -> f64 {
        if self.rows() == 0 { 1.0 } else { self.next_row as f64 / self.rows() as f64 }
    }

    pub fn vector_as_row(&mut self) -> bool {
        match *self.shape() {
            [length] if self.next_row == 0 && (1..=MAX_WIDTH as u64).contains(&length) => {
                (self.layout.rows, self.layout.stored_width) = (1, length as usize);
                true
            }
            _ => false,
        }
    }

    pub fn random_access(&self) -> Option<NpyFile> {
        let Input::File(data) = &self.input else { return None };
        Some(NpyFile { name: self.name.clone(), layout: self.layout.clone(), data: data.clone() })
    }

    pub fn take_warning(&mut self) -> Option<String> {
        let rounded = self.layout.rounded_integers.swap(false, Relaxed);
        rounded.then(|| "some integers have more digits than the float type, and were read as the nearest float".into())
    }

    pub fn read<T: Real>(&mut self, out: &mut [T]) -> Result<usize, Fault> {
        let width = self.layout.width();
        let rows = ((out.len() / width) as u64).min(self.rows() - self.next_row) as usize;
        let out = &mut out[..rows * width];
        match &mut self.input {
            Input::File(data) => self.layout.read_at(data, self.next_row, out)?,
            Input::Stream(stream) => self.layout.read_c_order(stream, self.next_row, out)?,
        }
        self.advance(rows as u64)?;
        Ok(rows)
    }

    pub fn skip(&mut self, rows: u64) -> Result<u64, Fault> {
        let rows = rows.min(self.rows() - self.next_row);
        if let Input::Stream(stream) = &mut self.input {
            let row_bytes = self.layout.row_bytes() as u64;
            let passed = io::copy(&mut stream.take(rows * row_bytes), &mut io::sink())?;
            if passed < rows * row_bytes {
                self.layout.header.check_data(self.next_row * row_bytes + passed)?;
            }
        }
        self.advance(rows)?;
        Ok(rows)
    }

    /// Moves on, and checks that a stream ends with its last row.
    fn advance(&mut self, rows: u64) -> Result<(), Fault> {
        self.next_row += rows;
        if let Input::Stream(stream) = &mut self.input
            && self.next_row == self.layout.rows
        {
            let header = &self.layout.header;
            header.check_data(header.data_bytes + fill(stream, &mut [0])? as u64)?;
        }
        Ok(())
    }
}
