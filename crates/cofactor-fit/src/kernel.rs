//! The exact sums over one run of points, on one thread, with rows across the SIMD lanes.

use cofactor_core::general::Dyadic;
use cofactor_cpu::Level;
use cofactor_cpu::simd::{dispatch, prelude::*};

use crate::Coordinate;
use crate::bins::Bins;
use crate::limbs::{BLOCK_ROWS, Limbs};

/// Dot products are taken 3 × 3 at a time: nine sums and their operands fit in AVX2's sixteen registers.
const TILE: usize = 3;

/// Where Σ w·xᵢ·xⱼ is kept, for i ≤ j ≤ n. With xₙ = 1 that includes Σ w·xᵢ and Σ w.
#[inline(always)]
pub(crate) fn sum_index(i: usize, j: usize) -> usize {
    j * (j + 1) / 2 + i
}

pub(crate) fn sum_count(dimension: usize) -> usize {
    sum_index(0, dimension + 1)
}

/// Whole points, and a weight for each if there are weights.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a, T, W> {
    pub dimension: usize,
    pub points: &'a [T],
    pub weights: Option<&'a [W]>,
}

impl<T, W> Batch<'_, T, W> {
    pub fn rows(&self) -> usize {
        self.points.len() / self.dimension
    }

    /// Up to `rows` rows, from `first` on.
    pub fn part(&self, first: usize, rows: usize) -> Self {
        let end = self.rows().min(first + rows);
        Self {
            dimension: self.dimension,
            points: &self.points[first * self.dimension..end * self.dimension],
            weights: self.weights.map(|weights| &weights[first..end]),
        }
    }
}

/// The sums of `batch` in the order of [`sum_index`], or `None` if a number in it is not finite.
pub(crate) fn sums<T: Coordinate, W: Coordinate>(level: Level, batch: Batch<'_, T, W>) -> Option<Vec<Dyadic>> {
    let mut sums = vec![Bins::default(); sum_count(batch.dimension)];
    dispatch!(level.vectors(), simd => add_blocks(simd, batch, &mut sums))?;
    Some(sums.iter().map(Bins::total).collect())
}

#[inline(always)]
fn add_blocks<S: Simd, T: Coordinate, W: Coordinate>(simd: S, batch: Batch<'_, T, W>, sums: &mut [Bins]) -> Option<()> {
    let n = batch.dimension;
    let (mut points, mut weights, mut weighted) = (Limbs::new(simd), Limbs::new(simd), Limbs::new(simd));
    let mut column = vec![S::f64s::splat(simd, 0.0); BLOCK_ROWS.min(batch.rows()).div_ceil(S::f64s::LEN)];
    for first in (0..batch.rows()).step_by(BLOCK_ROWS) {
        let block = batch.part(first, BLOCK_ROWS);
        let column = &mut column[..block.rows().div_ceil(S::f64s::LEN)];
        for limbs in [&mut points, &mut weights, &mut weighted] {
            limbs.start_block(column.len());
        }
        if let Some(values) = block.weights {
            let largest = gather(simd, values, 1, 0, column)?;
            weights.push_column(n, column, largest);
        }
        for i in 0..n {
            // A constant stride spares the common dimensions their bounds checks.
            let largest = match n {
                2 => gather(simd, block.points, 2, i, column),
                3 => gather(simd, block.points, 3, i, column),
                _ => gather(simd, block.points, n, i, column),
            }?;
            let start = points.limbs.len();
            points.push_column(i, column, largest);
            weighted.push_product(&points, start..points.limbs.len(), &weights, column);
        }

        let left = if block.weights.is_some() { &weighted } else { &points };
        for limb in left.limbs.iter().chain(&weights.limbs) {
            sums[sum_index(limb.column, n)].add(limb.total as i64, limb.exponent);
        }
        if block.weights.is_none() {
            sums[sum_index(n, n)].add(block.rows() as i64, 0);
        }
        add_products(simd, left, &points, sums);
    }
    Some(())
}

