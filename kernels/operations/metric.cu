// Distances along and from a line: the twin of cofactor-core's formula/metric.rs.
#pragma once
#include "operations/linear.cu"

namespace cofactor {

// |s x (p - a)|^2, then s . s.
template <class N>
COFACTOR_FN Vec<N, 2> squared_distance(Vec<N, 3> a, Vec<N, 3> s, Vec<N, 3> p) {
    const auto across = cross3(s, minus(p, a));
    return vec(dot(across, across), dot(s, s));
}

// The numerators of t and of the weights of b, c and a, then their denominator, by Cramer's rule on
// origin + t direction = a + u (b - a) + v (c - a).
template <class N>
COFACTOR_FN Vec<N, 5> ray_triangle(Vec<N, 3> origin, Vec<N, 3> direction, Vec<N, 3> a, Vec<N, 3> b, Vec<N, 3> c) {
    const auto ab = minus(b, a), ac = minus(c, a), offset = minus(origin, a);
    const auto p = cross3(direction, ac), q = cross3(offset, ab);
    const N t = dot(ac, q), u = dot(offset, p), v = dot(direction, q), total = dot(ab, p);
    return vec(t, u, v, sum(vec(total, -u, -v)), total);
}

}  // namespace cofactor
