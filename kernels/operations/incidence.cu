// Joins and meets: the twin of cofactor-core's formula/incidence.rs. With homogeneous operands, those of points and
// hyperplanes are the cross products themselves.
//
// A Pluecker line is [d : m], its direction and then its moment.
#pragma once
#include "operations/linear.cu"

namespace cofactor {

template <class N, int K>
COFACTOR_FN Vec<N, 3> xyz(Vec<N, K> v) {
    return slice<0, 3>(v);
}

template <class N>
COFACTOR_FN Vec<N, 3> moment(Vec<N, 6> line) {
    return slice<3, 3>(line);
}

// Swaps direction and moment, which turns a line through two points into the line on two planes.
template <class N>
COFACTOR_FN Vec<N, 6> dual(Vec<N, 6> line) {
    return vec(line[3], line[4], line[5], line[0], line[1], line[2]);
}

// [p : 1] x [q : 1] = [-dy, dx : p x d], with d = q - p.
template <class N>
COFACTOR_FN Vec<N, 3> line_from_points2(Vec<N, 2> p, Vec<N, 2> q) {
    const auto d = minus(q, p);
    return vec(-d[1], d[0], minor(p, d, 0, 1));
}

// [d : p x d], with d = q - p.
template <class N>
COFACTOR_FN Vec<N, 6> line_from_points3(Vec<N, 3> p, Vec<N, 3> q) {
    const auto d = minus(q, p), m = cross3(p, d);
    return vec(d[0], d[1], d[2], m[0], m[1], m[2]);
}

// [p.w q - q.w p : p x q].
template <class N>
COFACTOR_FN Vec<N, 6> line_from_points3_h(Vec<N, 4> p, Vec<N, 4> q) {
    const auto m = cross3(xyz(p), xyz(q));
    return vec(minor(p, q, 3, 0), minor(p, q, 3, 1), minor(p, q, 3, 2), m[0], m[1], m[2]);
}

// The dual of line_from_points3_h.
template <class N>
COFACTOR_FN Vec<N, 6> line_from_planes(Vec<N, 4> a, Vec<N, 4> b) {
    return dual(line_from_points3_h(a, b));
}

// [n : -n . p], with n = (q - p) x (r - p).
template <class N>
COFACTOR_FN Vec<N, 4> plane_from_points(Vec<N, 3> p, Vec<N, 3> q, Vec<N, 3> r) {
    const auto n = cross3(minus(q, p), minus(r, p));
    return vec(n[0], n[1], n[2], -dot(p, n));
}

// With [s : m] the line on both planes: its point a x b x [s : 0] = [m x s : -s . s], then s and m.
template <class N>
COFACTOR_FN Vec<N, 10> intersect_planes(Vec<N, 4> a, Vec<N, 4> b) {
    const auto line = line_from_planes(a, b);
    const auto s = xyz(line), m = moment(line), p = cross3(m, s);
    return vec(p[0], p[1], p[2], -dot(s, s), s[0], s[1], s[2], m[0], m[1], m[2]);
}

// [n x m - offset d : n . d], for the plane [n : offset].
template <class N>
COFACTOR_FN Vec<N, 4> point_from_line_plane(Vec<N, 6> line, Vec<N, 4> plane) {
    const auto d = xyz(line), m = moment(line);
    const auto &[a, b, c, offset] = plane.items;
    return vec(dot(vec(b, -c, -offset), vec(m[2], m[1], d[0])),
               dot(vec(c, -a, -offset), vec(m[0], m[2], d[1])),
               dot(vec(a, -b, -offset), vec(m[1], m[0], d[2])),
               dot(vec(a, b, c), d));
}

// [d x p + w m : -m . p]: the dual of point_from_line_plane, negated.
template <class N>
COFACTOR_FN Vec<N, 4> plane_from_line_point_h(Vec<N, 6> line, Vec<N, 4> p) {
    return point_from_line_plane(dual(line), vec(-p[0], -p[1], -p[2], -p[3]));
}

// plane_from_line_point_h with w = 1.
template <class N>
COFACTOR_FN Vec<N, 4> plane_from_line_point(Vec<N, 6> line, Vec<N, 3> p) {
    return plane_from_line_point_h(line, vec(p[0], p[1], p[2], p[0].one()));
}

// d1 . m2 + m1 . d2.
template <class N>
COFACTOR_FN Vec<N, 1> line_side(Vec<N, 6> k, Vec<N, 6> l) {
    return vec(dot(k, dual(l)));
}

}  // namespace cofactor
