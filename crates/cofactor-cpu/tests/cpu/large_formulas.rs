//! Formulas beyond the table's: high degrees, long rows and square roots.

use cofactor_core::formula::{answer, cross3, minus};
use cofactor_core::{Float, Form, Formula, Number, Precision, Status, each, exact, formula};
use cofactor_cpu::{Kernel, Level};
use cofactor_testkit::Rational;
use cofactor_testkit::rows::Family;

use crate::effort;
use crate::truth::True;

/// The squared distance from p to a triangle's plane, as a fraction.
#[inline(always)]
fn to_plane<N: Number>(triangle: [N; 9], p: [N; 3]) -> [N; 2] {
    let [a, b, c]: [[N; 3]; 3] = each!(k => each!(i => triangle[3 * k + i]));
    let normal = cross3(minus(b, a), minus(c, a));
    let height = N::dot(normal, minus(p, a));
    [height.times(height), N::dot(normal, normal)]
}

/// Degree 10: negative where the first plane is nearer.
#[inline(always)]
fn plane_gap<N: Number>(first: [N; 9], second: [N; 9], p: [N; 3]) -> [N; 1] {
    let (first, second) = (to_plane(first, p), to_plane(second, p));
    [N::dot([first[0], -second[0]], [second[1], first[1]])]
}

/// 35 inputs, and sums of eight terms: the position and the value at reference coordinates in a hexahedron.
#[inline(always)]
fn in_hexahedron<N: Number>(nodes: [N; 24], field: [N; 8], at: [N; 3]) -> [N; 4] {
    let factors: [[N; 2]; 3] = each!(i => [at[i].one() - at[i], at[i]]);
    let shapes: [N; 8] = each!(k => factors[0][k & 1].times(factors[1][k >> 1 & 1]).times(factors[2][k >> 2]));
    each!(i => N::dot(shapes, each!(k => if i < 3 { nodes[3 * k + i] } else { field[k] })))
}

/// The highest degree and the most terms at once.
#[inline(always)]
fn degree16<N: Number>(a: [N; 8]) -> [N; 1] {
    let squares: [N; 8] = each!(i => a[i].times(a[(i + 1) % 8]));
    let fourths: [N; 8] =
        each!(i => N::dot([squares[i], -squares[(i + 2) % 8]], [squares[(i + 3) % 8], squares[(i + 5) % 8]]));
    let eighths: [N; 8] = each!(i => fourths[i].times(fourths[(i + 1) % 8]));
    [N::dot(eighths, each!(i => eighths[(i + 3) % 8]))]
}

/// Too long for a partial block on the stack, at the wider levels, and past what is unrolled.
#[inline(always)]
fn long_row<N: Number>(a: [N; 112]) -> [N; 1] {
    let groups: [N; 7] = each!(k => N::dot::<8>(each!(i => a[16 * k + i]), each!(i => a[16 * k + 8 + i])));
    [N::sum(groups)]
}

#[inline(always)]
fn to_point<N: Number>(a: [N; 3], p: [N; 3]) -> [N; 2] {
    let (offset, one) = (minus(a, p), p[0].one());
    [N::dot(offset, offset), one.times(one)]
}

formula!(struct PlaneGap = plane_gap(a: 9, b: 9, p: 3) -> 1 => answer::sign, outputs: 1, sign_only: true);
formula!(struct InHexahedron = in_hexahedron(nodes: 24, field: 8, at: 3) -> 4 => answer::plain, outputs: 4);
formula!(struct Degree16 = degree16(a: 8) -> 1 => answer::plain, outputs: 1);
formula!(struct LongRow = long_row(a: 112) -> 1 => answer::plain, outputs: 1);
formula!(struct ToPlane = to_plane(triangle: 9, p: 3) -> 2 => answer::root, outputs: 1);
formula!(struct ToPoint = to_point(a: 3, p: 3) -> 2 => answer::root, outputs: 1);

fn rounded<T: Float>(values: &[Rational]) -> Vec<T> {
    values.iter().map(Rational::nearest).collect()
}

fn sign<T: Float>(values: &[Rational]) -> Vec<T> {
    vec![T::from_f64(values[0].sign().into())]
}

fn root<T: Float>(values: &[Rational]) -> Vec<T> {
    vec![if values[1].is_zero() { T::from_f64(f64::NAN) } else { (&values[0] / &values[1]).nearest_root() }]
}

