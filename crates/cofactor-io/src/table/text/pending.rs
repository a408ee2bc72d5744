//! Lines that are kept to be parsed later, on another thread.

use std::sync::Arc;

use super::numbering::Numbering;
use super::row::RowFormat;
use crate::table::element::Real;
use crate::table::error::Fault;

/// The last rows of a chunk, still as text.
#[derive(Default)]
pub(in crate::table) struct PendingText {
    format: Option<Arc<RowFormat>>,
    numbering: Numbering,
    bytes: Vec<u8>,
    /// Where each line ends in `bytes`, and its number in the file.
    lines: Vec<(usize, u64)>,
    /// The rows of the chunk that were parsed already.
    rows_before: usize,
}

impl PendingText {
    pub(super) fn begin(&mut self, format: Option<Arc<RowFormat>>, numbering: Numbering) {
        self.bytes.clear();
        self.lines.clear();
        (self.format, self.numbering, self.rows_before) = (format, numbering, 0);
    }

    pub(super) fn push(&mut self, text: &[u8], number: u64) {
        self.bytes.extend_from_slice(text);
        self.lines.push((self.bytes.len(), number));
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes.len()
    }

    pub(super) fn rows(&self) -> usize {
        self.rows_before + self.lines.len()
    }

    /// Sizes `values` for the whole chunk, and parses the lines into its last rows.
    pub fn decode<T: Real>(&self, values: &mut Vec<T>) -> Result<(), Fault> {
        self.parse(values).map_err(|fault| self.numbering.locate(fault))
    }

    /// Parses the lines so far, to make room for more.
    pub(super) fn parse_and_forget<T: Real>(&mut self, values: &mut Vec<T>) -> Result<(), Fault> {
        self.parse(values)?;
        self.rows_before = self.rows();
        self.bytes.clear();
        self.lines.clear();
        Ok(())
    }

    fn parse<T: Real>(&self, values: &mut Vec<T>) -> Result<(), Fault> {
        let Some(format) = &self.format else {
            values.clear();
            return Ok(());
        };
        values.resize(self.rows() * format.width(), T::default());
        let rows = values.chunks_exact_mut(format.width()).skip(self.rows_before);
        let mut start = 0;
        for (&(end, number), row) in self.lines.iter().zip(rows) {
            format.parse(&self.bytes[start..end], row).map_err(|fault| fault.on_line(number))?;
            start = end;
        }
        Ok(())
    }
}
