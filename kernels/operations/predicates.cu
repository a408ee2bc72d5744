// The determinants whose signs are Shewchuk's predicates: the twin of cofactor-core's formula/predicates.rs.
#pragma once
#include "operations/linear.cu"

namespace cofactor {

// Positive where a, b, c turn anticlockwise.
template <class N>
COFACTOR_FN Vec<N, 1> orient2(Vec<N, 2> a, Vec<N, 2> b, Vec<N, 2> c) {
    return det2(minus(a, c), minus(b, c));
}

// Positive where d is below the plane in which a, b, c turn anticlockwise, seen from above.
template <class N>
COFACTOR_FN Vec<N, 1> orient3(Vec<N, 3> a, Vec<N, 3> b, Vec<N, 3> c, Vec<N, 3> d) {
    return det3(minus(a, d), minus(b, d), minus(c, d));
}

// The determinant, then each w: a negative one flips the sign.
template <class N>
COFACTOR_FN Vec<N, 4> orient2_h(Vec<N, 3> a, Vec<N, 3> b, Vec<N, 3> c) {
    return vec(det3(a, b, c)[0], a[2], b[2], c[2]);
}

// As orient2_h, in space.
template <class N>
COFACTOR_FN Vec<N, 5> orient3_h(Vec<N, 4> a, Vec<N, 4> b, Vec<N, 4> c, Vec<N, 4> d) {
    return vec(det4(a, b, c, d)[0], a[3], b[3], c[3], d[3]);
}

// The determinant of the rows [v, v . v], for v = a - p and so on, expanded along its last column.
template <class N>
COFACTOR_FN Vec<N, 1> incircle(Vec<N, 2> a, Vec<N, 2> b, Vec<N, 2> c, Vec<N, 2> p) {
    a = minus(a, p), b = minus(b, p), c = minus(c, p);
    return det3(vec(dot(a, a), dot(b, b), dot(c, c)), vec(a[0], b[0], c[0]), vec(a[1], b[1], c[1]));
}

// As incircle. Moving the last of four columns to the front changes the sign.
template <class N>
COFACTOR_FN Vec<N, 1> insphere(Vec<N, 3> a, Vec<N, 3> b, Vec<N, 3> c, Vec<N, 3> d, Vec<N, 3> p) {
    a = minus(a, p), b = minus(b, p), c = minus(c, p), d = minus(d, p);
    const auto lifted = vec(dot(a, a), dot(b, b), dot(c, c), dot(d, d));
    const auto x = vec(a[0], b[0], c[0], d[0]), y = vec(a[1], b[1], c[1], d[1]), z = vec(a[2], b[2], c[2], d[2]);
    return vec(-det4(lifted, x, y, z)[0]);
}

}  // namespace cofactor
