//! Joins, meets and duals as methods.

use super::op::{self, Op, exact};
use super::{HPoint2, HPoint3, Line2, Line3, Plane, Point2, Point3};
use crate::Float;

impl<T: Float> Point2<T> {
    /// The line through both points. All zeros where they coincide.
    ///
    /// ```
    /// use cofactor::Point2;
    ///
    /// let rising = Point2::new(0.0, 0.0).join(Point2::new(2.0, 2.0));
    /// let falling = Point2::new(0.0, 2.0).join(Point2::new(2.0, 0.0));
    /// assert_eq!(rising.meet_euclidean(falling), Point2::new(1.0, 1.0));
    /// ```
    #[inline]
    pub fn join(self, other: Self) -> Line2<T> {
        exact(op::Join, (self, other))
    }

    /// The line \[x, y : 1\].
    #[inline]
    pub fn dual(self) -> Line2<T> {
        self.to_homogeneous().dual()
    }
}

impl<T: Float> HPoint2<T> {
    /// The line through both points. All zeros where they coincide.
    #[inline]
    pub fn join(self, other: Self) -> Line2<T> {
        exact(op::Join, (self, other))
    }

    /// The line with the same numbers. The dual of a join is the meet of the duals.
    #[inline]
    pub fn dual(self) -> Line2<T> {
        self.to_array().into()
    }
}

impl<T: Float> Line2<T> {
    /// The point on both lines: at infinity where they are parallel, and all zeros where they coincide.
    ///
    /// ```
    /// use cofactor::{HPoint2, Line2};
    ///
    /// let point = Line2::new(0.0, 1.0, -1.0).meet(Line2::new(0.0, 1.0, -2.0));
    /// assert!(point.same_as(HPoint2::at_infinity([1.0, 0.0])));
    /// ```
    #[inline]
    pub fn meet(self, other: Self) -> HPoint2<T> {
        exact(op::Meet, (self, other))
    }

    /// [`meet`](Self::meet) divided by its w before the one rounding. NaN where w = 0.
    #[inline]
    pub fn meet_euclidean(self, other: Self) -> Point2<T> {
        exact(op::MeetEuclidean, (self, other))
    }

    /// The point with the same numbers.
    #[inline]
    pub fn dual(self) -> HPoint2<T> {
        self.to_array().into()
    }
}

impl<T: Float> Point3<T> {
    /// The [`Line3`] through this point and another, or the [`Plane`] through it and a line. All zeros where the point
    /// lies on `other`.
    ///
    /// ```
    /// use cofactor::{Plane, Point3};
    ///
    /// let line = Point3::new(0.0, 0.0, 1.0).join(Point3::new(1.0, 0.0, 1.0));
    /// assert_eq!(line.direction, [1.0, 0.0, 0.0]);
    /// assert_eq!(Point3::new(0.0, 1.0, 1.0).join(line), Plane::new(0.0, 0.0, 1.0, -1.0));
    /// ```
    #[inline]
    pub fn join<PointOrLine, Joined>(self, other: PointOrLine) -> Joined
    where
        op::Join: Op<(Self, PointOrLine), Output = Joined>,
    {
        exact(op::Join, (self, other))
    }

    /// The plane \[x, y, z : 1\].
    #[inline]
    pub fn dual(self) -> Plane<T> {
        self.to_homogeneous().dual()
    }
}

impl<T: Float> HPoint3<T> {
    /// The [`Line3`] through this point and another, or the [`Plane`] through it and a line. All zeros where the point
    /// lies on `other`.
    #[inline]
    pub fn join<PointOrLine, Joined>(self, other: PointOrLine) -> Joined
    where
        op::Join: Op<(Self, PointOrLine), Output = Joined>,
    {
        exact(op::Join, (self, other))
    }

    /// The plane with the same numbers. The dual of a join is the meet of the duals, up to its sign.
    #[inline]
    pub fn dual(self) -> Plane<T> {
        self.to_array().into()
    }
}

impl<T: Float> Line3<T> {
    /// The plane through this line and a point, Euclidean or homogeneous. All zeros where the point is on the line.
    #[inline]
    pub fn join<P>(self, point: P) -> Plane<T>
    where
        op::Join: Op<(Self, P), Output = Plane<T>>,
    {
        exact(op::Join, (self, point))
    }

    /// The point on this line and a plane: at infinity where they are parallel, and all zeros where the line lies in
    /// the plane.
    #[inline]
    pub fn meet(self, plane: Plane<T>) -> HPoint3<T> {
        exact(op::Meet, (self, plane))
    }

    /// [`meet`](Self::meet) divided by its w before the one rounding. NaN where w = 0.
    #[inline]
    pub fn meet_euclidean(self, plane: Plane<T>) -> Point3<T> {
        exact(op::MeetEuclidean, (self, plane))
    }

    /// The line with direction and moment swapped. It lies on the duals of this line's points.
    #[inline]
    pub fn dual(self) -> Self {
        Self::new(self.moment, self.direction)
    }
}

impl<T: Float> Plane<T> {
    /// The [`Line3`] on this plane and another, or the [`HPoint3`] on it and a line. It is at infinity where they are
    /// parallel, and all zeros where `other` lies in the plane.
    ///
    /// ```
    /// use cofactor::{Plane, Point3};
    ///
    /// let line = Plane::new(1.0, 0.0, 0.0, -1.0).meet(Plane::new(0.0, 1.0, 0.0, -2.0));
    /// assert_eq!(Plane::new(0.0, 0.0, 1.0, -3.0).meet(line).to_euclidean(), Point3::new(1.0, 2.0, 3.0));
    /// ```
    #[inline]
    pub fn meet<PlaneOrLine, Met>(self, other: PlaneOrLine) -> Met
    where
        op::Meet: Op<(Self, PlaneOrLine), Output = Met>,
    {
        exact(op::Meet, (self, other))
    }

    /// The [`meet`](Self::meet) with a line, divided by its w before the one rounding. NaN where w = 0.
    #[inline]
    pub fn meet_euclidean(self, line: Line3<T>) -> Point3<T> {
        exact(op::MeetEuclidean, (self, line))
    }

    /// The point with the same numbers.
    #[inline]
    pub fn dual(self) -> HPoint3<T> {
        self.to_array().into()
    }
}
