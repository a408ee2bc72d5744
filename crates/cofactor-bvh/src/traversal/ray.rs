//! The leaves along a ray, by slabs in single precision that never lose a box.
//!
//! Each node is tested in a frame of its own, so that neither the size of the scene nor the distance of the origin
//! costs precision. Let o be the origin, d the direction, k = max |dᵢ| and e = d/k. Let the node's quantiser have centre
//! c and scales s, with u = min sᵢ and rᵢ = u/sᵢ ≤ 1. In the coordinates X = (x − c)·u the ray is W + T·e, where
//! W = (o − c)·u and T = t·k·u, and on axis i a child lies within rᵢ·[low − 0.51, high + 0.51]. The origin is moved to
//! V = W + T₀·e, with T₀ chosen to make V zero on the axis where |eᵢ| = 1. What is tested is τ = T − T₀.
//!
//! **Claim.** If the ray has a point in a child at τ, then near ≤ τ ≤ far on every axis, as computed.
//!
//! The node lies within |X| ≤ 32001, so |τ| < 2¹⁶ as long as |W| < 2⁶²; a node beyond that passes all its children.
//! Each computed end is (n·rᵢ − Vᵢ ∓ pad)/eᵢ for a bound n of the child, with errors that amount to moving that plane by:
//!
//! | source | at most |
//! |---|---|
//! | quantising | 0.51·rᵢ |
//! | W, e and V in doubles, and a direction that was itself rounded | 2⁻⁴⁹·(\|Wᵢ\| + \|Vᵢ\|) + 2⁻³⁴ |
//! | limiting \|1/eᵢ\| to 2⁶⁰, which covers eᵢ = 0 | 2⁻⁴⁴ |
//! | rounding both coefficients, their product and their sum to singles | 2⁻²²·(2¹⁵·rᵢ + \|Vᵢ\| + pad) |
//! | every underflow; an error of 2⁻¹⁰⁷⁵ grows by at most u < 2¹⁰²⁴ | 2⁻⁴⁹ |
//!
//! Together they are below pad = rᵢ + 2⁻⁴⁷·|Wᵢ| + 2⁻²⁰·|Vᵢ| + 2⁻³⁰. Nothing overflows: the terms stay under 2¹²⁴.
//!
//! The ends of the ray become bounds on τ, and `near` becomes a bound on t·k. Where such a bound matters it is under 2¹⁶
//! in τ, so the operations on doubles move it by at most 2⁻⁵⁰·(|T₀| + 2¹⁶), and rounding it to a single by 2⁻⁸. Each
//! gives away a slack of 2⁻⁴⁷·|T₀| + 2⁻⁷.

use std::ops::ControlFlow;

use cofactor_core::power_of_two;
use cofactor_cpu::simd::{f32x8, f32x16, f64x4, i16x16, prelude::*};

use super::best_first::{BestFirst, Ranking, Stack};
use crate::aabb::Point;
use crate::bvh::Bvh;
use crate::node::Node;
use crate::step_boxes::WIDTH;

/// The points `origin + t · direction`, from some t on.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    origin: Point,
    /// e, 1/e and k.
    direction: Point,
    inverse: Point,
    length: f64,
    /// An axis on which the direction is longest.
    main_axis: usize,
    /// The least t, times k.
    start: f64,
}

impl Ray {
    /// `None` if the direction is zero, if a coordinate is not finite, or if `t_min` is NaN. Each component of the
    /// direction may be the rounded difference of two doubles: the traversal then holds for the exact difference too.
    #[inline(always)]
    pub fn new(origin: [f64; 3], direction: [f64; 3], t_min: f64) -> Option<Self> {
        let main_axis =
            (1..3).fold(0, |main, axis| if direction[axis].abs() > direction[main].abs() { axis } else { main });
        let length = direction[main_axis].abs();
        if length == 0.0 || t_min.is_nan() || !origin.iter().chain(&direction).all(|x| x.is_finite()) {
            return None;
        }
        let direction = [direction[0] / length, direction[1] / length, direction[2] / length, 0.0];
        Some(Self {
            origin: [origin[0], origin[1], origin[2], 0.0],
            direction,
            inverse: direction.map(|e| (1.0 / e).clamp(-power_of_two(60), power_of_two(60))),
            length,
            main_axis,
            start: (t_min * length).min(f64::MAX),
        })
    }

