//! Each typed call gives what the oracle gives for the form that it stands for.

use bytemuck::{Pod, cast_slice};
use cofactor::*;
use cofactor_testkit::{oracle, rows::hard_rows};

/// Takes the next operand off a row.
fn take<T: Float, X: Pod>(row: &mut &[T]) -> X {
    cast_slice(row.split_off(..size_of::<X>() / size_of::<T>()).unwrap())[0]
}

/// `Form(operands) op arguments => plain call`. The plain call, `evaluate` and the oracle must agree, and fast
/// `evaluate` with a fast batch.
macro_rules! check {
    ($($form:ident($($operand:ident: $type:ty),+) $op:ident $arguments:expr => $call:expr;)+) => {{
        $({
            let form = Form::$form;
            let rows = hard_rows::<T>(form, 3, 1);
            let mut results = [(); 3].map(|()| (Vec::<T>::new(), Vec::new()));
            for mut row in rows.chunks(form.inputs()) {
                $(let $operand: $type = take(&mut row);)+
                let exact = evaluate(op::$op, $arguments, Precision::Exact);
                let answers = [exact, ($call, exact.1), evaluate(op::$op, $arguments, Precision::Fast)];
                for ((values, statuses), (value, status)) in results.iter_mut().zip(answers) {
                    values.extend_from_slice(cast_slice(&[value]));
                    statuses.push(status);
                }
            }
            compare(form, &rows, results);
        })+
        [$(Form::$form),+]
    }};
}

fn compare<T: Float>(form: Form, rows: &[T], [evaluated, called, fast]: [(Vec<T>, Vec<Status>); 3]) {
    let expected = oracle::answers(form, rows);
    expected.assert_same(form, rows, &evaluated.0, &evaluated.1, "evaluate");
    expected.assert_same(form, rows, &called.0, &called.1, "the plain call");
    let engine = Engine::builder().device(Device::Cpu).precision(Precision::Fast).build().unwrap();
    let Output { values, statuses, .. } = engine.run(Rows::packed(form, rows).unwrap()).unwrap();
    cofactor_testkit::Answers { values, statuses }.assert_same(form, rows, &fast.0, &fast.1, "fast");
}

