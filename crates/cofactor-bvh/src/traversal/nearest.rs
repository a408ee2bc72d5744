//! The leaves near a point, by lower bounds on their distance.

use std::ops::ControlFlow;

use cofactor_cpu::simd::Simd;

use super::best_first::{BestFirst, Ranking, Stack};
use crate::aabb::Point;
use crate::bvh::Bvh;
use crate::node::Node;
use crate::step_boxes::WIDTH;

/// A search around a point. Mark the methods `#[inline(always)]`.
pub trait NearestQuery<L> {
    /// What lies farther than this no longer matters. It may be infinite.
    fn radius(&self) -> f64;

    /// Tests the primitives of a leaf. `Break` ends the search.
    fn visit<S: Simd>(&mut self, simd: S, leaf: &L) -> ControlFlow<()>;
}

impl<L> Bvh<L> {
    /// Visits every leaf whose box comes within the query's radius of a finite `point`, the nearer ones mostly first.
    #[inline(always)]
    pub fn nearest<S: Simd>(&self, simd: S, stack: &mut Stack, point: &Point, query: &mut impl NearestQuery<L>) {
        self.best_first(simd, stack, &mut Around { point, query });
    }
}

struct Around<'a, Q> {
    point: &'a Point,
    query: &'a mut Q,
}

impl<L, Q: NearestQuery<L>> BestFirst<L> for Around<'_, Q> {
    #[inline(always)]
    fn rank<S: Simd>(&mut self, _: S, _: usize, node: &Node) -> Ranking {
        let (keys, radius) = (node.distances(self.point), self.query.radius());
        Ranking { children: (0..WIDTH).fold(0, |near, k| near | u16::from(keys[k] <= radius) << k), keys }
    }

    #[inline(always)]
    fn limit(&self) -> f64 {
        self.query.radius()
    }

    #[inline(always)]
    fn visit<S: Simd>(&mut self, simd: S, leaf: &L) -> ControlFlow<()> {
        self.query.visit(simd, leaf)
    }
}

impl Node {
    /// For each child, a lower bound on its distance from a finite `point`.
    ///
    /// The three gaps are each at most 1 + 2⁻⁵⁰ times the true ones. Where the sum of their squares is normal, it and
    /// its root add less than 2⁻⁵⁰ more, underflows included. Otherwise the largest gap stands for the distance. The
    /// last factor takes off 2⁻⁴⁶. It may leave a subnormal gap as it is, but such a gap is near, and so too short already.
    #[inline(always)]
    pub fn distances(&self, point: &Point) -> [f64; WIDTH] {
        let (x, y, z) = (self.gaps(0, point), self.gaps(1, point), self.gaps(2, point));
        let mut distances = [0.0; WIDTH];
        for k in 0..WIDTH {
            let square = x[k] * x[k] + y[k] * y[k] + z[k] * z[k];
            let widest = larger(larger(x[k], y[k]), z[k]);
            let widest = if widest < f64::MAX { widest } else { f64::MAX };
            let distance = if (f64::MIN_POSITIVE..=f64::MAX).contains(&square) { square.sqrt() } else { widest };
            distances[k] = distance * (1.0 - 64.0 * f64::EPSILON);
        }
        distances
    }

    /// How far `point` lies outside each child on one axis: at most 1 + 2⁻⁵⁰ times the true gap.
    ///
    /// What a child holds lies within 0.51 steps of its interval. Widening that by a whole step absorbs the roundings
    /// where the point is near the node, since a step is at least 2⁻¹⁰²⁴. Far away, the gap is nearly the offset itself
    /// and its error is relative. An offset that overflows is cut to the largest double, which only shortens a gap.
    #[inline(always)]
    fn gaps(&self, axis: usize, point: &Point) -> [f64; WIDTH] {
        let offset = (point[axis] - self.quantiser.centre[axis]).clamp(f64::MIN, f64::MAX);
        let pitch = 1.0 / self.quantiser.scale[axis];
        let mut gaps = [0.0; WIDTH];
        for (k, gap) in gaps.iter_mut().enumerate() {
            let below = (f64::from(self.boxes.low[axis][k]) - 1.0) * pitch;
            let above = (f64::from(self.boxes.high[axis][k]) + 1.0) * pitch;
            *gap = larger(larger(below - offset, offset - above), 0.0);
        }
        gaps
    }
}

/// One instruction, where `f64::max` would also look for NaN.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
