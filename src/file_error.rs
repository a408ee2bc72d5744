//! A reader's error, as a part of [`Error`](crate::Error).

use std::error::Error;
use std::fmt;
use std::panic::AssertUnwindSafe;

/// Why a file could not be used. The message names the file, the place and the cause.
// An `io::Error` is not `UnwindSafe`, and `cofactor::Error` is.
#[derive(Debug)]
pub struct FileError(AssertUnwindSafe<Box<dyn Error + Send + Sync>>);

impl FileError {
    pub(crate) fn new(cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self(AssertUnwindSafe(cause.into()))
    }

    /// The reader's own error, such as an [`io::mesh::Error`](crate::io::mesh::Error), if it is of that type.
    pub fn downcast_ref<E: Error + 'static>(&self) -> Option<&E> {
        self.0.downcast_ref()
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.0.fmt(f)
    }
}

impl Error for FileError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.source()
    }
}