fn every_form<T: Float>() {
    let no_hit = Hit::from([T::from_f64(f64::NAN); 3]);
    let checked = check! {
        Cross3(a: [T; 3], b: [T; 3]) Cross [a, b] => cross3(a, b);
        Cross4(a: [T; 4], b: [T; 4], c: [T; 4]) Cross [a, b, c] => cross4(a, b, c);
        Cross5(a: [T; 5], b: [T; 5], c: [T; 5], d: [T; 5]) Cross [a, b, c, d] => cross5(a, b, c, d);
        Det2(m: [[T; 2]; 2]) Det m => det2(m);
        Det3(m: [[T; 3]; 3]) Det m => det3(m);
        Det4(m: [[T; 4]; 4]) Det m => det4(m);
        Det5(m: [[T; 5]; 5]) Det m => det5(m);
        Solve2(m: [[T; 2]; 2], b: [T; 2]) Solve (m, b) => solve(m, b);
        Solve3(m: [[T; 3]; 3], b: [T; 3]) Solve (m, b) => solve(m, b);
        Solve4(m: [[T; 4]; 4], b: [T; 4]) Solve (m, b) => solve(m, b);
        Solve2H(m: [[T; 2]; 2], b: [T; 2]) SolveH (m, b) => solve_h(m, b);
        Solve3H(m: [[T; 3]; 3], b: [T; 3]) SolveH (m, b) => solve_h(m, b);
        Solve4H(m: [[T; 4]; 4], b: [T; 4]) SolveH (m, b) => solve_h(m, b);
        Euclidean2(p: HPoint2<T>) Euclidean p => p.to_euclidean();
        Euclidean3(p: HPoint3<T>) Euclidean p => p.to_euclidean();
        Orient2(v: [Point2<T>; 3]) Orient (v[0], v[1], v[2]) => orient(v);
        Orient3(v: [Point3<T>; 4]) Orient ([v[0], v[1], v[2]], v[3]) => orient(v);
        Orient2H(v: [HPoint2<T>; 3]) Orient ([v[0], v[1]], v[2]) => orient(v);
        Orient3H(v: [HPoint3<T>; 4]) Orient (v[0], v[1], v[2], v[3]) => orient(v);
        Incircle(v: [Point2<T>; 3], p: Point2<T>) Incircle (v, p) => incircle(v, p);
        Insphere(v: [Point3<T>; 4], p: Point3<T>) Insphere (v, p) => insphere(v, p);
        LineFromPoints2(p: Point2<T>, q: Point2<T>) Join [p, q] => p.join(q);
        LineFromPoints3(p: Point3<T>, q: Point3<T>) Join [p, q] => p.join(q);
        LineFromPoints2H(p: HPoint2<T>, q: HPoint2<T>) Join [p, q] => p.join(q);
        LineFromPoints3H(p: HPoint3<T>, q: HPoint3<T>) Join [p, q] => p.join(q);
        PointFromLines(k: Line2<T>, l: Line2<T>) MeetEuclidean [k, l] => k.meet_euclidean(l);
        PointFromLinesH(k: Line2<T>, l: Line2<T>) Meet [k, l] => k.meet(l);
        PlaneFromPoints(v: [Point3<T>; 3]) Join v => plane_from_points(v[0], v[1], v[2]);
        PlaneFromPointsH(v: [HPoint3<T>; 3]) Join v => plane_from_points(v[0], v[1], v[2]);
        PointFromPlanes(e: [Plane<T>; 3]) MeetEuclidean e => point_from_planes(e[0], e[1], e[2]);
        PointFromPlanesH(e: [Plane<T>; 3]) Meet e => point_from_planes_h(e[0], e[1], e[2]);
        LineFromPlanes(e: Plane<T>, f: Plane<T>) Meet [e, f] => e.meet(f);
        IntersectPlanes(e: Plane<T>, f: Plane<T>) IntersectPlanes [e, f] => intersect_planes(e, f);
        IntersectPlanesH(e: Plane<T>, f: Plane<T>) IntersectPlanesH [e, f] => intersect_planes_h(e, f);
        PointFromLinePlane(l: Line3<T>, e: Plane<T>) MeetEuclidean (e, l) => l.meet_euclidean(e);
        PointFromLinePlane(l: Line3<T>, e: Plane<T>) MeetEuclidean (l, e) => e.meet_euclidean(l);
        PointFromLinePlaneH(l: Line3<T>, e: Plane<T>) Meet (e, l) => l.meet(e);
        PlaneFromLinePoint(l: Line3<T>, p: Point3<T>) Join (l, p) => p.join(l);
        PlaneFromLinePointH(l: Line3<T>, p: HPoint3<T>) Join (p, l) => l.join(p);
        LineSide(k: Line3<T>, l: Line3<T>) LineSide [k, l] => line_side(k, l);
        Barycentric2(v: [Point2<T>; 3], p: Point2<T>) Barycentric (v, p) => barycentric(v, p);
        BarycentricSurface(v: [Point3<T>; 3], p: Point3<T>) Barycentric (v, p) => barycentric(v, p);
        Barycentric3(v: [Point3<T>; 4], p: Point3<T>) Barycentric (v, p) => barycentric(v, p);
        Barycentric2H(v: [HPoint2<T>; 3], p: HPoint2<T>) Barycentric (v, p) => barycentric(v, p);
        Barycentric3H(v: [HPoint3<T>; 4], p: HPoint3<T>) Barycentric (v, p) => barycentric(v, p);
        Lerp2(p: Point2<T>, q: Point2<T>, t: T) Lerp ([p, q], t) => lerp(p, q, t);
        Lerp3(p: Point3<T>, q: Point3<T>, t: T) Lerp ([p, q], t) => lerp(p, q, t);
        Lerp2H(p: HPoint2<T>, q: HPoint2<T>, t: T) Lerp ([p, q], t) => lerp(p, q, t);
        Lerp3H(p: HPoint3<T>, q: HPoint3<T>, t: T) Lerp ([p, q], t) => lerp(p, q, t);
        LerpMonotonic2H(p: HPoint2<T>, q: HPoint2<T>, t: T) LerpMonotonic ([p, q], t) => lerp_monotonic(p, q, t);
        LerpMonotonic3H(p: HPoint3<T>, q: HPoint3<T>, t: T) LerpMonotonic ([p, q], t) => lerp_monotonic(p, q, t);
        SquaredDistance(a: Point3<T>, s: [T; 3], p: Point3<T>) SquaredDistance (a, s, p) => squared_distance(a, s, p);
        RayTriangle(o: Point3<T>, d: [T; 3], v: [Point3<T>; 3])
            RayTriangle (o, d, v) => ray_triangle(o, d, v).unwrap_or(no_hit);
    };
    for form in Form::ALL {
        assert!(checked.contains(form), "{form} has no typed call");
    }
}

#[test]
fn every_form_in_f32() {
    every_form::<f32>();
}

#[test]
fn every_form_in_f64() {
    every_form::<f64>();
}
