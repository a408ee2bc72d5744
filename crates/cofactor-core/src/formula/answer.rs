//! The ways in which polynomials become outputs and a status.

use crate::array::take;
use crate::lanes::Mask;
use crate::{Judge, each, unroll};

#[inline(always)]
fn everywhere<J: Judge>() -> J::Mask {
    J::Mask::splat(true)
}

#[inline(always)]
fn slice<X: Copy, const K: usize>(values: &[X], mut start: usize) -> [X; K] {
    take(values, &mut start)
}

/// Where any of `rounded[start..end]` is not exactly zero.
#[inline(always)]
fn any_nonzero<R: Copy, M: Mask, const K: usize>(rounded: &[(R, M); K], start: usize, end: usize) -> M {
    let mut any = M::splat(false);
    unroll!(i in 0..K => if start <= i && i < end { any = any | rounded[i].1 });
    any
}

/// An object whose finite part is zero is at infinity, or degenerate if the rest is zero too.
#[inline(always)]
fn classify<J: Judge>(judge: &mut J, finite_part_nonzero: J::Mask, rest_nonzero: J::Mask) {
    let marks = judge.marks();
    marks.at_infinity = marks.at_infinity | !finite_part_nonzero;
    marks.degenerate = marks.degenerate | !(finite_part_nonzero | rest_nonzero);
}

/// As [`classify`], taking the signs of the rest only where they matter.
#[inline(always)]
fn classify_lazily<J: Judge, const K: usize>(judge: &mut J, finite_part_nonzero: J::Mask, rest: &[J::Value; K]) {
    if (!finite_part_nonzero).any() {
        let mut rest_nonzero = J::Mask::splat(false);
        unroll!(i in 0..K => rest_nonzero = rest_nonzero | judge.sign(&rest[i], !finite_part_nonzero).nonzero());
        classify(judge, finite_part_nonzero, rest_nonzero);
    }
}

/// Where `value` is not zero. Elsewhere the row is degenerate.
#[inline(always)]
fn nonzero_or_degenerate<J: Judge>(judge: &mut J, value: &J::Value) -> J::Mask {
    let nonzero = judge.sign(value, everywhere::<J>()).nonzero();
    judge.marks().degenerate = judge.marks().degenerate | !nonzero;
    nonzero
}

#[inline(always)]
fn or_nan<J: Judge, const K: usize>(defined: J::Mask, outputs: [J::Rounded; K]) -> [J::Rounded; K] {
    each!(i => J::select(defined, outputs[i], J::constant(f64::NAN)))
}

/// The values as they are.
#[inline(always)]
pub fn plain<J: Judge, const K: usize>(judge: &mut J, values: &[J::Value; K]) -> [J::Rounded; K] {
    each!(i => judge.round(&values[i]).0)
}

/// A vector, degenerate where it is zero.
#[inline(always)]
pub fn vector<J: Judge, const K: usize>(judge: &mut J, values: &[J::Value; K]) -> [J::Rounded; K] {
    let rounded: [_; K] = each!(i => judge.round(&values[i]));
    judge.marks().degenerate = !any_nonzero(&rounded, 0, K);
    each!(i => rounded[i].0)
}

/// A 2D line, a plane or a Plücker line: at infinity where its normal or direction is zero.
#[inline(always)]
pub fn flat<J: Judge, const K: usize>(judge: &mut J, values: &[J::Value; K]) -> [J::Rounded; K] {
    let (rounded, finite_part) = (judge.round_scalable(values), if K == 3 { 2 } else { 3 });
    classify(judge, any_nonzero(&rounded, 0, finite_part), any_nonzero(&rounded, finite_part, K));
    each!(i => rounded[i].0)
}

/// A homogeneous point.
#[inline(always)]
pub fn point_h<J: Judge, const K: usize>(judge: &mut J, values: &[J::Value; K]) -> [J::Rounded; K] {
    let rounded = judge.round_scalable(values);
    classify(judge, rounded[K - 1].1, any_nonzero(&rounded, 0, K - 1));
    each!(i => rounded[i].0)
}

