//! The eigenvectors of an exact scatter matrix, with each eigenvalue accurate relative to its own size.
//!
//! Forming a covariance squares the condition number, so it must not be rounded. It is factored as C·Cᵀ in big
//! integers, with pivoting. C is a well-conditioned matrix with scaled columns, which rounding does not harm, and
//! one-sided Jacobi rotations make its columns orthogonal (the method of Veselić and Hari). They are then the axes,
//! each as long as its spread.

use std::cmp::Reverse;

use cofactor_core::general::{DoubleDouble, Dyadic};
use cofactor_core::power_of_two;
use num_bigint::BigInt;

use crate::scaled::Scaled;

/// Bits kept below the last bit of the exact matrix.
const GUARD_BITS: i32 = 512;
/// A step of elimination errs by under 2 units an entry, so the factor is exact for a matrix within 2 · 64 · 64 = 2^13
/// units in norm. Pivoting bounds the growth of that error in what remains by 64 · 4^63 = 2^132. So an entry of at most
/// this many bits may be a zero, and is taken for one.
const NOISE_BITS: u64 = 160;
/// Columns count as orthogonal below this cosine: 64 terms, each good to 2^-104, cannot show a much smaller one.
const ORTHOGONAL: f64 = power_of_two(-96);
/// Jacobi sweeps converge quadratically, and 64 dimensions take about ten.
const MAX_SWEEPS: usize = 60;
/// A column this many binary places below another does not move it at all.
const NEGLIGIBLE: i32 = 4096;

/// A principal axis.
pub(crate) struct Axis {
    /// A unit vector whose first largest component is positive.
    pub direction: Vec<f64>,
    /// The square root of the eigenvalue.
    pub spread: Scaled,
}

/// A column of the factor: `entries` · 2^`exponent`.
struct Column {
    entries: Vec<DoubleDouble>,
    exponent: i32,
    /// Stands in for a zero column. It is far smaller than all before it, so the rotations leave those alone and make
    /// it orthogonal to them.
    filler: bool,
}

/// The axes of `scatter` / `divisor`, by falling spread. `scatter` is symmetric and positive semidefinite.
pub(crate) fn principal_axes(scatter: &[Vec<Dyadic>], divisor: &Dyadic) -> Vec<Axis> {
    let mut columns = factor(scatter, divisor);
    for _ in 0..MAX_SWEEPS {
        let mut rotated = false;
        for q in 1..columns.len() {
            let (before, rest) = columns.split_at_mut(q);
            for p in before {
                rotated |= rotate(p, &mut rest[0]);
            }
        }
        if !rotated {
            break;
        }
    }
    let mut axes: Vec<Axis> = columns.iter().map(Column::to_axis).collect();
    axes.sort_by_key(|axis| Reverse(size(axis.spread)));
    axes
}

/// Orders spreads by their value rounded to 53 bits, so that equal ones keep the order of the coordinates.
fn size(spread: Scaled) -> Option<i128> {
    let digits = spread.digits.high;
    (digits != 0.0).then(|| i128::from(digits.to_bits()) + (i128::from(spread.exponent) << 52))
}

/// Cholesky's factor, with the largest diagonal entry as each pivot.
fn factor(scatter: &[Vec<Dyadic>], divisor: &Dyadic) -> Vec<Column> {
    let n = scatter.len();
    let lowest = scatter.iter().flatten().filter(|entry| !entry.is_zero()).map(Dyadic::exponent).min();
    let unit = lowest.unwrap_or(0) - GUARD_BITS;
    let mut matrix: Vec<Vec<BigInt>> =
        scatter.iter().map(|row| row.iter().map(|entry| entry.in_units(unit)).collect()).collect();
    let mut remaining: Vec<usize> = (0..n).collect();
    let mut columns: Vec<Column> = Vec::with_capacity(n);

    while let Some(&p) = remaining.iter().rev().max_by_key(|&&i| &matrix[i][i]) {
        remaining.retain(|&i| i != p);
        let mut entries = vec![DoubleDouble::default(); n];
        if matrix[p][p] <= BigInt::ZERO {
            entries[p] = DoubleDouble::ONE;
            let exponent = columns.last().map_or(0, |column| column.exponent) - NEGLIGIBLE;
            columns.push(Column { entries, exponent, filler: true });
            continue;
        }
        let row = std::mem::take(&mut matrix[p]);
        let pivot = Dyadic::new(row[p].clone(), unit);
        let length = Scaled::quotient(&pivot, divisor).sqrt();
        entries[p] = length.digits;
        let fraction_bits = row[p].bits();
        for (done, &i) in remaining.iter().enumerate() {
            entries[i] = Scaled::quotient(&Dyadic::new(row[i].clone(), unit), &pivot).in_units(0) * length.digits;
            let multiplier = (&row[i] << fraction_bits) / &row[p];
            for &j in &remaining[..=done] {
                let entry = &matrix[i][j] - ((&multiplier * &row[j]) >> fraction_bits);
                matrix[i][j] = if entry.bits() <= NOISE_BITS { BigInt::ZERO } else { entry };
                matrix[j][i] = matrix[i][j].clone();
            }
        }
        columns.push(Column { entries, exponent: length.exponent, filler: false });
    }
    columns
}

fn dot(a: &[DoubleDouble], b: &[DoubleDouble]) -> DoubleDouble {
    a.iter().zip(b).fold(DoubleDouble::default(), |sum, (&x, &y)| sum + x * y)
}

/// Makes two columns orthogonal, unless they are. `q` came from a later pivot, so its exponent is at most about `p`'s.
///
/// With r = 2^(q.exponent − p.exponent), the tangent of the angle is r·t. Written in t, no term overflows, and at r = 0
/// the rotation becomes a step of Gram–Schmidt.
fn rotate(p: &mut Column, q: &mut Column) -> bool {
    let (pp, qq, pq) = (dot(&p.entries, &p.entries), dot(&q.entries, &q.entries), dot(&p.entries, &q.entries));
    if pq.high.abs() <= ORTHOGONAL * (pp.high * qq.high).sqrt() {
        return false;
    }
    let r_squared = DoubleDouble::ONE.scale(2 * (q.exponent - p.exponent));
    let z = (r_squared * qq - pp) / (pq + pq);
    let root = (r_squared + z * z).sqrt();
    let t = DoubleDouble::ONE / if z.high > 0.0 { z + root } else { z - root };
    let cosine = DoubleDouble::ONE / (DoubleDouble::ONE + r_squared * t * t).sqrt();
    let (into_q, into_p) = (cosine * t, cosine * t * r_squared);
    for (x, y) in p.entries.iter_mut().zip(&mut q.entries) {
        (*x, *y) = (cosine * *x - into_p * *y, cosine * *y + into_q * *x);
    }
    true
}

impl Column {
    fn to_axis(&self) -> Axis {
        let length = dot(&self.entries, &self.entries).sqrt();
        let mut direction: Vec<f64> = self.entries.iter().map(|&x| (x / length).high).collect();
        let largest = direction.iter().fold(0.0, |best: f64, &x| if x.abs() > best.abs() { x } else { best });
        for x in &mut direction {
            // Adding 0 turns −0 into +0.
            *x = *x * largest.signum() + 0.0;
        }
        let spread = if self.filler { Scaled::default() } else { Scaled { digits: length, exponent: self.exponent } };
        Axis { direction, spread }
    }
}
