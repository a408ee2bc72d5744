//! The record of a node. `kernels/bvh/node.cuh` reads the same bytes.

use bytemuck::{Pod, Zeroable};
use cofactor_cpu::simd::Simd;

use crate::aabb::{Aabb, Point};
use crate::quantiser::Quantiser;
use crate::step_boxes::StepBoxes;

/// The most nodes on a path from the root to a leaf, for any input.
pub const MAX_DEPTH: usize = 16;

/// Where a node is in the tree. Its children are consecutive, and either all nodes or all leaves.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Links {
    pub first_child: u32,
    pub children: u32,
    /// 1 if the children are leaves, and 0 if they are nodes.
    pub has_leaves: u32,
    /// With it, a GPU thread's stack needs only 16 bits a level. The root's is 0.
    pub parent: u32,
}

/// The boxes of up to [`WIDTH`](crate::WIDTH) children, in the steps of a quantiser over all of them.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Node {
    pub(crate) quantiser: Quantiser,
    pub(crate) links: Links,
    pub(crate) boxes: StepBoxes,
}

impl Node {
    /// The node over these children, and its own box.
    #[inline(always)]
    pub(crate) fn new<S: Simd>(simd: S, links: Links, children: &[Aabb]) -> (Self, Aabb) {
        let aabb = Aabb::union_of(simd, children);
        let quantiser = Quantiser::over(simd, &aabb);
        let mut boxes = StepBoxes::EMPTY;
        for (lane, child) in children.iter().enumerate() {
            let (low, high) = (quantiser.steps(simd, &child.low), quantiser.steps(simd, &child.high));
            for axis in 0..3 {
                boxes.low[axis][lane] = low[axis];
                boxes.high[axis][lane] = high[axis];
            }
        }
        (Self { quantiser, links, boxes }, aabb)
    }

    /// Whether the children are leaves.
    #[inline(always)]
    pub fn has_leaves(&self) -> bool {
        self.links.has_leaves != 0
    }

    /// The children's places among the nodes, or among the leaves.
    #[inline(always)]
    pub fn children(&self) -> std::ops::Range<usize> {
        self.links.first_child as usize..self.links.first_child as usize + self.links.children as usize
    }

    /// A bit for each child.
    #[inline(always)]
    pub fn all_children(&self) -> u16 {
        ((1u32 << self.links.children) - 1) as u16
    }

    /// A bit for each child that may contain `point`. Steps are monotone, so none that does is left out.
    #[inline(always)]
    pub fn children_containing<S: Simd>(&self, simd: S, point: &Point) -> u16 {
        self.boxes.containing(simd, self.quantiser.steps(simd, point))
    }
}
