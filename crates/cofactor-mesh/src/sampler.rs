//! A mesh, its fields and its index: built once, asked often.

use cofactor_core::Status;
use fearless_simd::{Simd, dispatch};
use rayon::prelude::*;

use crate::batch::{BATCH, Batch};
use crate::error::MeshError;
use crate::index::{Bounds, Index, IndexImage, Item, NO_CELL};
use crate::machine::{prefer_huge_pages, simd_level};
use crate::mesh::{CellKind, Field, Mesh};
use crate::samples::SamplesMut;
use crate::space::Space;

const CELLS_IN_A_TASK: usize = 1 << 11;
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
    let mut items: Vec<Item> = bytemuck::zeroed_vec(mesh.cell_count());
    prefer_huge_pages(&mut items);
    let (level, tasks) = (simd_level(), items.par_chunks_mut(CELLS_IN_A_TASK).enumerate());
    let flat_cells = tasks
        .map(|(task, items)| dispatch!(level, simd => describe::<_, CORNERS>(simd, mesh, space, task * CELLS_IN_A_TASK, items)))
        .sum();
    if flat_cells > 0 {
        items.retain(|item| item.cell != NO_CELL);
    }
    (Index::new::<CORNERS>(mesh, items), flat_cells)
}

/// Fills `items` for the cells from `first` on. A flat one gets [`NO_CELL`]; returns how many do.
#[inline(always)]
fn describe<S: Simd, const CORNERS: usize>(
    simd: S,
    mesh: &Mesh<'_>,
    space: Space,
    first: usize,
    items: &mut [Item],
) -> usize {
    const RUN: usize = 64;
    let ((flatness, dimension), axes) = (space.flatness(), space.axes());
    let (mut rows, mut signs, mut statuses) = ([0.0; RUN * 12], [0.0; RUN], [Status::Ok; RUN]);
    let (mut cell, mut flat_cells) = (first as u32, 0);
    for items in items.chunks_mut(RUN) {
        let (rows, signs) = (&mut rows[..items.len() * CORNERS * dimension], &mut signs[..items.len()]);
        for (item, row) in items.iter_mut().zip(rows.chunks_exact_mut(CORNERS * dimension)) {
            let corners = mesh.corners::<CORNERS>(cell);
            *item = Item::new(cell, &Bounds::around(simd, &[corners]));
            cell += 1;
            for (number, corner) in corners.iter().enumerate() {
                match dimension {
                    3 => row[3 * number..][..3].copy_from_slice(&corner[..3]),
                    _ => row[2 * number..][..2].copy_from_slice(&[corner[axes[0]], corner[axes[1]]]),
                }
            }
        }
        flatness.run(rows, signs, &mut statuses[..items.len()]);
        for (item, _) in items.iter_mut().zip(signs).filter(|(_, sign)| **sign == 0.0) {
            item.cell = NO_CELL;
            flat_cells += 1;
        }
    }
    flat_cells
}
