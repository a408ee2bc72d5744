//! What the runner needs of a job's rows.

use crate::error::Result;
use crate::shard::Shard;

/// Rows to work on. Cutting is done by one worker at a time, so it should only mark off a chunk, and leave reading or
/// parsing it to the work.
pub trait Source: Send {
    type Chunk: Default;

    /// The number of rows, where that is known without reading them.
    fn rows(&self) -> Option<u64>;

    /// The number of rows, whatever it costs. Called before any cut.
    fn count_rows(&mut self) -> Result<u64>;

    /// Passes over the first rows. Called before any cut.
    fn skip(&mut self, rows: u64) -> Result<()>;

    /// Whether tasks can share out the bytes of the input, which spares each of them counting all its rows.
    fn splits_by_bytes(&self) -> bool {
        false
    }

    /// Keeps to the rows that begin in this share of the bytes. Called before any cut, in place of counting and
    /// skipping, and only if [`Self::splits_by_bytes`].
    fn select_bytes(&mut self, _: Shard) -> Result<()> {
        Ok(())
    }

    /// Makes `chunk` the next `rows` rows, or all that are left, and says how many that is.
    fn cut(&mut self, rows: usize, chunk: &mut Self::Chunk) -> Result<usize>;

    /// Tells the user what the reader noticed. Called after the last row.
    fn pass_on_warnings(&mut self) {}

    /// How much has been cut, from 0 to 1, where the size is known but the number of rows is not.
    fn fraction_cut(&self) -> Option<f64> {
        None
    }
}
