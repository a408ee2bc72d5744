//! A NumPy array as points. Whatever axes come before the last are run through in C order.

use std::io::Read;

use super::request::{Coordinates, Request};
use crate::memory;
use crate::scalar::Scalar;
use crate::table::decoded::{DecodedReader, Decoder};
use crate::table::error::Fault;
use crate::table::npy::{Header, NpyReader, fortran_index};
use crate::table::reader::Format;
use crate::table::source::Source;

/// Whether an array's last axis can hold a point's coordinates.
pub(super) fn ends_in_points(shape: &[u64], coordinates: Coordinates) -> bool {
    let weight = u64::from(coordinates == Coordinates::AnyThenWeight);
    shape.last().is_some_and(|&last| (2..=3).contains(&last.saturating_sub(weight)))
}

pub(super) fn open(mut source: Source, request: &mut Request) -> Result<Format, Fault> {
    let mut header = Header::read(&mut source)?;
    let (columns, is_spatial) = (request.options.columns.as_ref(), request.coordinates == Coordinates::Spatial);
    let (shape, holds_points) = (header.shape.clone(), ends_in_points(&header.shape, request.coordinates));
    let mut warn = |how: String| request.warnings.push(format!("the array of shape {shape:?} is read as {how}"));
    match shape[..] {
        [length] if holds_points && !is_spatial && columns.is_none() => {
            warn(format!("{length} points of one coordinate; for one point, save it as 1×{length}"));
        }
        [rows @ (2 | 3), width @ (4..)] if !is_spatial && !holds_points && columns.is_none() => {
            warn(format!("{rows} points of {width} coordinates; if the points are its columns, save its transpose"));
        }
        [rows, ref inner @ .., last] if holds_points && !inner.is_empty() => {
            let per_row: u64 = inner.iter().product();
            if is_spatial && columns.is_some() && per_row > 1 {
                warn(format!("{rows} rows that --columns picks from; without it, each {last} numbers are a point"));
            } else if header.fortran_order && shape[..shape.len() - 1].iter().filter(|&&size| size > 1).count() > 1 {
                return Scattered::open(header, source, request);
            } else {
                header.shape = vec![rows * per_row, last];
            }
        }
        _ => {}
    }
    let mut reader = NpyReader::after(header, &request.name, source, columns)?;
    if holds_points && is_spatial && columns.is_none() {
        reader.vector_as_row();
    }
    Ok(Format::Npy(reader))
}

/// In Fortran order, consecutive points of a grid lie all over the file, so it is held in memory.
struct Scattered {
    header: Header,
    data: Vec<u8>,
    stored_width: u64,
    chosen: Vec<usize>,
    next_row: u64,
}

impl Scattered {
    fn open(header: Header, source: Source, request: &Request) -> Result<Format, Fault> {
        let mut data = Vec::new();
        memory::read_to_end(source.take(header.data_bytes + 1), &mut data)?;
        header.check_data(data.len() as u64)?;
        let stored_width = header.shape[header.shape.len() - 1];
        let chosen = match &request.options.columns {
            Some(columns) => columns.resolve(stored_width as usize, &[])?,
            None => (0..stored_width as usize).collect(),
        };
        let (rows, width) = (header.shape.iter().product::<u64>() / stored_width, chosen.len());
        let is_f32 = header.dtype.scalar == Scalar::F32;
        DecodedReader::new(Self { header, data, stored_width, chosen, next_row: 0 }, rows, width, is_f32)
            .map(Format::Decoded)
    }
}

impl Decoder for Scattered {
    fn decode(&mut self, rows: usize, out: &mut Vec<f64>) -> Result<(), Fault> {
        let Header { dtype, shape, .. } = &self.header;
        for row in self.next_row..self.next_row + rows as u64 {
            out.extend(self.chosen.iter().filter_map(|&column| {
                let stored = fortran_index(shape, row * self.stored_width + column as u64) as usize;
                dtype.scalar.float(&self.data[stored * dtype.size()..], dtype.order)
            }));
        }
        self.next_row += rows as u64;
        Ok(())
    }

    fn seek(&mut self, rows: u64) -> bool {
        self.next_row += rows;
        true
    }
}
