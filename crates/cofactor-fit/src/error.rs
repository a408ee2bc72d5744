//! What can go wrong in a fit.

use crate::MAX_DIMENSION;

/// Why points could not be added or fitted. Rows and columns count from 0, within the slice that was passed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// The points have no coordinates, or too many.
    #[error("a point must have 1 to {MAX_DIMENSION} coordinates, not {0}")]
    Dimension(usize),
    /// The flat is not smaller than the space.
    #[error("a flat in {space} dimensions must have dimension 0 to {}, not {flat}", space.saturating_sub(1))]
    FlatDimension {
        /// The dimension asked for.
        flat: usize,
        /// The number of coordinates of a point.
        space: usize,
    },
    /// The slice ends inside a point.
    #[error("{values} values are not a whole number of points with {dimension} coordinates")]
    PartialPoint {
        /// The length of the slice.
        values: usize,
        /// The number of coordinates of a point.
        dimension: usize,
    },
    /// There is not one weight for each point.
    #[error("there are {points} points but {weights} weights")]
    WeightCount {
        /// The number of points.
        points: usize,
        /// The number of weights.
        weights: usize,
    },
    /// A coordinate is NaN or infinite.
    #[error("row {row}, column {column} (counted from 0) is {value}; coordinates must be finite")]
    NotFinite {
        /// The first bad row.
        row: usize,
        /// Its first bad coordinate.
        column: usize,
        /// What stands there.
        value: f64,
    },
    /// A weight is negative, NaN or infinite.
    #[error("the weight of row {row} (counted from 0) is {value}; weights must be finite and not negative")]
    Weight {
        /// The first bad row.
        row: usize,
        /// Its weight.
        value: f64,
    },
    /// A flat of dimension k needs k + 1 points.
    #[error(
        "too few points: a flat of dimension {flat} needs at least {}, found {found}{}",
        flat + 1,
        if *weightless > 0 { format!(" (and {weightless} of weight zero)") } else { String::new() }
    )]
    TooFewPoints {
        /// The dimension asked for.
        flat: usize,
        /// The number of points that have weight.
        found: u64,
        /// The number of points of weight zero.
        weightless: u64,
    },
    /// The two sides of a merge hold points of different dimensions.
    #[error("points with {0} coordinates cannot be merged with points with {1}")]
    MixedDimensions(usize, usize),
    /// The bytes are in a format that this release does not know.
    #[error("the saved moments have format version {0}, which this release cannot read")]
    Version(u32),
    /// The bytes are not what [`Moments::to_bytes`](crate::Moments::to_bytes) wrote.
    #[error("the saved moments are damaged or cut off")]
    Damaged,
}
