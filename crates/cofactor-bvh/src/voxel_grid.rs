//! A uniform grid of voxels that sends a point straight to its leaves, past the nodes.
//!
//! It serves the coarse parts of a small hierarchy, where descending the tree would be most of the work. A point in a
//! voxel with too many leaves starts at the root as usual.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use cofactor_cpu::simd::{Simd, dispatch};
use cofactor_cpu::{Level, in_default_float_mode};
use rayon::prelude::*;

use crate::aabb::{Aabb, Point};
use crate::primitives::Primitives;
use crate::quantiser::Quantiser;

/// Up to seven leaves, then their number, which is [`CROWDED`] where there are more.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(16))]
pub(crate) struct Voxel(pub [u16; 8]);

const CROWDED: u16 = 8;
/// Beyond this the grid no longer fits the cache, and saves nothing.
const MOST_VOXELS: usize = 1 << 17;
const VOXELS_PER_LEAF: usize = 24;
/// The grid is left out where leaves' boxes overlap so much that the mean voxel meets more than this many.
const MOST_OVERLAP: usize = 24;

#[derive(Debug)]
pub(crate) struct VoxelGrid {
    /// The root's.
    quantiser: Quantiser,
    /// The voxels along each axis.
    pub shape: [u32; 3],
    /// In C order.
    pub voxels: Vec<Voxel>,
}

/// The voxels that a leaf's box meets, along each axis.
type Span = [Range<usize>; 3];

impl VoxelGrid {
    /// The grid over `leaves`, which have these `boxes` and lie in `root`, if it would pay.
    pub fn new<P: Primitives>(quantiser: Quantiser, root: &Aabb, leaves: &[P::Leaf], boxes: &[Aabb]) -> Option<Self> {
        if leaves.len() > MOST_VOXELS / 4 {
            return None;
        }
        let level = Level::current().vectors();
        let shape = shape(root, boxes, (leaves.len() * VOXELS_PER_LEAF).min(MOST_VOXELS));
        let mut grid = Self { quantiser, shape, voxels: Vec::new() };
        let voxel_of = |point: &Point| dispatch!(level, simd => grid.coordinates(simd, point));
        let spans: Vec<Span> = boxes
            .iter()
            .map(|aabb| (voxel_of(&aabb.low), voxel_of(&aabb.high)))
            .map(|(low, high)| std::array::from_fn(|axis| low[axis] as usize..high[axis] as usize + 1))
            .collect();
        let count = shape.iter().product::<u32>() as usize;
        if spans.iter().map(|[x, y, z]| x.len() * y.len() * z.len()).sum::<usize>() > MOST_OVERLAP * count {
            return None;
        }
        let walls: [Vec<[f64; 2]>; 3] =
            std::array::from_fn(|axis| (0..shape[axis]).map(|slice| grid.walls(axis, slice, voxel_of)).collect());
        let mut voxels = vec![Voxel::zeroed(); count];
        voxels.par_chunks_mut(count / shape[0] as usize).enumerate().for_each(|(x, slab)| {
            in_default_float_mode(
                || dispatch!(level, simd => fill_slab::<_, P>(simd, x, slab, leaves, &spans, &walls)),
            );
        });
        grid.voxels = voxels;
        Some(grid)
    }

    /// Monotone in the point, as the quantiser is.
    #[inline(always)]
    fn coordinates<S: Simd>(&self, simd: S, point: &Point) -> [u32; 3] {
        let steps = self.quantiser.steps(simd, point);
        std::array::from_fn(|axis| (u32::from(steps[axis] as u16 ^ 0x8000) * self.shape[axis]) >> 16)
    }

    /// The place in `voxels` of a point without NaN.
    #[inline(always)]
    pub fn place<S: Simd>(&self, simd: S, point: &Point) -> u32 {
        let [x, y, z] = self.coordinates(simd, point);
        (x * self.shape[1] + y) * self.shape[2] + z
    }

    /// Coordinates between which lies every point of a slice of voxels. Each is a guess that is then checked to fall
    /// in another slice, which by monotonicity proves it; one that fails gives way to infinity.
    fn walls(&self, axis: usize, slice: u32, voxel_of: impl Fn(&Point) -> [u32; 3]) -> [f64; 2] {
        let first_step = |slice: u32| ((slice << 16) / self.shape[axis]) as i32 - 0x8000;
        let low = self.quantiser.position(axis, first_step(slice) - 2).next_down();
        let high = self.quantiser.position(axis, first_step(slice + 1) + 2).next_up();
        [
            if voxel_of(&[low, low, low, 0.0])[axis] < slice { low } else { f64::NEG_INFINITY },
            if voxel_of(&[high, high, high, 0.0])[axis] > slice { high } else { f64::INFINITY },
        ]
    }
}

/// At most `voxels` voxels, shaped like the mean leaf.
fn shape(root: &Aabb, boxes: &[Aabb], voxels: usize) -> [u32; 3] {
    let width = |aabb: &Aabb, axis: usize| aabb.high[axis] / 2.0 - aabb.low[axis] / 2.0;
    // The mean leaf's share of each axis: NaN where the root has no extent, and such an axis is never divided.
    let share: [f64; 3] =
        std::array::from_fn(|axis| boxes.iter().map(|leaf| width(leaf, axis) / width(root, axis)).sum());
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
fn fill_slab<S: Simd, P: Primitives>(
    simd: S,
    x: usize,
    slab: &mut [Voxel],
    leaves: &[P::Leaf],
    spans: &[Span],
    walls: &[Vec<[f64; 2]>; 3],
) {
    for (number, (leaf, [xs, ys, zs])) in leaves.iter().zip(spans).enumerate() {
        if !xs.contains(&x) {
            continue;
        }
        for y in ys.clone() {
            for z in zs.clone() {
                let Voxel(slots) = &mut slab[y * walls[2].len() + z];
                let (x, y, z) = (walls[0][x], walls[1][y], walls[2][z]);
                let voxel = Aabb { low: [x[0], y[0], z[0], 0.0], high: [x[1], y[1], z[1], 0.0] };
                let count = slots[7];
                if count < CROWDED && P::may_touch(simd, leaf, &voxel) {
                    slots[usize::from(count)] = number as u16;
                    slots[7] = count + 1;
                }
            }
        }
    }
}
