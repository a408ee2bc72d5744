//! The definition of a probe, in rational arithmetic and with no index.

use cofactor::Status;
use cofactor::probe::NO_CELL;
use cofactor_testkit::Rational;

use crate::scenes::{Point, Scene};

/// One point's answer.
#[derive(Debug)]
pub struct Answer {
    pub status: Status,
    pub cell: u32,
    pub weights: Vec<f64>,
    pub values: Vec<f64>,
}

type Vector = Vec<Rational>;

fn zero() -> Rational {
    0.0.into()
}

fn dot(a: &[Rational], b: &[Rational]) -> Rational {
    a.iter().zip(b).fold(zero(), |sum, (a, b)| &sum + &(a * b))
}

fn minus(a: &Point, b: &Point) -> Vector {
    (0..3).map(|axis| &Rational::from(a[axis]) - &b[axis].into()).collect()
}

fn det(rows: &[Vector]) -> Rational {
    let Some((first, rest)) = rows.split_first() else { return 1.0.into() };
    (0..first.len()).fold(zero(), |sum, column| {
        let minor: Vec<Vector> = rest.iter().map(|row| [&row[..column], &row[column + 1..]].concat()).collect();
        let term = &first[column] * &det(&minor);
        if column % 2 == 0 { &sum + &term } else { &sum - &term }
    })
}

/// A point's projection onto the span of some vertices: weights over a positive denominator.
struct Projection {
    numerators: Vector,
    denominator: Rational,
    squared_distance: Rational,
}

/// By Cramer's rule on the normal equations. `None` if the vertices are not independent or a weight is negative.
fn project(corners: &[Point], point: &Point) -> Option<Projection> {
    let edges: Vec<Vector> = corners[1..].iter().map(|corner| minus(corner, &corners[0])).collect();
    let products = |vector: &Vector| edges.iter().map(|edge| dot(edge, vector)).collect::<Vector>();
    let (gram, offset): (Vec<Vector>, _) = (edges.iter().map(products).collect(), minus(point, &corners[0]));
    let (denominator, right) = (det(&gram), products(&offset));
    let solve = |k: usize| det(&[&gram[..k], std::slice::from_ref(&right), &gram[k + 1..]].concat());
    let mut numerators: Vector = (0..edges.len()).map(solve).collect();
    let projected = dot(&numerators, &right);
    numerators.insert(0, numerators.iter().fold(denominator.clone(), |rest, weight| &rest - weight));
    if denominator.is_zero() || numerators.iter().any(|weight| weight.sign() < 0) {
        return None;
    }
    let squared_distance = &dot(&offset, &offset) - &(&projected / &denominator);
    Some(Projection { numerators, denominator, squared_distance })
}

pub fn is_flat(corners: &[Point]) -> bool {
    project(corners, &corners[0]).is_none()
}

pub fn answer(scene: &Scene, point: &Point, snap: Option<f64>) -> Answer {
    let nothing = |status| Answer {
        status,
        cell: NO_CELL,
        weights: vec![f64::NAN; scene.corners],
        values: vec![f64::NAN; scene.components()],
    };
    if !point.iter().all(|x| x.is_finite()) {
        return nothing(Status::NotFinite);
    }
    // Rounding is monotone, so this passes over no cell that is within reach.
    let near = |reach: f64| {
        (0..scene.cell_count()).map(|cell| (cell, scene.corners_of(cell))).filter(move |(_, corners)| {
            let beyond = |axis: usize, side: f64| corners.iter().all(|v| side * (v[axis] - point[axis]) > reach);
            !(0..3).any(|axis| beyond(axis, 1.0) || beyond(axis, -1.0))
        })
    };
    for (cell, corners) in near(0.0) {
        if let Some(found) = project(&corners, point).filter(|found| found.squared_distance.is_zero()) {
            return evaluate(scene, cell, &found);
        }
    }
    let Some(reach) = snap else { return nothing(Status::Miss) };
    let mut best: Option<(usize, Projection)> = None;
    for (cell, corners) in near(reach).filter(|(_, corners)| !is_flat(corners)) {
        for subset in (1..1u32 << corners.len()).filter(|subset| subset.count_ones() < 4) {
            let members: Vec<usize> = (0..corners.len()).filter(|k| subset >> k & 1 == 1).collect();
            let face: Vec<Point> = members.iter().map(|&k| corners[k]).collect();
            let Some(found) = project(&face, point) else { continue };
            if best.as_ref().is_none_or(|(_, best)| found.squared_distance < best.squared_distance) {
                let mut numerators = vec![zero(); corners.len()];
                members.iter().zip(&found.numerators).for_each(|(&k, weight)| numerators[k] = weight.clone());
                best = Some((cell, Projection { numerators, ..found }));
            }
        }
    }
    let within =
        |found: &Projection| reach.is_infinite() || found.squared_distance <= &Rational::from(reach) * &reach.into();
    match best.filter(|(_, found)| within(found)) {
        Some((cell, found)) => Answer { status: Status::Snapped, ..evaluate(scene, cell, &found) },
        None => nothing(Status::Miss),
    }
}

fn evaluate(scene: &Scene, cell: usize, found: &Projection) -> Answer {
    let mut status = Status::Ok;
    let mut round = |numerator: &Rational| {
        let rounded: f64 = (numerator / &found.denominator).nearest();
        if rounded == 0.0 && !numerator.is_zero() {
            status = Status::OutOfRange;
        }
        rounded
    };
    let weights = found.numerators.iter().map(&mut round).collect();
    let mut values = Vec::new();
    for (on_cells, components, rows) in &scene.fields {
        for component in 0..*components {
            if *on_cells {
                values.push(rows[cell * components + component]);
                continue;
            }
            let vertices = &scene.cells[cell * scene.corners..];
            let terms = found.numerators.iter().zip(vertices).filter(|(weight, _)| !weight.is_zero());
            let (weights, field): (Vector, Vec<f64>) =
                terms.map(|(weight, &vertex)| (weight.clone(), rows[vertex as usize * components + component])).unzip();
            let has = |special: f64| field.contains(&special);
            values.push(match (has(f64::INFINITY), has(f64::NEG_INFINITY)) {
                (up, down) if (up && down) || field.iter().any(|f| f.is_nan()) => f64::NAN,
                (true, _) => f64::INFINITY,
                (_, true) => f64::NEG_INFINITY,
                _ => round(&dot(&weights, &field.iter().map(|&f| f.into()).collect::<Vector>())),
            });
        }
    }
    Answer { status, cell: cell as u32, weights, values }
}
