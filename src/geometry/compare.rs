//! Exact questions about objects, none of which takes a division.

use std::cmp::Ordering;

use cofactor_core::formula::{answer, det2, minor, minus};
use cofactor_core::{Number, each, formula};
use cofactor_cpu::in_default_float_mode;

use super::{HPoint2, HPoint3, Line2, Line3, Plane, Point2, Point3, sign};
use crate::Float;

/// ‖a − p‖² − ‖b − p‖².
#[inline(always)]
fn distance_gap<N: Number, const K: usize>(p: [N; K], a: [N; K], b: [N; K]) -> [N; 1] {
    let (to_a, to_b) = (minus(a, p), minus(b, p));
    [N::sum([N::dot(to_a, to_a), -N::dot(to_b, to_b)])]
}

/// [`distance_gap`] times (p.w·a.w·b.w)², for homogeneous points with `K` coordinates before their w.
#[inline(always)]
fn distance_gap_h<N: Number, const K: usize, const H: usize>(p: [N; H], a: [N; H], b: [N; H]) -> [N; 1] {
    let to_a: [N; K] = each!(i => minor(p, a, K, i));
    let to_b: [N; K] = each!(i => minor(p, b, K, i));
    [N::dot([N::dot(to_a, to_a), -N::dot(to_b, to_b)], [b[K].times(b[K]), a[K].times(a[K])])]
}

#[inline(always)]
fn distance_gap2_h<N: Number>(p: [N; 3], a: [N; 3], b: [N; 3]) -> [N; 1] {
    distance_gap_h::<N, 2, 3>(p, a, b)
}

#[inline(always)]
fn distance_gap3_h<N: Number>(p: [N; 4], a: [N; 4], b: [N; 4]) -> [N; 1] {
    distance_gap_h::<N, 3, 4>(p, a, b)
}

formula!(struct Minor = det2(a: 2, b: 2) -> 1 => answer::sign, outputs: 1, sign_only: true);
formula!(struct Gap2 = distance_gap(p: 2, a: 2, b: 2) -> 1 => answer::sign, outputs: 1, sign_only: true);
formula!(struct Gap3 = distance_gap(p: 3, a: 3, b: 3) -> 1 => answer::sign, outputs: 1, sign_only: true);
formula!(struct Gap2H = distance_gap2_h(p: 3, a: 3, b: 3) -> 1 => answer::sign, outputs: 1, sign_only: true);
formula!(struct Gap3H = distance_gap3_h(p: 4, a: 4, b: 4) -> 1 => answer::sign, outputs: 1, sign_only: true);

/// Some floating-point modes take a subnormal for zero. A test of the bits would not help, as the compiler turns it
/// back into a comparison.
fn all_zero<T: Float>(numbers: &[T]) -> bool {
    in_default_float_mode(|| numbers.iter().all(|&x| x == T::default()))
}

fn is_zero<T: Float>(number: T) -> bool {
    all_zero(&[number])
}

/// Where both have a non-zero entry in one place, they are proportional if each minor with that place is zero.
fn proportional<T: Float, const N: usize>(a: [T; N], b: [T; N]) -> bool {
    let Some(pivot) = a.iter().position(|&x| !is_zero(x)) else { return false };
    let minor_is_zero = |i: usize| sign::of::<Minor, T>(&[a[pivot], a[i], b[pivot], b[i]]) == Some(Ordering::Equal);
    !is_zero(b[pivot]) && (0..N).all(minor_is_zero)
}

fn normalized<T: Float, const N: usize>(numbers: [T; N]) -> [T; N] {
    const FRACTION: u64 = (1 << 52) - 1;
    let doubles = numbers.map(T::to_f64);
    if all_zero(&numbers) || !doubles.iter().all(|x| x.is_finite()) {
        return numbers;
    }
    let largest = doubles.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    // A subnormal is lifted, exactly, to where its exponent can be read off.
    let lift = if largest.is_normal() { 1.0 } else { (1_u64 << 52) as f64 };
    let leading_bit = f64::from_bits((largest * lift).to_bits() & !FRACTION);
    // The reciprocal of a normal power of two is exact.
    let factor = 1.0 / leading_bit;
    doubles.map(|x| T::from_f64(x * lift * factor))
}

macro_rules! homogeneous_objects {
    ($($name:ident, $finite_part:expr, $what_is_zero:literal;)+) => {$(
        impl<T: Float> $name<T> {
            /// Whether both are the same object: one is exactly a multiple of the other, by any factor but zero.
            /// False where either is all zeros or not finite.
            pub fn same_as(self, other: Self) -> bool {
                proportional(self.to_array(), other.to_array())
            }

            #[doc = concat!("Whether ", $what_is_zero, " is zero, and something else is not.")]
            pub fn is_at_infinity(self) -> bool {
                all_zero(&self.to_array()[$finite_part]) && !self.is_degenerate()
            }

            /// Whether all its numbers are zero. That is no object, but what a join or meet gives that has no unique
            /// answer.
            pub fn is_degenerate(self) -> bool {
                all_zero(&self.to_array())
            }

            /// The same object, scaled by the power of two that puts its largest number in [1, 2). This keeps a chain of
            /// joins and meets in range. It is exact, unless a number becomes subnormal and is rounded. All zeros, and
            /// anything not finite, is left as it is.
            #[must_use]
            pub fn normalize_exponent(self) -> Self {
                in_default_float_mode(|| normalized(self.to_array())).into()
            }
        }
    )+};
}

homogeneous_objects! {
    HPoint2, 2.., "w";
    HPoint3, 3.., "w";
    Line2, ..2, "the normal";
    Line3, ..3, "the direction";
    Plane, ..3, "the normal";
}

macro_rules! distances {
    ($($name:ident, $gap:ident, $comparable:expr, $rule:literal;)+) => {$(
        impl<T: Float> $name<T> {
            /// The distance from here to `a`, compared exactly with that to `b`: `Less` where `a` is nearer.
            ///
            #[doc = $rule]
            pub fn compare_distances(self, a: Self, b: Self) -> Option<Ordering> {
                let comparable: fn([Self; 3]) -> bool = $comparable;
                if comparable([self, a, b]) { sign::of::<$gap, T>(&bytemuck::cast([self, a, b])) } else { None }
            }

            /// Whichever of `a` and `b` is nearer to this point, by [`compare_distances`](Self::compare_distances); `a`
            /// in a tie.
            pub fn nearer(self, a: Self, b: Self) -> Option<Self> {
                self.compare_distances(a, b).map(|order| if order.is_le() { a } else { b })
            }
        }
    )+};
}

distances! {
    Point2, Gap2, |_| true, "`None` where a number is not finite.";
    Point3, Gap3, |_| true, "`None` where a number is not finite.";
    HPoint2, Gap2H, |[p, a, b]| !is_zero(p.w) && !a.is_degenerate() && !b.is_degenerate(),
        "Points at infinity are equally far, and farther than all others. `None` where this point is at infinity, or \
        any is all zeros or not finite.";
    HPoint3, Gap3H, |[p, a, b]| !is_zero(p.w) && !a.is_degenerate() && !b.is_degenerate(),
        "Points at infinity are equally far, and farther than all others. `None` where this point is at infinity, or \
        any is all zeros or not finite.";
}
