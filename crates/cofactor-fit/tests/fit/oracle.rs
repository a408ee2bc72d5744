//! The definition of a fit in exact arithmetic. It shares no code with the crate.

use cofactor_fit::Fit;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Float, Signed, ToPrimitive, Zero};

/// Every double is a whole number of units of 2^-UNIT.
pub const UNIT: i32 = 1075;

pub fn units(x: f64) -> BigInt {
    let (digits, exponent, sign) = x.integer_decode();
    (BigInt::from(digits) << (i32::from(exponent) + UNIT)) * sign
}

/// The integers for `values`, with their common trailing zeros removed, and the exponent of their unit.
fn integers(values: &[f64]) -> (Vec<BigInt>, i32) {
    let all: Vec<BigInt> = values.iter().map(|&x| units(x)).collect();
    let zeros = all.iter().filter_map(BigInt::trailing_zeros).min().unwrap_or(0);
    (all.iter().map(|x| x >> zeros).collect(), zeros as i32 - UNIT)
}

fn quotient(top: BigInt, bottom: BigInt, exponent: i32) -> f64 {
    BigRational::new_raw(top << exponent.max(0), bottom << (-exponent).max(0)).to_f64().unwrap()
}

pub struct Exact {
    pub centroid: Vec<f64>,
    /// The covariance is `scatter` · 2^`exponent` / `divisor`.
    scatter: Vec<Vec<BigInt>>,
    divisor: BigInt,
    exponent: i32,
}

impl Exact {
    /// Two passes: the mean, then the products of the differences from it.
    pub fn new(n: usize, points: &[f64], weights: Option<&[f64]>) -> Self {
        let (weights, _) = integers(weights.unwrap_or(&vec![1.0; points.len() / n]));
        let (points, unit) = integers(points);
        let total: BigInt = weights.iter().sum();
        let rows = || points.chunks(n).zip(&weights);
        let sums: Vec<BigInt> = (0..n).map(|i| rows().map(|(p, w)| &p[i] * w).sum()).collect();
        let mut scatter = vec![vec![BigInt::zero(); n]; n];
        for (point, weight) in rows() {
            let centred: Vec<BigInt> = point.iter().zip(&sums).map(|(x, sum)| x * &total - sum).collect();
            for (row, x) in scatter.iter_mut().zip(&centred) {
                row.iter_mut().zip(&centred).for_each(|(entry, y)| *entry += weight * x * y);
            }
        }
        let centroid = sums.into_iter().map(|sum| quotient(sum, total.clone(), unit)).collect();
        Self { centroid, scatter, divisor: total.pow(3), exponent: 2 * unit }
    }

    /// The covariance less `spread`² on the diagonal, times a positive number.
    fn shifted(&self, spread: f64) -> Vec<Vec<BigInt>> {
        let (spread, unit) = integers(&[spread]);
        let places = self.exponent - 2 * unit;
        let shift = (spread[0].pow(2) * &self.divisor) << (-places).max(0);
        let mut matrix: Vec<Vec<BigInt>> =
            self.scatter.iter().map(|row| row.iter().map(|x| x << places.max(0)).collect()).collect();
        matrix.iter_mut().enumerate().for_each(|(i, row)| row[i] -= &shift);
        matrix
    }

    /// How many true spreads exceed `spread`: by Sylvester's law of inertia, the positive pivots of the shifted matrix.
    fn spreads_above(&self, spread: f64) -> usize {
        let mut matrix = self.shifted(spread);
        let (mut previous, mut above) = (BigInt::from(1), 0);
        for p in 0..matrix.len() {
            let pivot_row = matrix[p].clone();
            above += usize::from((&pivot_row[p] * &previous).is_positive());
            for row in &mut matrix[p + 1..] {
                let factor = row[p].clone();
                row.iter_mut().zip(&pivot_row).for_each(|(x, y)| *x = (&*x * &pivot_row[p] - &factor * y) / &previous);
            }
            previous = pivot_row[p].clone();
        }
        above
    }

    /// Proves that each true spread lies between the neighbours of the double that `fit` gives.
    pub fn assert_spreads(&self, fit: &Fit) {
        for (rank, &spread) in fit.spreads.iter().enumerate() {
            assert!(self.spreads_above(spread.next_up()) <= rank, "spread {rank} of {:?} is low", fit.spreads);
            if spread.next_down() > 0.0 {
                assert!(self.spreads_above(spread.next_down()) > rank, "spread {rank} of {:?} is high", fit.spreads);
            }
        }
    }

    /// The true axis near `start` with about that spread, by exact inverse iteration, scaled so that
    /// component `anchor` is 1.
    fn axis(&self, spread: f64, start: &[f64], anchor: usize) -> Vec<BigRational> {
        let matrix = self.shifted(spread);
        let mut vector = integers(start).0;
        for _ in 0..3 {
            vector = solve_scaled(&matrix, &vector);
        }
        vector.iter().map(|x| BigRational::new_raw(x.clone(), vector[anchor].clone())).collect()
    }

    /// Checks each component of each axis to within 2^-52. The spreads must be distinct.
    pub fn assert_axes(&self, fit: &Fit) {
        for (axis, &spread) in fit.basis.iter().chain(&fit.normals).zip(&fit.spreads) {
            let anchor = (0..axis.len()).max_by(|&i, &j| axis[i].total_cmp(&axis[j])).unwrap();
            for (x, ratio) in axis.iter().zip(self.axis(spread, axis, anchor)) {
                let expected = ratio.to_f64().unwrap() * axis[anchor];
                assert!((x - expected).abs() <= f64::EPSILON, "{axis:?} has {x} for {expected}");
            }
        }
    }
}

/// A multiple of matrix⁻¹ · right, by fraction-free Gauss–Jordan elimination.
fn solve_scaled(matrix: &[Vec<BigInt>], right: &[BigInt]) -> Vec<BigInt> {
    let mut rows: Vec<Vec<BigInt>> =
        matrix.iter().zip(right).map(|(row, x)| row.iter().chain([x]).cloned().collect()).collect();
    let mut previous = BigInt::from(1);
    for p in 0..rows.len() {
        let pivot_row = rows[p].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != p) {
            let factor = row[p].clone();
            row.iter_mut().zip(&pivot_row).for_each(|(x, y)| *x = (&*x * &pivot_row[p] - &factor * y) / &previous);
        }
        previous = pivot_row[p].clone();
    }
    rows.iter().map(|row| row[right.len()].clone()).collect()
}
