//! The search index: a complete 16-way tree of boxes over leaves of 8 cells, in flat arrays with no pointers.
//!
//! It only proposes cells. It never loses one that contains the point, and the exact test decides among the rest.

mod districts;
mod grid;
mod hollow;
mod node;
mod order;
mod shortcuts;
mod walk;

use std::borrow::Cow;

use bytemuck::{Zeroable, cast_slice};
use fearless_simd::{Simd, dispatch};
use rayon::prelude::*;

use districts::Districts;
pub(crate) use grid::Bounds;
use hollow::Hollow;
pub use node::NO_CELL;
use node::{FAN, LEAF_CELLS, Leaf, Node};
pub(crate) use order::Item;
use shortcuts::Shortcuts;
pub(crate) use walk::Walker;

use crate::machine::{prefer_huge_pages, prefetch, simd_level};
use crate::mesh::Mesh;

/// Enough for 2³² cells.
pub(crate) const MAX_DEPTH: usize = 8;

#[derive(Debug)]
pub(crate) struct Index {
    /// Level by level, the leaves' parents first and the root last.
    pub nodes: Vec<Node>,
    /// Where each level starts in `nodes`. Child `k` of a level's node `i` is entry `16·i + k` of the level below.
    pub levels: Vec<u32>,
    pub leaves: Vec<Leaf>,
    pub shortcuts: Option<Shortcuts>,
    pub districts: Districts,
    /// For each level, one for each of its nodes, or none at all.
    hollows: Vec<Vec<Option<Hollow>>>,
}

impl Index {
    /// Indexes the cells of `items`, on the current rayon pool.
    pub fn new<const CORNERS: usize>(mesh: &Mesh<'_>, mut items: Vec<Item>) -> Self {
        let level = simd_level();
        let mut districts = Districts::blank(items.len());
        order::arrange(&mut items, &mut districts.splits);
        let runs = items.len().div_ceil(FAN * LEAF_CELLS);
        let (mut leaves, mut boxes) = (Vec::with_capacity(runs), Vec::with_capacity(runs));
        prefer_huge_pages(leaves.spare_capacity_mut());
        prefer_huge_pages(boxes.spare_capacity_mut());
        items
            .par_chunks(FAN * LEAF_CELLS)
            .with_min_len(4)
            .map(|items| dispatch!(level, simd => fill_leaves::<_, CORNERS>(simd, mesh, items)))
            .unzip_into_vecs(&mut leaves, &mut boxes);
        let (mut leaves, mut leaf_boxes) = (leaves.into_flattened(), boxes.into_flattened());
        leaves.truncate(items.len().div_ceil(LEAF_CELLS));
        leaf_boxes.truncate(leaves.len());
        drop(items);

        let (mut nodes, mut levels) = (Vec::with_capacity(leaves.len() / (FAN - 1) + MAX_DEPTH), Vec::new());
        let mut boxes = Cow::from(&leaf_boxes);
        while boxes.len() > 1 || (boxes.len() == 1 && levels.is_empty()) {
            levels.push(nodes.len() as u32);
            let (parents, above): (Vec<Node>, Vec<Bounds>) = boxes
                .par_chunks(FAN)
                .with_min_len(256)
                .map(|children| dispatch!(level, simd => Node::new(simd, children)))
                .unzip();
            nodes.extend(parents);
            boxes = above.into();
        }
        let shortcuts = boxes.first().and_then(|bounds| Shortcuts::new(bounds, &leaves, &leaf_boxes));
        let hollows = (0..levels.len() as u32).into_par_iter().map(|level| hollows(&leaf_boxes, level)).collect();
        Self { nodes, levels, leaves, shortcuts, districts, hollows }
    }

    /// Whether a walk gains by asking for records ahead of their use.
    pub fn outgrows_cache(&self) -> bool {
        size_of_val(&self.leaves[..]) > 1 << 20
    }