/// Copies coordinate `i` of each row into `column`, padded with zeros, and gives the greatest magnitude if all are
/// finite.
#[inline(always)]
fn gather<S: Simd, T: Coordinate>(simd: S, rows: &[T], width: usize, i: usize, column: &mut [S::f64s]) -> Option<f64> {
    assert!(i < width);
    let zero = S::f64s::splat(simd, 0.0);
    let groups = rows.chunks_exact(width * S::f64s::LEN);
    let rest = groups.remainder();
    let (mut largest, mut poison) = (zero, zero);
    if !rest.is_empty() {
        let values = S::f64s::from_fn(simd, |lane| rest.get(lane * width + i).map_or(0.0, |&x| x.into()));
        column[groups.len()] = values;
        (largest, poison) = (values.abs(), values * zero);
    }
    for (slot, group) in column.iter_mut().zip(groups) {
        let values = S::f64s::from_fn(simd, |lane| group[lane * width + i].into());
        *slot = values;
        largest = largest.max(values.abs());
        // x · 0 is NaN just where x is not finite.
        poison += values * zero;
    }
    (poison.reduce_sum() == 0.0).then_some(largest.reduce_max())
}

/// Adds the dot product of each column of `left` with the same and each later column of `right`.
#[inline(always)]
fn add_products<S: Simd>(simd: S, left: &Limbs<S>, right: &Limbs<S>, sums: &mut [Bins]) {
    // Without weights both sides are the same limbs, and a pair is computed once and counted twice.
    let symmetric = std::ptr::eq(left, right);
    for (a0, lefts) in (0..).step_by(TILE).zip(left.limbs.chunks(TILE)) {
        for (b0, rights) in (0..).step_by(TILE).zip(right.limbs.chunks(TILE)) {
            if rights[rights.len() - 1].column < lefts[0].column || (symmetric && b0 < a0) {
                continue;
            }
            let dots = dot_tile(simd, tile(left, a0), tile(right, b0));
            for ((a, x), dots) in (a0..).zip(lefts).zip(dots) {
                for ((b, y), dot) in (b0..).zip(rights).zip(dots) {
                    if y.column < x.column || (symmetric && b < a) {
                        continue;
                    }
                    let twice = symmetric && x.column == y.column && a != b;
                    sums[sum_index(x.column, y.column)].add(dot as i64, x.exponent + y.exponent + i32::from(twice));
                }
            }
        }
    }
}

/// The three limbs from `first` on. Past the end the last one is repeated, and its products are dropped.
#[inline(always)]
fn tile<S: Simd>(limbs: &Limbs<S>, first: usize) -> [&[S::f64s]; TILE] {
    let last = limbs.limbs.len() - 1;
    [limbs.integers(first), limbs.integers(last.min(first + 1)), limbs.integers(last.min(first + 2))]
}

#[inline(always)]
fn dot_tile<S: Simd>(simd: S, left: [&[S::f64s]; TILE], right: [&[S::f64s]; TILE]) -> [[f64; TILE]; TILE] {
    let height = left[0].len();
    let left = [left[0], &left[1][..height], &left[2][..height]];
    let right = [&right[0][..height], &right[1][..height], &right[2][..height]];
    let mut sums = [[S::f64s::splat(simd, 0.0); TILE]; TILE];
    for row in 0..height {
        for (sums, x) in sums.iter_mut().zip(left) {
            for (sum, y) in sums.iter_mut().zip(right) {
                *sum = x[row].mul_add(y[row], *sum);
            }
        }
    }
    let mut dots = [[0.0; TILE]; TILE];
    for (dot, sum) in dots.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
        *dot = sum.reduce_sum();
    }
    dots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_gives_the_portable_sums() {
        let mut random = fastrand::Rng::with_seed(1);
        let levels = Level::available();
        let portable = levels[0];
        for name in Level::NAMES {
            let Some(&level) = levels.iter().find(|level| level.name() == name) else {
                eprintln!("skipped: this CPU has no {name}");
                continue;
            };
            for rows in (0..20).chain([511, 512, 513, 1100]) {
                let dimension = random.usize(1..6);
                let mut draw = |count| -> Vec<f64> {
                    (0..count).map(|_| (random.f64() - 0.5) * 2f64.powi(random.i32(-60..60))).collect()
                };
                let (points, weights) = (draw(rows * dimension), draw(rows));
                for weights in [None, Some(&weights[..])] {
                    let batch = Batch { dimension, points: &points, weights };
                    assert_eq!(sums(level, batch).unwrap(), sums(portable, batch).unwrap(), "{name}, {rows} rows");
                }
            }
        }
    }
}
