//! The leaves that may contain each point of a batch.
//!
//! A depth-first search for one point waits for each node and mispredicts at each step. Here a batch descends as a
//! stack of (point, node) visits, a wave at a time. The visits of a wave are independent and have no branches, so their
//! loads overlap.

use cofactor_cpu::simd::{dispatch, prelude::*, u32x8};
use cofactor_cpu::{Level, prefetch};

use crate::aabb::Point;
use crate::bvh::Bvh;
use crate::node::Node;
use crate::step_boxes::WIDTH;
use crate::voxel_grid::{Voxel, VoxelGrid};

/// The visits that are made in one go. It bounds the stack however much the boxes overlap.
const WAVE: usize = 512;
/// How many visits ahead a record is prefetched.
const AHEAD: usize = 8;
/// This much of an array stays so near in the cache that prefetching it only costs time.
const CACHED_BYTES: usize = 128 << 10;

/// What to do at the leaves that may contain a point. Mark the methods `#[inline(always)]`.
///
/// Testing and taking are separate, so that no test waits to learn where an earlier store goes.
pub trait PointQuery<L> {
    /// A bit for each primitive of the leaf that may contain the point: the candidates.
    fn candidates<S: Simd>(&self, simd: S, leaf: &L, point: &Point) -> u16;

    /// Takes the candidates, which may be none, of the point with this number.
    fn take(&mut self, point: usize, leaf: &L, candidates: u16);
}

/// The working memory for traversing a hierarchy with batches of points.
#[derive(Debug)]
pub struct PointTraversal<'a, L> {
    bvh: &'a Bvh<L>,
    /// Point `points[k]` is to visit `targets[k]`. The stack of visits to nodes comes first, and above it the visits
    /// to leaves that the last wave made.
    points: Vec<u16>,
    targets: Vec<u32>,
}

/// For each byte, the positions of its set bits.
static SET_BITS: [[u32; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut rest, mut count) = (byte as u32, 0);
        while rest != 0 {
            table[byte][count] = rest.trailing_zeros();
            rest &= rest - 1;
            count += 1;
        }
        byte += 1;
    }
    table
};

impl<'a, L> PointTraversal<'a, L> {
    /// It grows as batches need.
    pub fn new(bvh: &'a Bvh<L>) -> Self {
        Self { bvh, points: Vec::new(), targets: Vec::new() }
    }

    /// Gives the query each leaf that may contain `points[p]`, once, for each `p` of `chosen`. Those points must not
    /// hold NaN. The order of the leaves is not defined.
    pub fn run(&mut self, points: &[Point], chosen: &[u16], query: &mut impl PointQuery<L>) {
        if !self.bvh.nodes.is_empty() {
            let level = Level::current().vectors();
            chosen.chunks(WAVE).for_each(|chosen| dispatch!(level, simd => self.traverse(simd, points, chosen, query)));
        }
    }

    #[inline(always)]
    fn traverse<S: Simd>(&mut self, simd: S, points: &[Point], chosen: &[u16], query: &mut impl PointQuery<L>) {
        let mut wave =
            Wave { points: [0; WAVE], first_children: [0; WAVE], passed: [0; WAVE], has_leaves: [false; WAVE] };
        let (mut height, mut at_leaves) = match &self.bvh.voxel_grid {
            Some(grid) => self.enter_grid(simd, grid, points, chosen, &mut wave.first_children),
            None => {
                self.reserve(chosen.len());
                self.points[..chosen.len()].copy_from_slice(chosen);
                (chosen.len(), 0..0)
            }
        };
        self.targets[..height].fill(0);
        loop {
            self.visit_leaves(simd, points, at_leaves, &mut wave.passed, query);
            if height == 0 {
                return;
            }
            (height, at_leaves) = self.visit_nodes(simd, points, height, &mut wave);
        }
    }

    fn reserve(&mut self, visits: usize) {
        if self.points.len() < visits {
            self.points.resize(2 * visits, 0);
            self.targets.resize(2 * visits, 0);
        }
    }

    /// Sends each point to its voxel's leaves, or else to the root. Returns the stack's height and the former visits.
    #[inline(always)]
    fn enter_grid<S: Simd>(
        &mut self,
        simd: S,
        grid: &VoxelGrid,
        points: &[Point],
        chosen: &[u16],
        places: &mut [u32],
    ) -> (usize, std::ops::Range<usize>) {
        self.reserve(9 * chosen.len());
        let voxels = &grid.voxels[..];
        for (place, &point) in places.iter_mut().zip(chosen) {
            *place = grid.place(simd, &points[point as usize]);
            prefetch(&voxels[*place as usize]);
        }
        let (visitors, targets) = (&mut self.points[..], &mut self.targets[..]);
        let (mut height, mut end) = (0, chosen.len());
        for (&point, &place) in chosen.iter().zip(&*places) {
            let Voxel(slots) = voxels[place as usize];
            visitors[end..end + 8].fill(point);
            targets[end..end + 8].copy_from_slice(&slots.map(u32::from));
            visitors[height] = point;
            // A crowded voxel counts 8, and lists nothing.
            end += usize::from(slots[7] % 8);
            height += usize::from(slots[7] / 8);
        }
        (height, chosen.len()..end)
    }

