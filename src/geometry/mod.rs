//! The typed interface: points, lines and planes, and the operations on them, one at a time or in batches.

mod batch;
mod compare;
mod convert;
mod functions;
mod incidence;
mod matrix;
pub mod op;
pub mod sign;
mod source;
mod types;

pub use functions::*;
pub use matrix::{cross3_matrix, cross4_matrix, cross5_matrix};
pub use op::{Op, evaluate};
pub use source::{Indexed, Same, Source};
pub use types::{HParametricLine, HPoint2, HPoint3, Hit, Line2, Line3, ParametricLine, Plane, Point2, Point3};
