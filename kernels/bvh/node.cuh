// The records that the host built: the twins of cofactor-bvh's quantiser.rs and node.rs, which have the proofs.
#pragma once
#include "memory.cuh"
#include "numbers/floats.cuh"
#include "numbers/number.cuh"

namespace cofactor::bvh {

using Words = Packet<u32, 4>;

// A word holds two 16-bit integers.
COFACTOR_FN int half_of(u32 word, int which) { return short(which ? word >> 16 : word); }

struct Quantiser {
    // The centre, then the scale.
    Packet<double, 2> numbers[3];

    COFACTOR_FN Vec<int, 3> steps(const Vec<double, 3> &point) const {
        const Quantiser copy = *this;
        const auto number = [&](int k) { return copy.numbers[k / 2].lane[k % 2]; };
        Vec<int, 3> steps;
        COFACTOR_EACH(axis, 0, 3) {
            const double scaled = (point[axis] - number(axis)) * number(3 + axis);
            const double clamped = scaled < -32767.0 ? -32767.0 : scaled > 32767.0 ? 32767.0 : scaled;
            steps[axis] = half_of(u32(to_bits(clamped + 0x1.8p52)), 0);
        }
        return steps;
    }
};

// A node's children are consecutive, and either all nodes or all leaves.
struct alignas(16) Links {
    u32 first_child, children, has_leaves, parent;
};

struct Node {
    Quantiser quantiser;
    Links links;
    Words low[3][2], high[3][2];

    // A bit for each child that may contain the point.
    COFACTOR_FN u32 children_containing(const Vec<double, 3> &point) const {
        const auto steps = quantiser.steps(point);
        u32 outside = 0;
        COFACTOR_EACH(axis, 0, 3) COFACTOR_EACH(part, 0, 2) {
            const Words lows = low[axis][part], highs = high[axis][part];
            COFACTOR_EACH(k, 0, 8) {
                const int below = steps[axis] - half_of(lows.lane[k / 2], k % 2);
                const int above = half_of(highs.lane[k / 2], k % 2) - steps[axis];
                outside |= u32(below | above) >> 31 << (8 * part + k);
            }
        }
        return outside ^ 0xffff;
    }
};

static_assert(sizeof(Node) == 256, "the record is not that of cofactor-bvh");

}  // namespace cofactor::bvh
