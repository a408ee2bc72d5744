//! The determinants whose signs are Shewchuk's predicates.

use super::{det2, det3, det4, minus};
use crate::Number;

/// Positive where a, b, c turn anticlockwise.
#[inline(always)]
pub fn orient2<N: Number>(a: [N; 2], b: [N; 2], c: [N; 2]) -> [N; 1] {
    det2(minus(a, c), minus(b, c))
}

/// Positive where d is below the plane in which a, b, c turn anticlockwise, seen from above.
#[inline(always)]
pub fn orient3<N: Number>(a: [N; 3], b: [N; 3], c: [N; 3], d: [N; 3]) -> [N; 1] {
    det3(minus(a, d), minus(b, d), minus(c, d))
}

/// The determinant, then each w: a negative one flips the sign.
#[inline(always)]
pub fn orient2_h<N: Number>(a: [N; 3], b: [N; 3], c: [N; 3]) -> [N; 4] {
    [det3(a, b, c)[0], a[2], b[2], c[2]]
}

/// As [`orient2_h`], in space.
#[inline(always)]
pub fn orient3_h<N: Number>(a: [N; 4], b: [N; 4], c: [N; 4], d: [N; 4]) -> [N; 5] {
    [det4(a, b, c, d)[0], a[3], b[3], c[3], d[3]]
}

/// The determinant of the rows [v, v·v], for v = a − p and so on, expanded along its last column.
#[inline(always)]
pub fn incircle<N: Number>(a: [N; 2], b: [N; 2], c: [N; 2], p: [N; 2]) -> [N; 1] {
    let (a, b, c) = (minus(a, p), minus(b, p), minus(c, p));
    det3([N::dot(a, a), N::dot(b, b), N::dot(c, c)], [a[0], b[0], c[0]], [a[1], b[1], c[1]])
}

/// As [`incircle`]. Moving the last of four columns to the front changes the sign.
#[inline(always)]
pub fn insphere<N: Number>(a: [N; 3], b: [N; 3], c: [N; 3], d: [N; 3], p: [N; 3]) -> [N; 1] {
    let (a, b, c, d) = (minus(a, p), minus(b, p), minus(c, p), minus(d, p));
    let lifted = [N::dot(a, a), N::dot(b, b), N::dot(c, c), N::dot(d, d)];
    [-det4(lifted, [a[0], b[0], c[0], d[0]], [a[1], b[1], c[1], d[1]], [a[2], b[2], c[2], d[2]])[0]]
}
