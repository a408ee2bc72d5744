//! The way in: checks a batch of points and shares it out among workers.

use cofactor_bvh::BvhImage;
use cofactor_cpu::in_default_float_mode;

use super::batch::{BATCH, Batch};
use super::samples::SamplesMut;
use super::scene::Scene;
use super::space::Space;
use crate::error::MeshError;
use crate::field::{Field, Support};
use crate::mesh::Mesh;

const LONGEST_TASK: usize = 1 << 18;

/// Finds points in a mesh and interpolates its fields on the CPU, whatever floating-point mode the threads are in.
#[derive(Debug)]
pub struct Sampler<'a> {
    scene: Scene<'a>,
    snap: Option<f64>,
}

impl<'a> Sampler<'a> {
    /// A batch of at most this many points stays on the calling thread.
    pub const POINTS_IN_A_TASK: usize = 32 * BATCH;

    /// Builds the BVH, on the current rayon pool.
    pub fn new(mesh: Mesh<'a>, fields: Vec<Field<'a>>) -> Result<Self, MeshError> {
        Ok(Self { scene: in_default_float_mode(|| Scene::new(mesh, fields))?, snap: None })
    }

    /// Gives a point in no cell the answer of the nearest point of the mesh, if that is within `distance`.
    pub fn set_snap(&mut self, distance: f64) -> Result<(), MeshError> {
        if in_default_float_mode(|| distance.is_nan() || distance < 0.0) {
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
        &self.scene.mesh
    }

    /// What the cells make up.
    pub fn space(&self) -> Space {
        self.scene.space
    }

    /// The components of all fields together.
    pub fn components(&self) -> usize {
        self.scene.components
    }

    /// How many cells were passed over for having no volume, or no area.
    pub fn flat_cells(&self) -> usize {
        self.scene.flat_cells
    }

    /// The fields with this support, each with its first column among the values.
    pub fn columns(&self, support: Support) -> impl Iterator<Item = (usize, &Field<'a>)> {
        self.scene.columns(support)
    }

    /// Fills in the columns of the fields on cells, for the points that a device has found a cell for.
    pub fn copy_cell_fields(&self, samples: &mut SamplesMut<'_>) {
        self.scene.copy_cell_fields(samples);
    }

    /// The BVH, for a device to traverse.
    pub fn bvh(&self) -> BvhImage<'_> {
        self.scene.bvh.image()
    }

    /// The nodes on the longest path through the BVH.
    pub fn depth(&self) -> usize {
        self.scene.bvh.depth()
    }

    /// Whether `points` of `dimension` coordinates suit the mesh, and `samples` suits them.
    pub fn check(&self, points: &[f64], dimension: usize, samples: &SamplesMut<'_>) -> Result<(), MeshError> {
        match (dimension, self.scene.space) {
            (3, _) | (2, Space::Plane { .. }) => MeshError::whole_rows("points", points.len(), dimension)?,
            (2, _) => return Err(MeshError::PointsNeedThreeCoordinates),
            _ => return Err(MeshError::Dimension(dimension)),
        }
        samples.check(points.len() / dimension, self.components(), self.scene.mesh.kind().corners())
    }

    /// Answers points that pass [`check`](Self::check), on the current rayon pool. Returns how many were answered
    /// outside the vector lanes; each counts once.
    pub fn sample(&self, points: &[f64], dimension: usize, samples: SamplesMut<'_>) -> usize {
        // Grouping by query bin pays only for long tasks.
        let task = match samples.statuses.len() {
            count if count > Self::POINTS_IN_A_TASK && self.scene.bvh.query_bins().is_some() => {
                (count / (2 * rayon::current_num_threads())).clamp(Self::POINTS_IN_A_TASK, LONGEST_TASK) + BATCH
            }
            _ => Self::POINTS_IN_A_TASK,
        };
        self.share_out(points, dimension, samples, task)
    }

    /// As [`sample`](Self::sample), for these rows only.
    pub fn sample_rows(&self, rows: &[u32], points: &[f64], dimension: usize, mut samples: SamplesMut<'_>) -> usize {
        samples.through(rows, points, dimension, |points, answers| self.sample(points, dimension, answers))
    }

    fn share_out(&self, points: &[f64], dimension: usize, samples: SamplesMut<'_>, task: usize) -> usize {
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
        in_default_float_mode(|| self.run_task(points, dimension, samples))
    }

    fn run_task(&self, points: &[f64], dimension: usize, mut samples: SamplesMut<'_>) -> usize {
        let count = samples.statuses.len();
        let mut batch = Batch::new(&self.scene, self.snap, count.min(BATCH));
        let mut run = |points: &[f64], samples: SamplesMut<'_>| batch.run_all(points, dimension, samples);
        let point = |k: usize| self.scene.space.lift(&points[k * dimension..][..dimension]);
        match self.scene.bvh.query_bins().and_then(|bins| bins.order(count, point)) {
            Some(order) => order.chunks(8 * BATCH).map(|rows| samples.through(rows, points, dimension, &mut run)).sum(),
            None => run(points, samples),
        }
    }
}