    /// Replaces a wave from the top of the stack by its children. Returns the new height and the visits to leaves.
    #[inline(always)]
    fn visit_nodes<S: Simd>(
        &mut self,
        simd: S,
        points: &[Point],
        height: usize,
        wave: &mut Wave,
    ) -> (usize, std::ops::Range<usize>) {
        let (nodes, count) = (&self.bvh.nodes[..], height.min(WAVE));
        let (visitors, targets) = (&self.points[height - count..height], &self.targets[height - count..height]);
        wave.points[..count].copy_from_slice(visitors);
        // The first nodes are the top of the tree, which stays in the cache.
        let is_cold = targets[0] as usize * size_of::<Node>() > CACHED_BYTES;
        if is_cold {
            targets.iter().take(AHEAD).for_each(|&node| prefetch(&nodes[node as usize]));
        }
        for k in 0..count {
            if is_cold && let Some(&later) = targets.get(k + AHEAD) {
                prefetch(&nodes[later as usize]);
            }
            let node = &nodes[targets[k] as usize];
            wave.passed[k] = node.children_containing(simd, &points[visitors[k] as usize]);
            (wave.first_children[k], wave.has_leaves[k]) = (node.links.first_child, node.has_leaves());
        }

        // Whole vectors are written, and the next visit overwrites the surplus. So each list ends with spare room.
        let children = wave.passed[..count].iter().map(|passed| passed.count_ones()).sum::<u32>() as usize;
        let (mut height, first_leaf) = (height - count, height - count + children + WIDTH);
        self.reserve(first_leaf + children + WIDTH);
        let (visitors, targets, mut end) = (&mut self.points[..], &mut self.targets[..], first_leaf);
        for k in 0..count {
            let ([low, high], first, has_leaves) =
                (wave.passed[k].to_le_bytes(), wave.first_children[k], wave.has_leaves[k]);
            let (at, half) = (std::hint::select_unpredictable(has_leaves, end, height), low.count_ones() as usize);
            visitors[at..at + WIDTH].fill(wave.points[k]);
            let slots = &mut targets[at..at + WIDTH];
            (u32x8::load_array_ref(simd, &SET_BITS[usize::from(low)]) + first).store_slice(&mut slots[..8]);
            (u32x8::load_array_ref(simd, &SET_BITS[usize::from(high)]) + first + 8)
                .store_slice(&mut slots[half..half + 8]);
            let next = at + half + high.count_ones() as usize;
            end = std::hint::select_unpredictable(has_leaves, next, end);
            height = std::hint::select_unpredictable(has_leaves, height, next);
        }
        (height, first_leaf..end)
    }

    #[inline(always)]
    fn visit_leaves<S: Simd>(
        &self,
        simd: S,
        points: &[Point],
        visits: std::ops::Range<usize>,
        passed: &mut [u16; WAVE],
        query: &mut impl PointQuery<L>,
    ) {
        let (leaves, is_cold) = (&self.bvh.leaves[..], size_of_val(&self.bvh.leaves[..]) > CACHED_BYTES);
        for (visitors, targets) in self.points[visits.clone()].chunks(WAVE).zip(self.targets[visits].chunks(WAVE)) {
            targets.iter().take(AHEAD).for_each(|&leaf| prefetch(&leaves[leaf as usize]));
            for (k, ((&point, &leaf), passed)) in visitors.iter().zip(targets).zip(&mut *passed).enumerate() {
                if is_cold && let Some(&later) = targets.get(k + AHEAD) {
                    prefetch(&leaves[later as usize]);
                }
                *passed = query.candidates(simd, &leaves[leaf as usize], &points[point as usize]);
            }
            for ((&point, &leaf), &passed) in visitors.iter().zip(targets).zip(&*passed) {
                query.take(point as usize, &leaves[leaf as usize], passed);
            }
        }
    }
}

/// The visits to nodes that were just made.
struct Wave {
    points: [u16; WAVE],
    first_children: [u32; WAVE],
    passed: [u16; WAVE],
    has_leaves: [bool; WAVE],
}
