//! The mesh of POINTS with the new fields, as a .vtu.
//!
//! A .vtu holds one field after another, so it is put together in memory. The parts of a split job hold rows of
//! doubles instead, each point's values and then its status. Before its rows, the first part holds the fields' layout
//! as JSON and the mesh as a .vtu, each after its length as 8 bytes, so that a merge needs no input.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use cofactor::Status;
use cofactor_io::mesh::{self, Field, Mesh};

use super::source::Layout;
use crate::console;
use crate::error::{Error, Result};
use crate::job::{Head, Output};
use crate::shard::merge::Reducer;

/// The format of the main output, as a part records it.
pub const FORMAT: &str = "vtu";
const STATUS_FIELD: &str = "cofactor_status";

pub fn is_named(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(FORMAT))
}

/// Appends rows as a part holds them.
pub fn encode(values: &[f64], statuses: &[Status], out: &mut Vec<u8>) {
    out.extend(rows(values, statuses).flat_map(f64::to_le_bytes));
}

fn rows(values: &[f64], statuses: &[Status]) -> impl Iterator<Item = f64> {
    let width = values.len() / statuses.len().max(1);
    let row = move |(k, &status): (usize, &Status)| {
        values[k * width..][..width].iter().copied().chain([f64::from(status as u8)])
    };
    statuses.iter().enumerate().flat_map(row)
}

pub struct Grid {
    mesh: Mesh,
    layout: Layout,
    rows: Mutex<Vec<f64>>,
}

impl Grid {
    pub fn new(mesh: Mesh, mut layout: Layout) -> Result<Self> {
        mesh.check_vtu().map_err(Error::failed)?;
        // The mesh may be the output of an earlier probe.
        for (name, _) in layout.iter_mut().filter(|(name, _)| name == STATUS_FIELD) {
            name.push_str("_source");
        }
        for (name, _) in layout.iter().filter(|(name, _)| mesh.point_fields().iter().any(|old| old.name == *name)) {
            console::warn(format_args!("the new field {name:?} replaces the one that the mesh of POINTS has"));
        }
        layout.push((STATUS_FIELD.to_owned(), 1));
        Ok(Self { mesh, layout, rows: Mutex::default() })
    }

    pub fn output(&self, path: &Path, in_parts: bool) -> Result<Output> {
        let mut head = Vec::new();
        if in_parts {
            for section in [serde_json::to_vec(&self.layout).map_err(Error::failed)?, bytes_of(&self.mesh)?] {
                head.extend((section.len() as u64).to_le_bytes().into_iter().chain(section));
            }
        }
        Ok(Output { role: "values", path: path.to_owned(), format: FORMAT.to_owned(), head: Head::Fixed(head) })
    }

    fn width(&self) -> usize {
        self.layout.iter().fold(0, |width, (_, components)| components.saturating_add(width))
    }

    /// Takes the answers of the vertices from `first` on.
    pub fn keep(&self, first: usize, values: &[f64], statuses: &[Status]) {
        let mut all = self.rows.lock().unwrap_or_else(PoisonError::into_inner);
        all.resize(self.mesh.vertex_count() * self.width(), 0.0);
        all[first * self.width()..].iter_mut().zip(rows(values, statuses)).for_each(|(slot, number)| *slot = number);
    }

    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let (width, mut start) = (self.width(), 0);
        let Self { mut mesh, layout, rows } = self;
        let rows = rows.into_inner().unwrap_or_else(PoisonError::into_inner);
        for (name, components) in layout {
            let values: Vec<f64> =
                rows.chunks_exact(width).flat_map(|row| &row[start..][..components]).copied().collect();
            mesh.set_point_field(Field::new(name, components, values)).map_err(Error::failed)?;
            start += components;
        }
        bytes_of(&mesh)
    }
}

fn bytes_of(mesh: &Mesh) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    mesh.write_vtu(&mut bytes).map_err(Error::failed)?;
    Ok(bytes)
}

/// Joins the parts of a split job.
#[derive(Default)]
pub struct Joiner(Vec<u8>);

impl Reducer for Joiner {
    fn absorb(&mut self, state: &[u8]) -> Result<()> {
        self.0.extend_from_slice(state);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<Vec<u8>> {
        let damaged = || Error::Failed("the parts do not hold a mesh and its fields".into());
        let (layout, rest) = section(&self.0).ok_or_else(damaged)?;
        let (mesh, rows) = section(rest).ok_or_else(damaged)?;
        let grid = Grid {
            mesh: mesh::parse(mesh, "the mesh in the first part").map_err(Error::failed)?,
            layout: serde_json::from_slice(layout).map_err(|_| damaged())?,
            rows: Mutex::new(rows.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect()),
        };
        if grid.width() == 0 { Err(damaged()) } else { grid.into_bytes() }
    }
}

/// The bytes that follow their length, and the rest.
fn section(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = bytes.split_first_chunk()?;
    rest.split_at_checked(usize::try_from(u64::from_le_bytes(*length)).ok()?)
}
