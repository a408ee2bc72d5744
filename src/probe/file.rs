//! From a mesh file to a probe, in one call.

use std::path::Path;

use cofactor_cpu::in_default_float_mode;
use cofactor_io::mesh;

use super::sampling::Probe;
use super::source::{MeshSource, NamedField};
use crate::{Engine, Error};

/// A [`Probe`] that owns a file's mesh, and knows its fields' names and the file's own cell numbers.
///
/// ```
/// use cofactor::Engine;
/// use cofactor::probe::FileProbe;
///
/// let engine = Engine::cpu();
/// let ring = FileProbe::read(&engine, "examples/ring.vtu", &["temperature"])?;
/// let samples = ring.probe().run(&engine, &[[0.8, 0.6, 0.0], [0.0, 0.0, 0.0]])?;
///
/// assert_eq!(samples.values[ring.fields()[0].columns.clone()], [466.86701537839417]);
/// assert!(ring.cell_in_file(samples.cells[0]).is_some());
/// assert_eq!(ring.cell_in_file(samples.cells[1]), None);
/// # Ok::<(), cofactor::Error>(())
/// ```
#[derive(Debug)]
pub struct FileProbe {
    probe: Probe<'static>,
    fields: Vec<NamedField>,
    /// Empty where the probe's cells are the file's.
    cells_in_file: Vec<usize>,
    notes: Vec<String>,
}

impl FileProbe {
    /// Reads a mesh file of any format, and builds the index on the engine's threads. It takes the `fields` named, in
    /// that order, or with none named all but the format's own tags.
    ///
    /// # Errors
    /// If the file cannot be read, has no field of such a name, or has cells that cannot be probed.
    pub fn read(engine: &Engine, path: impl AsRef<Path>, fields: &[&str]) -> Result<Self, Error> {
        let path = path.as_ref();
        let file = engine.install(|| in_default_float_mode(|| mesh::read(path)))?;
        let source = MeshSource::new(&file, &path.display().to_string(), fields)?;
        let probe = source.owned_probe(engine)?;
        let in_file = || (0..).map_while(|cell| source.cell_in_file(cell));
        let cells_in_file = if in_file().eq(0..probe.mesh().cell_count()) { Vec::new() } else { in_file().collect() };
        Ok(Self { probe, fields: source.fields().to_vec(), cells_in_file, notes: file.notes().to_vec() })
    }

    /// See [`Probe::snapping`].
    ///
    /// # Errors
    /// If `distance` is negative or NaN.
    pub fn snapping(self, distance: f64) -> Result<Self, Error> {
        Ok(Self { probe: self.probe.snapping(distance)?, ..self })
    }

    /// The probe.
    pub fn probe(&self) -> &Probe<'static> {
        &self.probe
    }

    /// The fields, in the order of their values.
    pub fn fields(&self) -> &[NamedField] {
        &self.fields
    }

    /// The index among all the file's cells of a cell that the probe gave, or `None` for [`NO_CELL`](super::NO_CELL).
    pub fn cell_in_file(&self, cell: u32) -> Option<usize> {
        let cell = Some(cell as usize).filter(|&cell| cell < self.probe.mesh().cell_count())?;
        Some(self.cells_in_file.get(cell).copied().unwrap_or(cell))
    }

    /// What the reader found doubtful in the file, for the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
