//! Why a command stopped, and the exit code that says so.

use std::io;
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A wrong call: exit 2.
    #[error("{0}")]
    Usage(String),
    /// The call made sense but could not be carried out: exit 1.
    #[error("{0}")]
    Failed(String),
    /// Whoever read the output has gone, which needs no message.
    #[error("the output was closed")]
    ClosedPipe,
}

impl Error {
    /// For `map_err`: "cannot `verb` `path`: cause".
    pub fn io(verb: &str, path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Failed(format!("cannot {verb} {}: {cause}", path.display())),
        }
    }

    /// For `map_err`, with a library's error that already names the place and the cause.
    pub fn failed(cause: impl std::fmt::Display) -> Self {
        Self::Failed(cause.to_string())
    }
}
