//! Answers a cache-sized batch of points on one thread.

use cofactor_core::{Formula, Status};
use cofactor_cpu::{Kernel, Level};
use fearless_simd::dispatch;

use crate::face::Face;
use crate::formulas::{InTetrahedron, InTriangle};
use crate::index::{NO_CELL, Walker};
use crate::machine::{prefetch, simd_level};
use crate::mesh::{Field, Support};
use crate::sampler::Sampler;
use crate::samples::SamplesMut;
use crate::snap::Snapper;
use crate::space::Space;

/// The most points in a batch.
pub(crate) const BATCH: usize = 256;

/// The rows that go through the kernel at once, which stay in the first-level cache.
const TILE: usize = 64;

/// The working memory of a batch. Points go by their place in it.
pub(crate) struct Batch<'a> {
    sampler: &'a Sampler<'a>,
    walker: Walker<'a>,
    snapper: Snapper<'a>,
    points: Vec<[f64; 4]>,
    /// The points still in play.
    chosen: Vec<u32>,
    /// The points whose first proposal is not their answer.
    doubtful: Vec<u32>,
    rows: Vec<f64>,
    answers: Vec<f64>,
    verdicts: Vec<Status>,
}

impl<'a> Batch<'a> {
    pub fn new(sampler: &'a Sampler<'a>, capacity: usize) -> Self {
        Self {
            sampler,
            walker: Walker::new(&sampler.index, capacity),
            snapper: Snapper::new(sampler),
            points: Vec::with_capacity(capacity),
            chosen: Vec::with_capacity(capacity),
            doubtful: Vec::new(),
            // Without fields, the ones stand in for a field: the filter decides them sooner than zeros.
            rows: vec![1.0; TILE * InTetrahedron::INPUTS],
            answers: vec![0.0; TILE * InTetrahedron::OUTPUTS],
            verdicts: vec![Status::Ok; TILE],
        }
    }

    /// Answers any number of points, a batch at a time. Returns how many were answered outside the vector lanes.
    pub fn run_all(&mut self, points: &[f64], dimension: usize, mut out: SamplesMut<'_>) -> usize {
        let (mut batches, mut alone) = (points.chunks(BATCH * dimension).peekable(), 0);
        while let Some(points) = batches.next() {
            batches.peek().into_iter().flat_map(|next| next.iter().step_by(8)).for_each(prefetch);
            let these;
            (these, out) = out.split_at(points.len() / dimension);
            alone += dispatch!(simd_level(), _simd => self.run(points, dimension, these));
        }
        alone
    }

    #[inline(always)]
    fn run(&mut self, points: &[f64], dimension: usize, mut out: SamplesMut<'_>) -> usize {
        self.admit(points, dimension, &mut out);
        let mut alone = 0;
        self.doubtful.clear();
        match self.sampler.space {
            Space::Solid => alone += self.try_lowest::<InTetrahedron, 4, 3>(&mut out),
            Space::Plane { .. } => alone += self.try_lowest::<InTriangle, 3, 2>(&mut out),
            Space::Surface => self.doubtful.extend(&self.chosen),
        }
        if !self.doubtful.is_empty() {
            alone += self.try_all(&mut out);
        }
        if let Some(distance) = self.sampler.snap {
            for (k, point) in self.points.iter().enumerate() {
                if out.statuses[k] == Status::Miss
                    && let Some(face) = self.snapper.nearest_within(point, distance)
                {
                    answer_on(self.sampler, &face, point, k, &mut out);
                    out.statuses[k] = Status::Snapped;
                    alone += 1;
                }
            }
        }
        self.sampler.copy_cell_fields(&mut out);
        alone
    }

    /// Makes every point a miss, and chooses the finite ones.
    #[inline(always)]
    fn admit(&mut self, points: &[f64], dimension: usize, out: &mut SamplesMut<'_>) {
        let space = self.sampler.space;
        self.points.clear();
        match dimension {
            3 => self.points.extend(points.as_chunks::<3>().0.iter().map(|point| space.lift(point))),
            _ => self.points.extend(points.as_chunks::<2>().0.iter().map(|point| space.lift(point))),
        }
        out.values.fill(f64::NAN);
        out.weights.fill(f64::NAN);
        out.cells.fill(NO_CELL);
        out.statuses.fill(Status::Miss);
        self.chosen.clear();
        self.chosen.extend(0..self.points.len() as u32);
        if !points.iter().fold(true, |all, x| all & x.is_finite()) {
            self.chosen.retain(|&k| {
                let finite = self.points[k as usize].iter().all(|x| x.is_finite());
                out.statuses[k as usize] = if finite { Status::Miss } else { Status::NotFinite };
                finite
            });
        }
        if let Space::Plane { normal, level } = space {
            self.chosen.retain(|&k| self.points[k as usize][normal] == level);
        }
    }

