//! Points, lines and planes as plain data.
//!
//! Each type is `#[repr(C)]` and holds the numbers of one operand in the order of its columns. `==` compares those
//! numbers; whether two homogeneous objects are the same is a question for `same_as`.

use crate::Float;

/// A point of the plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Point2<T> {
    /// The first coordinate.
    pub x: T,
    /// The second coordinate.
    pub y: T,
}

/// A point of space.
///
/// Like the other geometric types, it converts to and from an array and [`mint`]'s types, and slices of it cast to and
/// from slices of numbers with [`bytemuck`].
///
/// ```
/// use cofactor::Point3;
///
/// let numbers = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
/// let points: &[Point3<f64>] = cofactor::bytemuck::cast_slice(&numbers);
/// assert_eq!(points, [Point3::new(1.0, 2.0, 3.0), [4.0, 5.0, 6.0].into()]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Point3<T> {
    /// The first coordinate.
    pub x: T,
    /// The second coordinate.
    pub y: T,
    /// The third coordinate.
    pub z: T,
}

/// A homogeneous point of the plane, \[x, y : w\]. It lies at (x/w, y/w), or at infinity where w = 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct HPoint2<T> {
    /// The first coordinate, times w.
    pub x: T,
    /// The second coordinate, times w.
    pub y: T,
    /// The common divisor.
    pub w: T,
}

/// A homogeneous point of space, \[x, y, z : w\]. It lies at (x/w, y/w, z/w), or at infinity where w = 0.
///
/// ```
/// use cofactor::{HPoint3, Plane, Point3};
///
/// // The vertical line through a point joins it to the point at infinity straight above.
/// let up = HPoint3::at_infinity([0.0, 0.0, 1.0]);
/// let vertical = Point3::new(1.0, 2.0, 3.0).to_homogeneous().join(up);
/// assert_eq!(vertical.meet_euclidean(Plane::new(0.0, 0.0, 1.0, 0.0)), Point3::new(1.0, 2.0, 0.0));
/// assert!(vertical.meet(Plane::new(1.0, 0.0, 0.0, 0.0)).same_as(up));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct HPoint3<T> {
    /// The first coordinate, times w.
    pub x: T,
    /// The second coordinate, times w.
    pub y: T,
    /// The third coordinate, times w.
    pub z: T,
    /// The common divisor.
    pub w: T,
}

/// A line of the plane, \[a, b : c\]: the points with ax + by + cw = 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Line2<T> {
    /// The normal's first component.
    pub a: T,
    /// The normal's second component.
    pub b: T,
    /// The offset.
    pub c: T,
}

/// A line of space in Plücker coordinates, \[d : m\]. Through the points p and q, d = q − p and m = p × q.
///
/// A true line has d·m = 0. Rounding can break that slightly; operations take the six numbers as they are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Line3<T> {
    /// d, along the line.
    pub direction: [T; 3],
    /// m, the cross product of any point of the line with d.
    pub moment: [T; 3],
}

/// A plane, \[a, b, c : d\]: the points with ax + by + cz + dw = 0. The normal need not have length 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Plane<T> {
    /// The normal's first component.
    pub a: T,
    /// The normal's second component.
    pub b: T,
    /// The normal's third component.
    pub c: T,
    /// The offset.
    pub d: T,
}

/// A line of space as the points `point` + t·`direction`. See [`intersect_planes`](crate::intersect_planes).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct ParametricLine<T> {
    /// A point of the line.
    pub point: Point3<T>,
    /// A vector along it.
    pub direction: [T; 3],
}

/// A [`ParametricLine`] with a homogeneous point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct HParametricLine<T> {
    /// A point of the line.
    pub point: HPoint3<T>,
    /// A vector along it.
    pub direction: [T; 3],
}

/// Where a ray hits the triangle a, b, c: at origin + t·direction = a + u·(b − a) + v·(c − a).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Hit<T> {
    /// How far along the ray, in lengths of its direction. Never negative.
    pub t: T,
    /// The weight of the second vertex.
    pub u: T,
    /// The weight of the third vertex.
    pub v: T,
}

macro_rules! constructors {
    ($($name:ident($($field:ident: $type:ty),+);)+) => {$(
        impl<T: Float> $name<T> {
            /// Takes the fields in order.
            #[inline]
            pub const fn new($($field: $type),+) -> Self {
                Self { $($field),+ }
            }
        }
    )+};
}

constructors! {
    Point2(x: T, y: T);
    Point3(x: T, y: T, z: T);
    HPoint2(x: T, y: T, w: T);
    HPoint3(x: T, y: T, z: T, w: T);
    Line2(a: T, b: T, c: T);
    Line3(direction: [T; 3], moment: [T; 3]);
    Plane(a: T, b: T, c: T, d: T);
}

impl<T: Float> HPoint2<T> {
    /// The point at infinity in which all lines of that direction meet.
    #[inline]
    pub fn at_infinity([x, y]: [T; 2]) -> Self {
        Self::new(x, y, T::default())
    }
}

impl<T: Float> HPoint3<T> {
    /// The point at infinity in which all lines of that direction meet.
    #[inline]
    pub fn at_infinity([x, y, z]: [T; 3]) -> Self {
        Self::new(x, y, z, T::default())
    }
}

impl<T: Float> Line2<T> {
    /// \[a, b\], which points to the left of the way from p to q where the line is `p.join(q)`.
    #[inline]
    pub fn normal(self) -> [T; 2] {
        [self.a, self.b]
    }
}

impl<T: Float> Plane<T> {
    /// \[a, b, c\], which is (q − p) × (r − p) for the plane through p, q and r.
    #[inline]
    pub fn normal(self) -> [T; 3] {
        [self.a, self.b, self.c]
    }
}
