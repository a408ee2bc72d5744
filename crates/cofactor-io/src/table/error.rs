//! What can be wrong with a table, and where.

use std::io;

use super::{MAX_LINE, MAX_WIDTH};

/// A table that could not be read: the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{file}{}: {cause}{}", self.place(), self.advice())]
#[non_exhaustive]
pub struct Error {
    /// The name of the input.
    pub file: String,
    /// The line of text, counted from 1.
    pub line: Option<u64>,
    /// The column of that line, counted from 1.
    pub column: Option<usize>,
    /// What is wrong there.
    pub cause: Box<Cause>,
    in_first_row: bool,
}

impl Error {
    fn place(&self) -> String {
        match (self.line, self.column) {
            (Some(line), Some(column)) => format!(", line {line}, column {column}"),
            (Some(line), None) => format!(", line {line}"),
            (None, _) => String::new(),
        }
    }

    fn advice(&self) -> String {
        match (&*self.cause, self.line) {
            (Cause::NotANumber(_) | Cause::EmptyCell | Cause::Width { .. }, Some(line)) if self.in_first_row => {
                format!(
                    ". To leave out a column, name the others with --columns; \
                     to leave out a title or a header, pass --skip-lines {line}"
                )
            }
            _ => String::new(),
        }
    }
}

/// Why a table could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Cause {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("this is {0}")]
    OtherFormat(&'static str),
    #[error("the .npy header is damaged: {0}")]
    NpyHeader(&'static str),
    #[error("this is version {0} of the .npy format; versions 1 to 3 are read")]
    NpyVersion(u8),
    #[error("the array holds {0}; expected integers, or floats of at most 64 bits")]
    NpyType(String),
    #[error("the file is cut off: its header announces {expected} bytes of data, and {found} follow")]
    CutOff { expected: u64, found: u64 },
    #[error("more follows the {expected} bytes of data that the header announces; were several arrays saved here?")]
    TrailingData { expected: u64 },
    #[error("a row holds {0} numbers; expected 1 to {MAX_WIDTH}")]
    RowLength(u64),
    #[error("the array holds an integer above 2^63 - 1")]
    IntegerTooLarge,
    #[error("rows {first} to {end} were asked for, and there are {rows}")]
    NoSuchRows { first: u64, end: u64, rows: u64 },
    #[error("the rows of text in a pipe cannot be counted in advance; save it to a file")]
    NotSeekable,
    #[error("the line is longer than the limit of {MAX_LINE} bytes")]
    LineTooLong,
    #[error("a quotation mark opens a cell that does not end properly")]
    Quote,
    #[error("expected a number, found {0:?}")]
    NotANumber(String),
    #[error("expected a number, found an empty cell")]
    EmptyCell,
    #[error("in {0:?} the mark may stand for decimals or for thousands; pass --decimal point or --decimal comma")]
    AmbiguousMark(String),
    #[error("{0:?} does not have the decimal mark of the other numbers; mend it, or pass --decimal")]
    OtherMark(String),
    #[error("expected {expected} columns as in the other rows, found {found}")]
    Width { expected: usize, found: usize },
    #[error(
        "this line names {names} columns, but the rows below have {cells}. If it is a title, leave it out with \
         --skip-lines; if the numbers have decimal commas, quote them or separate them with semicolons"
    )]
    HeaderWidth { names: usize, cells: usize },
    #[error(
        "this may be a comment, or a row whose label begins with a comment mark; \
         put a space after the mark, or quotes around the label"
    )]
    CommentOrLabel,
    #[error("found no row of numbers; the text begins {0:?}")]
    NoNumbers(String),
    #[error("no column is named {name:?}; {}", list_names(.names))]
    NoSuchName { name: String, names: Vec<String> },
    #[error("more than one column is named {0:?}; choose by number")]
    RepeatedName(String),
    #[error("column {column} was asked for, and there are {width}")]
    NoSuchColumn { column: usize, width: usize },
}

fn list_names(names: &[String]) -> String {
    if names.is_empty() {
        return "the columns have no names, so choose by number".into();
    }
    let shown: Vec<_> = names.iter().take(40).map(|name| format!("{name:?}")).collect();
    format!("the names are {}", shown.join(", "))
}

/// An error that does not yet know its file.
#[derive(Debug)]
pub(super) struct Fault {
    pub line: Option<u64>,
    pub column: Option<usize>,
    pub cause: Box<Cause>,
    pub in_first_row: bool,
}

impl Fault {
    pub fn on_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    pub fn in_file(self, file: &str) -> Error {
        let Self { line, column, cause, in_first_row } = self;
        Error { file: file.into(), line, column, cause, in_first_row }
    }
}

impl Cause {
    pub(super) fn on_line(self, line: u64) -> Fault {
        Fault::from(self).on_line(line)
    }

    /// `index` counts from 0.
    pub(super) fn in_column(self, index: usize) -> Fault {
        Fault { column: Some(index + 1), ..self.into() }
    }
}

impl From<Cause> for Fault {
    fn from(cause: Cause) -> Self {
        Self { line: None, column: None, cause: Box::new(cause), in_first_row: false }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Cause::Io(error).into()
    }
}
