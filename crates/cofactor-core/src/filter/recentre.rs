//! Subtracting one row of a matrix from the others, which changes none of its largest minors.

use crate::lanes::{DoubleLanes, Mask};
use crate::{Formula, unroll};

/// `row` with the first row of its matrix subtracted from each other one that is near it, if `F` has a matrix.
///
/// Homogeneous points far from the origin make such a matrix, and most of their bits would cancel. Numbers within an
/// eighth of each other have an exact difference (Sterbenz), so the polynomials stay exactly what they were.
#[inline(always)]
pub(super) fn recentred<F: Formula, V: DoubleLanes>(row: &F::Row<V>) -> F::Row<V> {
    let mut moved = *row;
    if const { F::MATRIX_WIDTH > 0 } {
        unroll!(index in 1..Matrix::<F>::ROWS => subtract_first_row::<F, V>(&mut moved, index));
    }
    moved
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn subtract_first_row<F: Formula, V: DoubleLanes>(row: &mut F::Row<V>, index: usize) {
    let mut near = V::Mask::splat(true);
    unroll!(column in 0..Matrix::<F>::COLUMNS => {
        let (first, other) = (row[Matrix::<F>::place(0, column)], row[Matrix::<F>::place(index, column)]);
        near = near & (other - first).abs().at_most(first.abs() * V::splat(0.125));
    });
    unroll!(column in 0..Matrix::<F>::COLUMNS => {
        let (first, place) = (row[Matrix::<F>::place(0, column)], Matrix::<F>::place(index, column));
        row[place] = V::select(near, row[place] - first, row[place]);
    });
}

/// The matrix lies by rows. If it is square, one more column may follow it.
struct Matrix<F>(F);

impl<F: Formula> Matrix<F> {
    const WIDTH: usize = if F::MATRIX_WIDTH == 0 { 1 } else { F::MATRIX_WIDTH };
    const AUGMENTED: bool = F::INPUTS / Self::WIDTH > Self::WIDTH;
    const ROWS: usize = F::INPUTS / Self::WIDTH - Self::AUGMENTED as usize;
    const COLUMNS: usize = Self::WIDTH + Self::AUGMENTED as usize;

    #[inline(always)]
    fn place(row: usize, column: usize) -> usize {
        if column < Self::WIDTH { row * Self::WIDTH + column } else { Self::ROWS * Self::WIDTH + row }
    }
}
