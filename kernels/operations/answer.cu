// The ways in which polynomials become outputs and a status: the twin of cofactor-core's formula/answer.rs.
#pragma once
#include "numbers/judge.cuh"

namespace cofactor::answer {

template <class J, int K>
using Values = Vec<typename J::Value, K>;
template <class J, int K>
using Outputs = Vec<typename J::Output, K>;

// Rounded values, and whether any before the SPLIT-th, and any of the rest, is not exactly zero.
template <class J, int K>
struct Parts {
    Outputs<J, K> outputs;
    bool head_nonzero, tail_nonzero;
};

template <int SPLIT, class J, int K>
COFACTOR_FN Parts<J, K> round_parts(J &judge, const Values<J, K> &values) {
    Parts<J, K> parts{};
    COFACTOR_EACH(i, 0, K) {
        const auto rounded = judge.round(values[i]);
        parts.outputs[i] = rounded.value;
        parts.head_nonzero |= i < SPLIT && rounded.nonzero;
        parts.tail_nonzero |= i >= SPLIT && rounded.nonzero;
    }
    return parts;
}

// An object whose finite part is zero is at infinity, or degenerate if the rest is zero too.
template <class J>
COFACTOR_FN void classify(J &judge, bool finite_part_nonzero, bool rest_nonzero) {
    judge.marks.at_infinity |= !finite_part_nonzero;
    judge.marks.degenerate |= !(finite_part_nonzero | rest_nonzero);
}

// As classify, taking the signs of the rest only where they matter.
template <class J, int K>
COFACTOR_FN void classify_lazily(J &judge, bool finite_part_nonzero, const Values<J, K> &rest) {
    if (finite_part_nonzero) return;
    bool rest_nonzero = false;
    COFACTOR_EACH(i, 0, K) rest_nonzero |= judge.sign(rest[i], true).nonzero();
    classify(judge, false, rest_nonzero);
}

// Whether value is not zero. If it is, the row is degenerate.
template <class J>
COFACTOR_FN bool nonzero_or_degenerate(J &judge, const typename J::Value &value) {
    const bool nonzero = judge.sign(value, true).nonzero();
    judge.marks.degenerate |= !nonzero;
    return nonzero;
}

template <class T, int K>
COFACTOR_FN Vec<T, K> or_nan(bool defined, Vec<T, K> outputs) {
    COFACTOR_EACH(i, 0, K) outputs[i] = choose(defined, outputs[i], not_a_number<T>());
    return outputs;
}

// The values as they are.
template <class J, int K>
COFACTOR_FN Outputs<J, K> plain(J &judge, const Values<J, K> &values) {
    return round_parts<K>(judge, values).outputs;
}

// A vector, degenerate where it is zero.
template <class J, int K>
COFACTOR_FN Outputs<J, K> vector(J &judge, const Values<J, K> &values) {
    const auto parts = round_parts<K>(judge, values);
    judge.marks.degenerate = !parts.head_nonzero;
    return parts.outputs;
}

// A 2D line, a plane or a Pluecker line: at infinity where its normal or direction is zero.
template <class J, int K>
COFACTOR_FN Outputs<J, K> flat(J &judge, const Values<J, K> &values) {
    const auto parts = round_parts<K == 3 ? 2 : 3>(judge, values);
    classify(judge, parts.head_nonzero, parts.tail_nonzero);
    return parts.outputs;
}

// A homogeneous point.
template <class J, int K>
COFACTOR_FN Outputs<J, K> point_h(J &judge, const Values<J, K> &values) {
    const auto parts = round_parts<K - 1>(judge, values);
    classify(judge, parts.tail_nonzero, parts.head_nonzero);
    return parts.outputs;
}

// A point divided by its w.
template <class J, int P>
COFACTOR_FN Outputs<J, P - 1> point(J &judge, const Values<J, P> &values) {
    const auto coordinates = slice<0, P - 1>(values);
    const bool finite = judge.sign(values[P - 1], true).nonzero();
    classify_lazily(judge, finite, coordinates);
    return judge.quotients(coordinates, values[P - 1], finite);
}

// The values over the last one, degenerate where that is zero.
template <class J, int P>
COFACTOR_FN Outputs<J, P - 1> ratios(J &judge, const Values<J, P> &values) {
    const bool defined = nonzero_or_degenerate(judge, values[P - 1]);
    return judge.quotients(slice<0, P - 1>(values), values[P - 1], defined);
}

// Homogeneous weights, followed by a value that is zero where the cell is flat.
template <class J, int P>
COFACTOR_FN Outputs<J, P - 1> weights_h(J &judge, const Values<J, P> &values) {
    const bool defined = nonzero_or_degenerate(judge, values[P - 1]);
    return or_nan(defined, point_h(judge, slice<0, P - 1>(values)));
}

// The sign of the first value, flipped by each of the others that is negative.
template <class J, int P>
COFACTOR_FN Outputs<J, 1> sign(J &judge, const Values<J, P> &values) {
    using T = typename J::Output;
    const Sign first = judge.sign(values[0], true);
    bool negative = first.negative;
    COFACTOR_EACH(i, 1, P) negative ^= judge.sign(values[i], true).negative;
    return vec(!first.nonzero() ? T(0) : negative ? T(-1) : T(1));
}

// The direction of intersect_planes. Its head is not zero where the planes meet.
template <class J>
COFACTOR_FN Parts<J, 3> direction(J &judge, const Values<J, 10> &values) {
    auto s = round_parts<3>(judge, slice<4, 3>(values));
    classify_lazily(judge, s.head_nonzero, slice<7, 3>(values));
    s.outputs = or_nan(s.head_nonzero, s.outputs);
    return s;
}

// A point and a direction, or nothing where the planes are parallel.
template <class J>
COFACTOR_FN Outputs<J, 6> point_and_direction(J &judge, const Values<J, 10> &values) {
    const auto s = direction(judge, values);
    const auto p = judge.quotients(slice<0, 3>(values), values[3], s.head_nonzero);
    return vec(p[0], p[1], p[2], s.outputs[0], s.outputs[1], s.outputs[2]);
}

// As point_and_direction, with a homogeneous point.
template <class J>
COFACTOR_FN Outputs<J, 7> point_and_direction_h(J &judge, const Values<J, 10> &values) {
    const auto s = direction(judge, values);
    const auto p = or_nan(s.head_nonzero, plain(judge, slice<0, 4>(values)));
    return vec(p[0], p[1], p[2], p[3], s.outputs[0], s.outputs[1], s.outputs[2]);
}

// t and two weights, where the three weights of ray_triangle and t have no opposite signs.
template <class J>
COFACTOR_FN Outputs<J, 3> hit(J &judge, const Values<J, 5> &values) {
    const Sign u = judge.sign(values[1], true), v = judge.sign(values[2], true), w = judge.sign(values[3], true);
    const bool negative = u.negative | v.negative | w.negative, positive = u.positive | v.positive | w.positive;
    const bool inside = negative != positive;
    const Sign t = judge.sign(values[0], inside);
    const bool is_hit = inside & !((t.negative & positive) | (t.positive & negative));
    judge.marks.degenerate = !(negative | positive);
    judge.marks.miss = !is_hit;
    return judge.quotients(slice<0, 3>(values), values[4], is_hit);
}

}  // namespace cofactor::answer
