// Walks the search index that the host built: the twin of cofactor-mesh's index/, which has the proofs.
#pragma once
#include "memory.cuh"
#include "numbers/floats.cuh"
#include "numbers/number.cuh"

namespace cofactor {

constexpr u32 NO_CELL = 0xffffffff;
constexpr u32 FAN = 16, CROWDED = 8;

using Words = Packet<u32, 4>;

// A word holds two 16-bit integers.
COFACTOR_FN int half_of(u32 word, int which) { return short(which ? word >> 16 : word); }

struct Grid {
    Packet<double, 2> centre[2], scale[2];

    COFACTOR_FN Vec<int, 3> step(const Vec<double, 3> &point) const {
        const Grid grid = *this;
        Vec<int, 3> steps;
        COFACTOR_EACH(axis, 0, 3) {
            const double offset = point[axis] - grid.centre[axis / 2].lane[axis % 2];
            const double scaled = offset * grid.scale[axis / 2].lane[axis % 2];
            const double clamped = scaled < -32767.0 ? -32767.0 : scaled > 32767.0 ? 32767.0 : scaled;
            steps[axis] = half_of(u32(to_bits(clamped + 0x1.8p52)), 0);
        }
        return steps;
    }
};

struct Node {
    Grid grid;
    Words low[3][2], high[3][2];

    // A bit for each child that may contain the point.
    COFACTOR_FN u32 children_near(const Vec<double, 3> &point) const {
        const auto steps = grid.step(point);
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

struct Leaf {
    Grid grid;
    Words faces[4][2][2], cells[2];

    // The lowest cell from `first` on that may contain the point.
    COFACTOR_FN u32 lowest_near(const Vec<double, 3> &point, u32 first) const {
        const auto steps = grid.step(point);
        u32 lowest = NO_CELL;
        COFACTOR_KEEP_LOOP
        for (int part = 0; part < 2; ++part) {
            auto signs = repeated<4>(0);
            COFACTOR_EACH(face, 0, 4) {
                const Words ab = faces[face][0][part], cd = faces[face][1][part];
                COFACTOR_EACH(k, 0, 4) {
                    signs[k] |= half_of(ab.lane[k], 0) * steps[0] + half_of(ab.lane[k], 1) * steps[1] +
                                half_of(cd.lane[k], 0) * steps[2] - half_of(cd.lane[k], 1) * 32768;
                }
            }
            const Words numbers = cells[part];
            COFACTOR_EACH(k, 0, 4) {
                const u32 cell = numbers.lane[k];
                if ((signs[k] >= 0) & (cell >= first) & (cell < lowest)) lowest = cell;
            }
        }
        return lowest;
    }
};

static_assert(sizeof(Node) == 256 && sizeof(Leaf) == 352, "the records are not those of cofactor-mesh");

// The children still to visit on each level above the current one, 16 bits a level, so that a thread needs no stack.
struct Trail {
    u64 near = 0, far = 0;

    COFACTOR_FN void push(u32 children) { far = far << 16 | near >> 48, near = near << 16 | children; }

    COFACTOR_FN u32 pop() {
        const u32 children = near & 0xffff;
        near = near >> 16 | far << 48, far >>= 16;
        return children;
    }
};

COFACTOR_FN u32 lowest_bit(u32 bits) {
#ifdef __CUDACC__
    return 31 - __clz(bits & -bits);
#else
    return __builtin_ctz(bits);
#endif
}

// The lowest cell from `first` on that may contain the point, or NO_CELL.
COFACTOR_FN u32 lowest_candidate(const CofactorProbe &probe, const Vec<double, 3> &point, u32 first) {
    if (probe.depth == 0) return NO_CELL;
    const Node *nodes = static_cast<const Node *>(probe.nodes);
    const Leaf *leaves = static_cast<const Leaf *>(probe.leaves);
    const Node &root = nodes[probe.levels[probe.depth - 1]];
    u32 lowest = NO_CELL;
    const auto visit = [&](u32 leaf) {
        const u32 cell = leaves[leaf].lowest_near(point, first);
        if (cell < lowest) lowest = cell;
    };

    if (probe.shortcuts) {
        const auto steps = root.grid.step(point);
        u32 voxel = 0;
        COFACTOR_EACH(axis, 0, 3) {
            voxel = voxel * probe.voxels[axis] + (u32(steps[axis] + 32768) * probe.voxels[axis] >> 16);
        }
        const unsigned short *slots = static_cast<const unsigned short *>(probe.shortcuts) + 8 * voxel;
        if (slots[7] != CROWDED) {
            COFACTOR_KEEP_LOOP
            for (u32 slot = 0; slot < slots[7]; ++slot) visit(slots[slot]);
            return lowest;
        }
    }

    Trail trail;
    u32 height = probe.depth, node = 0, children = root.children_near(point);
    while (children != 0 || height < probe.depth) {
        if (children == 0) {
            ++height, node /= FAN, children = trail.pop();
            continue;
        }
        const u32 child = node * FAN + lowest_bit(children);
        children &= children - 1;
        if (height == 1) {
            visit(child);
        } else {
            trail.push(children);
            --height, node = child;
            children = nodes[probe.levels[height - 1] + node].children_near(point);
        }
    }
    return lowest;
}

}  // namespace cofactor
