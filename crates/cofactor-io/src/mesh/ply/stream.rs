//! The vertices of a PLY file of any size, in constant memory. The other rows are read and checked too, so a file that
//! is cut off is refused here as it is when read whole.

use std::{
    io::Read,
    ops::Range,
    path::{Path, PathBuf},
};

use super::{header::Header, rows::Rows};
use crate::{
    memory,
    mesh::{
        cursor::{Cursor, Encoding},
        error::{Error, Fault, lines_before},
    },
};

/// How much is read at a time.
pub const BLOCK: usize = 1 << 16;

pub struct Stream {
    path: PathBuf,
    input: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    /// The part of `buffer` that is yet to be read. In text, it ends with a line.
    window: Range<usize>,
    is_at_last_block: bool,
    header: Header,
    rows: Rows,
    vertices_read: usize,
    is_finished: bool,
    notes: Vec<String>,
}

/// What the start of a file shows, if it can be streamed.
pub struct Start {
    header: Header,
    rows: Rows,
    first_row: usize,
}

impl Start {
    /// `None` unless `start` holds a whole header and, in text, a first row that fills just one line.
    pub fn of(start: &[u8]) -> Option<Self> {
        let mut file = Cursor::new(start);
        let header = Header::read(&mut file).ok()?;
        let first = header.elements.iter().find(|element| element.count > 0 && !element.properties.is_empty())?;
        let mut trial = Rows::new(&header, &file);
        trial.read(&mut file.clone(), first, 0).ok().filter(|()| !trial.has_long_rows())?;
        Some(Self { rows: Rows::new(&header, &file), header, first_row: file.position() })
    }
}

impl Stream {
    /// `buffer` is the start of the file, and `input` the rest.
    pub fn new(start: Start, buffer: Vec<u8>, input: Box<dyn Read + Send>, path: &Path) -> Result<Self, Error> {
        let Start { header, rows, first_row } = start;
        let mut stream = Self {
            path: path.into(),
            input,
            buffer,
            window: first_row..first_row,
            is_at_last_block: false,
            notes: header.notes.clone(),
            header,
            rows,
            vertices_read: 0,
            is_finished: false,
        };
        stream.end_window();
        (0..stream.header.vertex).try_for_each(|element| stream.pass_over(element))?;
        Ok(stream)
    }

    pub fn len(&self) -> usize {
        self.header.vertices().count
    }

    pub fn dimension(&self) -> usize {
        self.header.axes.len()
    }

    pub fn is_f32(&self) -> bool {
        self.header.is_f32()
    }

    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Appends up to `count` vertices, and returns how many. With the last of them, the rest of the file is checked.
    pub fn read_into(&mut self, count: usize, coordinates: &mut Vec<f64>) -> Result<usize, Error> {
        let rows = self.vertices_read..self.vertices_read.saturating_add(count).min(self.len());
        self.read_rows(self.header.vertex, rows.clone(), Some(coordinates))?;
        self.vertices_read = rows.end;
        if rows.end == self.len() && !self.is_finished {
            self.finish()?;
        }
        Ok(rows.len())
    }

    fn finish(&mut self) -> Result<(), Error> {
        (self.header.vertex + 1..self.header.elements.len()).try_for_each(|element| self.pass_over(element))?;
        loop {
            let mut file = cursor(&self.buffer, &self.window, self.header.encoding);
            self.rows.read_spare(&mut file).map_err(|fault| self.locate(fault))?;
            if self.is_at_last_block {
                break;
            }
            self.window.start = self.window.end;
            self.refill()?;
        }
        self.notes.extend(self.rows.doubts.notes());
        self.is_finished = true;
        Ok(())
    }

    fn pass_over(&mut self, element: usize) -> Result<(), Error> {
        let declared = &self.header.elements[element];
        self.read_rows(element, 0..if declared.properties.is_empty() { 0 } else { declared.count }, None)
    }

    fn read_rows(
        &mut self,
        element: usize,
        mut rows: Range<usize>,
        mut out: Option<&mut Vec<f64>>,
    ) -> Result<(), Error> {
        while !rows.is_empty() {
            let mut file = cursor(&self.buffer, &self.window, self.header.encoding);
            let (declared, axes) = (&self.header.elements[element], &self.header.axes);
            while !rows.is_empty() {
                self.rows.cells.clear();
                match self.rows.read(&mut file, declared, rows.start) {
                    Ok(()) => (self.window.start, rows.start) = (file.position(), rows.start + 1),
                    Err(fault) if file.ran_out(&fault) && !self.is_at_last_block => break,
                    Err(fault) => return Err(self.locate(fault)),
                }
                if let Some(out) = &mut out {
                    memory::reserve(out, axes.len()).map_err(|cause| self.locate(cause.into()))?;
                    out.extend(axes.iter().map(|&axis| self.rows.values[axis]));
                }
            }
            if !rows.is_empty() {
                self.refill()?;
            }
        }
        Ok(())
    }

    /// Drops what has been read, and reads on. The buffer grows only where one row needs that.
    fn refill(&mut self) -> Result<(), Error> {
        let is_text = self.header.encoding == Encoding::Text;
        let origin = &mut self.rows.doubts.origin;
        origin.lines += if is_text { lines_before(&self.buffer, self.window.start) } else { 0 };
        origin.bytes += self.window.start as u64;
        self.buffer.drain(..self.window.start);
        let (kept, wanted) = (self.buffer.len(), self.buffer.len().max(BLOCK));
        let read = memory::read_to_end(self.input.by_ref().take(wanted as u64), &mut self.buffer);
        read.map_err(|cause| Error::Read { path: self.path.clone(), cause })?;
        self.is_at_last_block = self.buffer.len() - kept < wanted;
        self.window.start = 0;
        self.end_window();
        Ok(())
    }

    fn end_window(&mut self) {
        let is_text = self.header.encoding == Encoding::Text;
        self.window.end = self.buffer.len();
        if is_text && self.is_at_last_block {
            let mut file = Cursor::new(&self.buffer);
            self.notes.extend(file.drop_padding());
            self.window.end = file.rest().len();
        } else if is_text {
            // A CR in the last byte may be half of a CRLF.
            let lines = self.buffer.strip_suffix(b"\r").unwrap_or(&self.buffer);
            self.window.end = memchr::memrchr2(b'\n', b'\r', lines).map_or(0, |end| end + 1).max(self.window.start);
        }
    }

    fn locate(&self, fault: Fault) -> Error {
        fault.locate_from(self.rows.doubts.origin, &self.path, &self.buffer)
    }
}

fn cursor<'a>(buffer: &'a [u8], window: &Range<usize>, encoding: Encoding) -> Cursor<'a> {
    let mut file = Cursor::new(buffer).part(window.clone(), "file");
    file.encoding = encoding;
    file
}