    /// Calls `visit` with the cells of every leaf that may come within `radius` of `point`, the nearer first.
    /// `visit` returns the radius that is still of interest.
    pub fn search_around(&self, point: &[f64; 4], mut radius: f64, visit: &mut impl FnMut(u32) -> f64) {
        if !self.levels.is_empty() {
            self.search_below(self.levels.len(), 0, point, &mut radius, visit);
        }
    }

    fn search_below(
        &self,
        height: usize,
        entry: usize,
        point: &[f64; 4],
        radius: &mut f64,
        visit: &mut impl FnMut(u32) -> f64,
    ) {
        if height == 0 {
            for &cell in self.leaves[entry].cells.iter().take_while(|&&cell| cell != NO_CELL) {
                *radius = visit(cell);
            }
            return;
        }
        let mut clearances = self.nodes[self.levels[height - 1] as usize + entry].clearances(point);
        while let Some(child) =
            (0..FAN).filter(|&k| clearances[k] <= *radius).min_by(|&a, &b| clearances[a].total_cmp(&clearances[b]))
        {
            clearances[child] = f64::NAN;
            self.search_below(height - 1, entry * FAN + child, point, radius, visit);
        }
    }

    pub fn image(&self) -> IndexImage<'_> {
        let (shortcuts, voxels) = self.shortcuts.as_ref().map_or((&[][..], [0; 3]), |all| (&all.table[..], all.shape));
        IndexImage {
            nodes: cast_slice(&self.nodes),
            levels: &self.levels,
            leaves: cast_slice(&self.leaves),
            shortcuts: cast_slice(shortcuts),
            voxels,
        }
    }
}

/// The index as the bytes that `kernels/probe.cu` walks.
#[derive(Clone, Copy, Debug)]
pub struct IndexImage<'a> {
    /// Level by level, the leaves' parents first and the root last.
    pub nodes: &'a [u8],
    /// The first node of each level, of at most eight; none for a mesh without cells.
    pub levels: &'a [u32],
    /// The leaves.
    pub leaves: &'a [u8],
    /// Each voxel's leaves; empty where the index has no such table.
    pub shortcuts: &'a [u8],
    /// The voxels along each axis.
    pub voxels: [u32; 3],
}

/// The hollows of a level's nodes. The cells are not cut into shells as far down as the two lowest levels.
fn hollows(leaves: &[Bounds], level: u32) -> Vec<Option<Hollow>> {
    if level < 2 {
        return Vec::new();
    }
    let in_a_child = FAN.pow(level);
    let hollows: Vec<_> = leaves.par_chunks(FAN * in_a_child).map(|below| Hollow::new(below, in_a_child)).collect();
    if hollows.iter().any(Option::is_some) { hollows } else { Vec::new() }
}

/// Makes the leaves of a run of items.
#[inline(always)]
fn fill_leaves<S: Simd, const CORNERS: usize>(
    simd: S,
    mesh: &Mesh<'_>,
    items: &[Item],
) -> ([Leaf; FAN], [Bounds; FAN]) {
    let mut cells = [[NO_CELL; LEAF_CELLS]; FAN];
    for (cell, item) in cells.as_flattened_mut().iter_mut().zip(items) {
        *cell = item.cell;
        prefetch(mesh.cell::<CORNERS>(item.cell));
    }
    for item in items {
        mesh.prefetch_vertices::<CORNERS>(item.cell);
    }
    let (mut leaves, mut boxes) = ([Leaf::zeroed(); FAN], [Bounds::EMPTY; FAN]);
    for (k, cells) in cells[..items.len().div_ceil(LEAF_CELLS)].iter_mut().enumerate() {
        order::sort_distinct::<_, LEAF_CELLS>(&mut cells[..LEAF_CELLS.min(items.len() - k * LEAF_CELLS)]);
        let mut corners = [[[0.0; 4]; CORNERS]; LEAF_CELLS];
        for (corners, &cell) in corners.iter_mut().zip(&*cells) {
            *corners = mesh.corners(if cell == NO_CELL { cells[0] } else { cell });
        }
        (leaves[k], boxes[k]) = Leaf::new(simd, *cells, &corners);
    }
    (leaves, boxes)
}
