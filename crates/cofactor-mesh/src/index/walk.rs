//! Walks the index for many points at once.
//!
//! A depth-first search for one point waits for each node and mispredicts at each step. Here a batch descends a level
//! at a time as a list of (point, node) visits. Visits are independent and branch-free, so their loads overlap.

use fearless_simd::{Simd, prelude::*, u32x8};

use super::Index;
use super::node::{FAN, LEAF_CELLS, Leaf, NO_CELL};
use super::shortcuts::Shortcut;
use crate::machine::{AHEAD, prefetch};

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
        Self { index, lists, entries: Vec::with_capacity(batch) }
    }

    /// Lowers `cells[p]` to the lowest cell that may contain `points[p]`, for each `p` of `chosen`.
    #[inline(always)]
    pub fn lowest_candidates<S: Simd>(&mut self, simd: S, points: &[[f64; 4]], chosen: &[u32], cells: &mut [u32]) {
        self.walk(
            simd,
            points,
            chosen,
            #[inline(always)]
            |point, leaf| {
                let near = leaf.cells_near(simd, &points[point]);
                let first = leaf.cells[near.trailing_zeros() as usize % LEAF_CELLS];
                cells[point] = cells[point].min(std::hint::select_unpredictable(near == 0, NO_CELL, first));
            },
        );
    }

    /// Calls `visit(p, cell)` for every cell that may contain `points[p]`, for each `p` of `chosen`.
    #[inline(always)]
    pub fn all_candidates<S: Simd>(
        &mut self,
        simd: S,
        points: &[[f64; 4]],
        chosen: &[u32],
        mut visit: impl FnMut(usize, u32),
    ) {
        self.walk(
            simd,
            points,
            chosen,
            #[inline(always)]
            |point, leaf| {
                let near = usize::from(leaf.cells_near(simd, &points[point]));
                for &lane in &SET_BITS[near][..near.count_ones() as usize] {
                    visit(point, leaf.cells[lane as usize]);
                }
            },
        );
    }

    /// Lists each point's first visits: the leaves of its shortcut, or else the root. Returns how many of each.
    #[inline(always)]
    fn enter<S: Simd>(&mut self, simd: S, points: &[[f64; 4]], chosen: &[u32]) -> (usize, usize) {
        let [leaves, .., root] = &mut self.lists[..] else { return (0, 0) };
        let Some(shortcuts) = &self.index.shortcuts else {
            root.points[..chosen.len()].copy_from_slice(chosen);
            return (0, chosen.len());
        };
        self.entries.clear();
        for &point in chosen {
            self.entries.push(shortcuts.voxel(simd, &points[point as usize]));
        }
        let (mut at_leaves, mut at_root) = (0, 0);
        for (&point, &voxel) in chosen.iter().zip(&self.entries) {
            let Shortcut(slots) = &shortcuts.table[voxel as usize];
            leaves.points[at_leaves..at_leaves + 8].fill(point);
            leaves.targets[at_leaves..at_leaves + 8].copy_from_slice(&slots.map(u32::from));
            root.points[at_root] = point;
            // A crowded voxel counts 8, and lists nothing.
            at_leaves += usize::from(slots[7] % 8);
            at_root += usize::from(slots[7] / 8);
        }
        (at_leaves, at_root)
    }

    #[inline(always)]
    fn walk<S: Simd>(&mut self, simd: S, points: &[[f64; 4]], chosen: &[u32], mut visit: impl FnMut(usize, &Leaf)) {
        let (index, top) = (self.index, self.index.levels.len());
        if top == 0 {
            return;
        }
        // The visits of each list still to make. List 0 is the leaves'.
        let mut pending = [const { 0..0 }; super::MAX_DEPTH + 1];
        (pending[0].end, pending[top].end) = self.enter(simd, points, chosen);
        let mut children = [0; WAVE];
        while let Some(height) = pending.iter().position(|visits| !visits.is_empty()) {
            let (below, here) = self.lists.split_at_mut(height);
            let start = pending[height].start;
            let end = if height == 0 { pending[0].end } else { pending[height].end.min(start + WAVE) };
            pending[height].start = end;
            let visits = here[0].points[start..end].iter().zip(&here[0].targets[start..end]);
            let Some(next) = below.last_mut() else {
                for (k, (&point, &leaf)) in visits.enumerate() {
                    if index.outgrows_cache() && k + AHEAD < end {
                        prefetch(&index.leaves[here[0].targets[k + AHEAD] as usize]);
                    }
                    visit(point as usize, &index.leaves[leaf as usize]);
                }
                continue;
            };
            let nodes = &index.nodes[index.levels[height - 1] as usize..];
            let (next_points, next_targets) = (&mut next.points[..], &mut next.targets[..]);
            // Two loops, so that no load of a node waits to learn where an earlier store goes.
            for (k, ((&point, &node), children)) in visits.clone().zip(&mut children).enumerate() {
                if height == 1 && index.outgrows_cache() && start + k + AHEAD < end {
                    prefetch(&nodes[here[0].targets[start + k + AHEAD] as usize]);
                }
                let at = &points[point as usize];
                *children = nodes[node as usize].children_near(simd, at);
            }
            let mut count = 0;
            for ((&point, &node), children) in visits.zip(&children) {
                let [low, high] = children.to_le_bytes();
                // Whole vectors are written, and the surplus is overwritten by the next visit.
                let (first, half) = (node * FAN as u32, low.count_ones() as usize);
                next_points[count..count + FAN].fill(point);
                let targets = &mut next_targets[count..count + FAN];
                (u32x8::load_array_ref(simd, &SET_BITS[usize::from(low)]) + first).store_slice(&mut targets[..8]);
                (u32x8::load_array_ref(simd, &SET_BITS[usize::from(high)]) + (first + 8))
                    .store_slice(&mut targets[half..half + 8]);
                count += half + high.count_ones() as usize;
            }
            pending[height - 1] = 0..count;
        }
    }
}
