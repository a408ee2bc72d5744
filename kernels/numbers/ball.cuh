// Signs, rounding and quotients of intervals: the twin of cofactor-core's filter/ball.rs.
#pragma once
#include "numbers/rounding.cuh"

namespace cofactor {

// The true value is within radius of high + low.
//
// Either the radius is zero and the centre is normalised, or the radius exceeds the error by more than u*|low| (u*|high|
// where low is not in use), so that an end of the interval may itself be rounded.
struct Ball {
    double high, low, radius;
    // high is known from the formula alone to round as the true value does.
    bool rounds_right = false;

    // A normalised double-double as one double.
    COFACTOR_FN Ball collapsed() const {
        const double widened = mul_add(fabs(high), 4 * U, radius + radius);
        return {high, 0.0, (radius == 0.0) & (low == 0.0) ? 0.0 : widened};
    }
};

// Rounds to T where both ends of an interval agree. DOUBLED balls round to doubles; the others have no low part, and
// round to floats or give signs.
template <class T, bool DOUBLED>
struct BallRounding {
    using Value = Ball;
    using Output = T;
    StatusMasks masks;

    COFACTOR_FN Sign sign(const Ball &ball, bool wanted) {
        const double middle = centre(ball);
        masks.decided &= (ball.radius <= fabs(middle)) | !wanted;
        return {middle < 0.0, 0.0 < middle};
    }

    COFACTOR_FN Rounded<T> round(const Ball &ball) {
        const Ends ends = ends_of(ball);
        if constexpr (DOUBLED) {
            // The floor and the ceiling keep a polynomial within the range of a double.
            masks.decided &= ends.agree;
            return {ends.upper, ends.upper != 0.0};
        } else {
            const bool is_zero = fabs(ball.high) + ball.radius == 0.0;
            masks.decided &= ends.agree & (well_in_range(ends.upper) | is_zero);
            return {T(ends.upper), !is_zero};
        }
    }

    // Each numerator over the divisor, rounded once; NaN unless wanted. If wanted, the divisor is not zero.
    template <int K>
    COFACTOR_FN Vec<T, K> quotients(const Vec<Ball, K> &numerators, const Ball &divisor, bool wanted) {
        if (!wanted) return repeated<K>(not_a_number<T>());
        const auto [high, low] = DOUBLED ? two_sum(divisor.high, divisor.low) : TwoSum{divisor.high, 0.0};
        const double inverse = 1.0 / high;
        // A quotient's radius is 4(numerator's radius + |quotient|*divisor's radius)/|divisor|, and its own roundings.
        const double per_radius = fabs(inverse) * 4.0;
        const double per_quotient = mul_add(divisor.radius, per_radius, DOUBLED ? 64 * U * U : 4 * U);
        Vec<T, K> rounded;
        COFACTOR_EACH(i, 0, K) {
            const Ball &numerator = numerators[i];
            const double middle = centre(numerator);
            const double quotient = middle * inverse;
            const double radius = mul_add(fabs(quotient), per_quotient, numerator.radius * per_radius);
            const double remainder = mul_add(-quotient, low, mul_add(-quotient, high, numerator.high) + numerator.low);
            const Ends ends = ends_of({quotient, DOUBLED ? remainder * inverse : 0.0, radius});
            const bool is_zero = fabs(middle) + numerator.radius == 0.0;
            masks.decided &= ends.agree & (well_in_range(ends.upper) | is_zero);
            rounded[i] = T(ends.upper);
        }
        return rounded;
    }

    struct Ends {
        double upper;  // never -0
        bool agree;    // whether the lower end rounds alike
    };

    static COFACTOR_FN double centre(const Ball &ball) { return DOUBLED ? ball.high + ball.low : ball.high; }

    static COFACTOR_FN Ends ends_of(const Ball &ball) {
        if (ball.rounds_right) return {ball.high + 0.0, true};
        if constexpr (DOUBLED) {
            const double upper = ball.high + (ball.low + ball.radius);
            return {upper, upper == ball.high + (ball.low - ball.radius)};
        } else {
            const double upper = ball.high + ball.radius;
            return {upper, float(upper) == float(ball.high - ball.radius)};
        }
    }

    // So far inside the range of the output that neither rescaling nor underflow is in question.
    static COFACTOR_FN bool well_in_range(double value) {
        const double size = fabs(value);
        return (power_of_two(DOUBLED ? FLOOR_EXPONENT : -125) < size) &
               (size < power_of_two(DOUBLED ? -FLOOR_EXPONENT : 126));
    }
};

}  // namespace cofactor
