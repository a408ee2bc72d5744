//! Walks the index for many points at once.
//!
//! A depth-first search for one point waits for each node and mispredicts at each step. Here a batch descends a level
//! at a time as a list of (point, node) visits. Visits are independent and branch-free, so their loads overlap.

use fearless_simd::{Simd, dispatch, prelude::*, u32x8};

use super::Index;
use super::node::{FAN, LEAF_CELLS, Leaf, NO_CELL};
use super::shortcuts::Shortcut;
use crate::machine::{AHEAD, prefetch, simd_level};

/// The visits expanded in one go. It bounds the lists however much the cells overlap.
const WAVE: usize = 512;

/// `points[k]` is to visit `targets[k]`.
struct Visits {
    points: Vec<u32>,
    targets: Vec<u32>,
}

/// The lists of a walk, one for each level and one for the leaves.
pub(crate) struct Walker<'a> {
    index: &'a Index,
    lists: Vec<Visits>,
    entries: Vec<u32>,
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

impl<'a> Walker<'a> {
    /// A walker for batches of at most `batch` points.
    pub fn new(index: &'a Index, batch: usize) -> Self {
        let mut lists = Vec::new();
        let mut room = batch;
        for _ in 0..=index.levels.len() {
            lists.push(Visits { points: vec![0; room], targets: vec![0; room] });
            room = (room.min(WAVE) * FAN).max(batch * LEAF_CELLS);
        }
        lists.reverse();
        Self { index, lists, entries: vec![0; batch] }
    }

    /// Lowers `cells[p]` to the lowest cell that may contain `points[p]`, for each `p` of `chosen`.
    pub fn lowest_candidates(&mut self, points: &[[f64; 4]], chosen: &[u32], cells: &mut [u32]) {
        self.walk(points, chosen, &mut |found| {
            for (point, leaf, near) in found.iter() {
                let first = leaf.cells[near.trailing_zeros() as usize % LEAF_CELLS];
                cells[point] = cells[point].min(std::hint::select_unpredictable(near == 0, NO_CELL, first));
            }
        });
    }

    /// Calls `visit(p, cell)` for every cell that may contain `points[p]`, for each `p` of `chosen`.
    pub fn all_candidates(&mut self, points: &[[f64; 4]], chosen: &[u32], mut visit: impl FnMut(usize, u32)) {
        self.walk(points, chosen, &mut |found| {
            for (point, leaf, near) in found.iter() {
                for &lane in &SET_BITS[usize::from(near)][..near.count_ones() as usize] {
                    visit(point, leaf.cells[lane as usize]);
                }
            }
        });
    }

