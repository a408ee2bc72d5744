//! A depth-first search that takes each node's children in order of a key, and drops those beyond a limit.

use std::ops::ControlFlow;

use cofactor_cpu::simd::Simd;

use crate::bvh::Bvh;
use crate::node::Node;
use crate::step_boxes::WIDTH;

/// The children of a node that still matter.
#[derive(Clone, Copy, Debug)]
pub struct Ranking {
    /// A bit for each.
    pub children: u16,
    /// For each of them, a lower bound on the key of anything in it. It is not NaN.
    pub keys: [f64; WIDTH],
}

/// A search for the things with the least keys. Mark the methods `#[inline(always)]`.
pub trait BestFirst<L> {
    /// Ranks the children of the node at `place` in [`Bvh::nodes`].
    fn rank<S: Simd>(&mut self, simd: S, place: usize, node: &Node) -> Ranking;

    /// Keys above this no longer matter. One that equals it does, since it may win a tie.
    fn limit(&self) -> f64;

    /// Tests the primitives of a leaf. `Break` ends the search.
    fn visit<S: Simd>(&mut self, simd: S, leaf: &L) -> ControlFlow<()>;
}

/// The working memory of a search. Keep it from one search to the next, since making it costs as much as a short one.
#[derive(Clone, Debug, Default)]
pub struct Stack(Vec<Entry>);

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    key: f64,
    place: u32,
    is_leaf: bool,
}

impl<L> Bvh<L> {
    /// Visits every leaf whose key is within the query's limit when its turn comes, the lower keys of a node first.
    #[inline(always)]
    pub fn best_first<S: Simd>(&self, simd: S, stack: &mut Stack, query: &mut impl BestFirst<L>) {
        if self.nodes.is_empty() {
            return;
        }
        // Each node on the path leaves all its children but one here.
        stack.0.resize(self.depth * (WIDTH - 1) + 1, Entry::default());
        let (stack, mut height, mut next) = (&mut stack.0[..], 0, Entry::default());
        loop {
            if next.is_leaf {
                if query.visit(simd, &self.leaves[next.place as usize]).is_break() {
                    return;
                }
            } else {
                let node = &self.nodes[next.place as usize];
                let Ranking { mut children, keys } = query.rank(simd, next.place as usize, node);
                children &= node.all_children();
                let floor = height;
                while children != 0 {
                    let child = children.trailing_zeros();
                    children &= children - 1;
                    let (key, place) = (keys[child as usize % WIDTH], node.links.first_child + child);
                    let mut slot = height;
                    while slot > floor && stack[slot - 1].key < key {
                        stack[slot] = stack[slot - 1];
                        slot -= 1;
                    }
                    stack[slot] = Entry { key, place, is_leaf: node.has_leaves() };
                    height += 1;
                }
            }
            let limit = query.limit();
            let Some(top) = stack[..height].iter().rposition(|entry| entry.key <= limit) else { return };
            (next, height) = (stack[top], top);
        }
    }
}
