//! Bounds on the distance from a point to a cell, in plain doubles.
//!
//! With the point at the origin and corners vᵢ, any convex combination x of the corners lies in the cell, so the
//! distance is at most ‖x‖. For any unit vector e the cell lies beyond the plane at min e·vᵢ, so the distance is at
//! least that. Both hold however badly x and e are chosen; they are tight for the nearest point and its direction.
//!
//! Rounding, with u = 2⁻⁵³ and M the largest coordinate of a vᵢ: a vᵢ is off by at most u·M in each coordinate. The
//! weights are non-negative and sum to 1 within 3u, and x takes five more roundings, so each of its coordinates is
//! within 9u·M of a true point's, and the computed ‖x‖ within 21u·M of that point's norm. e has length 1 within 4u,
//! and e·vᵢ takes three roundings, which is 14u·M in all. The slack is 64u·M. M is kept between 10⁻¹⁰⁰ and 10¹⁰⁰,
//! and e is used only where ‖x‖ exceeds the slack, so what underflows is far below the slack.

use crate::probe::face::Face;

type Vector = [f64; 3];

const SLACK: f64 = 32.0 * f64::EPSILON;

/// Bounds below and above on the distance from `point` to `cell`, or `None` where it is surely above `radius`.
pub(super) fn distance(cell: &Face, point: &[f64; 4], radius: f64) -> Option<[f64; 2]> {
    let mut corners = [[0.0; 3]; 4];
    let corners = &mut corners[..cell.positions().len()];
    for (corner, position) in corners.iter_mut().zip(cell.positions()) {
        *corner = minus(*position, [point[0], point[1], point[2]]);
    }
    // Rounding is monotone, so a difference that rounds to above the radius is above it.
    let aside = |axis: usize| corners.iter().all(|v| v[axis] > radius) || corners.iter().all(|v| v[axis] < -radius);
    if (0..3).any(aside) {
        return None;
    }
    let largest = corners.as_flattened().iter().fold(0.0, |largest, x| x.abs().max(largest));
    if !(1e-100..1e100).contains(&largest) {
        return Some([0.0, f64::INFINITY]);
    }
    let (near, slack) = (near_origin(corners), SLACK * largest);
    let length = dot(near, near).sqrt();
    let mut least = 0.0;
    if length > slack {
        let direction = near.map(|x| x / length);
        least = corners.iter().map(|&v| dot(direction, v)).fold(f64::INFINITY, f64::min) - slack;
    }
    (least <= radius).then_some([least, length + slack])
}

/// A convex combination of the corners that is about the nearest on their edges and triangles.
fn near_origin(corners: &[Vector]) -> Vector {
    let mut best = corners[0];
    let mut offer = |x: Vector| {
        if dot(x, x) < dot(best, best) {
            best = x;
        }
    };
    for (i, &a) in corners.iter().enumerate() {
        for (j, &b) in corners.iter().enumerate().skip(i + 1) {
            let along = minus(b, a);
            offer(combine([a, b], [dot(b, along), -dot(a, along)]));
            for &c in &corners[j + 1..] {
                let normal = cross(along, minus(c, a));
                offer(combine([a, b, c], [cross(b, c), cross(c, a), cross(a, b)].map(|area| dot(normal, area))));
            }
        }
    }
    best
}

/// Negative weights count as zero. Weights that cannot be normalised give the first corner.
fn combine<const N: usize>(corners: [Vector; N], weights: [f64; N]) -> Vector {
    let weights = weights.map(|weight| weight.max(0.0));
    let total: f64 = weights.iter().sum();
    if !total.is_normal() {
        return corners[0];
    }
    let weights = weights.map(|weight| weight / total);
    std::array::from_fn(|axis| (0..N).map(|k| weights[k] * corners[k][axis]).sum())
}

fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
