//! Builds a hierarchy: first its topology, from rough boxes, and then its leaves and nodes, from exact ones.

mod item;
mod layout;
mod pieces;
mod quantise;
mod regions;
mod sah;
mod topology;

use bytemuck::Zeroable;
use cofactor_cpu::simd::{Simd, dispatch};
use cofactor_cpu::{Level, in_default_float_mode};
use rayon::prelude::*;

use self::item::Item;
use self::layout::Layout;
use self::quantise::quantise;
use crate::aabb::Aabb;
use crate::bvh::Bvh;
use crate::memory;
use crate::node::Node;
use crate::primitives::{Heuristic, Primitives};
use crate::query_bins::QueryBins;
use crate::voxel_grid::VoxelGrid;

/// The leaves whose primitives are prefetched together.
const LEAVES_IN_A_BLOCK: usize = 16;
const NODES_IN_A_TASK: usize = 256;

impl<L: Copy + Send + Sync + Zeroable> Bvh<L> {
    /// The hierarchy over the `chosen` primitives, of which there must be fewer than 2³². It is built on the current
    /// rayon pool, and is the same for any number of workers and any instruction set.
    pub fn build<P: Primitives<Leaf = L>>(primitives: &P, chosen: Vec<u32>, heuristic: Heuristic) -> Self {
        in_default_float_mode(|| Self::build_with(primitives, chosen, heuristic, false))
    }

    /// As [`build`](Self::build), with a voxel grid where one would speed up a [`PointQuery`](crate::PointQuery).
    pub fn build_for_points<P: Primitives<Leaf = L>>(primitives: &P, chosen: Vec<u32>, heuristic: Heuristic) -> Self {
        in_default_float_mode(|| Self::build_with(primitives, chosen, heuristic, true))
    }

    fn build_with<P: Primitives<Leaf = L>>(
        primitives: &P,
        mut order: Vec<u32>,
        heuristic: Heuristic,
        for_points: bool,
    ) -> Self {
        const { assert!(P::LEAF_SIZE >= 1 && P::LEAF_SIZE <= 16) };
        if order.is_empty() {
            return Self { nodes: Vec::new(), leaves: Vec::new(), depth: 0, voxel_grid: None, query_bins: None };
        }
        let quantise = |chosen: &[u32], items: &mut [Item]| quantise(primitives, heuristic, chosen, items);
        let tree = topology::arrange(&mut order, P::LEAF_SIZE, &quantise);
        let (layout, query_bins) =
            (Layout::new(&tree, P::LEAF_SIZE), QueryBins::new(&tree, size_of::<L>().div_ceil(P::LEAF_SIZE)));
        drop(tree);
        let (leaves, leaf_boxes) = leaves(primitives, &order, &layout.leaf_starts);
        drop(order);
        let (nodes, root) = nodes(&layout, &leaf_boxes);
        let voxel_grid = for_points.then(|| VoxelGrid::new::<P>(nodes[0].quantiser, &root, &leaves, &leaf_boxes));
        Self { nodes, leaves, depth: layout.levels.len(), voxel_grid: voxel_grid.flatten(), query_bins }
    }
}

/// The leaves and their boxes.
fn leaves<P: Primitives>(primitives: &P, order: &[u32], starts: &[u32]) -> (Vec<P::Leaf>, Vec<Aabb>) {
    let (level, count) = (Level::current().vectors(), starts.len() - 1);
    let blocks = count.div_ceil(LEAVES_IN_A_BLOCK);
    let (mut leaves, mut boxes) = (memory::with_capacity(blocks), memory::with_capacity(blocks));
    let block = |block: usize| {
        let starts = &starts[block * LEAVES_IN_A_BLOCK..=count.min((block + 1) * LEAVES_IN_A_BLOCK)];
        in_default_float_mode(|| dispatch!(level, simd => block_of_leaves(simd, primitives, order, starts)))
    };
    (0..blocks).into_par_iter().with_min_len(4).map(block).unzip_into_vecs(&mut leaves, &mut boxes);
    let (mut leaves, mut boxes) = (leaves.into_flattened(), boxes.into_flattened());
    leaves.truncate(count);
    boxes.truncate(count);
    (leaves, boxes)
}

#[inline(always)]
fn block_of_leaves<S: Simd, P: Primitives>(
    simd: S,
    primitives: &P,
    order: &[u32],
    starts: &[u32],
) -> ([P::Leaf; LEAVES_IN_A_BLOCK], [Aabb; LEAVES_IN_A_BLOCK]) {
    primitives.prefetch(&order[starts[0] as usize..starts[starts.len() - 1] as usize]);
    let (mut leaves, mut boxes) = ([P::Leaf::zeroed(); LEAVES_IN_A_BLOCK], [Aabb::EMPTY; LEAVES_IN_A_BLOCK]);
    for (k, ends) in starts.windows(2).enumerate() {
        (leaves[k], boxes[k]) = primitives.leaf(simd, &order[ends[0] as usize..ends[1] as usize]);
    }
    (leaves, boxes)
}

/// The nodes, made from the deepest level up, and the root's box.
fn nodes(layout: &Layout, leaf_boxes: &[Aabb]) -> (Vec<Node>, Aabb) {
    let level = Level::current().vectors();
    let (mut nodes, mut boxes) = (vec![Node::zeroed(); layout.links.len()], vec![Aabb::EMPTY; layout.links.len()]);
    for here in layout.levels.iter().rev() {
        let (boxes, below) = boxes[here.start..].split_at_mut(here.len());
        let slots = nodes[here.clone()].par_iter_mut().zip(boxes).zip(&layout.links[here.clone()]);
        slots.with_min_len(NODES_IN_A_TASK).for_each(|((node, aabb), &links)| {
            let first = links.first_child as usize;
            let children = if links.has_leaves == 0 { &below[first - here.end..] } else { &leaf_boxes[first..] };
            let children = &children[..links.children as usize];
            (*node, *aabb) = in_default_float_mode(|| dispatch!(level, simd => Node::new(simd, links, children)));
        });
    }
    (nodes, boxes[0])
}
