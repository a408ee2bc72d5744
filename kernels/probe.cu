// Finds points in a resident mesh and interpolates its fields. A thread takes a point at a time.
//
// The BVH gives candidates in rising order, and the filtered weights accept or refuse each. Searching and weighing
// alternate, so that a warp's threads do the double-precision work together. Whatever the filter cannot decide is
// left to the host.
#include "probe/leaf.cuh"
#include "rows.cuh"

namespace cofactor {

// The twins of cofactor-mesh's probe/formulas.rs: the weights' numerators n, the sum of n_i f_i, and their denominator.
template <class N>
COFACTOR_FN Vec<N, 5> in_triangle(Vec<N, 2> a, Vec<N, 2> b, Vec<N, 2> c, Vec<N, 2> p, Vec<N, 3> field) {
    const auto n = barycentric2(a, b, c, p);
    return vec(n[0], n[1], n[2], dot(slice<0, 3>(n), field), n[3]);
}

template <class N>
COFACTOR_FN Vec<N, 6> in_tetrahedron(Vec<N, 3> a, Vec<N, 3> b, Vec<N, 3> c, Vec<N, 3> d, Vec<N, 3> p, Vec<N, 4> field) {
    const auto n = barycentric3(a, b, c, d, p);
    return vec(n[0], n[1], n[2], n[3], dot(slice<0, 4>(n), field), n[4]);
}

COFACTOR_FORMULA(InTriangle, in_triangle, answer::ratios, 4, 2, 2, 2, 2, 3);
COFACTOR_FORMULA(InTetrahedron, in_tetrahedron, answer::ratios, 5, 3, 3, 3, 3, 3, 4);

// A point that this many cells refuse goes to the host, which bounds the time of a warp.
constexpr int MOST_CANDIDATES = 32;

// The row of F for a cell, a point and a component of the fields; zeros where there are no fields.
template <class F, int AXES>
COFACTOR_FN auto row_of(const CofactorProbe &probe, u32 cell, const Vec<double, 3> &point, u64 component) {
    constexpr int CORNERS = AXES + 1;
    // In a plane, the axes other than its normal.
    const auto axis = [&](int k) { return AXES == 3 ? k : k + (u32(k) >= probe.normal); };
    Vec<double, F::inputs> row;
    COFACTOR_EACH(corner, 0, CORNERS) {
        const u64 vertex = probe.cells[u64(cell) * CORNERS + corner];
        const double *position = probe.vertices + vertex * (AXES == 3 ? 3 : probe.dimension);
        COFACTOR_EACH(k, 0, AXES) row[corner * AXES + k] = position[axis(k)];
        row[(CORNERS + 1) * AXES + corner] = probe.fields ? probe.fields[vertex * probe.components + component] : 0.0;
    }
    COFACTOR_EACH(k, 0, AXES) {
        row[CORNERS * AXES + k] = choose(axis(k) == k, point[k], point[(k + 1) % 3]);
    }
    return row;
}

// Writes the point's numbers if the cell contains it. Returns COFACTOR_OK, COFACTOR_MISS or COFACTOR_UNDECIDED.
template <class F, int AXES>
COFACTOR_FN u8 try_cell(const CofactorProbe &probe, u32 cell, const Vec<double, 3> &point, double *numbers) {
    constexpr int CORNERS = AXES + 1;
    u64 component = 0;
    COFACTOR_KEEP_LOOP
    do {
        const auto enclosure = enclose<F, BoundedDoubleDouble>(row_of<F, AXES>(probe, cell, point, component));
        auto verdict = decide<F, double, true>(enclosure);
        if (verdict.status == COFACTOR_UNDECIDED) {
            verdict = decide<F, double, true>(sharpened<F>(enclosure, row_of<F, AXES>(probe, cell, point, component)));
        }
        if (verdict.status != COFACTOR_OK) return COFACTOR_UNDECIDED;
        bool inside = true;
        COFACTOR_EACH(corner, 0, CORNERS) inside &= verdict.outputs[corner] >= 0.0;
        if (!inside) return COFACTOR_MISS;
        if (probe.fields) numbers[component] = verdict.outputs[CORNERS];
        if (probe.weights != 0 && component == 0) {
            COFACTOR_EACH(corner, 0, CORNERS) numbers[probe.components + corner] = verdict.outputs[corner];
        }
    } while (++component < probe.components);
    return COFACTOR_OK;
}

// `weigh(cell, point, numbers)` is as try_cell. The cells of a PLANE hold only points of that plane.
template <bool PLANE, class Weigh>
COFACTOR_FN void answer_points(const CofactorProbe &probe, Weigh weigh) {
    const u64 width = probe.components + probe.weights;
    COFACTOR_KEEP_LOOP
    for (u64 index = first_row(); index < probe.rows; index += row_step()) {
        Vec<double, 3> point;
        load_item<3>(probe.points, index, point.items);
        double *numbers = probe.numbers + index * width;
        const double height = choose(probe.normal == 0, point[0], choose(probe.normal == 1, point[1], point[2]));
        u8 status = all_finite(point) ? COFACTOR_MISS : COFACTOR_NOT_FINITE;
        u32 cell = NO_CELL;
        if (status == COFACTOR_MISS && (!PLANE || height == probe.level)) {
            COFACTOR_KEEP_LOOP
            for (int refused = 0; status == COFACTOR_MISS; ++refused) {
                cell = lowest_candidate(probe.bvh, point, refused == 0 ? 0 : cell + 1);
                if (cell == NO_CELL) break;
                status = refused < MOST_CANDIDATES ? weigh(cell, point, numbers) : u8(COFACTOR_UNDECIDED);
            }
        }
        probe.statuses[index] = status;
        probe.found[index] = status == COFACTOR_OK ? cell : NO_CELL;
        if (status == COFACTOR_OK) continue;
        COFACTOR_KEEP_LOOP
        for (u64 k = 0; k < width; ++k) numbers[k] = not_a_number<double>();
    }
}

}  // namespace cofactor

COFACTOR_KERNEL probe_solid(const CofactorProbe probe) {
    using namespace cofactor;
    answer_points<false>(probe, [&](u32 cell, const Vec<double, 3> &point, double *numbers) {
        return try_cell<InTetrahedron, 3>(probe, cell, point, numbers);
    });
}

COFACTOR_KERNEL probe_plane(const CofactorProbe probe) {
    using namespace cofactor;
    answer_points<true>(probe, [&](u32 cell, const Vec<double, 3> &point, double *numbers) {
        return try_cell<InTriangle, 2>(probe, cell, point, numbers);
    });
}

// Hardly any point lies exactly on a surface in space, so this only rules points out.
COFACTOR_KERNEL probe_surface(const CofactorProbe probe) {
    using namespace cofactor;
    answer_points<false>(probe, [](u32, const Vec<double, 3> &, double *) { return u8(COFACTOR_UNDECIDED); });
}