    fn walk(&mut self, points: &[[f64; 4]], chosen: &[u32], take: &mut dyn FnMut(Found<'_>)) {
        dispatch!(simd_level(), simd => self.walk_with(simd, points, chosen, take));
    }

    /// Lists each point's first visits: the leaves of its shortcut, or else the root. Returns how many of each.
    #[inline(always)]
    fn enter<S: Simd>(&mut self, simd: S, points: &[[f64; 4]], chosen: &[u32]) -> (usize, usize) {
        let [leaves, .., root] = &mut self.lists[..] else { return (0, 0) };
        let Some(shortcuts) = &self.index.shortcuts else {
            root.points[..chosen.len()].copy_from_slice(chosen);
            return (0, chosen.len());
        };
        let table = &shortcuts.table[..];
        for (voxel, &point) in self.entries.iter_mut().zip(chosen) {
            *voxel = shortcuts.voxel(simd, &points[point as usize]);
            prefetch(&table[*voxel as usize]);
        }
        let (visitors, targets, at_the_root) = (&mut leaves.points[..], &mut leaves.targets[..], &mut root.points[..]);
        let (mut at_leaves, mut at_root) = (0, 0);
        for (&point, &voxel) in chosen.iter().zip(&self.entries) {
            let Shortcut(slots) = table[voxel as usize];
            visitors[at_leaves..at_leaves + 8].fill(point);
            targets[at_leaves..at_leaves + 8].copy_from_slice(&slots.map(u32::from));
            at_the_root[at_root] = point;
            // A crowded voxel counts 8, and lists nothing.
            at_leaves += usize::from(slots[7] % 8);
            at_root += usize::from(slots[7] / 8);
        }
        (at_leaves, at_root)
    }

    #[inline(always)]
    fn walk_with<S: Simd>(&mut self, simd: S, points: &[[f64; 4]], chosen: &[u32], take: &mut dyn FnMut(Found<'_>)) {
        let (index, top) = (self.index, self.index.levels.len());
        // The visits of each list still to make. List 0 is the leaves'.
        let mut pending = [const { 0..0 }; super::MAX_DEPTH + 1];
        (pending[0].end, pending[top].end) = self.enter(simd, points, chosen);
        // Testing and acting are separate loops, so that no test waits to learn where an earlier store goes.
        let mut passed = [0; WAVE];
        while let Some(height) = pending.iter().position(|visits| !visits.is_empty()) {
            let (below, here) = self.lists.split_at_mut(height);
            let wave = pending[height].start..pending[height].end.min(pending[height].start + WAVE);
            pending[height].start = wave.end;
            let (visitors, targets) = (&here[0].points[wave.clone()], &here[0].targets[wave]);
            let visits = visitors.iter().zip(targets).zip(&mut passed).enumerate();
            let Some(next) = below.last_mut() else {
                let leaves = &index.leaves[..];
                for (k, ((&point, &leaf), passed)) in visits {
                    if let Some(&later) = targets.get(k + AHEAD) {
                        prefetch(&leaves[later as usize]);
                    }
                    *passed = leaves[leaf as usize].cells_near(simd, &points[point as usize]).into();
                }
                take(Found { leaves, visitors, targets, passed: &passed });
                continue;
            };
            let nodes = &index.nodes[index.levels[height - 1] as usize..];
            for (k, ((&point, &node), passed)) in visits {
                if let Some(&later) = targets.get(k + AHEAD).filter(|_| height == 1) {
                    prefetch(&nodes[later as usize]);
                }
                *passed = nodes[node as usize].children_near(simd, &points[point as usize]);
            }
            let hollows = &index.hollows[height - 1][..];
            if !hollows.is_empty() {
                for ((&point, &node), passed) in visitors.iter().zip(targets).zip(&mut passed) {
                    if let Some(hollow) = &hollows[node as usize] {
                        *passed &= hollow.children_reaching(simd, &points[point as usize]);
                    }
                }
            }
            let (next_points, next_targets, mut count) = (&mut next.points[..], &mut next.targets[..], 0);
            for ((&point, &node), children) in visitors.iter().zip(targets).zip(&passed) {
                // Whole vectors are written, and the surplus is overwritten by the next visit.
                let [low, high] = children.to_le_bytes();
                let (first, half) = (node * FAN as u32, low.count_ones() as usize);
                next_points[count..count + FAN].fill(point);
                let slots = &mut next_targets[count..count + FAN];
                (u32x8::load_array_ref(simd, &SET_BITS[usize::from(low)]) + first).store_slice(&mut slots[..8]);
                (u32x8::load_array_ref(simd, &SET_BITS[usize::from(high)]) + (first + 8))
                    .store_slice(&mut slots[half..half + 8]);
                count += half + high.count_ones() as usize;
            }
            pending[height - 1] = 0..count;
        }
    }
}

/// The outcome of a wave of visits to leaves.
struct Found<'a> {
    leaves: &'a [Leaf],
    visitors: &'a [u32],
    targets: &'a [u32],
    passed: &'a [u16],
}

impl Found<'_> {
    /// Each visit's point and leaf, and a bit for each cell that may contain the point.
    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = (usize, &Leaf, u8)> {
        let visits = self.visitors.iter().zip(self.targets).zip(self.passed);
        visits.map(|((&point, &leaf), &near)| (point as usize, &self.leaves[leaf as usize], near as u8))
    }
}
