//! Tables: every way of storing the same numbers gives the same numbers, and every fault names its place.

mod columns;
mod missing;
mod npy;
mod ranges;
mod streaming;
mod text;
mod writing;

use std::io::Cursor;

use cofactor_io::table::{Error, ReadOptions, Table};

fn piped(bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Result<Table, Error> {
    Table::from_reader("input", Cursor::new(bytes.into()), options)
}

fn saved(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Table, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Table::open(&file, options)
}

fn columns(choice: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.columns = Some(choice.parse().unwrap());
    options
}

/// The message that reading all of a table ends with.
#[track_caller]
fn refusal(table: Result<Table, Error>) -> String {
    table.and_then(|mut table| table.read_to_end::<f64>()).unwrap_err().to_string()
}

#[track_caller]
fn assert_says(message: &str, expected: &str) {
    assert!(message.contains(expected), "{message:?} does not say {expected:?}");
}

/// A `.npy` file with any header.
fn npy_file(descr: &str, fortran_order: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran_order { "True" } else { "False" };
    let dictionary = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(dictionary.len() as u16).to_le_bytes()[..], dictionary.as_bytes(), data].concat()
}
