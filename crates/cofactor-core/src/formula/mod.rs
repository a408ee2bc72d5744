//! The formulas. Each has a twin of the same name, with the same order of operations, in `kernels/`.
//!
//! A name that ends in `_h` takes homogeneous points. Its Euclidean sibling takes differences of points first, so
//! that the error bound does not grow with the distance from the origin.

pub mod answer;
mod incidence;
mod interpolation;
mod linear;
mod metric;
mod predicates;

use crate::array::Array;
use crate::{Float, Format, Number, Rounding, Status};
pub use {incidence::*, interpolation::*, linear::*, metric::*, predicates::*};

/// One form of an operation, as a type. Implement it with [`formula!`](crate::formula!).
pub trait Formula: 'static {
    /// The width of a row.
    const INPUTS: usize;
    /// How many polynomials the answer is made from. Each input appears in at least one.
    const POLYNOMIALS: usize;
    /// The width of an answer.
    const OUTPUTS: usize;
    /// The answer takes signs only: it needs no doubled precision, and is exact at every precision.
    const SIGN_ONLY: bool;
    /// Not zero where the polynomials are the largest minors of one matrix, stored by rows of this width and followed
    /// by one more column if the row has room. The filter may then subtract its rows from one another.
    const MATRIX_WIDTH: usize;

    /// Whether [`quick_sign`](Formula::quick_sign) can give anything.
    const HAS_QUICK_SIGN: bool = false;

    /// `[X; INPUTS]`.
    type Row<X: Copy>: Array<X>;
    /// `[X; POLYNOMIALS]`.
    type Polynomials<X: Copy>: Array<X>;
    /// `[X; OUTPUTS]`.
    type Answer<X: Copy>: Array<X>;

    /// The algebra.
    fn polynomials<N: Number>(row: &Self::Row<N>) -> Self::Polynomials<N>;

    /// The outputs and the status.
    fn answer<R: Rounding>(rounding: &mut R, polynomials: &Self::Polynomials<R::Value>) -> Self::Answer<R::Rounded>;

    /// [`exact::evaluate`](crate::exact::evaluate), compiled once in the crate that defines the formula.
    fn exact(row: &[f64], format: Format, answer: &mut [f64]) -> Status;

    /// For a single call: the answer from one of the [`signs`](crate::filter::signs), if there is one and it decides.
    #[inline(always)]
    fn quick_sign<T: Float>(_row: &Self::Row<T>) -> Option<Self::Answer<T>> {
        None
    }
}

/// Code to run with the type of a [`Form`](crate::Form) that is known only at run time.
pub trait FormulaVisitor {
    /// What it gives.
    type Output;
    /// Runs it.
    fn visit<F: Formula>(self) -> Self::Output;
}

/// Defines a [`Formula`] from a function of operands, generic over [`Number`], and one from its values to the
/// outputs, generic over [`Rounding`]. Add `, sign_only: true` where the second takes nothing but signs.
///
/// ```
/// use cofactor_core::formula::{answer, cross3};
/// use cofactor_core::{Float, Formula, Number, Status};
///
/// fn volume<N: Number>(a: [N; 3], b: [N; 3], c: [N; 3]) -> [N; 1] {
///     [N::dot(a, cross3(b, c))]
/// }
/// cofactor_core::formula!(struct Volume = volume(a: 3, b: 3, c: 3) -> 1 => answer::plain, outputs: 1);
///
/// let (row, mut out) = ([2., 0., 0., 0., 3., 0., 0., 0., 4.], [0.]);
/// assert_eq!((Volume::exact(&row, f64::FORMAT, &mut out), out), (Status::Ok, [24.]));
/// ```
#[macro_export]
macro_rules! formula {
    (
        $(#[$attribute:meta])* $visibility:vis struct $name:ident =
            $algebra:ident($($operand:ident: $width:expr),+) -> $polynomials:literal
            => $answer:path, outputs: $outputs:expr $(, sign_only: $sign_only:expr)?
            $(, matrix_width: $matrix_width:expr)? $(, quick_sign: $quick_sign:expr)?
    ) => {
        $(#[$attribute])*
        $visibility struct $name;

        impl $crate::Formula for $name {
            const INPUTS: usize = 0 $(+ $width)+;
            const POLYNOMIALS: usize = $polynomials;
            const OUTPUTS: usize = $outputs;
            const SIGN_ONLY: bool = false $(| $sign_only)?;
            const MATRIX_WIDTH: usize = 0 $(+ $matrix_width)?;

            type Row<X: Copy> = [X; 0 $(+ $width)+];
            type Polynomials<X: Copy> = [X; $polynomials];
            type Answer<X: Copy> = [X; $outputs];

            #[inline(always)]
            fn polynomials<N: $crate::Number>(row: &Self::Row<N>) -> Self::Polynomials<N> {
                let mut next = 0;
                $(let $operand = $crate::array::take::<N, { $width }>(row, &mut next);)+
                $algebra($($operand),+)
            }

            #[inline(always)]
            fn answer<R: $crate::Rounding>(rounding: &mut R, values: &[R::Value; $polynomials]) -> [R::Rounded; $outputs] {
                $answer(rounding, values)
            }

            #[inline(never)]
            fn exact(row: &[f64], format: $crate::Format, answer: &mut [f64]) -> $crate::Status {
                $crate::exact::evaluate::<Self>(row, format, answer)
            }

            $(
                const HAS_QUICK_SIGN: bool = Self::SIGN_ONLY;

                #[inline(always)]
                fn quick_sign<T: $crate::Float>(row: &Self::Row<T>) -> Option<Self::Answer<T>> {
                    $quick_sign(row)
                }
            )?
        }
    };
}
