//! Laws of the geometry. They hold to the bit, because rounding to nearest commutes with signs and powers of two.

use bytemuck::Pod;
use cofactor::*;
use fastrand::Rng;

use crate::{numbers, random, small, times};

const TRIALS: usize = 200;

fn negated<T: Float, X: Pod>(value: X) -> X {
    times::<T, X>(-1.0, value)
}

fn duality<T: Float>() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..TRIALS {
        let [p, q]: [HPoint2<T>; 2] = random::<T, _>(rng);
        assert_eq!(p.join(q).dual(), p.dual().meet(q.dual()));
        let [p, q]: [Point2<T>; 2] = random::<T, _>(rng);
        assert_eq!(p.join(q).dual(), p.dual().meet(q.dual()));

        let [p, q, r]: [HPoint3<T>; 3] = random::<T, _>(rng);
        let line: Line3<T> = p.join(q);
        assert_eq!(line.dual(), p.dual().meet(q.dual()));
        assert_eq!(plane_from_points(p, q, r).dual(), point_from_planes_h(p.dual(), q.dual(), r.dual()));
        assert_eq!(line.join(r).dual(), negated::<T, _>(line.dual().meet(r.dual())));
        assert_eq!((p.dual().dual(), line.dual().dual()), (p, line));
        let [p, q, r]: [Point3<T>; 3] = random::<T, _>(rng);
        assert_eq!(plane_from_points(p, q, r).dual(), point_from_planes_h(p.dual(), q.dual(), r.dual()));
    }
}

fn antisymmetry<T: Float>() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..TRIALS {
        let [a, b]: [[T; 3]; 2] = random::<T, _>(rng);
        assert_eq!(cross3(a, b), negated::<T, _>(cross3(b, a)));
        let [a, b, c, d]: [[T; 4]; 4] = random::<T, _>(rng);
        assert_eq!(cross4(a, b, c), negated::<T, _>(cross4(c, b, a)));
        assert_eq!(det4([a, b, c, d]), negated::<T, _>(det4([d, a, b, c])));
        let [a, b, c, d, e]: [[T; 5]; 5] = random::<T, _>(rng);
        assert_eq!(cross5(a, b, c, d), negated::<T, _>(cross5(a, d, c, b)));
        assert_eq!(cross5(a, b, c, a), [T::default(); 5]);
        assert_eq!(det5([a, b, c, d, e]), det5([e, a, b, c, d]));

        let [p, q, r, s, t]: [Point3<T>; 5] = random::<T, _>(rng);
        assert_eq!(p.join(q), negated::<T, Line3<T>>(q.join(p)));
        assert_eq!(plane_from_points(p, q, r), negated::<T, _>(plane_from_points(q, p, r)));
        assert_eq!(orient([p, q, r, s]), negated::<T, T>(orient([s, q, r, p])));
        assert_eq!(insphere([p, q, r, s], t), negated::<T, _>(insphere([t, q, r, s], p)));
        let [e, f, g]: [Plane<T>; 3] = random::<T, _>(rng);
        assert_eq!(e.meet(f), negated::<T, Line3<T>>(f.meet(e)));
        assert_eq!(point_from_planes(e, f, g), point_from_planes(g, f, e));
    }
}

fn scaling<T: Float>(greatest_exponent: i32) {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..TRIALS {
        let k = 2f64.powi(rng.i32(-greatest_exponent..=greatest_exponent));
        let [a, b, c]: [[T; 4]; 3] = random::<T, _>(rng);
        assert_eq!(cross4(a, times::<T, _>(k, b), c), times::<T, _>(k, cross4(a, b, c)));
        let (matrix, b): ([[T; 4]; 4], [T; 4]) = (random::<T, _>(rng), a);
        assert_eq!(solve(times::<T, _>(k, matrix), times::<T, _>(k, b)), solve(matrix, b));

        let points @ [p, q, r, s, t]: [Point3<T>; 5] = random::<T, _>(rng);
        let [kp, kq, kr, ks, kt] = times::<T, _>(k, points);
        assert_eq!(barycentric([kp, kq, kr, ks], kt), barycentric([p, q, r, s], t));
        assert_eq!(barycentric([kp, kq, kr], kt), barycentric([p, q, r], t));
        assert_eq!(insphere([kp, kq, kr, ks], kt), insphere([p, q, r, s], t));
        assert_eq!(ray_triangle(kp, kq.into(), [kr, ks, kt]), ray_triangle(p, q.into(), [r, s, t]));
        assert_eq!(lerp(kp, kq, a[0]), times::<T, _>(k, lerp(p, q, a[0])));

        // Here the products leave the range, and the result is rescaled.
        let planes @ [e, f, g]: [Plane<T>; 3] = random::<T, _>(rng);
        let [ke, kf, kg] = times::<T, _>(k, planes);
        assert_eq!(point_from_planes(ke, kf, kg), point_from_planes(e, f, g));
        assert_eq!(intersect_planes(ke, kf).point, intersect_planes(e, f).point);
        assert!(point_from_planes_h(ke, kf, kg).same_as(point_from_planes_h(e, f, g)));
    }
}

#[test]
fn the_dual_of_a_join_is_the_meet_of_the_duals() {
    duality::<f32>();
    duality::<f64>();
}

#[test]
fn swapping_two_operands_changes_the_sign() {
    antisymmetry::<f32>();
    antisymmetry::<f64>();
}

#[test]
fn a_power_of_two_changes_only_exponents() {
    scaling::<f32>(100);
    scaling::<f64>(900);
}

fn dot(a: impl Pod, b: impl Pod) -> f64 {
    numbers::<f64, _>(a).iter().zip(numbers::<f64, _>(b)).map(|(x, y)| x * y).sum()
}

#[test]
fn joins_and_meets_lie_on_their_operands() {
    let rng = &mut Rng::with_seed(4);
    for _ in 0..TRIALS {
        let [p, q, r]: [HPoint2<f64>; 3] = small(rng);
        assert_eq!([dot(p.join(q), p), dot(p.join(q), q)], [0.0; 2]);
        assert_eq!(p.join(q).meet(p.join(r)).same_as(p), dot(p.join(q), r) != 0.0);

        let [p, q, r, s]: [HPoint3<f64>; 4] = small(rng);
        let (line, plane) = (p.join(q), plane_from_points(p, q, r));
        assert_eq!([p, q, r].map(|point| dot(plane, point)), [0.0; 3]);
        assert!(line.join(r).same_as(plane) && line.join(p).is_degenerate() && line.meet(plane).is_degenerate());
        assert_eq!(line_side(line, q.join(r)), 0.0);
        assert!(plane.meet(plane_from_points(p, q, s)).same_as(line));
        assert!(plane.meet(s.join(r)).same_as(r));

        let [e, f]: [Plane<f64>; 2] = small(rng);
        let HParametricLine { point, direction } = intersect_planes_h(e, f);
        assert_eq!([dot(e, point), dot(f, point), dot(e.normal(), direction), dot(direction, point)], [0.0; 4]);
        assert!(point.join(HPoint3::at_infinity(direction)).same_as(e.meet(f)));
    }
}
