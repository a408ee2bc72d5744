//! The mesh that is probed: its cells of the highest dimension, and the fields that were asked for.

use std::borrow::Cow;
use std::path::Path;

use cofactor::Engine;
use cofactor::probe::{self, Probe, Support};
use cofactor_io::mesh::{CellKind, Field, Mesh, Simplices};

use crate::console::{self, counted};
use crate::error::{Error, Result};
use crate::output::vtu::Layout;

pub struct Source<'a> {
    file: &'a Mesh,
    path: &'a Path,
    cells: Cells<'a>,
    fields: Vec<Named<'a>>,
}

enum Cells<'a> {
    Triangles(Simplices<'a, 3>),
    Tetrahedra(Simplices<'a, 4>),
}

#[derive(Clone)]
struct Named<'a> {
    name: String,
    field: &'a Field,
    support: Support,
}

impl<'a> Source<'a> {
    pub fn new(file: &'a Mesh, path: &'a Path, wanted: &[String]) -> Result<Self> {
        let cells = match file.cells().dimension() {
            Some(3) => Cells::Tetrahedra(file.tetrahedra().map_err(Error::failed)?),
            Some(2) => Cells::Triangles(file.triangles().map_err(Error::failed)?),
            _ => return Err(Error::Failed(format!("{} has no tetrahedra and no triangles", path.display()))),
        };
        Ok(Self { file, path, cells, fields: choose_fields(file, path, wanted)? })
    }

    /// Refuses weights that would mean nothing, and warns of what the user may not expect.
    pub fn check_outputs(&self, weights: bool, other_outputs: bool) -> Result<()> {
        let name = self.path.display();
        if let Cells::Triangles(_) = self.cells {
            let cut = self.file.cells().iter().filter(|cell| cell.kind.dimension() == 2 && cell.vertices.len() > 3);
            match cut.count() as u64 {
                0 => {}
                count if weights => {
                    let cells = counted(count, "polygon or strip cell");
                    return Err(Error::Failed(format!("--weights needs triangles, and {name} has {cells}")));
                }
                count => console::warn(format_args!(
                    "{name}: cut {} into triangles, over which fields are linear",
                    counted(count, "polygon or strip cell")
                )),
            }
        }
        if self.fields.is_empty() && !weights && !other_outputs {
            console::warn(format_args!("{name} has no fields; --cells and --weights say where the points are"));
        }
        Ok(())
    }

    pub fn corners(&self) -> usize {
        match self.cells {
            Cells::Triangles(_) => 3,
            Cells::Tetrahedra(_) => 4,
        }
    }

    /// The index among all the file's cells. It rises with `cell`, so the lowest stays the lowest.
    pub fn cell_in_file(&self, cell: u32) -> usize {
        match &self.cells {
            Cells::Triangles(cells) => cells.cell(cell as usize),
            Cells::Tetrahedra(cells) => cells.cell(cell as usize),
        }
    }

    /// Such as "12 line cells, 3 vertex cells".
    pub fn passed_over(&self) -> Option<String> {
        let kinds: &[(CellKind, usize)] = match &self.cells {
            Cells::Triangles(cells) => cells.passed_over(),
            Cells::Tetrahedra(cells) => cells.passed_over(),
        };
        let counts = kinds.iter().map(|(kind, count)| counted(*count as u64, &format!("{kind} cell")));
        counts.reduce(|all, next| format!("{all}, {next}"))
    }

    pub fn layout(&self) -> Layout {
        self.fields.iter().map(|named| (named.name.clone(), named.field.components)).collect()
    }

    pub fn column_names(&self) -> Vec<String> {
        let columns = |(name, components): (String, usize)| {
            (0..components).map(move |k| if components == 1 { name.clone() } else { format!("{name}_{k}") })
        };
        self.layout().into_iter().flat_map(columns).collect()
    }

    pub fn probe(&self, engine: &Engine) -> Result<Probe<'_>, cofactor::Error> {
        let vertices = self.file.vertices().to_f64();
        let mesh = match &self.cells {
            Cells::Tetrahedra(cells) => probe::Mesh::tetrahedra(vertices, cells.vertices().as_flattened())?,
            Cells::Triangles(cells) => {
                probe::Mesh::triangles(vertices, self.file.dimension(), cells.vertices().as_flattened())?
            }
        };
        let count = mesh.cell_count() as u32;
        let fields = self.fields.iter().map(|&Named { field, support, .. }| {
            let (values, width) = (field.values.to_f64(), field.components);
            if support == Support::Vertices {
                return probe::Field::on_vertices(values, width);
            }
            if values.len() == count as usize * width && self.passed_over().is_none() {
                return probe::Field::on_cells(values, width);
            }
            let rows = (0..count).flat_map(|cell| &values[self.cell_in_file(cell) * width..][..width]);
            probe::Field::on_cells(rows.copied().collect::<Cow<[f64]>>(), width)
        });
        Probe::new(engine, mesh, fields)
    }
}

/// The fields named, or all but the format's own tags. A cell field with a point field's name goes by `cell:NAME`.
fn choose_fields<'a>(file: &'a Mesh, path: &Path, wanted: &[String]) -> Result<Vec<Named<'a>>> {
    let on_points = |field: &'a Field| Named { name: field.name.clone(), field, support: Support::Vertices };
    let on_cells = |field: &'a Field| {
        let prefix = if file.point_fields().iter().any(|other| other.name == field.name) { "cell:" } else { "" };
        Named { name: format!("{prefix}{}", field.name), field, support: Support::Cells }
    };
    let mut known: Vec<_> = file.point_fields().iter().map(on_points).collect();
    known.extend(file.cell_fields().iter().map(on_cells));
    if wanted.is_empty() {
        return Ok(known);
    }
    known.extend(file.cell_tags().iter().map(on_cells));
    let unknown = |name: &String| {
        let names = known.iter().map(|named| format!("{:?}", named.name)).reduce(|all, next| format!("{all}, {next}"));
        Error::Failed(format!(
            "{} has no field {name:?}; it has {}",
            path.display(),
            names.as_deref().unwrap_or("none")
        ))
    };
    wanted
        .iter()
        .map(|name| known.iter().find(|named| named.name == *name).cloned().ok_or_else(|| unknown(name)))
        .collect()
}
