//! Every operation from its definition, in big rationals. It shares no formula and no rounding with the product.

use cofactor_core::{Float, Form, Operation, Status};

use crate::{Answers, Rational};

type Vector = Vec<Rational>;

/// The right answers for some packed rows.
pub fn answers<T: Float>(form: Form, rows: &[T]) -> Answers<T> {
    Answers::by_row(form, rows, answer)
}

/// The right answer for one row.
pub fn answer<T: Float>(form: Form, row: &[T], outputs: &mut [T]) -> Status {
    outputs.fill(T::from_f64(f64::NAN));
    if row.iter().any(|x| !x.to_f64().is_finite()) {
        return Status::NotFinite;
    }
    let mut numbers = row.iter().map(|x| Rational::from(x.to_f64()));
    let operands: Vec<Vector> = form.operands().iter().map(|o| numbers.by_ref().take(o.width).collect()).collect();
    let Exact { parts, status } = define(form.operation(), &operands, form.homogeneous());

    let (mut outputs, mut range) = (outputs.iter_mut(), Status::Ok);
    let normal = i64::from(T::FORMAT.min_exponent)..i64::from(T::FORMAT.max_exponent);
    for (values, scalable) in parts {
        let exponents: Vec<i64> = values.iter().filter_map(Rational::log2).collect();
        let mut shift = 0;
        if scalable && !exponents.iter().all(|exponent| normal.contains(exponent)) {
            (shift, range) = (-exponents.iter().max().unwrap_or(&0), range.max(Status::Rescaled));
        }
        for (value, output) in values.iter().zip(&mut outputs) {
            *output = value.scaled(shift).nearest();
            if !scalable && !value.is_zero() && (output.to_f64() == 0.0 || output.to_f64().is_infinite()) {
                range = Status::OutOfRange;
            }
        }
    }
    if status == Status::Ok { range } else { status }
}

/// Groups of outputs, each with whether it may be scaled. With none, the outputs are NaN.
struct Exact {
    parts: Vec<(Vector, bool)>,
    status: Status,
}

fn define(operation: Operation, v: &[Vector], homogeneous: bool) -> Exact {
    let lifted = |p: &Vector| if homogeneous { p.clone() } else { with(p, 1.0.into()) };
    let points = || v.iter().map(lifted).collect::<Vec<_>>();
    match operation {
        Operation::Cross => {
            let product = cross(v);
            Exact { status: if is_zero(&product) { Status::Degenerate } else { Status::Ok }, ..numbers(product) }
        }
        Operation::Det => numbers(vec![det(v)]),
        Operation::Solve => {
            let rows: Vec<_> = v.iter().zip(&v[v.len() - 1]).map(|(row, b)| with(row, -b)).collect();
            point(cross(&rows), homogeneous)
        }
        Operation::Euclidean => point(v[0].clone(), false),
        Operation::Orient => {
            let flips = points().iter().filter(|p| p[p.len() - 1].sign() < 0).count();
            sign(det(&points()).sign() * if flips % 2 == 0 { 1 } else { -1 })
        }
        Operation::Incircle | Operation::Insphere => {
            sign(det(&v.iter().map(|p| lifted(&with(p, dot(p, p)))).collect::<Vec<_>>()).sign())
        }
        Operation::LineFromPoints if points()[0].len() == 4 => flat(join(&points()[0], &points()[1]).concat()),
        Operation::LineFromPoints | Operation::PlaneFromPoints => flat(cross(&points())),
        Operation::PointFromLines | Operation::PointFromPlanes => point(cross(v), homogeneous),
        Operation::LineFromPlanes => flat(meet(&v[0], &v[1]).concat()),
        Operation::IntersectPlanes => {
            let [direction, moment] = meet(&v[0], &v[1]);
            if is_zero(&direction) {
                return nothing(status_of(&direction, &moment));
            }
            let mut exact = point(cross(&[v[0].clone(), v[1].clone(), with(&direction, 0.0.into())]), homogeneous);
            exact.parts.push((direction, true));
            exact
        }
        Operation::PointFromLinePlane => {
            let ((d, m), (n, offset)) = (v[0].split_at(3), v[1].split_at(3));
            point(with(&mix(&1.0.into(), &cross3(n, m), &-&offset[0], d), dot(n, d)), homogeneous)
        }
        Operation::PlaneFromLinePoint => {
            let ((d, m), p) = (v[0].split_at(3), lifted(&v[1]));
            flat(with(&mix(&1.0.into(), &cross3(d, &p[..3]), &p[3], m), -&dot(m, &p[..3])))
        }
        Operation::LineSide => numbers(vec![&dot(&v[0][..3], &v[1][3..]) + &dot(&v[0][3..], &v[1][..3])]),
        Operation::Barycentric if points()[0].len() == v.len() => projected_weights(v),
        Operation::Barycentric => weights(&points(), homogeneous),
        Operation::Lerp | Operation::LerpMonotonic => {
            let (p, q, t) = (lifted(&v[0]), lifted(&v[1]), &v[2][0]);
            let (rest, w) = (&Rational::from(1.0) - t, p.len() - 1);
            let shares = if operation == Operation::Lerp { [&rest * &q[w], t * &p[w]] } else { [rest, t.clone()] };
            point(mix(&shares[0], &p, &shares[1], &q), homogeneous)
        }
        Operation::SquaredDistance if is_zero(&v[1]) => nothing(Status::Degenerate),
        Operation::SquaredDistance => {
            let offset = minus(&v[2], &v[0]);
            let along = dot(&offset, &v[1]);
            numbers(vec![&dot(&offset, &offset) - &(&(&along * &along) / &dot(&v[1], &v[1]))])
        }
        Operation::RayTriangle => ray(&v[1], &v[2..].iter().map(|p| minus(p, &v[0])).collect::<Vec<_>>()),
        _ => panic!("the oracle has no definition of {operation}"),
    }
}