/// A point divided by its w.
#[inline(always)]
pub fn point<J: Judge, const P: usize, const K: usize>(judge: &mut J, values: &[J::Value; P]) -> [J::Rounded; K] {
    const { assert!(P == K + 1) };
    let (coordinates, finite) = (slice(values, 0), judge.sign(&values[K], everywhere::<J>()).nonzero());
    classify_lazily(judge, finite, &coordinates);
    judge.quotients(&coordinates, &values[K], finite)
}

/// The values over the last one, degenerate where that is zero.
#[inline(always)]
pub fn ratios<J: Judge, const P: usize, const K: usize>(judge: &mut J, values: &[J::Value; P]) -> [J::Rounded; K] {
    const { assert!(P == K + 1) };
    let defined = nonzero_or_degenerate(judge, &values[K]);
    judge.quotients(&slice(values, 0), &values[K], defined)
}

/// Homogeneous weights, followed by a value that is zero where the cell is flat.
#[inline(always)]
pub fn weights_h<J: Judge, const P: usize, const K: usize>(judge: &mut J, values: &[J::Value; P]) -> [J::Rounded; K] {
    const { assert!(P == K + 1) };
    let defined = nonzero_or_degenerate(judge, &values[K]);
    or_nan::<J, K>(defined, point_h(judge, &slice(values, 0)))
}

/// The sign of the first value, flipped by each of the others that is negative.
#[inline(always)]
pub fn sign<J: Judge, const P: usize>(judge: &mut J, values: &[J::Value; P]) -> [J::Rounded; 1] {
    let sign = judge.sign(&values[0], everywhere::<J>());
    let mut negative = sign.negative;
    unroll!(i in 1..P => negative = negative ^ judge.sign(&values[i], everywhere::<J>()).negative);
    [J::select(sign.nonzero(), J::select(negative, J::constant(-1.0), J::constant(1.0)), J::constant(0.0))]
}

/// The direction of [`intersect_planes`](super::intersect_planes), and where it is not zero.
#[inline(always)]
fn direction<J: Judge>(judge: &mut J, values: &[J::Value; 10]) -> ([J::Rounded; 3], J::Mask) {
    let rounded = judge.round_scalable::<3>(&slice(values, 4));
    let meet = any_nonzero(&rounded, 0, 3);
    classify_lazily::<J, 3>(judge, meet, &slice(values, 7));
    (or_nan::<J, 3>(meet, each!(i => rounded[i].0)), meet)
}

/// A point and a direction, or nothing where the planes are parallel.
#[inline(always)]
pub fn point_and_direction<J: Judge>(judge: &mut J, values: &[J::Value; 10]) -> [J::Rounded; 6] {
    let (s, meet) = direction(judge, values);
    let p = judge.quotients::<3>(&slice(values, 0), &values[3], meet);
    [p[0], p[1], p[2], s[0], s[1], s[2]]
}

/// As [`point_and_direction`], with a homogeneous point.
#[inline(always)]
pub fn point_and_direction_h<J: Judge>(judge: &mut J, values: &[J::Value; 10]) -> [J::Rounded; 7] {
    let (s, meet) = direction(judge, values);
    let rounded = judge.round_scalable::<4>(&slice(values, 0));
    let p = or_nan::<J, 4>(meet, each!(i => rounded[i].0));
    [p[0], p[1], p[2], p[3], s[0], s[1], s[2]]
}

/// t and two weights, where the three weights of [`ray_triangle`](super::ray_triangle) and t have no opposite signs.
#[inline(always)]
pub fn hit<J: Judge>(judge: &mut J, values: &[J::Value; 5]) -> [J::Rounded; 3] {
    let [u, v, w]: [_; 3] = each!(i => judge.sign(&values[1 + i], everywhere::<J>()));
    let (negative, positive) = (u.negative | v.negative | w.negative, u.positive | v.positive | w.positive);
    let inside = negative ^ positive;
    let t = judge.sign(&values[0], inside);
    let hit = inside & !(t.negative & positive | t.positive & negative);
    judge.marks().degenerate = !(negative | positive);
    judge.marks().miss = !hit;
    if hit.any() { judge.quotients(&slice(values, 0), &values[4], hit) } else { [J::constant(f64::NAN); 3] }
}