    /// Answers each point in the lowest cell that the index proposes. Returns how many rows took the exact path.
    #[inline(always)]
    fn try_lowest<F: Formula, const CORNERS: usize, const AXES: usize>(&mut self, out: &mut SamplesMut<'_>) -> usize {
        self.walker.lowest_candidates(&self.points, &self.chosen, out.cells);
        let (mut proposed, mut count) = ([0; BATCH], 0);
        for &k in &self.chosen {
            proposed[count] = k;
            count += usize::from(out.cells[k as usize] != NO_CELL);
        }
        let (proposed, mesh) = (&proposed[..count], &self.sampler.mesh);
        if self.sampler.index.outgrows_cache() {
            proposed.iter().for_each(|&k| prefetch(mesh.cell::<CORNERS>(out.cells[k as usize])));
            proposed.iter().for_each(|&k| mesh.prefetch_vertices::<CORNERS>(out.cells[k as usize]));
        }
        let mut exact_rows = 0;
        for tile in proposed.chunks(TILE) {
            exact_rows += self.weigh::<F, CORNERS, AXES>(tile, out);
        }
        exact_rows
    }

    /// Answers the `chosen` points in the cells that `out` holds for them, or finds them doubtful. `F` takes `CORNERS`
    /// vertices and the point, of `AXES` coordinates each, then a field's values.
    #[inline(always)]
    fn weigh<F: Formula, const CORNERS: usize, const AXES: usize>(
        &mut self,
        chosen: &[u32],
        out: &mut SamplesMut<'_>,
    ) -> usize {
        let Self { sampler, points, doubtful, .. } = self;
        let (mesh, axes, count) =
            (&sampler.mesh, if AXES == 3 { [0, 1, 2] } else { sampler.space.axes() }, chosen.len());
        let (rows, answers) = (&mut self.rows[..count * F::INPUTS], &mut self.answers[..count * F::OUTPUTS]);
        let (verdicts, field_start) = (&mut self.verdicts[..count], F::INPUTS - CORNERS);
        let (cells, coordinates, dimension) =
            (mesh.cells().as_chunks::<CORNERS>().0, mesh.vertices(), mesh.dimension());
        let mut vertices = [[0; CORNERS]; TILE];
        for ((row, vertices), &k) in rows.chunks_exact_mut(F::INPUTS).zip(&mut vertices).zip(chosen) {
            *vertices = cells[out.cells[k as usize] as usize];
            let point = &points[k as usize];
            if AXES == 3 {
                // One move for each point, whose fourth number is overwritten by what follows it.
                for (corner, vertex) in vertices.iter().enumerate() {
                    let vertex = &coordinates[3 * *vertex as usize..];
                    match vertex.first_chunk::<4>() {
                        Some(four) => row[3 * corner..][..4].copy_from_slice(four),
                        None => row[3 * corner..][..3].copy_from_slice(vertex),
                    }
                }
                row[3 * CORNERS..][..3].copy_from_slice(&point[..3]);
            } else {
                let slots = row.as_chunks_mut::<AXES>().0;
                for (slot, vertex) in slots.iter_mut().zip(*vertices) {
                    *slot = std::array::from_fn(|axis| coordinates[vertex as usize * dimension + axes[axis]]);
                }
                slots[CORNERS] = std::array::from_fn(|axis| point[axes[axis]]);
            }
        }

        let (kernel, width) = (Kernel::<f64>::exact::<F>(Level::current()), sampler.components());
        let (mut exact_rows, mut sound) = (0, [true; TILE]);
        let mut run = |rows: &[f64], answers: &mut [f64]| {
            exact_rows = exact_rows.max(kernel.run(rows, answers, verdicts).exact_rows as usize);
            sound.iter_mut().zip(&*verdicts).for_each(|(sound, &verdict)| *sound &= verdict == Status::Ok);
        };
        let mut components = sampler.vertex_components().peekable();
        if components.peek().is_none() {
            run(rows, answers);
        }
        for Component { values, stride, column } in components {
            for (row, vertices) in rows.chunks_exact_mut(F::INPUTS).zip(&vertices) {
                for (slot, &vertex) in row[field_start..].iter_mut().zip(vertices) {
                    *slot = values[vertex as usize * stride];
                }
            }
            run(rows, answers);
            for (answer, &k) in answers.chunks_exact(F::OUTPUTS).zip(chosen) {
                out.values[k as usize * width + column] = answer[CORNERS];
            }
        }

        for ((answer, &k), sound) in answers.chunks_exact(F::OUTPUTS).zip(chosen).zip(sound) {
            // A sound row lost nothing to underflow, so its weights have their true signs.
            let (weights, k) = (&answer[..CORNERS], k as usize);
            if weights.iter().fold(sound, |inside, &weight| inside & (weight >= 0.0)) {
                out.statuses[k] = Status::Ok;
                if let Some(slots) = out.weights.get_mut(k * CORNERS..(k + 1) * CORNERS) {
                    slots.copy_from_slice(weights);
                }
            } else {
                out.cells[k] = NO_CELL;
                out.values[k * width..][..width].fill(f64::NAN);
                doubtful.push(k as u32);
            }
        }
        exact_rows
    }