    /// The children that the ray may meet up to `end`, with lower bounds on where. Both are in units of t·k.
    #[inline(always)]
    fn rank<S: Simd>(&self, simd: S, node: &Node, end: f64) -> Ranking {
        let (centre, scale) = node.quantiser.vectors(simd);
        let [x, y, z] = node.quantiser.scale;
        let unit = if x < y { x } else { y };
        let unit = if unit < z { unit } else { z };
        let origin = (f64x4::load_array_ref(simd, &self.origin) - centre) * unit;
        if origin.abs().simd_lt(power_of_two(62)).to_bitmask() & 7 != 7 {
            return Ranking { children: u16::MAX, keys: [f64::NEG_INFINITY; WIDTH] };
        }
        let shift = -origin[self.main_axis % 4] * self.direction[self.main_axis % 4];
        let moved = origin + f64x4::load_array_ref(simd, &self.direction) * shift;
        let ratio = f64x4::splat(simd, unit) / scale;
        let pad = ratio + origin.abs() * power_of_two(-47) + moved.abs() * power_of_two(-20) + power_of_two(-30);
        let inverse = f64x4::load_array_ref(simd, &self.inverse);
        let (slope, middle, margin) = (ratio * inverse, -moved * inverse, pad * inverse.abs());
        let (slope, offsets) = (slope.relaxed_narrow(slope), (middle - margin).relaxed_narrow(middle + margin));

        let slack = shift.abs() * power_of_two(-47) + power_of_two(-7);
        let mut near = f32x16::splat(simd, (self.start * unit - shift - slack) as f32);
        let mut far = f32x16::splat(simd, (end * unit - shift + slack) as f32);
        for axis in 0..3 {
            let (low, high) = (&node.boxes.low[axis], &node.boxes.high[axis]);
            let (first, last) = if self.inverse[axis] > 0.0 { (low, high) } else { (high, low) };
            near = near.max(singles(simd, first) * slope[axis] + offsets[axis]);
            far = far.min(singles(simd, last) * slope[axis] + offsets[4 + axis]);
        }
        let (mut keys, pitch) = ([0.0; WIDTH], 1.0 / unit);
        for (key, near) in keys.iter_mut().zip(near.to_array()) {
            *key = (shift - slack + f64::from(near)) * pitch;
        }
        Ranking { children: near.simd_le(far).to_bitmask() as u16, keys }
    }
}

#[inline(always)]
fn singles<S: Simd>(simd: S, steps: &[i16; WIDTH]) -> f32x16<S> {
    let (first, second) = i16x16::load_array_ref(simd, steps).widen();
    first.to_float::<f32x8<S>>().combine(second.to_float::<f32x8<S>>())
}

/// A search along a ray. Mark the methods `#[inline(always)]`.
pub trait RayQuery<L> {
    /// Hits beyond this t no longer matter. It may be infinite, and is not NaN.
    fn t_max(&self) -> f64;

    /// Tests the primitives of a leaf. `Break` ends the search.
    fn visit<S: Simd>(&mut self, simd: S, leaf: &L) -> ControlFlow<()>;
}

impl<L> Bvh<L> {
    /// Visits every leaf whose box the ray meets up to the query's greatest t, the nearer ones mostly first.
    #[inline(always)]
    pub fn cast<S: Simd>(&self, simd: S, stack: &mut Stack, ray: &Ray, query: &mut impl RayQuery<L>) {
        self.best_first(simd, stack, &mut Along { ray, query });
    }
}

struct Along<'a, Q> {
    ray: &'a Ray,
    query: &'a mut Q,
}

impl<L, Q: RayQuery<L>> BestFirst<L> for Along<'_, Q> {
    #[inline(always)]
    fn rank<S: Simd>(&mut self, simd: S, _: usize, node: &Node) -> Ranking {
        self.ray.rank(simd, node, self.limit())
    }

    /// Rounding is monotone, so a key that is at most the exact product is at most this.
    #[inline(always)]
    fn limit(&self) -> f64 {
        (self.query.t_max() * self.ray.length).max(f64::MIN)
    }

    #[inline(always)]
    fn visit<S: Simd>(&mut self, simd: S, leaf: &L) -> ControlFlow<()> {
        self.query.visit(simd, leaf)
    }
}
