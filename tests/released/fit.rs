//! The items of `cofactor::fit`.

use cofactor::fit::*;

use crate::prelude::*;

fields! {
    FitError: FitError::Dimension { 0: usize }, FitError::FlatDimension { flat: usize, space: usize },
        FitError::PartialPoint { values: usize, dimension: usize }, FitError::WeightCount { points: usize,
        weights: usize }, FitError::NotFinite { row: usize, column: usize, value: f64 }, FitError::Weight {
        row: usize, value: f64 }, FitError::TooFewPoints { flat: usize, found: u64, weightless: u64 },
        FitError::MixedDimensions { 0: usize, 1: usize }, FitError::Version { 0: u32 }, FitError::Damaged {};
    Fit: Fit { centroid: Vec<f64>, basis: Vec<Vec<f64>>, normals: Vec<Vec<f64>>, rms: f64, spreads: Vec<f64>,
        count: u64, unique: bool };
}

traits! {
    FitError: Clone + Debug + Display + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe +
        StdError;
    Fit: Clone + Debug + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Moments: Clone + Debug + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
}

consts! {
    MAX_DIMENSION: usize;
}

calls! {
    [] Moments::to_bytes(this: &Moments) -> Vec<u8>;
    [] Moments::from_bytes(all: &[u8]) -> Result<Moments, FitError>;
    [] Moments::fit(this: &Moments, flat: usize) -> Result<Fit, FitError>;
    [] Moments::new(dimension: usize) -> Result<Moments, FitError>;
    [] Moments::dimension(this: &Moments) -> usize;
    [] Moments::count(this: &Moments) -> u64;
    [T: Coordinate] Moments::add(this: &mut Moments, points: &[T]) -> Result<(), FitError>;
    [T: Coordinate, W: Coordinate] Moments::add_weighted(this: &mut Moments, points: &[T], weights: &[W]) ->
        Result<(), FitError>;
    [] Moments::merge(this: &mut Moments, other: &Moments) -> Result<(), FitError>;
}
