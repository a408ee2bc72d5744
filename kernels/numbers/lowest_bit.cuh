// The lowest bit that a value can have, which shows when an evaluation was free of error: the twin of
// cofactor-core's filter/lowest_bit.rs.
#pragma once
#include "numbers/ball.cuh"

namespace cofactor {

// The true value, and all that a BoundedDoubleDouble computes for it, are multiples of a power of two that is no
// smaller than size. The size of zero is infinite.
struct LowestBit {
    double size;
    double value;  // kept for inputs, whose difference may be zero

    static COFACTOR_FN LowestBit input(double value) {
        const double magnitude = fabs(value);
        // x & (x - 1) clears the lowest set bit, so the difference is that bit. For a power of two it clears a bit of
        // the exponent instead. The difference then lies between x/2 and x, which is still a valid lower bound.
        const double lowest_bit = magnitude - from_bits(to_bits(magnitude) & (to_bits(magnitude) - 1));
        return {value == 0.0 ? infinity() : lowest_bit, value};
    }

    // Two multiples of the lowest bit that are less than that bit apart are equal.
    COFACTOR_FN Ball sharpen(const Ball &ball) const {
        const TwoSum centre = two_sum(ball.high, ball.low);
        return {centre.high, centre.low, choose(ball.radius < size, 0.0, ball.radius)};
    }

    COFACTOR_FN LowestBit operator-() const { return {size, -value}; }

    COFACTOR_FN LowestBit operator-(const LowestBit &other) const {
        return {value == other.value ? infinity() : smaller(size, other.size), value};
    }

    COFACTOR_FN LowestBit one() const { return {1.0, 1.0}; }

    template <int K>
    static COFACTOR_FN LowestBit dot(const Vec<LowestBit, K> &a, const Vec<LowestBit, K> &b) {
        double size = a[0].size * b[0].size;
        COFACTOR_EACH(i, 1, K) size = smaller(a[i].size * b[i].size, size);
        return {size, a[0].value};
    }

    template <int K>
    static COFACTOR_FN LowestBit sum(const Vec<LowestBit, K> &terms) {
        return dot(terms, repeated<K>(terms[0].one()));
    }
};

}  // namespace cofactor
