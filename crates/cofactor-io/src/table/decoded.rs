//! Rows that another module decodes from a format of its own.

use super::element::Real;
use super::error::{Cause, Fault};

/// The most rows that are asked of a decoder at once.
const BATCH_ROWS: usize = 1 << 12;

/// Gives a known number of rows, in order.
pub(crate) trait Decoder: Send {
    /// Appends the next `rows` rows, which are there by the file's own count, to `out`.
    fn decode(&mut self, rows: usize, out: &mut Vec<f64>) -> Result<(), Fault>;

    /// Passes over `rows` rows, and returns true, if that is quicker than decoding them.
    fn seek(&mut self, _rows: u64) -> bool {
        false
    }

    /// Checks what follows the last row.
    fn finish(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<String> {
        Vec::new()
    }
}

pub(crate) struct DecodedReader {
    decoder: Box<dyn Decoder>,
    pub width: usize,
    pub rows: u64,
    pub is_f32: bool,
    next_row: u64,
    batch: Vec<f64>,
    /// A decoder that has failed is in no state to go on.
    has_failed: bool,
}

impl DecodedReader {
    pub fn new(mut decoder: impl Decoder + 'static, rows: u64, width: usize, is_f32: bool) -> Result<Self, Fault> {
        if rows == 0 {
            decoder.finish()?;
        }
        Ok(Self { decoder: Box::new(decoder), width, rows, is_f32, next_row: 0, batch: Vec::new(), has_failed: false })
    }

    pub fn rows_left(&self) -> u64 {
        self.rows - self.next_row
    }

    pub fn fraction_read(&self) -> f64 {
        if self.rows == 0 { 1.0 } else { self.next_row as f64 / self.rows as f64 }
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        self.decoder.take_warnings()
    }

    pub fn read<T: Real>(&mut self, out: &mut [T]) -> Result<usize, Fault> {
        let rows = self.rows_left().min((out.len() / self.width) as u64) as usize;
        for out in out[..rows * self.width].chunks_mut(BATCH_ROWS * self.width) {
            self.decode(out.len() / self.width)?;
            out.iter_mut().zip(&self.batch).for_each(|(slot, &value)| *slot = T::nearest_to_f64(value));
        }
        Ok(rows)
    }

    pub fn skip(&mut self, rows: u64) -> Result<u64, Fault> {
        let rows = rows.min(self.rows_left());
        let end = self.next_row + rows;
        if self.decoder.seek(rows) {
            self.next_row = end;
        }
        while self.next_row < end {
            self.decode((end - self.next_row).min(BATCH_ROWS as u64) as usize)?;
        }
        Ok(rows)
    }

    fn decode(&mut self, rows: usize) -> Result<(), Fault> {
        if std::mem::replace(&mut self.has_failed, true) {
            return Err(Cause::Points("reading cannot go on after an error".into()).into());
        }
        self.batch.clear();
        self.decoder.decode(rows, &mut self.batch)?;
        debug_assert_eq!(self.batch.len(), rows * self.width);
        self.next_row += rows as u64;
        if self.next_row == self.rows {
            self.decoder.finish()?;
        }
        self.has_failed = false;
        Ok(())
    }
}
