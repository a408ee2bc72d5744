//! What can go wrong with a mesh.

use std::{
    fmt, io,
    path::{Path, PathBuf},
};

use super::CellKind;

/// Why a mesh could not be read, built, used or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields are")]
pub enum Error {
    /// The system could not open or read the file.
    #[error("{}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    /// The file breaks its format, or uses a part of it that is not supported.
    #[error("{}: {place}: {cause}", path.display())]
    Malformed { path: PathBuf, place: Place, cause: String },
    /// The file as a whole is not a mesh that can be read.
    #[error("{}: {cause}", path.display())]
    NotAMesh { path: PathBuf, cause: String },
    /// A cell cannot serve what was asked for.
    #[error("{}: cell {cell} ({kind}): {cause}", path.display())]
    UnsupportedCell { path: PathBuf, cell: usize, kind: CellKind, cause: &'static str },
    /// The caller's arrays or arguments do not fit together.
    #[error("{0}")]
    Invalid(String),
    /// The output did not take the bytes.
    #[error("cannot write the mesh: {0}")]
    Write(io::Error),
}

/// Where in a file a fault lies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of text, counted from 1.
    Line(usize),
    /// An offset in a binary file, counted from 0.
    Byte(u64),
    /// A NumPy array, by name.
    Array(String),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
            Self::Array(name) => write!(f, "array {name:?}"),
        }
    }
}

/// A reader's error before it has a path. It keeps an offset, so that nobody counts lines while all goes well.
#[derive(Debug)]
pub(super) struct Fault {
    pub offset: usize,
    pub binary: bool,
    pub cause: String,
}

pub(super) type Parsed<T> = Result<T, Fault>;

impl Fault {
    /// Names the part of the file in which the fault lies.
    pub fn within(self, part: impl fmt::Display) -> Self {
        Self { cause: format!("{part}: {}", self.cause), ..self }
    }

    pub fn locate(self, path: &Path, bytes: &[u8]) -> Error {
        let place = if self.binary {
            Place::Byte(self.offset as u64)
        } else {
            // The end of the file belongs to its last line.
            let before = &bytes[..self.offset.min(bytes.len().saturating_sub(1))];
            let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes[at + 1] != b'\n';
            Place::Line(1 + memchr::memchr2_iter(b'\n', b'\r', before).filter(ends_line).count())
        };
        Error::Malformed { path: path.into(), place, cause: self.cause }
    }
}

/// A piece of a file, made short and safe to show on a terminal.
pub(super) fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]);
    format!("{text:?}{}", if bytes.len() > SHOWN { "..." } else { "" })
}
