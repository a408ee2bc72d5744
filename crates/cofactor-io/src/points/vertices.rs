//! The vertices of a mesh.

use super::request::{Request, fault};
use crate::mesh::{self, Place};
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

/// A mesh that is held whole.
pub(super) struct Vertices(mesh::Mesh, std::vec::IntoIter<f64>);

impl Vertices {
    fn of(mesh: mesh::Mesh) -> Self {
        let coordinates = mesh.vertices().to_f64().into_owned();
        Self(mesh, coordinates.into_iter())
    }

    pub fn open(path: &std::path::Path) -> Result<Self, mesh::Error> {
        let source = crate::table::source::Source::open(path, None);
        source.map_or_else(|_| mesh::read(path).map(Self::of), |source| Self::from_reader(source, path))
    }

    pub fn from_reader(input: impl std::io::Read, name: impl AsRef<std::path::Path>) -> Result<Self, mesh::Error> {
        let (mut bytes, path) = (Vec::new(), crate::gzip::inner_name(name.as_ref()));
        crate::memory::read_to_end(input, &mut bytes)
            .map_err(|cause| mesh::Error::Read { path: path.clone(), cause })?;
        mesh::parse(&bytes, path).map(Self::of)
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn len(&self) -> u64 {
        self.0.vertex_count() as u64
    }

    fn is_f32(&self) -> bool {
        matches!(self.0.vertices(), mesh::Floats::F32(_))
    }

    fn notes(&self) -> &[String] {
        self.0.notes()
    }

    fn read_into(&mut self, rows: usize, out: &mut Vec<f64>) -> Result<(), mesh::Error> {
        out.extend(self.1.by_ref().take(rows * self.0.dimension()));
        Ok(())
    }
}
