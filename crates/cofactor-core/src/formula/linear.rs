//! Extended cross products, determinants and linear systems. A minor is named for its columns.

use crate::{Number, each};

/// a − b, for two operands.
#[inline(always)]
pub fn minus<N: Number, const K: usize>(a: [N; K], b: [N; K]) -> [N; K] {
    each!(i => a[i] - b[i])
}

/// The determinant of columns `i` and `j` of the rows `a` and `b`.
#[inline(always)]
pub fn minor<N: Number, const K: usize>(a: [N; K], b: [N; K], i: usize, j: usize) -> N {
    N::dot([a[i], -a[j]], [b[j], b[i]])
}

/// a × b.
#[inline(always)]
pub fn cross3<N: Number>(a: [N; 3], b: [N; 3]) -> [N; 3] {
    [minor(a, b, 1, 2), minor(a, b, 2, 0), minor(a, b, 0, 1)]
}

/// a × b × c: the cofactors of a first row above the three.
#[inline(always)]
pub fn cross4<N: Number>(a: [N; 4], b: [N; 4], c: [N; 4]) -> [N; 4] {
    let (m01, m02, m03) = (minor(b, c, 0, 1), minor(b, c, 0, 2), minor(b, c, 0, 3));
    let (m12, m13, m23) = (minor(b, c, 1, 2), minor(b, c, 1, 3), minor(b, c, 2, 3));
    [
        N::dot([a[1], -a[2], a[3]], [m23, m13, m12]),
        N::dot([-a[0], a[2], -a[3]], [m23, m03, m02]),
        N::dot([a[0], -a[1], a[3]], [m13, m03, m01]),
        N::dot([-a[0], a[1], -a[2]], [m12, m02, m01]),
    ]
}

/// The 3×3 minors of three rows of five, by their columns: 012, 013, 014, 023, 024, 034, 123, 124, 134, 234.
#[inline(always)]
pub fn minors3of5<N: Number>(a: [N; 5], b: [N; 5], c: [N; 5]) -> [N; 10] {
    let (m01, m02, m03, m04) = (minor(b, c, 0, 1), minor(b, c, 0, 2), minor(b, c, 0, 3), minor(b, c, 0, 4));
    let (m12, m13, m14) = (minor(b, c, 1, 2), minor(b, c, 1, 3), minor(b, c, 1, 4));
    let (m23, m24, m34) = (minor(b, c, 2, 3), minor(b, c, 2, 4), minor(b, c, 3, 4));
    [
        N::dot([a[0], -a[1], a[2]], [m12, m02, m01]),
        N::dot([a[0], -a[1], a[3]], [m13, m03, m01]),
        N::dot([a[0], -a[1], a[4]], [m14, m04, m01]),
        N::dot([a[0], -a[2], a[3]], [m23, m03, m02]),
        N::dot([a[0], -a[2], a[4]], [m24, m04, m02]),
        N::dot([a[0], -a[3], a[4]], [m34, m04, m03]),
        N::dot([a[1], -a[2], a[3]], [m23, m13, m12]),
        N::dot([a[1], -a[2], a[4]], [m24, m14, m12]),
        N::dot([a[1], -a[3], a[4]], [m34, m14, m13]),
        N::dot([a[2], -a[3], a[4]], [m34, m24, m23]),
    ]
}

/// a × b × c × d: the cofactors of a first row above the four.
#[inline(always)]
pub fn cross5<N: Number>(a: [N; 5], b: [N; 5], c: [N; 5], d: [N; 5]) -> [N; 5] {
    let [m012, m013, m014, m023, m024, m034, m123, m124, m134, m234] = minors3of5(b, c, d);
    [
        N::dot([a[1], -a[2], a[3], -a[4]], [m234, m134, m124, m123]),
        N::dot([-a[0], a[2], -a[3], a[4]], [m234, m034, m024, m023]),
        N::dot([a[0], -a[1], a[3], -a[4]], [m134, m034, m014, m013]),
        N::dot([-a[0], a[1], -a[2], a[4]], [m124, m024, m014, m012]),
        N::dot([a[0], -a[1], a[2], -a[3]], [m123, m023, m013, m012]),
    ]
}

/// The determinant of two rows.
#[inline(always)]
pub fn det2<N: Number>(a: [N; 2], b: [N; 2]) -> [N; 1] {
    [minor(a, b, 0, 1)]
}

/// a · (b × c).
#[inline(always)]
pub fn det3<N: Number>(a: [N; 3], b: [N; 3], c: [N; 3]) -> [N; 1] {
    [N::dot(a, cross3(b, c))]
}

/// a · (b × c × d).
#[inline(always)]
pub fn det4<N: Number>(a: [N; 4], b: [N; 4], c: [N; 4], d: [N; 4]) -> [N; 1] {
    [N::dot(a, cross4(b, c, d))]
}

/// a · (b × c × d × e).
#[inline(always)]
pub fn det5<N: Number>(a: [N; 5], b: [N; 5], c: [N; 5], d: [N; 5], e: [N; 5]) -> [N; 1] {
    [N::dot(a, cross5(b, c, d, e))]
}

/// The row [a, −b] of an augmented matrix.
#[inline(always)]
fn augmented<N: Number, const K: usize, const WIDER: usize>(a: [N; K], b: N) -> [N; WIDER] {
    each!(i => if i < K { a[i] } else { -b })
}

/// The homogeneous x with Ax = b: the cross product of the rows of [A, −b].
#[inline(always)]
pub fn solve2<N: Number>(a0: [N; 2], a1: [N; 2], b: [N; 2]) -> [N; 3] {
    cross3(augmented(a0, b[0]), augmented(a1, b[1]))
}

/// As [`solve2`], for three unknowns.
#[inline(always)]
pub fn solve3<N: Number>(a0: [N; 3], a1: [N; 3], a2: [N; 3], b: [N; 3]) -> [N; 4] {
    cross4(augmented(a0, b[0]), augmented(a1, b[1]), augmented(a2, b[2]))
}

/// As [`solve2`], for four unknowns.
#[inline(always)]
pub fn solve4<N: Number>(a0: [N; 4], a1: [N; 4], a2: [N; 4], a3: [N; 4], b: [N; 4]) -> [N; 5] {
    cross5(augmented(a0, b[0]), augmented(a1, b[1]), augmented(a2, b[2]), augmented(a3, b[3]))
}

/// The operand itself.
#[inline(always)]
pub fn identity<N: Number, const K: usize>(p: [N; K]) -> [N; K] {
    p
}
