//! Distances along and from a line.

use super::{cross3, minus};
use crate::Number;

/// ‖s × (p − a)‖², then s·s.
#[inline(always)]
pub fn squared_distance<N: Number>(a: [N; 3], s: [N; 3], p: [N; 3]) -> [N; 2] {
    let across = cross3(s, minus(p, a));
    [N::dot(across, across), N::dot(s, s)]
}

/// The numerators of t and of the weights of b, c and a, then their denominator, by Cramer's rule on
/// origin + t·direction = a + u·(b − a) + v·(c − a).
#[inline(always)]
pub fn ray_triangle<N: Number>(origin: [N; 3], direction: [N; 3], a: [N; 3], b: [N; 3], c: [N; 3]) -> [N; 5] {
    let (ab, ac, offset) = (minus(b, a), minus(c, a), minus(origin, a));
    let (p, q) = (cross3(direction, ac), cross3(offset, ab));
    let (t, u, v, total) = (N::dot(ac, q), N::dot(offset, p), N::dot(direction, q), N::dot(ab, p));
    [t, u, v, N::sum([total, -u, -v]), total]
}
