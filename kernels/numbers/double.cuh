// A double with an error bound: the twin of cofactor-core's filter/double.rs.
#pragma once
#include "numbers/ball.cuh"

namespace cofactor {

// The true value is within error*u*magnitude of value, and |value| <= magnitude.
//
// error and origin depend on the formula alone, and fold to constants.
struct BoundedDouble {
    enum Origin {
        SHORT,             // a float input: the product of two is exact
        SHORT_DIFFERENCE,  // the difference of two such
        OTHER
    };

    double value, magnitude, error;
    Origin origin;

    template <class T>
    static COFACTOR_FN BoundedDouble input(T value) {
        return {value, fabs(double(value)), 0.0, sizeof(T) == 4 ? SHORT : OTHER};
    }

    // An exact result rounded once, whose error is relative to itself however much cancelled.
    static COFACTOR_FN BoundedDouble rounded_once(double value, Origin origin) {
        return {value, fabs(value), 1.0, origin};
    }

    COFACTOR_FN bool is_short() const { return origin == SHORT; }

    COFACTOR_FN Ball ball() const {
        // One more unit pays for rounding value +- radius. Rounding a difference of two floats to a double first
        // never changes the float that it rounds to.
        return {value, 0.0, magnitude * ((error + 1.0) * SLACK * U), origin != OTHER};
    }

    COFACTOR_FN BoundedDouble operator-() const { return {-value, magnitude, error, origin}; }

    COFACTOR_FN BoundedDouble operator-(const BoundedDouble &other) const {
        return rounded_once(value - other.value, is_short() && other.is_short() ? SHORT_DIFFERENCE : OTHER);
    }

    COFACTOR_FN BoundedDouble one() const { return {1.0, 1.0, 0.0, is_short() ? SHORT : OTHER}; }

    template <int K>
    static COFACTOR_FN BoundedDouble dot(const Vec<BoundedDouble, K> &a, const Vec<BoundedDouble, K> &b) {
        double value = a[0].value * b[0].value;
        double magnitude = a[0].magnitude * b[0].magnitude;
        double inherited = a[0].error + b[0].error;
        bool all_short = a[0].is_short() && b[0].is_short();
        COFACTOR_EACH(i, 1, K) {
            value = mul_add(a[i].value, b[i].value, value);
            magnitude = mul_add(a[i].magnitude, b[i].magnitude, magnitude);
            inherited = larger(inherited, a[i].error + b[i].error);
            all_short &= a[i].is_short() && b[i].is_short();
        }
        if (K <= 2 && all_short) return rounded_once(value, OTHER);
        return {value, magnitude, (inherited + K) * SLACK, OTHER};
    }

    template <int K>
    static COFACTOR_FN BoundedDouble sum(const Vec<BoundedDouble, K> &terms) {
        return dot(terms, repeated<K>(input(1.0)));
    }
};

}  // namespace cofactor
