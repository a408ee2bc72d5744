// The lowest bit that a value can have, which shows when an evaluation was free of error: the twin of
// cofactor-core's filter/grain.rs.
#pragma once
#include "numbers/ball.cuh"

namespace cofactor {

// The true value and all that a Pair computes for it are multiples of a power of two no smaller than size. Zero has
// an infinite grain.
struct Grain {
    double size;
    double value;  // kept for inputs, whose difference may be zero

    static COFACTOR_FN Grain input(double value) {
        const double magnitude = fabs(value);
        // Clears the lowest set bit. Of a power of two that is an exponent bit, and between half and all is left.
        const double lowest_bit = magnitude - from_bits(to_bits(magnitude) & (to_bits(magnitude) - 1));
        return {value == 0.0 ? infinity() : lowest_bit, value};
    }

    // Two multiples of the grain that are less than one grain apart are equal.
    COFACTOR_FN Ball sharpen(const Ball &ball) const {
        const TwoSum centre = two_sum(ball.high, ball.low);
        return {centre.high, centre.low, choose(ball.radius < size, 0.0, ball.radius)};
    }

    COFACTOR_FN Grain operator-() const { return {size, -value}; }

    COFACTOR_FN Grain operator-(const Grain &other) const {
        return {value == other.value ? infinity() : smaller(size, other.size), value};
    }

    COFACTOR_FN Grain one() const { return {1.0, 1.0}; }

    template <int K>
    static COFACTOR_FN Grain dot(const Vec<Grain, K> &a, const Vec<Grain, K> &b) {
        double size = a[0].size * b[0].size;
        COFACTOR_EACH(i, 1, K) size = smaller(a[i].size * b[i].size, size);
        return {size, a[0].value};
    }

    template <int K>
    static COFACTOR_FN Grain sum(const Vec<Grain, K> &terms) {
        return dot(terms, repeated<K>(terms[0].one()));
    }
};

}  // namespace cofactor
