//! The signs of single predicates as an [`Ordering`] against zero, for any points that convert into arrays.
//!
//! The signs are Shewchuk's. `None` means that a coordinate is not finite. Each call inlines to a plain filter, and
//! leaves it only for a result that is zero or nearly so.
//!
//! ```
//! use std::cmp::Ordering;
//!
//! use cofactor::{Point2, sign};
//!
//! assert_eq!(sign::orient2([0.0, 0.0], [1.0, 0.0], [0.0, 1.0]), Some(Ordering::Greater));
//! assert_eq!(sign::incircle([0.0, 0.0], [2.0, 0.0], (0.0, 2.0), Point2::new(2.0, 2.0)), Some(Ordering::Equal));
//! assert_eq!(sign::orient2([0.0, 0.0], [1.0, 0.0], [0.0, f32::NAN]), None);
//! ```

use std::cmp::Ordering;

use cofactor_core::table::{Incircle, Insphere, Orient2, Orient3};
use cofactor_core::{Float, Formula, Precision};

/// The answer of a formula that gives one sign.
#[inline(always)]
pub(super) fn of<F: Formula, T: Float>(row: &F::Row<T>) -> Option<Ordering> {
    cofactor_cpu::one::<F, T>(row, Precision::Exact).0[0].partial_cmp(&T::default())
}

/// `Greater` where a, b, c turn anticlockwise, and `Equal` where they lie on a line.
#[inline]
pub fn orient2<T: Float>(a: impl Into<[T; 2]>, b: impl Into<[T; 2]>, c: impl Into<[T; 2]>) -> Option<Ordering> {
    of::<Orient2, T>(&bytemuck::cast([a.into(), b.into(), c.into()]))
}

/// `Greater` where d lies below the plane in which a, b, c turn anticlockwise, seen from above, and `Equal` where it
/// lies in that plane.
#[inline]
pub fn orient3<T: Float>(
    a: impl Into<[T; 3]>,
    b: impl Into<[T; 3]>,
    c: impl Into<[T; 3]>,
    d: impl Into<[T; 3]>,
) -> Option<Ordering> {
    of::<Orient3, T>(&bytemuck::cast([a.into(), b.into(), c.into(), d.into()]))
}

/// `Greater` where p is inside the circle through a, b, c, and `Equal` where it is on it. The sign is reversed where
/// those turn clockwise.
#[inline]
pub fn incircle<T: Float>(
    a: impl Into<[T; 2]>,
    b: impl Into<[T; 2]>,
    c: impl Into<[T; 2]>,
    p: impl Into<[T; 2]>,
) -> Option<Ordering> {
    of::<Incircle, T>(&bytemuck::cast([a.into(), b.into(), c.into(), p.into()]))
}

/// `Greater` where p is inside the sphere through a, b, c, d, and `Equal` where it is on it. The sign is reversed where
/// [`orient3`] gives those `Less`.
#[inline]
pub fn insphere<T: Float>(
    a: impl Into<[T; 3]>,
    b: impl Into<[T; 3]>,
    c: impl Into<[T; 3]>,
    d: impl Into<[T; 3]>,
    p: impl Into<[T; 3]>,
) -> Option<Ordering> {
    of::<Insphere, T>(&bytemuck::cast([a.into(), b.into(), c.into(), d.into(), p.into()]))
}
