//! The vertices of a mesh.

use super::request::{Request, fault};
use crate::mesh::{self, Place, Vertices};
use crate::table::decoded::{DecodedReader, Decoder};
use crate::table::error::{Cause, Fault};
use crate::table::reader::Format;
use crate::table::{Columns, ReadOptions};

fn axes(dimension: usize) -> Vec<String> {
    ["x", "y", "z"].into_iter().take(dimension).map(String::from).collect()
}

/// Whether columns are chosen that only the file's lines have, as in `--columns 2-4` for the `v x y z` of OBJ.
pub(super) fn asks_past_axes(options: &ReadOptions) -> bool {
    matches!(Columns::or_axes(options.columns.as_ref(), 3, &axes(3)), Err(Cause::NoSuchColumn { .. }))
}

pub(super) fn open(vertices: Result<Vertices, mesh::Error>, request: &Request) -> Result<Format, Fault> {
    let vertices = vertices.map_err(without_path)?;
    let chosen = Columns::or_axes(request.options.columns.as_ref(), vertices.dimension(), &axes(vertices.dimension()))?;
    let (rows, width, is_f32) = (vertices.len(), chosen.len(), vertices.is_f32());
    let decoder = Chosen { vertices, chosen, all: Vec::new(), notes_taken: 0 };
    DecodedReader::new(decoder, rows, width, is_f32).map(Format::Decoded)
}

struct Chosen {
    vertices: Vertices,
    chosen: Vec<usize>,
    all: Vec<f64>,
    notes_taken: usize,
}

impl Decoder for Chosen {
    fn decode(&mut self, rows: usize, out: &mut Vec<f64>) -> Result<(), Fault> {
        self.all.clear();
        self.vertices.read_into(rows, &mut self.all).map_err(without_path)?;
        for vertex in self.all.chunks_exact(self.vertices.dimension()) {
            out.extend(self.chosen.iter().map(|&axis| vertex[axis]));
        }
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<String> {
        let notes = self.vertices.notes();
        notes[std::mem::replace(&mut self.notes_taken, notes.len())..].to_vec()
    }
}

fn without_path(error: mesh::Error) -> Fault {
    match error {
        mesh::Error::Read { cause, .. } => cause.into(),
        mesh::Error::Malformed { place: Place::Line(line), cause, .. } => fault(cause).on_line(line as u64),
        mesh::Error::Malformed { place, cause, .. } => fault(format!("{place}: {cause}")),
        mesh::Error::NotAMesh { cause, .. } => fault(cause),
        other => fault(other.to_string()),
    }
}
