//! What can be wrong with a table, and where.

use std::io;

use super::cell::{is_hashes, is_missing};
use super::limits::{MAX_LINE, MAX_WIDTH};
use crate::memory::OutOfMemory;
use crate::strings::excerpt;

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
        let of_cell = match &*self.cause {
            Cause::EmptyCell => ". To read empty cells as NaN, pass --missing nan",
            Cause::NotANumber(cell) if is_missing(cell.as_bytes()) => ". To read it as NaN, pass --missing nan",
            Cause::NotANumber(cell) if is_hashes(cell.as_bytes()) => {
                ". A spreadsheet writes this for a number that is wider than its column; widen it and save again"
            }
            Cause::NotANumber(_) | Cause::Width { .. } => "",
            _ => return String::new(),
        };
        match self.line.filter(|_| self.in_first_row) {
            Some(line) => format!(
                "{of_cell}. To leave out a column, name the others with --columns; \
                 to leave out a title or a header, pass --skip-lines {line}"
            ),
            None => of_cell.into(),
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
    #[error(
        "this line has only delimiters, and passing over such lines would pair the wrong rows with {other}. \
         To read them as rows of NaN, pass --missing nan; if they only part blocks of rows, delete them"
    )]
    EmptyRows { other: String },
    #[error("a range of bytes can be chosen only from plain text in a regular file, once, before reading")]
    NoByteRanges,
    #[error("the file is cut off: it announces {expected} points, and {found} follow{}", advice_on_count(*.is_pts))]
    FewerPoints { expected: u64, found: u64, is_pts: bool },
    #[error("more follows the {expected} points that the file announces{}", advice_on_count(*.is_pts))]
    MorePoints { expected: u64, is_pts: bool },
    /// What is wrong with a file of points that is no table.
    #[error("{0}")]
    Points(String),
    #[error("{numbers} numbers are not rows of {width}")]
    NotWholeRows { numbers: usize, width: usize },
}

fn advice_on_count(is_pts: bool) -> &'static str {
    if is_pts { ". If only the count is wrong, pass --skip-lines 1 --columns 1-3" } else { "" }
}

fn list_names(names: &[String]) -> String {
    if names.is_empty() {
        return "the columns have no names, so choose by number".into();
    }
    let shown: Vec<_> = names.iter().take(40).map(|name| format!("{:?}", excerpt(name.as_bytes()))).collect();
    format!("the names are {}", shown.join(", "))
}

/// An error that does not yet know its file.
#[derive(Debug)]
pub(crate) struct Fault {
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
    pub(crate) fn on_line(self, line: u64) -> Fault {
        Fault::from(self).on_line(line)
    }

    /// `index` counts from 0.
    pub(crate) fn in_column(self, index: usize) -> Fault {
        Fault { column: Some(index + 1), ..self.into() }
    }
}

impl From<Cause> for Fault {
    fn from(cause: Cause) -> Self {
        Self { line: None, column: None, cause: Box::new(cause), in_first_row: false }
    }
}

impl From<OutOfMemory> for Fault {
    fn from(error: OutOfMemory) -> Self {
        io::Error::from(error).into()
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Cause::Io(error).into()
    }
}
