// What formulas are written in: the twin of cofactor-core's `Number`, whose rules apply here too.
//
// A number type N has -a, a - b for two inputs, a.one(), and the static functions dot and sum.
#pragma once
#include "grid.cuh"

// Repeats the statement that follows for a constant i, from START up to END.
#define COFACTOR_EACH(i, START, END) COFACTOR_UNROLL for (int i = START; i < END; ++i)

namespace cofactor {

template <class X, int K>
struct Vec {
    static constexpr int size = K;
    X items[K];

    COFACTOR_FN X &operator[](int i) { return items[i]; }
    COFACTOR_FN const X &operator[](int i) const { return items[i]; }
};

template <class X, class... Rest>
COFACTOR_FN Vec<X, 1 + sizeof...(Rest)> vec(X first, Rest... rest) {
    return {{first, rest...}};
}

// The COUNT items from START on.
template <int START, int COUNT, class X, int K>
COFACTOR_FN Vec<X, COUNT> slice(const Vec<X, K> &all) {
    static_assert(START + COUNT <= K, "a slice ends after its vector");
    Vec<X, COUNT> part;
    COFACTOR_EACH(i, 0, COUNT) part[i] = all[START + i];
    return part;
}

template <int K, class X>
COFACTOR_FN Vec<X, K> repeated(X item) {
    Vec<X, K> all;
    COFACTOR_EACH(i, 0, K) all[i] = item;
    return all;
}

template <class N, int K>
COFACTOR_FN N dot(const Vec<N, K> &a, const Vec<N, K> &b) {
    return N::dot(a, b);
}

template <class N, int K>
COFACTOR_FN N sum(const Vec<N, K> &terms) {
    return N::sum(terms);
}

template <class N>
COFACTOR_FN N times(N a, N b) {
    return N::dot(vec(a), vec(b));
}

// Finds the degree of a formula. Like every error constant, it is folded away when the kernel is compiled.
struct Degree {
    int degree;

    COFACTOR_FN Degree operator-() const { return *this; }
    COFACTOR_FN Degree operator-(Degree) const { return *this; }
    COFACTOR_FN Degree one() const { return *this; }

    template <int K>
    static COFACTOR_FN Degree dot(const Vec<Degree, K> &a, const Vec<Degree, K> &b) {
        return {a[0].degree + b[0].degree};
    }

    template <int K>
    static COFACTOR_FN Degree sum(const Vec<Degree, K> &terms) {
        return terms[0];
    }
};

}  // namespace cofactor
