//! Barycentric coordinates, and points between two others.

use super::{cross3, cross4, cross5, minus};
use crate::{Number, each};

/// The weights of p in a triangle, then their sum. Seen from p, they are the cross product of the x and y rows.
#[inline(always)]
pub fn barycentric2<N: Number>(a: [N; 2], b: [N; 2], c: [N; 2], p: [N; 2]) -> [N; 4] {
    let (a, b, c) = (minus(a, p), minus(b, p), minus(c, p));
    let areas = cross3([a[0], b[0], c[0]], [a[1], b[1], c[1]]);
    [areas[0], areas[1], areas[2], N::sum(areas)]
}

/// As [`barycentric2`], in a tetrahedron.
#[inline(always)]
pub fn barycentric3<N: Number>(a: [N; 3], b: [N; 3], c: [N; 3], d: [N; 3], p: [N; 3]) -> [N; 5] {
    let (a, b, c, d) = (minus(a, p), minus(b, p), minus(c, p), minus(d, p));
    let volumes = cross4([a[0], b[0], c[0], d[0]], [a[1], b[1], c[1], d[1]], [a[2], b[2], c[2], d[2]]);
    [volumes[0], volumes[1], volumes[2], volumes[3], N::sum(volumes)]
}

/// The weights of p, projected along the normal n of a triangle in space, then n·n.
#[inline(always)]
pub fn barycentric_surface<N: Number>(a: [N; 3], b: [N; 3], c: [N; 3], p: [N; 3]) -> [N; 4] {
    let n = cross3(minus(b, a), minus(c, a));
    let (a, b, c) = (minus(a, p), minus(b, p), minus(c, p));
    [N::dot(n, cross3(b, c)), N::dot(n, cross3(c, a)), N::dot(n, cross3(a, b)), N::dot(n, n)]
}

/// With ξ the cross product of the x, y and w rows: [−ξᵢ·wᵢ : ξₚ·wₚ], then ξₚ, which is zero for a flat cell.
#[inline(always)]
pub fn barycentric2_h<N: Number>(a: [N; 3], b: [N; 3], c: [N; 3], p: [N; 3]) -> [N; 5] {
    let [x, y, w]: [[N; 4]; 3] = each!(i => [a[i], b[i], c[i], p[i]]);
    let xi = cross4(x, y, w);
    [xi[0].times(-w[0]), xi[1].times(-w[1]), xi[2].times(-w[2]), xi[3].times(w[3]), xi[3]]
}

/// As [`barycentric2_h`], in a tetrahedron.
#[inline(always)]
pub fn barycentric3_h<N: Number>(a: [N; 4], b: [N; 4], c: [N; 4], d: [N; 4], p: [N; 4]) -> [N; 6] {
    let [x, y, z, w]: [[N; 5]; 4] = each!(i => [a[i], b[i], c[i], d[i], p[i]]);
    let xi = cross5(x, y, z, w);
    [xi[0].times(-w[0]), xi[1].times(-w[1]), xi[2].times(-w[2]), xi[3].times(-w[3]), xi[4].times(w[4]), xi[4]]
}

/// (1 − t)·p + t·q. On homogeneous points this is the monotonic interpolation.
#[inline(always)]
pub fn lerp<N: Number, const K: usize>(p: [N; K], q: [N; K], [t]: [N; 1]) -> [N; K] {
    let weights = [t.one() - t, t];
    each!(i => N::dot(weights, [p[i], q[i]]))
}

/// [(1 − t)·q.w·p + t·p.w·q : p.w·q.w], which is linear in Euclidean space.
#[inline(always)]
pub fn lerp_h<N: Number, const K: usize>(p: [N; K], q: [N; K], [t]: [N; 1]) -> [N; K] {
    let weights = [(t.one() - t).times(q[K - 1]), t.times(p[K - 1])];
    each!(i => if i < K - 1 { N::dot(weights, [p[i], q[i]]) } else { p[i].times(q[i]) })
}
