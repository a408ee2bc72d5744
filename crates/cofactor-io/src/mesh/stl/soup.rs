//! The mesh of triangles that share no vertex.

use crate::{
    memory,
    mesh::{
        cells::Cells,
        data::{Mesh, check_vertex_limit},
        error::Parsed,
        floats::Floats,
        growth,
        kind::CellKind,
    },
};

/// `coordinates` has nine for each triangle.
pub(super) fn separate_triangles(coordinates: Floats, notes: Vec<String>) -> Parsed<Mesh> {
    let count = coordinates.len() / 9;
    check_vertex_limit(3 * count as u64)?;
    let cells = Cells {
        kinds: memory::filled(CellKind::Triangle, count)?,
        ends: growth::collect((0..count).map(|triangle| 3 * triangle + 3))?,
        vertices: growth::collect(0..3 * count as u32)?,
    };
    Ok(Mesh { notes, ..Mesh::unchecked(coordinates, cells) })
}
