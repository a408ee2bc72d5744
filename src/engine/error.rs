//! What can go wrong in an engine. A bad row is never an error: it gets a status.

use cofactor_core::ShapeError;

use crate::cuda::CudaError;

/// Why a batch could not be run, or an engine not be built.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operands do not make rows of the form.
    #[error(transparent)]
    Shape(#[from] ShapeError),

    /// A mesh, its fields or the points to find in it cannot be used.
    #[error(transparent)]
    Mesh(#[from] cofactor_mesh::MeshError),

    /// A buffer or an array does not fit the batch.
    #[error("{what} has length {found}, where the batch needs {expected}")]
    #[non_exhaustive]
    Length {
        /// Which one.
        what: String,
        /// The length that the batch needs.
        expected: usize,
        /// Its length.
        found: usize,
    },

    /// An indexed operand refers to something that is not there.
    #[error("operand `{operand}` refers to {what} {index}, but there are only {count}")]
    #[non_exhaustive]
    Index {
        /// The operand's name.
        operand: &'static str,
        /// What the index counts.
        what: &'static str,
        /// The index.
        index: usize,
        /// How many there are.
        count: usize,
    },

    /// An engine that must use one card was given an array that is not on it.
    #[error("an array is not on this engine's GPU; download it, and upload it with this engine")]
    ForeignArray,

    /// There is no memory on the host for the results.
    #[error("out of memory for the results of {rows} rows; run them in smaller batches")]
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the batch.
        rows: usize,
    },

    /// The system refused to start the engine's threads.
    #[error("could not start {threads} threads ({cause}); ask for fewer")]
    #[non_exhaustive]
    Threads {
        /// How many were asked for.
        threads: usize,
        /// The system's words.
        cause: String,
    },

    /// An environment variable has a value that means nothing.
    #[error("{0}")]
    Environment(String),

    /// The GPU could not start or failed, and the engine may not, or cannot, fall back to the CPU.
    #[error(transparent)]
    Cuda(#[from] CudaError),
}

impl Error {
    pub(super) fn check_length(what: impl Into<String>, expected: usize, found: usize) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::Length { what: what.into(), expected, found }) }
    }
}
