// Barycentric coordinates, and points between two others: the twin of cofactor-core's formula/interpolation.rs.
#pragma once
#include "operations/linear.cu"

namespace cofactor {

// Coordinate i of each point: a row of the matrix whose columns they are.
template <class... Points>
COFACTOR_FN auto coordinates(int i, const Points &...points) {
    return vec(points[i]...);
}

// The weights of p in a triangle, then their sum. Seen from p, they are the cross product of the x and y rows.
template <class N>
COFACTOR_FN Vec<N, 4> barycentric2(Vec<N, 2> a, Vec<N, 2> b, Vec<N, 2> c, Vec<N, 2> p) {
    a = minus(a, p), b = minus(b, p), c = minus(c, p);
    const auto areas = cross3(coordinates(0, a, b, c), coordinates(1, a, b, c));
    return vec(areas[0], areas[1], areas[2], sum(areas));
}

// As barycentric2, in a tetrahedron.
template <class N>
COFACTOR_FN Vec<N, 5> barycentric3(Vec<N, 3> a, Vec<N, 3> b, Vec<N, 3> c, Vec<N, 3> d, Vec<N, 3> p) {
    a = minus(a, p), b = minus(b, p), c = minus(c, p), d = minus(d, p);
    const auto volumes = cross4(coordinates(0, a, b, c, d), coordinates(1, a, b, c, d), coordinates(2, a, b, c, d));
    return vec(volumes[0], volumes[1], volumes[2], volumes[3], sum(volumes));
}

// The weights of p, projected along the normal n of a triangle in space, then n . n.
template <class N>
COFACTOR_FN Vec<N, 4> barycentric_surface(Vec<N, 3> a, Vec<N, 3> b, Vec<N, 3> c, Vec<N, 3> p) {
    const auto n = cross3(minus(b, a), minus(c, a));
    a = minus(a, p), b = minus(b, p), c = minus(c, p);
    return vec(dot(n, cross3(b, c)), dot(n, cross3(c, a)), dot(n, cross3(a, b)), dot(n, n));
}

// With xi the cross product of the x, y and w rows: [-xi_i w_i : xi_p w_p], then xi_p, which is zero for a flat cell.
template <class N>
COFACTOR_FN Vec<N, 5> barycentric2_h(Vec<N, 3> a, Vec<N, 3> b, Vec<N, 3> c, Vec<N, 3> p) {
    const auto x = coordinates(0, a, b, c, p), y = coordinates(1, a, b, c, p), w = coordinates(2, a, b, c, p);
    const auto xi = cross4(x, y, w);
    return vec(times(xi[0], -w[0]), times(xi[1], -w[1]), times(xi[2], -w[2]), times(xi[3], w[3]), xi[3]);
}

// As barycentric2_h, in a tetrahedron.
template <class N>
COFACTOR_FN Vec<N, 6> barycentric3_h(Vec<N, 4> a, Vec<N, 4> b, Vec<N, 4> c, Vec<N, 4> d, Vec<N, 4> p) {
    const auto x = coordinates(0, a, b, c, d, p), y = coordinates(1, a, b, c, d, p);
    const auto z = coordinates(2, a, b, c, d, p), w = coordinates(3, a, b, c, d, p);
    const auto xi = cross5(x, y, z, w);
    return vec(times(xi[0], -w[0]), times(xi[1], -w[1]), times(xi[2], -w[2]), times(xi[3], -w[3]),
               times(xi[4], w[4]), xi[4]);
}

// (1 - t) p + t q. On homogeneous points this is the monotonic interpolation.
template <class N, int K>
COFACTOR_FN Vec<N, K> lerp(Vec<N, K> p, Vec<N, K> q, Vec<N, 1> parameter) {
    const N t = parameter[0];
    const auto weights = vec(t.one() - t, t);
    Vec<N, K> between;
    COFACTOR_EACH(i, 0, K) between[i] = dot(weights, vec(p[i], q[i]));
    return between;
}

// [(1 - t) q.w p + t p.w q : p.w q.w], which is linear in Euclidean space.
template <class N, int K>
COFACTOR_FN Vec<N, K> lerp_h(Vec<N, K> p, Vec<N, K> q, Vec<N, 1> parameter) {
    const N t = parameter[0];
    const auto weights = vec(times(t.one() - t, q[K - 1]), times(t, p[K - 1]));
    Vec<N, K> between;
    COFACTOR_EACH(i, 0, K - 1) between[i] = dot(weights, vec(p[i], q[i]));
    between[K - 1] = times(p[K - 1], q[K - 1]);
    return between;
}

}  // namespace cofactor
