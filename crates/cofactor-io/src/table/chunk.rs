//! Rows that one thread takes from a table and another thread decodes.

use std::fmt;

use super::element::Real;
use super::error::{Error, Fault};
use super::npy::NpyFile;
use super::text::PendingText;
use crate::memory;

/// Consecutive rows, filled by [`Table::cut`](super::Table::cut). Use it again to keep its buffers in the cache.
pub struct Chunk<T> {
    pub(super) values: Vec<T>,
    pub(super) rows: usize,
    pub(super) pending: Pending,
}

/// The work that is left for [`Chunk::decode`].
#[derive(Default)]
pub(super) enum Pending {
    #[default]
    Nothing,
    Npy {
        file: NpyFile,
        first: u64,
    },
    Text {
        name: String,
        text: PendingText,
    },
}

impl<T: Real> Chunk<T> {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Reads or parses the rows on the calling thread, and returns their numbers. Each call does the work again.
    pub fn decode(&mut self) -> Result<&[T], Error> {
        match &self.pending {
            Pending::Nothing => {}
            Pending::Npy { file, first } => {
                resize(&mut self.values, self.rows, file.width()).map_err(|fault| fault.in_file(file.name()))?;
                file.read_at(*first, &mut self.values)?;
            }
            Pending::Text { name, text } => text.decode(&mut self.values).map_err(|fault| fault.in_file(name))?,
        }
        Ok(&self.values)
    }
}

/// Sizes `values` for `rows` rows, as many as a file may hold.
pub(super) fn resize<T: Real>(values: &mut Vec<T>, rows: usize, width: usize) -> Result<(), Fault> {
    let length = rows.saturating_mul(width);
    memory::reserve(values, length.saturating_sub(values.len()))?;
    values.resize(length, T::default());
    Ok(())
}

impl<T> Default for Chunk<T> {
    fn default() -> Self {
        Self { values: Vec::new(), rows: 0, pending: Pending::Nothing }
    }
}

impl<T> fmt::Debug for Chunk<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chunk").field("rows", &self.rows).finish_non_exhaustive()
    }
}
