//! What became of a batch on a GPU.

use super::error::CudaError;

/// What became of a batch.
pub(crate) struct Outcome<R> {
    /// Rows that a kernel could not decide, and that the host then answered.
    pub exact_rows: usize,
    /// The first failure, if any.
    pub error: Option<CudaError>,
    /// The pieces of the batch that have no answers, because of `error`.
    pub undone: Vec<R>,
}
