// CGAL's exact kernel as a contestant of scripts/scoreboard, whose protocol benches/scoreboard/runners.py describes.
// A work is FORM:lazy for Exact_predicates_exact_constructions_kernel, or FORM:rational for the kernel of rationals
// beneath it, which is quicker where every result is wanted to the last bit.

#include <CGAL/Exact_predicates_exact_constructions_kernel.h>
#include <mpfr.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <map>
#include <string>
#include <vector>

namespace {

using Lazy = CGAL::Exact_predicates_exact_constructions_kernel;
using Rational = Lazy::Exact_kernel;

// CGAL::to_double does not promise the nearest double.
double nearest(const mpq_class& value) {
    MPFR_DECL_INIT(rounded, 53);
    mpfr_set_q(rounded, value.get_mpq_t(), MPFR_RNDN);
    return mpfr_get_d(rounded, MPFR_RNDN);
}

template <class Object> const Object& exactly(const Object& object) { return object; }
const Rational::Plane_3& exactly(const Lazy::Plane_3& plane) { return CGAL::exact(plane); }
const Rational::Point_3& exactly(const Lazy::Point_3& point) { return CGAL::exact(point); }

template <class Kernel> void plane_from_points(const double* row, double* out) {
    auto point = [row](int at) { return typename Kernel::Point_3(row[at], row[at + 1], row[at + 2]); };
    const typename Kernel::Plane_3 built(point(0), point(3), point(6));
    const auto& plane = exactly(built);
    out[0] = nearest(plane.a());
    out[1] = nearest(plane.b());
    out[2] = nearest(plane.c());
    out[3] = nearest(plane.d());
}

template <class Kernel> void point_from_planes(const double* row, double* out) {
    auto plane = [row](int at) { return typename Kernel::Plane_3(row[at], row[at + 1], row[at + 2], row[at + 3]); };
    const auto met = CGAL::intersection(plane(0), plane(4), plane(8));
    // CGAL 5 returns a boost::variant and CGAL 6 a std::variant; the lookup finds either.
    using boost::get;
    const auto& point = exactly(get<typename Kernel::Point_3>(met.value()));
    out[0] = nearest(point.x());
    out[1] = nearest(point.y());
    out[2] = nearest(point.z());
}

struct Work {
    std::size_t inputs, outputs;
    void (*answer)(const double*, double*);
};

const std::map<std::string, Work> WORKS = {
    {"plane_from_points:lazy", {9, 4, plane_from_points<Lazy>}},
    {"plane_from_points:rational", {9, 4, plane_from_points<Rational>}},
    {"point_from_planes:lazy", {12, 3, point_from_planes<Lazy>}},
    {"point_from_planes:rational", {12, 3, point_from_planes<Rational>}},
};

}  // namespace

int main(int count, char** arguments) {
    if (count != 7 || !WORKS.count(arguments[1]) || std::string(arguments[2]) + arguments[3] != "f641") {
        std::cerr << "expected WORK f64 1 ROWS INPUT OUTPUT; run scripts/scoreboard\n";
        return 2;
    }
    const Work work = WORKS.at(arguments[1]);
    const std::size_t rows = std::stoul(arguments[4]);
    std::vector<double> input(rows * work.inputs), output(rows * work.outputs);
    std::ifstream source(arguments[5], std::ios::binary);
    if (!source.read(reinterpret_cast<char*>(input.data()), input.size() * sizeof(double))) {
        std::cerr << arguments[5] << " does not hold " << rows << " rows\n";
        return 1;
    }

    using Clock = std::chrono::steady_clock;
    auto timed_pass = [&] {
        const auto start = Clock::now();
        for (std::size_t row = 0; row < rows; ++row) work.answer(&input[row * work.inputs], &output[row * work.outputs]);
        return std::chrono::duration<double>(Clock::now() - start).count();
    };
    timed_pass();
    std::ofstream(arguments[6], std::ios::binary)
        .write(reinterpret_cast<const char*>(output.data()), output.size() * sizeof(double));
    std::cout << "ready" << std::endl;
    for (double budget; std::cin >> budget;) {
        double best = timed_pass();
        for (double spent = best; spent < budget;) {
            const double seconds = timed_pass();
            best = std::min(best, seconds);
            spent += seconds;
        }
        std::cout << best << std::endl;
    }
}
