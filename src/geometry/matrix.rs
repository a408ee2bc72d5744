//! The cross products as skew-symmetric matrices that multiply their last vector.

use cofactor_core::formula::{answer, minor, minors3of5};
use cofactor_core::{Number, formula};
use cofactor_cpu::{in_default_float_mode, one};

use crate::{Float, Precision};

#[inline(always)]
fn minors2of4<N: Number>(a: [N; 4], b: [N; 4]) -> [N; 6] {
    [minor(a, b, 0, 1), minor(a, b, 0, 2), minor(a, b, 0, 3), minor(a, b, 1, 2), minor(a, b, 1, 3), minor(a, b, 2, 3)]
}

formula!(struct Minors4 = minors2of4(a: 4, b: 4) -> 6 => answer::plain, outputs: 6);
formula!(struct Minors5 = minors3of5(a: 5, b: 5, c: 5) -> 10 => answer::plain, outputs: 10);

/// Entry (i, j) is the determinant of the given vectors between the unit rows i and j. That is ± the minor without
/// columns i and j, and as (i, j) runs forward those minors run backward.
#[inline]
fn skew<T: Float, const N: usize>(minors: &[T]) -> [[T; N]; N] {
    let mut matrix = [[T::default(); N]; N];
    let pairs = (0..N).flat_map(|i| (i + 1..N).map(move |j| (i, j)));
    in_default_float_mode(|| {
        for ((i, j), minor) in pairs.zip(minors.iter().rev()) {
            let (even, odd) = (T::from_f64(0.0 + minor.to_f64()), T::from_f64(0.0 - minor.to_f64()));
            (matrix[i][j], matrix[j][i]) = if (i + N - 1 - j).is_multiple_of(2) { (even, odd) } else { (odd, even) };
        }
    });
    matrix
}

/// M(a), by rows, with M(a)·b = [`cross3`](crate::cross3)`(a, b)`.
///
/// ```
/// assert_eq!(cofactor::cross3_matrix([1.0, 2.0, 3.0]), [[0.0, -3.0, 2.0], [3.0, 0.0, -1.0], [-2.0, 1.0, 0.0]]);
/// ```
#[inline]
pub fn cross3_matrix<T: Float>(a: [T; 3]) -> [[T; 3]; 3] {
    skew(&a)
}

/// M(a, b), by rows, with M(a, b)·c = [`cross4`](crate::cross4)`(a, b, c)`.
///
/// Each entry is an exact 2×2 minor, rounded once, so the product with c is not the exactly rounded cross product. A
/// zero entry is +0. If a number is not finite, all entries off the diagonal are NaN.
#[inline]
pub fn cross4_matrix<T: Float>(a: [T; 4], b: [T; 4]) -> [[T; 4]; 4] {
    skew(&one::<Minors4, T>(&bytemuck::cast([a, b]), Precision::Exact).0)
}

/// M(a, b, c), by rows, with M(a, b, c)·d = [`cross5`](crate::cross5)`(a, b, c, d)`. Its entries are 3×3 minors,
/// rounded as in [`cross4_matrix`].
#[inline]
pub fn cross5_matrix<T: Float>(a: [T; 5], b: [T; 5], c: [T; 5]) -> [[T; 5]; 5] {
    skew(&one::<Minors5, T>(&bytemuck::cast([a, b, c]), Precision::Exact).0)
}
