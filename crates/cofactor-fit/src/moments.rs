//! The state of a fit.

use cofactor_core::general::Dyadic;
use cofactor_cpu::{Level, in_default_float_mode};
use rayon::prelude::*;

use crate::kernel::{self, Batch, sum_count};
use crate::{Coordinate, FitError, MAX_DIMENSION};

/// Rows in one task of the thread pool. Far fewer than would fill the kernel's bins.
const TASK_ROWS: usize = 1 << 15;

/// The exact weighted sums of some points and of their products: all that a fit needs, in constant memory.
///
/// Parts of a data set may be summed apart, in any order, and merged. The result is equal to that of one pass.
///
/// ```
/// use cofactor_fit::Moments;
///
/// let points = [0.1, 0.2, 1.3, 2.4, 2.5, 4.9];
/// let (mut whole, mut first, mut rest) = (Moments::new(2)?, Moments::new(2)?, Moments::new(2)?);
/// whole.add(&points)?;
/// first.add(&points[..2])?;
/// rest.add(&points[2..])?;
///
/// rest.merge(&Moments::from_bytes(&first.to_bytes())?)?;
/// assert_eq!(rest, whole);
/// # Ok::<(), cofactor_fit::FitError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Moments {
    pub(crate) dimension: usize,
    pub(crate) count: u64,
    /// How many of the points have weight zero.
    pub(crate) weightless: u64,
    /// Whether any point came as `f32`, and so is known to fewer digits.
    pub(crate) single: bool,
    pub(crate) sums: Vec<Dyadic>,
}

impl Moments {
    /// The moments of no points, for points with `dimension` coordinates.
    ///
    /// # Errors
    /// If `dimension` is 0 or above [`MAX_DIMENSION`].
    pub fn new(dimension: usize) -> Result<Self, FitError> {
        if !(1..=MAX_DIMENSION).contains(&dimension) {
            return Err(FitError::Dimension(dimension));
        }
        let sums = vec![Dyadic::default(); sum_count(dimension)];
        Ok(Self { dimension, count: 0, weightless: 0, single: false, sums })
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of points so far, those of weight zero included.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Adds points of weight 1, whose coordinates stand one point after another.
    ///
    /// A long slice is shared among the threads of the current rayon pool. A call has a fixed cost of some
    /// microseconds, so pass thousands of points at a time where speed matters.
    ///
    /// # Errors
    /// If the slice ends inside a point or a coordinate is not finite. Nothing is added then.
    pub fn add<T: Coordinate>(&mut self, points: &[T]) -> Result<(), FitError> {
        self.add_batch(Batch { dimension: self.dimension, points, weights: None::<&[f64]> })
    }

    /// Like [`add`](Self::add), with a weight for each point. A point of weight 2 counts as that point given twice.
    ///
    /// # Errors
    /// Also if the number of weights is wrong, or a weight is negative or not finite.
    pub fn add_weighted<T: Coordinate, W: Coordinate>(&mut self, points: &[T], weights: &[W]) -> Result<(), FitError> {
        self.add_batch(Batch { dimension: self.dimension, points, weights: Some(weights) })
    }

    /// Adds all the points of `other`.
    ///
    /// # Errors
    /// If its points have another dimension.
    pub fn merge(&mut self, other: &Self) -> Result<(), FitError> {
        if self.dimension != other.dimension {
            return Err(FitError::MixedDimensions(self.dimension, other.dimension));
        }
        self.absorb(other);
        Ok(())
    }

    fn absorb(&mut self, other: &Self) {
        self.count = self.count.saturating_add(other.count);
        self.weightless = self.weightless.saturating_add(other.weightless);
        self.single |= other.single;
        for (sum, more) in self.sums.iter_mut().zip(&other.sums) {
            *sum += more;
        }
    }

    fn add_batch<T: Coordinate, W: Coordinate>(&mut self, batch: Batch<'_, T, W>) -> Result<(), FitError> {
        let rows = batch.rows();
        if rows * self.dimension != batch.points.len() {
            return Err(FitError::PartialPoint { values: batch.points.len(), dimension: self.dimension });
        }
        if let Some(weights) = batch.weights.filter(|weights| weights.len() != rows) {
            return Err(FitError::WeightCount { points: rows, weights: weights.len() });
        }
        let moments_of = |batch| in_default_float_mode(|| Self::of(batch));
        let added = if rows <= TASK_ROWS {
            moments_of(batch)
        } else {
            let firsts = (0..rows).into_par_iter().step_by(TASK_ROWS);
            let parts = firsts.map(|first| moments_of(batch.part(first, TASK_ROWS)));
            let joined = parts.try_reduce_with(|mut a, b| {
                a.absorb(&b);
                Some(a)
            });
            joined.flatten()
        };
        self.absorb(&added.ok_or_else(|| in_default_float_mode(|| first_fault(batch)))?);
        Ok(())
    }

    /// The moments of `batch`, or `None` if it has a bad row.
    fn of<T: Coordinate, W: Coordinate>(batch: Batch<'_, T, W>) -> Option<Self> {
        let (mut weightless, mut negative) = (0, false);
        for &weight in batch.weights.unwrap_or_default() {
            weightless += u64::from(weight.into() == 0.0);
            negative |= weight.into() < 0.0;
        }
        let sums = kernel::sums(Level::current(), batch).filter(|_| !negative)?;
        let count = batch.rows() as u64;
        Some(Self { dimension: batch.dimension, count, weightless, single: T::SINGLE && count > 0, sums })
    }
}

/// Searches in order, so that the row named does not depend on which thread found a bad row first.
fn first_fault<T: Coordinate, W: Coordinate>(batch: Batch<'_, T, W>) -> FitError {
    let fault = batch.points.chunks(batch.dimension).enumerate().find_map(|(row, point)| {
        if let Some(column) = point.iter().position(|&x| !x.into().is_finite()) {
            return Some(FitError::NotFinite { row, column, value: point[column].into() });
        }
        let value: f64 = batch.weights?[row].into();
        (value < 0.0 || !value.is_finite()).then_some(FitError::Weight { row, value })
    });
    fault.expect("a batch is refused only for a bad row")
}
