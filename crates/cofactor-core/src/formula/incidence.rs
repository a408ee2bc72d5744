//! Joins and meets. With homogeneous operands, those of points and hyperplanes are the cross products themselves.
//!
//! A Plücker line is [d : m], its direction and then its moment.

use super::{cross3, minor, minus};
use crate::Number;

/// The first three components.
#[inline(always)]
fn xyz<N: Number, const K: usize>(v: [N; K]) -> [N; 3] {
    [v[0], v[1], v[2]]
}

/// The last three components of a Plücker line.
#[inline(always)]
fn moment<N: Number>(line: [N; 6]) -> [N; 3] {
    [line[3], line[4], line[5]]
}

/// Swaps direction and moment, which turns a line through two points into the line on two planes.
#[inline(always)]
fn dual<N: Number>(line: [N; 6]) -> [N; 6] {
    [line[3], line[4], line[5], line[0], line[1], line[2]]
}

/// [p : 1] × [q : 1] = [−dy, dx : p × d], with d = q − p.
#[inline(always)]
pub fn line_from_points2<N: Number>(p: [N; 2], q: [N; 2]) -> [N; 3] {
    let d = minus(q, p);
    [-d[1], d[0], minor(p, d, 0, 1)]
}

/// [d : p × d], with d = q − p.
#[inline(always)]
pub fn line_from_points3<N: Number>(p: [N; 3], q: [N; 3]) -> [N; 6] {
    let d = minus(q, p);
    let m = cross3(p, d);
    [d[0], d[1], d[2], m[0], m[1], m[2]]
}

/// [p.w·q − q.w·p : p × q].
#[inline(always)]
pub fn line_from_points3_h<N: Number>(p: [N; 4], q: [N; 4]) -> [N; 6] {
    let m = cross3(xyz(p), xyz(q));
    [minor(p, q, 3, 0), minor(p, q, 3, 1), minor(p, q, 3, 2), m[0], m[1], m[2]]
}

/// The dual of [`line_from_points3_h`].
#[inline(always)]
pub fn line_from_planes<N: Number>(a: [N; 4], b: [N; 4]) -> [N; 6] {
    dual(line_from_points3_h(a, b))
}

/// [n : −n·p], with n = (q − p) × (r − p).
#[inline(always)]
pub fn plane_from_points<N: Number>(p: [N; 3], q: [N; 3], r: [N; 3]) -> [N; 4] {
    let n = cross3(minus(q, p), minus(r, p));
    [n[0], n[1], n[2], -N::dot(p, n)]
}

/// With [s : m] the line on both planes: its point a × b × [s : 0] = [m × s : −s·s], then s and m.
#[inline(always)]
pub fn intersect_planes<N: Number>(a: [N; 4], b: [N; 4]) -> [N; 10] {
    let line = line_from_planes(a, b);
    let (s, m) = (xyz(line), moment(line));
    let p = cross3(m, s);
    [p[0], p[1], p[2], -N::dot(s, s), s[0], s[1], s[2], m[0], m[1], m[2]]
}

/// [n × m − offset·d : n·d], for the plane [n : offset].
#[inline(always)]
pub fn point_from_line_plane<N: Number>(line: [N; 6], plane: [N; 4]) -> [N; 4] {
    let (d, m, [a, b, c, offset]) = (xyz(line), moment(line), plane);
    [
        N::dot([b, -c, -offset], [m[2], m[1], d[0]]),
        N::dot([c, -a, -offset], [m[0], m[2], d[1]]),
        N::dot([a, -b, -offset], [m[1], m[0], d[2]]),
        N::dot([a, b, c], d),
    ]
}

/// [d × p + w·m : −m·p]: the dual of [`point_from_line_plane`], negated.
#[inline(always)]
pub fn plane_from_line_point_h<N: Number>(line: [N; 6], p: [N; 4]) -> [N; 4] {
    point_from_line_plane(dual(line), [-p[0], -p[1], -p[2], -p[3]])
}

/// [`plane_from_line_point_h`] with w = 1.
#[inline(always)]
pub fn plane_from_line_point<N: Number>(line: [N; 6], p: [N; 3]) -> [N; 4] {
    plane_from_line_point_h(line, [p[0], p[1], p[2], p[0].one()])
}

/// d₁·m₂ + m₁·d₂.
#[inline(always)]
pub fn line_side<N: Number>(k: [N; 6], l: [N; 6]) -> [N; 1] {
    [N::dot(k, dual(l))]
}
