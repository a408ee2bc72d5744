//! A mesh, its fields and its index: built once, asked often.

use cofactor_core::Status;
use rayon::prelude::*;

use crate::batch::{BATCH, Batch};
use crate::error::MeshError;
use crate::index::{Bounds, Index, IndexImage, Item, NO_CELL};
use crate::machine::prefer_huge_pages;
use crate::mesh::{CellKind, Field, Mesh};
use crate::samples::SamplesMut;
use crate::space::Space;

const LONGEST_TASK: usize = 1 << 18;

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
    pub fn sample(&self, points: &[f64], dimension: usize, samples: SamplesMut<'_>) -> usize {
        // Grouping by district pays only for long tasks.
        let task = match samples.statuses.len() {
            count if count > Self::POINTS_IN_A_TASK && self.index.districts.exist() => {
                (count / (2 * rayon::current_num_threads())).clamp(Self::POINTS_IN_A_TASK, LONGEST_TASK) + BATCH
            }
            _ => Self::POINTS_IN_A_TASK,
        };
        self.share_out(points, dimension, samples, task)
    }

    /// As [`sample`](Self::sample), for these rows alone.
    pub fn sample_rows(&self, rows: &[u32], points: &[f64], dimension: usize, mut samples: SamplesMut<'_>) -> usize {
        samples.through(rows, points, dimension, |points, answers| self.sample(points, dimension, answers))
    }

    fn share_out(&self, points: &[f64], dimension: usize, mut samples: SamplesMut<'_>, task: usize) -> usize {
        let count = samples.statuses.len();
        if count > task {
            let half = (count / 2).next_multiple_of(BATCH);
            let (points, samples) = (points.split_at(half * dimension), samples.split_at(half));
            let (first, second) = rayon::join(
                || self.share_out(points.0, dimension, samples.0, task),
                || self.share_out(points.1, dimension, samples.1, task),
            );
            return first + second;
        }
        let mut batch = Batch::new(self, count.min(BATCH));
        let mut run = |points: &[f64], samples: SamplesMut<'_>| batch.run_all(points, dimension, samples);
        match self.index.districts.order(count, |k| self.space.lift(&points[k * dimension..][..dimension])) {
            Some(order) => order.chunks(8 * BATCH).map(|rows| samples.through(rows, points, dimension, &mut run)).sum(),
            None => run(points, samples),
        }
    }
}

/// The index of the cells that are not flat, and the number of those that are.
fn index<const CORNERS: usize>(mesh: &Mesh<'_>, space: Space) -> (Index, usize) {
    const RUN: usize = 128;
    let ((flatness, dimension), axes) = (space.flatness(), space.axes());
    let mut items: Vec<Item> = bytemuck::zeroed_vec(mesh.cell_count());
    prefer_huge_pages(&mut items);
    let describe = |(run, items): (usize, &mut [Item])| {
        let (mut rows, mut signs, mut statuses) = ([0.0; RUN * 12], [0.0; RUN], [Status::Ok; RUN]);
        let (rows, signs) = (&mut rows[..items.len() * CORNERS * dimension], &mut signs[..items.len()]);
        for (k, (item, row)) in items.iter_mut().zip(rows.chunks_exact_mut(CORNERS * dimension)).enumerate() {
            let corners = mesh.corners::<CORNERS>((run * RUN + k) as u32);
            *item = Item::new((run * RUN + k) as u32, &Bounds::around(&corners));
            for (number, corner) in corners.iter().enumerate() {
                match dimension {
                    3 => row[3 * number..][..3].copy_from_slice(&corner[..3]),
                    _ => row[2 * number..][..2].copy_from_slice(&[corner[axes[0]], corner[axes[1]]]),
                }
            }
        }
        flatness.run(rows, signs, &mut statuses[..items.len()]);
        let flat = items.iter_mut().zip(signs).filter(|(_, sign)| **sign == 0.0);
        flat.fold(0, |count, (item, _)| {
            item.cell = NO_CELL;
            count + 1
        })
    };
    let flat_cells = items.par_chunks_mut(RUN).enumerate().with_min_len(8).map(describe).sum();
    if flat_cells > 0 {
        items.retain(|item| item.cell != NO_CELL);
    }
    (Index::new::<CORNERS>(mesh, items), flat_cells)
}