fn weights(points: &[Vector], homogeneous: bool) -> Exact {
    let last = points.len() - 1;
    let xi = cross(&(0..last).map(|axis| points.iter().map(|p| p[axis].clone()).collect()).collect::<Vec<_>>());
    if xi[last].is_zero() {
        return nothing(Status::Degenerate);
    }
    let weighted = |i: usize| &xi[i] * &points[i][last - 1];
    point((0..=last).map(|i| if i < last { -&weighted(i) } else { weighted(i) }).collect(), homogeneous)
}

/// By the normal equations of p − a ≈ u(b − a) + v(c − a).
fn projected_weights(v: &[Vector]) -> Exact {
    let [ab, ac, ap] = [1, 2, 3].map(|i| minus(&v[i], &v[0]));
    let solution = cross(&[&ab, &ac].map(|edge| vec![dot(edge, &ab), dot(edge, &ac), -&dot(edge, &ap)]));
    if solution[2].is_zero() {
        return nothing(Status::Degenerate);
    }
    let first = &(&solution[2] - &solution[0]) - &solution[1];
    point([vec![first], solution].concat(), false)
}

/// The ray starts at the origin.
fn ray(direction: &[Rational], corners: &[Vector]) -> Exact {
    let sides: Vector = (0..3).map(|i| dot(direction, &cross3(&corners[(i + 1) % 3], &corners[(i + 2) % 3]))).collect();
    if is_zero(&sides) {
        return nothing(Status::Degenerate);
    }
    let (total, volume) = (&(&sides[0] + &sides[1]) + &sides[2], det(corners));
    if total.is_zero() || sides.iter().chain([&volume]).any(|x| x.sign() == -total.sign()) {
        return nothing(Status::Miss);
    }
    point(vec![volume, sides[1].clone(), sides[2].clone(), total], false)
}

fn numbers(values: Vector) -> Exact {
    Exact { parts: vec![(values, false)], status: Status::Ok }
}

fn sign(sign: i32) -> Exact {
    numbers(vec![f64::from(sign).into()])
}

fn nothing(status: Status) -> Exact {
    Exact { parts: vec![], status }
}

fn status_of(finite_part: &[Rational], rest: &[Rational]) -> Status {
    match (is_zero(finite_part), is_zero(rest)) {
        (false, _) => Status::Ok,
        (true, false) => Status::AtInfinity,
        (true, true) => Status::Degenerate,
    }
}

fn point(values: Vector, homogeneous: bool) -> Exact {
    let (coordinates, w) = values.split_at(values.len() - 1);
    match status_of(w, coordinates) {
        status if homogeneous => Exact { parts: vec![(values, true)], status },
        Status::Ok => numbers(coordinates.iter().map(|x| x / &w[0]).collect()),
        status => nothing(status),
    }
}

fn flat(values: Vector) -> Exact {
    let (finite_part, rest) = values.split_at(if values.len() == 3 { 2 } else { 3 });
    Exact { status: status_of(finite_part, rest), parts: vec![(values, true)] }
}

fn join(p: &[Rational], q: &[Rational]) -> [Vector; 2] {
    [mix(&p[3], &q[..3], &-&q[3], &p[..3]), cross3(&p[..3], &q[..3])]
}

fn meet(e: &[Rational], f: &[Rational]) -> [Vector; 2] {
    let [moment, direction] = join(e, f);
    [direction, moment]
}

/// The determinant, by expansion along the first row.
pub fn det(rows: &[Vector]) -> Rational {
    rows.split_first().map_or(1.0.into(), |(first, rest)| dot(first, &cross(rest)))
}

/// The cofactors of a first row above `rows`.
pub fn cross(rows: &[Vector]) -> Vector {
    let cofactor = |column: usize| {
        let minor = det(&rows.iter().map(|row| [&row[..column], &row[column + 1..]].concat()).collect::<Vec<_>>());
        if column.is_multiple_of(2) { minor } else { -&minor }
    };
    (0..=rows.len()).map(cofactor).collect()
}

fn cross3(a: &[Rational], b: &[Rational]) -> Vector {
    cross(&[a.to_vec(), b.to_vec()])
}

/// The scalar product.
pub fn dot(a: &[Rational], b: &[Rational]) -> Rational {
    a.iter().zip(b).fold(0.0.into(), |sum, (x, y)| &sum + &(x * y))
}

/// s·a + t·b.
fn mix(s: &Rational, a: &[Rational], t: &Rational, b: &[Rational]) -> Vector {
    a.iter().zip(b).map(|(x, y)| &(s * x) + &(t * y)).collect()
}

fn minus(a: &[Rational], b: &[Rational]) -> Vector {
    a.iter().zip(b).map(|(x, y)| x - y).collect()
}

fn with(vector: &[Rational], last: Rational) -> Vector {
    [vector, &[last]].concat()
}

fn is_zero(vector: &[Rational]) -> bool {
    vector.iter().all(Rational::is_zero)
}
