//! A uniform table of voxels that sends a point straight to its leaves, past the upper levels of the tree.
//!
//! It serves the coarse parts of a small mesh, where descending the tree would be most of the work. A point in a
//! voxel with too many leaves starts at the root as usual.

use std::ops::RangeInclusive;

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Simd, dispatch};
use rayon::prelude::*;

use super::grid::{Bounds, Grid};
use super::node::Leaf;
use crate::machine::simd_level;

/// Up to seven leaves, then their number, which is [`CROWDED`] where there are more.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(16))]
pub(crate) struct Shortcut(pub [u16; 8]);

const CROWDED: u16 = 8;
/// Beyond this the table no longer fits the cache, and saves nothing.
const MOST_VOXELS: usize = 1 << 17;
const VOXELS_PER_LEAF: usize = 24;
/// The table is left out where leaves' boxes overlap so much that the mean voxel meets more than this many.
const MOST_OVERLAP: usize = 24;

#[derive(Debug)]
pub(crate) struct Shortcuts {
    /// The root's grid.
    grid: Grid,
    /// The voxels along each axis.
    pub shape: [u32; 3],
    /// In C order.
    pub table: Vec<Shortcut>,
}

impl Shortcuts {
    pub fn new(bounds: &Bounds, leaves: &[Leaf], boxes: &[Bounds]) -> Option<Self> {
        if leaves.len() > MOST_VOXELS / 4 {
            return None;
        }
        let level = simd_level();
        let shape = shape(bounds, boxes, (leaves.len() * VOXELS_PER_LEAF).min(MOST_VOXELS));
        let mut this = Self { grid: Grid::over(bounds), shape, table: Vec::new() };
        let voxel_of = |point: &[f64; 4]| dispatch!(level, simd => this.coordinates(simd, point));
        let spans: Vec<[RangeInclusive<usize>; 3]> = boxes
            .iter()
            .map(|bounds| (voxel_of(&bounds.low), voxel_of(&bounds.high)))
            .map(|(low, high)| std::array::from_fn(|axis| low[axis] as usize..=high[axis] as usize))
            .collect();
        let voxels = shape.iter().product::<u32>() as usize;
        let volume = |span: &[RangeInclusive<usize>; 3]| span.iter().map(|run| run.clone().count()).product::<usize>();
        if spans.iter().map(volume).sum::<usize>() > MOST_OVERLAP * voxels {
            return None;
        }
        let walls: [Vec<[f64; 2]>; 3] =
            std::array::from_fn(|axis| (0..shape[axis]).map(|slice| this.walls(axis, slice, voxel_of)).collect());
        let mut table = vec![Shortcut::zeroed(); voxels];
        table.par_chunks_mut(voxels / shape[0] as usize).enumerate().for_each(|(x, slab)| {
            dispatch!(level, simd => fill_slab(simd, x, slab, leaves, &spans, &walls));
        });
        this.table = table;
        Some(this)
    }

    /// Monotone in the point, as the grid is.
    #[inline(always)]
    fn coordinates<S: Simd>(&self, simd: S, point: &[f64; 4]) -> [u32; 3] {
        let steps = self.grid.step(simd, point);
        std::array::from_fn(|axis| (u32::from(steps[axis] as u16 ^ 0x8000) * self.shape[axis]) >> 16)
    }

    #[inline(always)]
    pub fn voxel<S: Simd>(&self, simd: S, point: &[f64; 4]) -> u32 {
        let [x, y, z] = self.coordinates(simd, point);
        (x * self.shape[1] + y) * self.shape[2] + z
    }

    /// Coordinates between which lies every point of a slice of voxels. Each is a guess that is then checked to fall
    /// in another slice, which by monotonicity proves it; one that fails gives way to infinity.
    fn walls(&self, axis: usize, slice: u32, voxel_of: impl Fn(&[f64; 4]) -> [u32; 3]) -> [f64; 2] {
        let first_step = |slice: u32| ((slice << 16) / self.shape[axis]) as i32 - 0x8000;
        let low = self.grid.position(axis, first_step(slice) - 2).next_down();
        let high = self.grid.position(axis, first_step(slice + 1) + 2).next_up();
        [
            if voxel_of(&[low, low, low, 0.0])[axis] < slice { low } else { f64::NEG_INFINITY },
            if voxel_of(&[high, high, high, 0.0])[axis] > slice { high } else { f64::INFINITY },
        ]
    }
}

/// At most `voxels` voxels, shaped like the mean leaf.
fn shape(bounds: &Bounds, boxes: &[Bounds], voxels: usize) -> [u32; 3] {
    let width = |bounds: &Bounds, axis: usize| bounds.high[axis] / 2.0 - bounds.low[axis] / 2.0;
    // The mean leaf's share of each axis: NaN where the mesh has no extent, and such an axis is never divided.
    let share: [f64; 3] =
        std::array::from_fn(|axis| boxes.iter().map(|leaf| width(leaf, axis) / width(bounds, axis)).sum());
    let mut shape = [1; 3];
    loop {
        let fineness = |axis: usize| f64::from(shape[axis]) * share[axis];
        let open = (0..3).filter(|&axis| share[axis] >= 0.0 && shape[axis] < 1024);
        let Some(coarsest) = open.min_by(|&a, &b| fineness(a).total_cmp(&fineness(b))) else { return shape };
        let mut finer = shape;
        finer[coarsest] += 1;
        if finer.iter().product::<u32>() as usize > voxels {
            return shape;
        }
        shape = finer;
    }
}

#[inline(always)]
fn fill_slab<S: Simd>(
    simd: S,
    x: usize,
    slab: &mut [Shortcut],
    leaves: &[Leaf],
    spans: &[[RangeInclusive<usize>; 3]],
    walls: &[Vec<[f64; 2]>; 3],
) {
    for (number, (leaf, [xs, ys, zs])) in leaves.iter().zip(spans).enumerate() {
        if !xs.contains(&x) {
            continue;
        }
        for y in ys.clone() {
            for z in zs.clone() {
                let Shortcut(slots) = &mut slab[y * walls[2].len() + z];
                let (x, y, z) = (walls[0][x], walls[1][y], walls[2][z]);
                let voxel = Bounds { low: [x[0], y[0], z[0], 0.0], high: [x[1], y[1], z[1], 0.0] };
                let count = slots[7];
                if count < CROWDED && leaf.may_touch(simd, &voxel) {
                    slots[usize::from(count)] = number as u16;
                    slots[7] = count + 1;
                }
            }
        }
    }
}