    /// Tests every proposal for the doubtful points, and answers those that have a cell. Returns how many do.
    fn try_all(&mut self, out: &mut SamplesMut<'_>) -> usize {
        let Self { sampler, walker, points, doubtful, .. } = self;
        let carrier = |k: usize, cell| sampler.space.carrier(&Face::whole(&sampler.mesh, cell), &points[k]);
        walker.all_candidates(points, doubtful, |k, cell| {
            if cell < out.cells[k] && carrier(k, cell).is_some() {
                out.cells[k] = cell;
            }
        });
        let mut found = 0;
        for k in doubtful.iter().map(|&k| k as usize) {
            if let Some(face) = (out.cells[k] != NO_CELL).then(|| carrier(k, out.cells[k])).flatten() {
                answer_on(sampler, &face, &points[k], k, out);
                found += 1;
            }
        }
        found
    }
}

/// Answers point `k` from a face in which its projection has positive weights.
fn answer_on(sampler: &Sampler<'_>, face: &Face, point: &[f64; 4], k: usize, out: &mut SamplesMut<'_>) {
    let (corners, width) = (sampler.mesh.kind().corners(), sampler.components());
    let (vertices, value_at) = (&sampler.mesh.cells()[face.cell as usize * corners..], face.corners().len());
    let (mut last, mut status) = (None, Status::Ok);
    let mut interpolate = |field: &[f64; 4]| {
        let (answer, range) = face.interpolate(point, field);
        status = status.max(range);
        answer
    };
    for Component { values, stride, column } in sampler.vertex_components() {
        let mut field = [0.0; 4];
        for (slot, &corner) in field.iter_mut().zip(face.corners()) {
            *slot = values[vertices[usize::from(corner)] as usize * stride];
        }
        // Finite terms cannot change a sum with an infinity or a NaN in it.
        out.values[k * width + column] = match field.into_iter().filter(|f| !f.is_finite()).reduce(|a, b| a + b) {
            Some(sum) if sum.is_nan() => f64::NAN,
            Some(infinity) => infinity,
            None => last.insert(interpolate(&field))[value_at],
        };
    }
    let weights = last.unwrap_or_else(|| interpolate(&[1.0; 4]));
    if let Some(slots) = out.weights.get_mut(k * corners..(k + 1) * corners) {
        slots.fill(0.0);
        face.corners().iter().zip(weights).for_each(|(&corner, weight)| slots[usize::from(corner)] = weight);
    }
    (out.cells[k], out.statuses[k]) = (face.cell, status);
}

/// One component of a field on vertices: vertex `v` has `values[v * stride]`, and the answer goes to `column`.
struct Component<'a> {
    values: &'a [f64],
    stride: usize,
    column: usize,
}

impl<'a> Sampler<'a> {
    /// The fields with this support, each with its first column among the values.
    pub fn columns(&self, support: Support) -> impl Iterator<Item = (usize, &Field<'a>)> {
        let starts =
            self.fields.iter().scan(0, |next, field| Some(std::mem::replace(next, *next + field.components())));
        starts.zip(&self.fields).filter(move |(_, field)| field.support() == support)
    }

    fn vertex_components(&self) -> impl Iterator<Item = Component<'_>> {
        self.columns(Support::Vertices).flat_map(|(start, field)| {
            (0..field.components()).map(move |offset| Component {
                values: field.values().get(offset..).unwrap_or_default(),
                stride: field.components(),
                column: start + offset,
            })
        })
    }

    /// Fills in the columns of the fields on cells, for the points that have a cell.
    pub fn copy_cell_fields(&self, out: &mut SamplesMut<'_>) {
        for (start, field) in self.columns(Support::Cells) {
            let rows = out.values.chunks_exact_mut(self.components()).zip(&*out.cells);
            for (row, &cell) in rows.filter(|(_, cell)| **cell != NO_CELL) {
                let values = &field.values()[cell as usize * field.components()..][..field.components()];
                row[start..start + values.len()].copy_from_slice(values);
            }
        }
    }
}
