//! Tables of numbers, as NumPy `.npy` or as delimited text, read and written in constant memory.
//!
//! ```
//! use cofactor_io::table::{ReadOptions, Table};
//!
//! let mut options = ReadOptions::default();
//! options.columns = Some("x,y".parse()?);
//! let text = "id;x;y\nA;1,5;2\nB;3;4,25\n";
//! let mut table = Table::from_reader("points.csv", text.as_bytes(), &options)?;
//! assert_eq!(table.width(), Some(2));
//! assert_eq!(table.read_to_end::<f64>()?, [1.5, 2.0, 3.0, 4.25]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chunk;
mod csv;
mod element;
mod error;
mod npy;
mod options;
mod reader;
mod source;
mod text;

pub use crate::number::Decimal;
pub use chunk::Chunk;
pub use csv::{csv_header, csv_rows, csv_rows_labelled};
pub use element::{Element, Real};
pub use error::{Cause, Error};
pub use npy::{Array, NpyFile, NpyWriter, Values, load_npy, npy_header, parse_npy};
pub use options::{Columns, Delimiter, OptionError, ReadOptions};
pub use reader::Table;

/// The longest line of text that is read, in bytes.
pub const MAX_LINE: usize = 1 << 20;

/// The most numbers that one row of a table may hold.
pub const MAX_WIDTH: usize = 1 << 16;