/// Holds every level and the exact path to rationals, and returns the share of the rows that took the exact path.
fn check_rows<F: Formula, T: Float>(rows: &[T], expected: fn(&[Rational]) -> Vec<T>) -> f64 {
    let bits = |values: &[T]| Vec::from_iter(values.iter().map(|x| x.to_f64().to_bits()));
    let count = rows.len() / F::INPUTS;
    let (mut want, mut statuses) = (vec![T::default(); count * F::OUTPUTS], Vec::new());
    for (row, answer) in rows.chunks(F::INPUTS).zip(want.chunks_mut(F::OUTPUTS)) {
        statuses.push(exact::answer::<F, T>(row, answer));
        if row.iter().all(|x| x.to_f64().is_finite()) {
            True::forget_all();
            let values = F::polynomials(&each!(i => True::new(row[i].to_f64().into())));
            let values = Vec::from_iter(values.as_ref().iter().map(|value| value.get()));
            assert_eq!(bits(answer), bits(&expected(&values)), "{}: {row:?}", std::any::type_name::<F>());
        }
    }
    let share = |level| {
        let (mut values, mut found) = (vec![T::default(); want.len()], vec![Status::Snapped; count]);
        let tally = Kernel::exact::<F>(level).run(rows, &mut values, &mut found);
        for (k, row) in rows.chunks(F::INPUTS).enumerate() {
            let of = |values: &[T]| bits(&values[k * F::OUTPUTS..][..F::OUTPUTS]);
            assert_eq!(
                (of(&values), found[k]),
                (of(&want), statuses[k]),
                "{} at {level}: {row:?}",
                std::any::type_name::<F>()
            );
        }
        tally.exact_rows as f64 / count as f64
    };
    Level::available().into_iter().map(share).fold(0.0, f64::max)
}

fn check<F: Formula, T: Float>(expected: fn(&[Rational]) -> Vec<T>) {
    let (count, pieces) = (effort(200) | 1, F::INPUTS.div_ceil(25));
    for family in Family::ALL {
        let numbers = family.rows::<T>(Form::Det5, count * pieces, 21);
        let rows = Vec::from_iter(numbers.chunks(25 * pieces).flat_map(|row| &row[..F::INPUTS]).copied());
        let share = check_rows::<F, T>(&rows, expected);
        assert!(family != Family::Random || share < 0.03, "{}: {share} of random rows", std::any::type_name::<F>());
    }
}

macro_rules! tests {
    ($($name:ident: $formula:ident, $expected:ident;)+) => {$(
        #[test]
        fn $name() {
            check::<$formula, f32>($expected);
            check::<$formula, f64>($expected);
        }
    )+};
}

tests! {
    distances_to_planes_are_compared_exactly: PlaneGap, sign;
    a_hexahedron_is_rounded_once: InHexahedron, rounded;
    the_highest_degree_is_rounded_once: Degree16, rounded;
    a_long_row_is_rounded_once: LongRow, rounded;
    the_distance_to_a_plane_is_rounded_once: ToPlane, root;
    the_distance_to_a_point_is_rounded_once: ToPoint, root;
}

#[test]
fn a_root_on_a_tie_goes_to_even_and_the_least_bit_breaks_it() {
    // The distance from −k to 2⁵³ along x, nudged along y.
    let (big, tiny) = (2f64.powi(53), 5e-324);
    let rows = [(1.0, 0.0), (3.0, 0.0), (1.0, tiny), (3.0, tiny)].map(|(k, y)| [big, y, 0.0, -k, 0.0, 0.0]);
    let distances = rows.map(|row| cofactor_cpu::one::<ToPoint, f64>(&row, Precision::Exact).0[0] - big);
    assert_eq!(distances, [0.0, 4.0, 2.0, 4.0]);
    check_rows::<ToPoint, f64>(rows.as_flattened(), root);
}

#[test]
fn roots_on_a_grid_stay_in_the_lanes_and_fast_ones_are_near() {
    let rows = Family::Grid.rows::<f64>(Form::Cross3, 2000, 22);
    assert_eq!(check_rows::<ToPoint, f64>(&rows, root), 0.0);
    assert_eq!(
        cofactor_cpu::one::<ToPoint, f32>(&[1.0, 2.0, 3.0, 3.0, 5.0, 9.0], Precision::Fast),
        ([7.0], Status::Ok)
    );
}
