//! The ways in which polynomials become outputs and a status.

use crate::array::take;
use crate::lanes::Mask;
use crate::{Rounding, each, unroll};

#[inline(always)]
fn everywhere<R: Rounding>() -> R::Mask {
    R::Mask::splat(true)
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
fn classify<R: Rounding>(rounding: &mut R, finite_part_nonzero: R::Mask, rest_nonzero: R::Mask) {
    let masks = rounding.masks();
    masks.at_infinity = masks.at_infinity | !finite_part_nonzero;
    masks.degenerate = masks.degenerate | !(finite_part_nonzero | rest_nonzero);
}

/// As [`classify`], taking the signs of the rest only where they matter.
#[inline(always)]
fn classify_lazily<R: Rounding, const K: usize>(rounding: &mut R, finite_part_nonzero: R::Mask, rest: &[R::Value; K]) {
    if (!finite_part_nonzero).any() {
        let mut rest_nonzero = R::Mask::splat(false);
        unroll!(i in 0..K => rest_nonzero = rest_nonzero | rounding.sign(&rest[i], !finite_part_nonzero).nonzero());
        classify(rounding, finite_part_nonzero, rest_nonzero);
    }
}

/// Where `value` is not zero. Elsewhere the row is degenerate.
#[inline(always)]
fn nonzero_or_degenerate<R: Rounding>(rounding: &mut R, value: &R::Value) -> R::Mask {
    let nonzero = rounding.sign(value, everywhere::<R>()).nonzero();
    rounding.masks().degenerate = rounding.masks().degenerate | !nonzero;
    nonzero
}

#[inline(always)]
fn or_nan<R: Rounding, const K: usize>(defined: R::Mask, outputs: [R::Rounded; K]) -> [R::Rounded; K] {
    each!(i => R::select(defined, outputs[i], R::constant(f64::NAN)))
}

/// The values as they are.
#[inline(always)]
pub fn plain<R: Rounding, const K: usize>(rounding: &mut R, values: &[R::Value; K]) -> [R::Rounded; K] {
    each!(i => rounding.round(&values[i]).0)
}

/// A vector, degenerate where it is zero.
#[inline(always)]
pub fn vector<R: Rounding, const K: usize>(rounding: &mut R, values: &[R::Value; K]) -> [R::Rounded; K] {
    let rounded: [_; K] = each!(i => rounding.round(&values[i]));
    rounding.masks().degenerate = !any_nonzero(&rounded, 0, K);
    each!(i => rounded[i].0)
}

/// A 2D line, a plane or a Plücker line: at infinity where its normal or direction is zero.
#[inline(always)]
pub fn flat<R: Rounding, const K: usize>(rounding: &mut R, values: &[R::Value; K]) -> [R::Rounded; K] {
    let (rounded, finite_part) = (rounding.round_scalable(values), if K == 3 { 2 } else { 3 });
    classify(rounding, any_nonzero(&rounded, 0, finite_part), any_nonzero(&rounded, finite_part, K));
    each!(i => rounded[i].0)
}

/// A homogeneous point.
#[inline(always)]
pub fn point_h<R: Rounding, const K: usize>(rounding: &mut R, values: &[R::Value; K]) -> [R::Rounded; K] {
    let rounded = rounding.round_scalable(values);
    classify(rounding, rounded[K - 1].1, any_nonzero(&rounded, 0, K - 1));
    each!(i => rounded[i].0)
}

/// A point divided by its w.
#[inline(always)]
pub fn point<R: Rounding, const P: usize, const K: usize>(rounding: &mut R, values: &[R::Value; P]) -> [R::Rounded; K] {
    const { assert!(P == K + 1) };
    let (coordinates, finite) = (slice(values, 0), rounding.sign(&values[K], everywhere::<R>()).nonzero());
    classify_lazily(rounding, finite, &coordinates);
    rounding.quotients(&coordinates, &values[K], finite)
}

/// The values over the last one, degenerate where that is zero.
#[inline(always)]
pub fn ratios<R: Rounding, const P: usize, const K: usize>(
    rounding: &mut R,
    values: &[R::Value; P],
) -> [R::Rounded; K] {
    const { assert!(P == K + 1) };
    let defined = nonzero_or_degenerate(rounding, &values[K]);
    rounding.quotients(&slice(values, 0), &values[K], defined)
}

/// The square root of a sum of squares over another, such as a distance. Degenerate where the second is zero.
#[inline(always)]
pub fn root<R: Rounding>(rounding: &mut R, values: &[R::Value; 2]) -> [R::Rounded; 1] {
    let defined = nonzero_or_degenerate(rounding, &values[1]);
    [rounding.root(&values[0], &values[1], defined)]
}

/// Homogeneous weights, followed by a value that is zero where the cell is flat.
#[inline(always)]
pub fn weights_h<R: Rounding, const P: usize, const K: usize>(
    rounding: &mut R,
    values: &[R::Value; P],
) -> [R::Rounded; K] {
    const { assert!(P == K + 1) };
    let defined = nonzero_or_degenerate(rounding, &values[K]);
    or_nan::<R, K>(defined, point_h(rounding, &slice(values, 0)))
}

/// The sign of the first value, flipped by each of the others that is negative.
#[inline(always)]
pub fn sign<R: Rounding, const P: usize>(rounding: &mut R, values: &[R::Value; P]) -> [R::Rounded; 1] {
    let sign = rounding.sign(&values[0], everywhere::<R>());
    let mut negative = sign.negative;
    unroll!(i in 1..P => negative = negative ^ rounding.sign(&values[i], everywhere::<R>()).negative);
    [R::select(sign.nonzero(), R::select(negative, R::constant(-1.0), R::constant(1.0)), R::constant(0.0))]
}

/// The direction of [`intersect_planes`](super::intersect_planes), and where it is not zero.
#[inline(always)]
fn direction<R: Rounding>(rounding: &mut R, values: &[R::Value; 10]) -> ([R::Rounded; 3], R::Mask) {
    let rounded = rounding.round_scalable::<3>(&slice(values, 4));
    let meet = any_nonzero(&rounded, 0, 3);
    classify_lazily::<R, 3>(rounding, meet, &slice(values, 7));
    (or_nan::<R, 3>(meet, each!(i => rounded[i].0)), meet)
}

/// A point and a direction, or nothing where the planes are parallel.
#[inline(always)]
pub fn point_and_direction<R: Rounding>(rounding: &mut R, values: &[R::Value; 10]) -> [R::Rounded; 6] {
    let (s, meet) = direction(rounding, values);
    let p = rounding.quotients::<3>(&slice(values, 0), &values[3], meet);
    [p[0], p[1], p[2], s[0], s[1], s[2]]
}

/// As [`point_and_direction`], with a homogeneous point.
#[inline(always)]
pub fn point_and_direction_h<R: Rounding>(rounding: &mut R, values: &[R::Value; 10]) -> [R::Rounded; 7] {
    let (s, meet) = direction(rounding, values);
    let rounded = rounding.round_scalable::<4>(&slice(values, 0));
    let p = or_nan::<R, 4>(meet, each!(i => rounded[i].0));
    [p[0], p[1], p[2], p[3], s[0], s[1], s[2]]
}

/// t and two weights, where the three weights of [`ray_triangle`](super::ray_triangle) and t have no opposite signs.
#[inline(always)]
pub fn hit<R: Rounding>(rounding: &mut R, values: &[R::Value; 5]) -> [R::Rounded; 3] {
    let [u, v, w]: [_; 3] = each!(i => rounding.sign(&values[1 + i], everywhere::<R>()));
    let (negative, positive) = (u.negative | v.negative | w.negative, u.positive | v.positive | w.positive);
    let inside = negative ^ positive;
    let t = rounding.sign(&values[0], inside);
    let hit = inside & !(t.negative & positive | t.positive & negative);
    rounding.masks().degenerate = !(negative | positive);
    rounding.masks().miss = !hit;
    if hit.any() { rounding.quotients(&slice(values, 0), &values[4], hit) } else { [R::constant(f64::NAN); 3] }
}
