//! What the types do besides the row operations.

use std::cmp::Ordering;

use cofactor::*;
use cofactor_testkit::{Rational, oracle, rows::hard_rows};
use fastrand::Rng;

use crate::{random, small, times};

fn exactly<T: Float>(numbers: &[T]) -> Vec<Rational> {
    numbers.iter().map(|x| x.to_f64().into()).collect()
}

fn finite_rows<T: Float>(form: Form) -> Vec<Vec<T>> {
    let rows = hard_rows::<T>(form, 6, 2);
    rows.chunks(form.inputs()).filter(|row| row.iter().all(|x| x.to_f64().is_finite())).map(<[T]>::to_vec).collect()
}

/// Column j of the matrix is the cross product with unit vector j last.
fn assert_matrix<T: Float, const N: usize>(form: Form, matrix_of: fn(&[[T; N]]) -> [[T; N]; N]) {
    for row in finite_rows::<T>(form) {
        let vectors = &row.as_chunks::<N>().0[..N - 2];
        let matrix = matrix_of(vectors);
        for j in 0..N {
            let unit = (0..N).map(|i| f64::from(i == j).into()).collect();
            let rows: Vec<_> = vectors.iter().map(|vector| exactly(vector)).chain([unit]).collect();
            let expected: Vec<T> = oracle::cross(&rows).iter().map(Rational::nearest).collect();
            assert_eq!(matrix.map(|row| row[j])[..], expected, "{vectors:?}");
        }
        assert!(matrix.as_flattened().iter().all(|x| x.to_f64().to_bits() != (-0.0_f64).to_bits()));
    }
}

fn matrices<T: Float>() {
    assert_matrix::<T, 3>(Form::Cross3, |v| cross3_matrix(v[0]));
    assert_matrix::<T, 4>(Form::Cross4, |v| cross4_matrix(v[0], v[1]));
    assert_matrix::<T, 5>(Form::Cross5, |v| cross5_matrix(v[0], v[1], v[2]));
}

#[test]
fn matrix_forms_hold_the_exact_minors() {
    matrices::<f32>();
    matrices::<f64>();
}

#[test]
fn sameness_is_exact() {
    let rng = &mut Rng::with_seed(1);
    for factor in [1.0, -3.0, 2f64.powi(1000), -7.0 * 5e-324] {
        let line: Line3<f64> = small(rng);
        let multiple = times::<f64, _>(factor, line);
        assert!(line.same_as(multiple) && multiple.same_as(multiple));
        for i in 0..6 {
            let mut nudged = multiple.to_array();
            nudged[i] = nudged[i].next_up();
            assert!(!line.same_as(nudged.into()) && !multiple.same_as(nudged.into()));
        }
    }
    // The quotients round alike.
    assert!(!HPoint2::new(1.0, 0.0, 3.0).same_as(HPoint2::new(1.0 / 3.0, 0.0, 1.0)));

    let plane = Plane::new(0.0_f32, 1.0, 2.0, 3.0);
    for other in [[0.0; 4], [f32::NAN, 1.0, 2.0, 3.0], [0.0, f32::INFINITY, 0.0, 0.0]].map(Plane::from) {
        assert!(!plane.same_as(other) && !other.same_as(plane) && !other.same_as(other));
    }
}

#[test]
fn infinity_and_degeneracy_agree_with_the_statuses() {
    let flags = |status| (status == Status::AtInfinity, status == Status::Degenerate);
    let floor = Plane::new(0.0, 0.0, 1.0, 0.0);
    for other in [floor, Plane::new(0.0, 0.0, 2.0, 1.0), Plane::new(1.0, 0.0, 0.0, 0.0)] {
        let (line, status) = evaluate(op::Meet, (floor, other), Precision::Exact);
        assert_eq!((line.is_at_infinity(), line.is_degenerate()), flags(status));
        let (point, status) = evaluate(op::Meet, (floor, other, Plane::new(0.0, 1.0, 0.0, 0.0)), Precision::Exact);
        assert_eq!((point.is_at_infinity(), point.is_degenerate()), flags(status));
    }
    let [x, y, z] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(HPoint3::at_infinity);
    assert!(plane_from_points(x, y, z).is_at_infinity() && !floor.is_at_infinity());
    let [x, y] = [[1.0, 0.0], [0.0, 1.0]].map(HPoint2::at_infinity);
    assert!(x.is_at_infinity() && x.join(y).is_at_infinity() && !x.dual().is_at_infinity());
}

