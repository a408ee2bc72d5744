//! The empty middles of the shells that a graded region is cut into.
//!
//! The box of every outer shell covers the fine region too, so boxes alone send a point there into all of them.

use fearless_simd::{f32x16, prelude::*};

use super::grid::{Bounds, larger, smaller};
use super::node::FAN;

/// Leaves that differ in width by less than this make too few shells to matter.
const GRADED: f64 = 16.0;

/// How near each child of a node comes to the node's smallest leaf.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hollow {
    focus: [f64; 4],
    nearest: [f32; FAN],
}

impl Hollow {
    /// For a node above these leaves, if they are graded.
    pub fn new(leaves: &[Bounds], leaves_in_a_child: usize) -> Option<Self> {
        let (mut smallest, mut least, mut most) = (leaves.first()?, f64::INFINITY, 0.0);
        for leaf in leaves {
            let width = widest(|axis| leaf.high[axis] - leaf.low[axis]);
            if width < least {
                (smallest, least) = (leaf, width);
            }
            most = larger(most, width);
        }
        if most < GRADED * least {
            return None;
        }
        let focus = std::array::from_fn(|axis| smallest.low[axis] / 2.0 + smallest.high[axis] / 2.0);
        let mut nearest = [0.0; FAN];
        for (nearest, child) in nearest.iter_mut().zip(leaves.chunks(leaves_in_a_child)) {
            *nearest = child.iter().map(|leaf| gap(&focus, &leaf.low, &leaf.high)).fold(f64::INFINITY, smaller) as f32;
        }
        Some(Self { focus, nearest })
    }

    /// A bit for each child that comes as near to the focus as `point` is.
    #[inline(always)]
    pub fn children_reaching<S: Simd>(&self, simd: S, point: &[f64; 4]) -> u16 {
        f32x16::load_array_ref(simd, &self.nearest).simd_le(gap(&self.focus, point, point) as f32).to_bitmask() as u16
    }
}

/// The Chebyshev distance from `focus` to a box, or less than zero inside it. Every operation in it is monotone, as is
/// rounding it to `f32`, so a point's gap is never less than that of a box around the point.
#[inline(always)]
fn gap(focus: &[f64; 4], low: &[f64; 4], high: &[f64; 4]) -> f64 {
    widest(|axis| larger(low[axis] - focus[axis], focus[axis] - high[axis]))
}

#[inline(always)]
fn widest(along: impl Fn(usize) -> f64) -> f64 {
    larger(larger(along(0), along(1)), along(2))
}
