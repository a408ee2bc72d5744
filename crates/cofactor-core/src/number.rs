//! The arithmetic that formulas are written in.

use std::ops::{Neg, Sub};

/// What a formula's polynomials are evaluated in.
///
/// The one general operation is the sum of products: knowing all its terms at once halves the cost of doubled
/// precision, and fixes the order of the fused multiply-adds in [`Precision::Fast`](crate::Precision::Fast).
///
/// A formula keeps three rules, which are asserted whenever it runs:
/// - `a - b` takes two inputs. Such a difference costs no accuracy, however far both are from the origin.
/// - The terms of a sum, at most eight, have one degree, counting [`one`](Number::one) as an input. The exact path can
///   then scale the whole row to integers.
/// - A value of degree k has k ≤ 16 and expands to at most 8ᵏ monomials.
///
/// A row may have any number of inputs. For work that cannot keep these rules, there are the [general](crate::general)
/// numbers.
pub trait Number: Copy + Neg<Output = Self> + Sub<Output = Self> {
    /// a₀b₀ + a₁b₁ + …
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self;

    /// a₀ + a₁ + …
    fn sum<const K: usize>(terms: [Self; K]) -> Self;

    /// The constant 1, as another input of the row that the input `self` is in.
    fn one(self) -> Self;

    /// The product.
    #[inline(always)]
    fn times(self, factor: Self) -> Self {
        Self::dot([self], [factor])
    }
}
