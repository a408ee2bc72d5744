//! Conversions between the geometric types and arrays, bytes and mint's types.

use super::op::{self, exact};
use super::{HParametricLine, HPoint2, HPoint3, Hit, Line2, Line3, ParametricLine, Plane, Point2, Point3};
use crate::Float;

macro_rules! arrays {
    ($($name:ident: $width:literal),+) => {$(
        // SAFETY: every field is made of `T` alone, for which all zeros is a value.
        unsafe impl<T: Float> bytemuck::Zeroable for $name<T> {}
        // SAFETY: the type is `repr(C)` and made of `T` alone, so it has no padding and any bits are a value.
        // bytemuck's derive cannot see that for a generic type.
        unsafe impl<T: Float> bytemuck::Pod for $name<T> {}
        const _: () = assert!(size_of::<$name<f32>>() == size_of::<[f32; $width]>());

        impl<T: Float> $name<T> {
            /// The numbers, in the order of the fields.
            #[inline]
            pub fn to_array(self) -> [T; $width] {
                bytemuck::cast(self)
            }
        }

        impl<T: Float> From<[T; $width]> for $name<T> {
            #[inline]
            fn from(numbers: [T; $width]) -> Self {
                bytemuck::cast(numbers)
            }
        }

        impl<T: Float> From<$name<T>> for [T; $width] {
            #[inline]
            fn from(value: $name<T>) -> Self {
                value.to_array()
            }
        }
    )+};
}

arrays!(Point2: 2, Point3: 3, HPoint2: 3, HPoint3: 4, Line2: 3, Line3: 6, Plane: 4);
arrays!(ParametricLine: 6, HParametricLine: 7, Hit: 3);

macro_rules! mints {
    ($($name:ident: $mint:ident),+) => {$(
        impl<T: Float> From<mint::$mint<T>> for $name<T> {
            #[inline]
            fn from(value: mint::$mint<T>) -> Self {
                <[T; _]>::from(value).into()
            }
        }

        impl<T: Float> From<$name<T>> for mint::$mint<T> {
            #[inline]
            fn from(value: $name<T>) -> Self {
                value.to_array().into()
            }
        }
    )+};
}

mints!(Point2: Point2, Point2: Vector2, Point3: Point3, Point3: Vector3);
mints!(HPoint2: Vector3, HPoint3: Vector4, Line2: Vector3, Plane: Vector4);

macro_rules! homogeneous {
    ($($euclidean:ident($($axis:ident),+): $homogeneous:ident),+) => {$(
        impl<T: Float> $euclidean<T> {
            /// The same point with w = 1.
            #[inline]
            pub fn to_homogeneous(self) -> $homogeneous<T> {
                $homogeneous::new($(self.$axis,)+ T::from_f64(1.0))
            }
        }

        impl<T: Float> From<$euclidean<T>> for $homogeneous<T> {
            #[inline]
            fn from(point: $euclidean<T>) -> Self {
                point.to_homogeneous()
            }
        }

        impl<T: Float> $homogeneous<T> {
            /// The point divided by its w; NaN where w = 0.
            #[inline]
            pub fn to_euclidean(self) -> $euclidean<T> {
                exact(op::Euclidean, self)
            }
        }
    )+};
}

homogeneous!(Point2(x, y): HPoint2, Point3(x, y, z): HPoint3);
