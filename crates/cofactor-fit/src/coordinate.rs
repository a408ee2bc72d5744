//! What a point may be made of.

/// The greatest number of coordinates that a point may have.
pub const MAX_DIMENSION: usize = 64;

/// The type of a coordinate or weight: `f32` or `f64`.
pub trait Coordinate: sealed::Sealed + Copy + Into<f64> + Sync {}

impl Coordinate for f32 {}
impl Coordinate for f64 {}

mod sealed {
    pub trait Sealed {
        const SINGLE: bool;
    }
    impl Sealed for f32 {
        const SINGLE: bool = true;
    }
    impl Sealed for f64 {
        const SINGLE: bool = false;
    }
}