fn normalisation<T: Float>() {
    for row in finite_rows::<T>(Form::Euclidean3) {
        let exact = exactly(&row);
        let shift = exact.iter().filter_map(Rational::log2).max().unwrap_or(0);
        let expected: Vec<T> = exact.iter().map(|x| x.scaled(-shift).nearest()).collect();
        assert_eq!(HPoint3::new(row[0], row[1], row[2], row[3]).normalize_exponent().to_array()[..], expected);
    }
}

#[test]
fn exponents_are_normalised_over_the_whole_range() {
    normalisation::<f32>();
    normalisation::<f64>();
    assert_eq!(Line2::new(5e-324, 0.0, -1.5e-323).normalize_exponent(), Line2::new(0.5, 0.0, -1.5));
    assert_eq!(Line2::new(8.0, f64::INFINITY, 0.0).normalize_exponent(), Line2::new(8.0, f64::INFINITY, 0.0));
}

/// Compares distances by dividing, in rationals. Each point has w last.
fn expected_order<T: Float>(points: [&[T]; 3]) -> Option<Ordering> {
    let [p, a, b] = points.map(|point| {
        let exact = exactly(point);
        let (w, rest) = exact.split_last().unwrap();
        (!w.is_zero()).then(|| rest.iter().map(|x| x / w).collect::<Vec<_>>())
    });
    if points.iter().any(|point| point.iter().all(|&x| x == T::default())) {
        return None;
    }
    let p = p?;
    let square = |q: &[Rational]| {
        let difference: Vec<_> = q.iter().zip(&p).map(|(x, y)| x - y).collect();
        oracle::dot(&difference, &difference)
    };
    match (&a, &b) {
        (Some(a), Some(b)) => square(a).partial_cmp(&square(b)),
        _ => Some(a.is_none().cmp(&b.is_none())),
    }
}

fn distances<T: Float>() {
    macro_rules! check {
        ($($form:ident: $point:ident as $lifted:ident),+) => {$(
            for row in finite_rows::<T>(Form::$form) {
                let &[p, a, b] = bytemuck::cast_slice::<T, $point<T>>(&row) else { unreachable!() };
                let lifted = [p, a, b].map(|point| $lifted::from(point).to_array());
                assert_eq!(p.compare_distances(a, b), expected_order(lifted.each_ref().map(|x| &x[..])), "{row:?}");
            }
        )+};
    }
    check!(Orient2: Point2 as HPoint2, PlaneFromPoints: Point3 as HPoint3);
    check!(Orient2H: HPoint2 as HPoint2, PlaneFromPointsH: HPoint3 as HPoint3);
}

#[test]
fn distances_are_compared_exactly() {
    distances::<f32>();
    distances::<f64>();
    let (origin, a, b) = (Point2::new(0.0, 0.0), Point2::new(3.0, 4.0), Point2::new(5.0, 0.0));
    assert_eq!([origin.nearer(a, b), origin.nearer(b, a)], [Some(a), Some(b)]);
    assert_eq!(origin.nearer(Point2::new(5.0, 1e-300), a), Some(a));
    assert_eq!(origin.nearer(a, Point2::new(f64::NAN, 0.0)), None);
}

#[test]
fn conversions_keep_the_order_of_the_fields() {
    let [x, y, z, w]: [f32; 4] = random::<f32, _>(&mut Rng::with_seed(2));
    assert_eq!(mint::Point2::from(Point2::new(x, y)), mint::Point2 { x, y });
    assert_eq!(Point3::from(mint::Vector3 { x, y, z }), Point3 { x, y, z });
    assert_eq!(mint::Vector4::from(HPoint3 { x, y, z, w }), mint::Vector4 { x, y, z, w });
    assert_eq!(Plane::from(mint::Vector4 { x, y, z, w }), Plane { a: x, b: y, c: z, d: w });
    assert_eq!(Line3::from([x, y, z, w, 0.0, 1.0]), Line3 { direction: [x, y, z], moment: [w, 0.0, 1.0] });
    assert_eq!(<[f32; 3]>::from(HPoint2::from(Point2::new(x, y))), [x, y, 1.0]);
}
