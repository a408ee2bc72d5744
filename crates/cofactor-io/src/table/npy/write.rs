//! Writing arrays in C order, as version 1 of the format.

use std::io::{self, Seek, SeekFrom, Write};
use std::marker::PhantomData;

use super::dtype::descr;
use super::header::MAGIC;
use crate::table::element::Element;

/// The header of an array of `rows` rows, each of shape `row_shape` (empty for an array of one axis).
/// The elements follow it as they lie in memory.
///
/// Its length does not depend on `rows`, so it can be written over a placeholder once the count is known.
/// NumPy reads at most 64 axes.
pub fn npy_header<T: Element>(rows: u64, row_shape: &[usize]) -> Vec<u8> {
    const ALIGNMENT: usize = 64;
    let descr = descr::<T>();
    let rest: String = row_shape.iter().map(|size| format!(", {size}")).collect();
    let rest = if rest.is_empty() { "," } else { &rest };
    let dictionary = |rows: u64| format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({rows}{rest}), }}");
    let longest = dictionary(u64::MAX).len() + 1;
    // Version 1 has two bytes for the length, and version 2 four.
    let (version, length_bytes) = if longest + ALIGNMENT <= u16::MAX.into() { (1, 2) } else { (2, 4) };
    let preamble = MAGIC.len() + 2 + length_bytes;
    let length = (preamble + longest).next_multiple_of(ALIGNMENT);

    let mut header = [MAGIC, &[version, 0], &(length - preamble).to_le_bytes()[..length_bytes]].concat();
    header.extend_from_slice(dictionary(rows).as_bytes());
    header.resize(length - 1, b' ');
    header.push(b'\n');
    header
}

/// Writes an array whose number of rows is known only at the end.
/// Until [`finish`](Self::finish) the output begins with zeros, so no reader takes it for an array.
#[derive(Debug)]
pub struct NpyWriter<W, T> {
    output: W,
    start: u64,
    row_shape: Vec<usize>,
    rows: u64,
    element: PhantomData<T>,
}

impl<W: Write + Seek, T: Element> NpyWriter<W, T> {
    /// Begins an array at the output's position. See [`npy_header`] for `row_shape`.
    pub fn new(mut output: W, row_shape: &[usize]) -> io::Result<Self> {
        let width = row_shape.iter().try_fold(1usize, |width, &size| width.checked_mul(size));
        if row_shape.len() >= 64 || width.is_none() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "no array has rows of so many axes or numbers"));
        }
        let start = output.stream_position()?;
        output.write_all(&vec![0; npy_header::<T>(0, row_shape).len()])?;
        Ok(Self { output, start, row_shape: row_shape.to_vec(), rows: 0, element: PhantomData })
    }

    /// Appends whole rows.
    pub fn write(&mut self, values: &[T]) -> io::Result<()> {
        let width = self.row_shape.iter().product();
        if !values.len().is_multiple_of(width) {
            let message = format!("{} numbers are not rows of {width}", values.len());
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        }
        self.output.write_all(bytemuck::cast_slice(values))?;
        self.rows += (values.len() / width.max(1)) as u64;
        Ok(())
    }

    /// Writes the header and returns the output, flushed and positioned at the array's end.
    pub fn finish(mut self) -> io::Result<W> {
        let end = self.output.stream_position()?;
        self.output.seek(SeekFrom::Start(self.start))?;
        self.output.write_all(&npy_header::<T>(self.rows, &self.row_shape))?;
        self.output.seek(SeekFrom::Start(end))?;
        self.output.flush()?;
        Ok(self.output)
    }
}
