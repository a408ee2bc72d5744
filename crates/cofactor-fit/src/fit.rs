//! From moments to the flat.

use cofactor_core::general::{DoubleDouble, Dyadic};
use cofactor_cpu::in_default_float_mode;

use crate::axes::{Axis, principal_axes};
use crate::kernel::sum_index;
use crate::scaled::Scaled;
use crate::{FitError, Moments};

/// The flat of dimension k with the least weighted sum of squared distances to some points in n dimensions.
///
/// The rows of `basis` and `normals` are orthonormal, in order of falling spread. In each, the component of greatest
/// magnitude is positive (the first, where several are equal).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The weighted mean, which lies on the flat: exact, rounded once.
    pub centroid: Vec<f64>,
    /// k directions along the flat.
    pub basis: Vec<Vec<f64>>,
    /// The other n − k directions, across it.
    pub normals: Vec<Vec<f64>>,
    /// The weighted root mean square of the distances to the flat. It is 0 where the points lie exactly in it.
    pub rms: f64,
    /// The weighted standard deviation along each row of `basis`, then of `normals`.
    pub spreads: Vec<f64>,
    /// The number of points, those of weight zero included.
    pub count: u64,
    /// Whether the points single out this flat. It is false where another fits as well, or might if each input moved
    /// by its own rounding error: a plane through points on a line, say. The flat given is then one of the best.
    pub unique: bool,
}

impl Moments {
    /// The nearest flat of the given dimension: 0 for a point, 1 for a line, 2 for a plane.
    ///
    /// # Errors
    /// Unless `flat` is below both the points' dimension and the number of points that have weight.
    pub fn fit(&self, flat: usize) -> Result<Fit, FitError> {
        in_default_float_mode(|| self.nearest_flat(flat))
    }

    fn nearest_flat(&self, flat: usize) -> Result<Fit, FitError> {
        let n = self.dimension;
        if flat >= n {
            return Err(FitError::FlatDimension { flat, space: n });
        }
        let found = self.count - self.weightless;
        if found <= flat as u64 {
            return Err(FitError::TooFewPoints { flat, found, weightless: self.weightless });
        }
        let weight = self.weight();
        let scatter: Vec<Vec<Dyadic>> = (0..n).map(|i| (0..n).map(|j| self.scatter(i, j)).collect()).collect();
        let axes = principal_axes(&scatter, &(weight * weight));
        let (along, across) = axes.split_at(flat);
        let directions = |axes: &[Axis]| axes.iter().map(|axis| axis.direction.clone()).collect();
        Ok(Fit {
            centroid: (0..n).map(|i| self.sum(i, n).rounded_over(weight)).collect(),
            basis: directions(along),
            normals: directions(across),
            rms: combined_spread(across),
            spreads: axes.iter().map(|axis| axis.spread.to_f64()).collect(),
            count: self.count,
            unique: self.stay_apart(along, across),
        })
    }

    fn sum(&self, i: usize, j: usize) -> &Dyadic {
        &self.sums[sum_index(i.min(j), i.max(j))]
    }

    pub(crate) fn weight(&self) -> &Dyadic {
        self.sum(self.dimension, self.dimension)
    }

    /// The covariance of two coordinates, times the square of the total weight.
    fn scatter(&self, i: usize, j: usize) -> Dyadic {
        &(self.weight() * self.sum(i, j)) - &(self.sum(i, self.dimension) * self.sum(j, self.dimension))
    }

    /// Whether the least spread along the flat stays above the greatest across it, however the inputs were rounded.
    /// docs/fit.md derives the test.
    fn stay_apart(&self, along: &[Axis], across: &[Axis]) -> bool {
        let Some(last) = along.last().map(|axis| axis.spread) else { return true };
        if last.digits.high == 0.0 {
            return false;
        }
        let (digits, least_exponent) =
            if self.single { (f32::MANTISSA_DIGITS, f32::MIN_EXP) } else { (f64::MANTISSA_DIGITS, f64::MIN_EXP) };
        let smallest_step = Scaled { digits: DoubleDouble::ONE, exponent: least_exponent - digits as i32 };
        // ε times the root mean square of each coordinate.
        let steps: Vec<Scaled> = (0..self.dimension)
            .map(|i| Scaled::quotient(self.sum(i, i), self.weight()).sqrt())
            .map(|size| Scaled { exponent: size.exponent + 1 - digits as i32, ..size })
            .collect();
        // The square of how far rounding can move the points along `axis`, in units of `spread`.
        let blur = |axis: &Axis, spread: Scaled| {
            let terms = axis.direction.iter().zip(&steps).filter(|(x, _)| **x != 0.0);
            let reach: f64 = terms.map(|(x, step)| x.abs() * (step.over(spread) + smallest_step.over(spread))).sum();
            reach * reach
        };
        let shrink: f64 = along.iter().map(|axis| blur(axis, axis.spread)).sum();
        let growth: f64 = across.iter().map(|axis| blur(axis, last)).sum();
        let gap = (last.digits - across[0].spread.in_units(last.exponent)).high / last.digits.high;
        gap > shrink.sqrt() + growth.sqrt()
    }
}

/// The root of the sum of the squares of the spreads, of which the first is the greatest.
fn combined_spread(axes: &[Axis]) -> f64 {
    let exponent = axes[0].spread.exponent;
    let spreads = axes.iter().map(|axis| axis.spread.in_units(exponent));
    Scaled { digits: spreads.fold(DoubleDouble::default(), |sum, x| sum + x * x).sqrt(), exponent }.to_f64()
}
