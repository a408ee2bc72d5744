//! Orthogonal (total) least squares: the point, line, plane or other flat nearest to a stream of points.
//!
//! [`Moments`] sums the points and their products without any rounding, so the result depends only on which points
//! went in: not on their order, the batches, the threads, the SIMD level or the way that partial sums were merged.
//!
//! ```
//! use cofactor_fit::Moments;
//!
//! let far = 1e9;
//! let points = [[far, 0.0, 7.0], [far + 4.0, 0.0, 7.0], [far, 2.0, 7.0], [far + 4.0, 2.0, 7.0]];
//!
//! let mut moments = Moments::new(3)?;
//! moments.add(points.as_flattened())?;
//! let plane = moments.fit(2)?;
//!
//! assert_eq!(plane.centroid, [far + 2.0, 1.0, 7.0]);
//! assert_eq!(plane.normals, [[0.0, 0.0, 1.0]]);
//! assert_eq!(plane.rms, 0.0);
//! assert!(plane.unique);
//! # Ok::<(), cofactor_fit::FitError>(())
//! ```

#![forbid(unsafe_code)]

mod axes;
mod bins;
mod bytes;
mod coordinate;
mod error;
mod fit;
mod kernel;
mod limbs;
mod moments;
mod scaled;

pub use coordinate::{Coordinate, MAX_DIMENSION};
pub use error::FitError;
pub use fit::Fit;
pub use moments::Moments;
