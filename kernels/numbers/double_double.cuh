// A double-double with an error bound: the twin of cofactor-core's filter/double_double.rs.
#pragma once
#include "numbers/ball.cuh"

namespace cofactor {

// The true value is within error*u^2*magnitude of high + low, and |low| <= spread*u*magnitude.
//
// error and spread depend on the formula alone, and fold to constants.
struct BoundedDoubleDouble {
    double high, low, magnitude, spread, error;

    static COFACTOR_FN BoundedDoubleDouble input(double value) { return {value, 0.0, fabs(value), 0.0, 0.0}; }

    COFACTOR_FN Ball ball() const {
        if (error == 0.0) return {high, low, 0.0, true};
        // The spread pays for rounding low +- radius, or for the rounding of a quotient's remainder.
        return {high, low, magnitude * ((error + spread) * SLACK * U * U)};
    }

    COFACTOR_FN BoundedDoubleDouble operator-() const { return {-high, -low, magnitude, spread, error}; }

    COFACTOR_FN BoundedDoubleDouble operator-(const BoundedDoubleDouble &other) const {
        const TwoSum difference = two_sum(high, -other.high);
        return {difference.high, difference.low, fabs(difference.high), 1.0, 0.0};
    }

    COFACTOR_FN BoundedDoubleDouble one() const { return input(1.0); }

    // Adds the products onto an anchor of three times their magnitude. The running sum then stays within a factor of
    // two, so what it gained from a product is an exact difference, and one more FMA gives what it dropped.
    template <int K>
    static COFACTOR_FN BoundedDoubleDouble dot(const Vec<BoundedDoubleDouble, K> &a,
                                               const Vec<BoundedDoubleDouble, K> &b) {
        double magnitude = a[0].magnitude * b[0].magnitude;
        COFACTOR_EACH(i, 1, K) magnitude = mul_add(a[i].magnitude, b[i].magnitude, magnitude);
        const double anchor = magnitude * 3.0;
        Accumulator total{anchor, -0.0, 0.0, 0.0, -1.0};
        COFACTOR_EACH(i, 0, K) total.add_product(a[i], b[i]);

        // Each partial sum is at most four magnitudes, so it drops at most 4u of one.
        const double dropped = 4.0 * K;
        const double spread = (total.spread + dropped) * SLACK;
        const double error = (total.error + dropped + total.roundings * spread) * SLACK;
        return {total.sum - anchor, total.low, magnitude, spread, error};
    }

    template <int K>
    static COFACTOR_FN BoundedDoubleDouble sum(const Vec<BoundedDoubleDouble, K> &terms) {
        return dot(terms, repeated<K>(input(1.0)));
    }

    // A sum of products under way. low starts at -0, to which adding is free and exact.
    struct Accumulator {
        double sum, low;
        double spread, error;  // the worst that any one product brings along
        double roundings;      // how often low has been rounded

        COFACTOR_FN void add_product(const BoundedDoubleDouble &a, const BoundedDoubleDouble &b) {
            const double next = mul_add(a.high, b.high, sum);
            double dropped = mul_add(a.high, b.high, sum - next);
            roundings += 1.0;
            if (b.spread > 0.0) {
                dropped = mul_add(a.high, b.low, dropped);
                roundings += 1.0;
            }
            if (a.spread > 0.0) {
                dropped = mul_add(a.low, b.high, dropped);
                roundings += 1.0;
            }
            sum = next;
            low = low + dropped;
            spread = larger(spread, a.spread + b.spread);
            error = larger(error, a.error + b.error + a.spread * b.spread);
        }
    };
};

}  // namespace cofactor
