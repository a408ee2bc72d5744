//! What the caller asks for.

use crate::table::ReadOptions;
use crate::table::error::{Cause, Fault};

/// What a row is expected to hold. It guides how arrays are read and which warnings are given; checking the width
/// is left to the caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coordinates {
    /// A point of the plane or of space. An array of 2 or 3 numbers is one point.
    Spatial,
    /// A point of any dimension.
    Any,
    /// A point of any dimension, and then its weight.
    AnyThenWeight,
}

pub(super) struct Request<'a> {
    /// What messages call the input.
    pub name: String,
    pub options: &'a ReadOptions,
    pub coordinates: Coordinates,
    pub warnings: Vec<String>,
}

pub(super) fn fault(cause: impl Into<String>) -> Fault {
    Cause::Points(cause.into()).into()
}
