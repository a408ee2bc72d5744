// What every way of rounding shares: the twin of cofactor-core's `Rounding` and `StatusMasks`, for a single row.
//
// A Rounding has the types Value and Output, and the functions sign, round and quotients. One that cannot be sure of
// a result clears `decided`, so an answer is written as if every call were right. None here rescales or reports a value
// out of range: such rows stay undecided, and the host answers them.
#pragma once
#include "numbers/floats.cuh"
#include "numbers/number.cuh"

namespace cofactor {

struct Sign {
    bool negative, positive;

    COFACTOR_FN bool nonzero() const { return negative | positive; }
};

template <class T>
struct Rounded {
    T value;
    bool nonzero;  // whether the exact value is not zero
};

struct StatusMasks {
    bool decided;
    // Where these overlap, the first wins.
    bool degenerate = false, at_infinity = false, miss = false;

    COFACTOR_FN u8 status() const {
        if (!decided) return COFACTOR_UNDECIDED;
        if (degenerate) return COFACTOR_DEGENERATE;
        if (at_infinity) return COFACTOR_AT_INFINITY;
        return miss ? COFACTOR_MISS : COFACTOR_OK;
    }
};

}  // namespace cofactor
