// What every judge keeps: the twin of cofactor-core's `Judge` and `Marks`, for a single row.
//
// A judge has the types Value and Output, and the functions sign, round and quotients. One that cannot be sure of
// something clears `decided`, so an answer is written as if every call were right. No judge here rescales or reports
// a value out of range: it leaves such rows to the host.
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
    bool nonzero;  // whether the exact value is
};

struct Marks {
    bool decided;
    // Where these overlap, the first wins.
    bool degenerate = false, at_infinity = false, miss = false;

    COFACTOR_FN u8 status() const {
        if (!decided) return COFACTOR_LEFT;
        if (degenerate) return COFACTOR_DEGENERATE;
        if (at_infinity) return COFACTOR_AT_INFINITY;
        return miss ? COFACTOR_MISS : COFACTOR_OK;
    }
};

}  // namespace cofactor
