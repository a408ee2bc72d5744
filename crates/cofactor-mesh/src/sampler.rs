//! A mesh, its fields and its index: built once, asked often.

use rayon::prelude::*;

use crate::batch::{BATCH, Batch};
use crate::error::MeshError;
use crate::index::{Bounds, Index, IndexImage, Item, NO_CELL};
use crate::mesh::{CellKind, Field, Mesh};
use crate::samples::SamplesMut;
use crate::space::Space;

/// Finds points in a mesh and interpolates its fields on the CPU.
#[derive(Debug)]
pub struct Sampler<'a> {
    pub(crate) mesh: Mesh<'a>,
    pub(crate) fields: Vec<Field<'a>>,
    pub(crate) space: Space,
    pub(crate) index: Index,
    pub(crate) snap: Option<f64>,
    flat_cells: usize,
}

impl<'a> Sampler<'a> {
    /// A batch of at most this many points stays on the calling thread.
    pub const POINTS_IN_A_TASK: usize = 32 * BATCH;

    /// Builds the index, on the current rayon pool.
    pub fn new(mesh: Mesh<'a>, fields: Vec<Field<'a>>) -> Result<Self, MeshError> {
        fields.iter().enumerate().try_for_each(|(number, field)| field.check(number, &mesh))?;
        let space = Space::of(&mesh);
        let (index, flat_cells) = match mesh.kind() {
            CellKind::Triangle => index::<3>(&mesh, space),
            CellKind::Tetrahedron => index::<4>(&mesh, space),
        };
        Ok(Self { mesh, fields, space, index, snap: None, flat_cells })
    }

    /// Gives a point in no cell the answer of the nearest point of the mesh, if that is within `distance`.
    pub fn set_snap(&mut self, distance: f64) -> Result<(), MeshError> {
        if distance.is_nan() || distance < 0.0 {
            return Err(MeshError::SnapDistance(distance));
        }
        self.snap = Some(distance);
        Ok(())
    }

    /// The distance to snap over.
    pub fn snap(&self) -> Option<f64> {
        self.snap
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh<'a> {
        &self.mesh
    }

    /// What the cells make up.
    pub fn space(&self) -> Space {
        self.space
    }

    /// The components of all fields together.
    pub fn components(&self) -> usize {
        self.fields.iter().map(Field::components).sum()
    }

    /// How many cells were passed over for having no volume, or no area.
    pub fn flat_cells(&self) -> usize {
        self.flat_cells
    }

    /// The index, for a device to walk.
    pub fn index(&self) -> IndexImage<'_> {
        self.index.image()
    }

    /// Whether `points` of `dimension` coordinates suit the mesh, and `samples` suits them.
    pub fn check(&self, points: &[f64], dimension: usize, samples: &SamplesMut<'_>) -> Result<(), MeshError> {
        match (dimension, self.space) {
            (3, _) | (2, Space::Plane { .. }) => MeshError::whole_rows("points", points.len(), dimension)?,
            (2, _) => return Err(MeshError::PointsNeedThreeCoordinates),
            _ => return Err(MeshError::Dimension(dimension)),
        }
        samples.check(points.len() / dimension, self.components(), self.mesh.kind().corners())
    }

    /// Answers points that pass [`check`](Self::check), on the current rayon pool. Returns how many were answered
    /// outside the vector lanes.
    pub fn sample(&self, points: &[f64], dimension: usize, mut samples: SamplesMut<'_>) -> usize {
        let count = samples.statuses.len();
        if count > Self::POINTS_IN_A_TASK {
            let half = (count / 2).next_multiple_of(BATCH);
            let (points, samples) = (points.split_at(half * dimension), samples.split_at(half));
            let (first, second) = rayon::join(
                || self.sample(points.0, dimension, samples.0),
                || self.sample(points.1, dimension, samples.1),
            );
            return first + second;
        }
        let mut batch = Batch::new(self, count.min(BATCH));
        let mut alone = 0;
        for points in points.chunks(BATCH * dimension) {
            let these;
            (these, samples) = samples.split_at(points.len() / dimension);
            alone += batch.run(points, dimension, these);
        }
        alone
    }
}

/// The index of the cells that are not flat, and the number of those that are.
fn index<const CORNERS: usize>(mesh: &Mesh<'_>, space: Space) -> (Index, usize) {
    let item = |cell| {
        let corners = mesh.corners::<CORNERS>(cell);
        Item::new(if space.is_flat(&corners) { NO_CELL } else { cell }, &Bounds::around(&corners))
    };
    let mut items: Vec<Item> = (0..mesh.cell_count() as u32).into_par_iter().with_min_len(2048).map(item).collect();
    items.retain(|item| item.cell != NO_CELL);
    let flat_cells = mesh.cell_count() - items.len();
    (Index::new::<CORNERS>(mesh, items), flat_cells)
}
