//! What follows from an entry in the [table](crate::table).

use std::fmt;

use crate::array::MAX_LEN;
use crate::{Float, Form, Format, Formula, Operand, Operation, Status};

/// Code to run with the type of a [`Form`] that is known only at run time.
pub trait FormulaVisitor {
    /// What it gives.
    type Output;
    /// Runs it.
    fn visit<F: Formula>(self) -> Self::Output;
}

pub(crate) struct OperationEntry {
    pub name: &'static str,
    pub summary: &'static str,
    pub example: &'static str,
    pub forms: &'static [Form],
}

pub(crate) struct FormEntry {
    pub name: &'static str,
    pub operation: Operation,
    pub homogeneous: bool,
    pub sign_only: bool,
    pub operands: &'static [Operand],
    pub inputs: usize,
    pub outputs: &'static [&'static str],
    pub algebra: &'static str,
    pub answer: &'static str,
    pub exact: fn(&[f64], Format, &mut [f64]) -> Status,
}

/// Makes [`Operation`], [`Form`] and a [`Formula`] for each form from the table.
macro_rules! operations {
    ($(
        #[doc = $summary:literal]
        $operation:ident $operation_name:literal, example $example:literal {$(
            $form:ident $name:literal $(--$homogeneous:ident)? = $algebra:ident($($operand:ident: $kind:ident),+)
                -> $polynomials:literal => $answer:ident $outputs:expr;
        )+}
    )+) => {
        /// A row operation. Its [forms](Operation::forms) differ in dimension, and in whether points carry w.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Operation {
            $(#[doc = $summary] $operation,)+
        }

        /// One way to call an [`Operation`]. A name that ends in `H` takes or gives homogeneous points.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Form {
            $($(
                #[doc = concat!("`", $operation_name, $(" --", stringify!($homogeneous),)? "` of `")]
                #[doc = concat!(stringify!($($operand: $kind),+), "`.")]
                $form,
            )+)+
        }

        $($(
            $crate::formula!(
                #[doc = concat!("The formula of [`Form::", stringify!($form), "`].")]
                pub struct $form = $algebra($($operand: $kind.width()),+) -> $polynomials
                    => answer::$answer, outputs: $outputs.width(), sign_only: operations!(@is_sign $answer),
                    matrix_width: operations!(@matrix_width $algebra)
            );
        )+)+

        impl Operation {
            /// Every operation.
            pub const ALL: &'static [Operation] = &[$(Self::$operation),+];

            pub(crate) fn entry(self) -> &'static OperationEntry {
                static ENTRIES: &[OperationEntry] = &[$(OperationEntry {
                    name: $operation_name,
                    summary: $summary.trim_ascii(),
                    example: $example,
                    forms: &[$(Form::$form),+],
                }),+];
                &ENTRIES[self as usize]
            }
        }

        impl Form {
            /// Every form of every operation.
            pub const ALL: &'static [Form] = &[$($(Self::$form),+),+];

            pub(crate) fn entry(self) -> &'static FormEntry {
                static ENTRIES: &[FormEntry] = &[$($(FormEntry {
                    name: $name,
                    operation: Operation::$operation,
                    homogeneous: operations!(@flag $($homogeneous)?),
                    sign_only: $form::SIGN_ONLY,
                    operands: &[$(Operand::new(stringify!($operand), $kind)),+],
                    inputs: $form::INPUTS,
                    outputs: $outputs.components,
                    algebra: stringify!($algebra),
                    answer: stringify!($answer),
                    exact: $form::exact,
                }),+),+];
                &ENTRIES[self as usize]
            }

            #[doc(hidden)]
            pub fn visit<V: FormulaVisitor>(self, visitor: V) -> V::Output {
                match self {
                    $($(Self::$form => visitor.visit::<$form>(),)+)+
                }
            }
        }
    };
    // Smaller matrices cannot cancel enough to gain from it.
    (@matrix_width solve3) => { 3 };
    (@matrix_width cross4) => { 4 };
    (@matrix_width det4) => { 4 };
    (@matrix_width solve4) => { 4 };
    (@matrix_width cross5) => { 5 };
    (@matrix_width det5) => { 5 };
    (@matrix_width $other:ident) => { 0 };
    (@flag) => { false };
    (@flag homogeneous) => { true };
    (@is_sign sign) => { true };
    (@is_sign $other:ident) => { false };
}
pub(crate) use operations;

impl Operation {
    /// Its name as a command, such as `plane-from-points`.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// One sentence on what it computes.
    pub fn summary(self) -> &'static str {
        self.entry().summary
    }

    /// A row of input as text, for one of its forms: a Euclidean one if it has any.
    pub fn example(self) -> &'static str {
        self.entry().example
    }

    /// The ways to call it.
    pub fn forms(self) -> &'static [Form] {
        self.entry().forms
    }
}

impl Form {
    /// A name that no other form has, such as `plane_from_points_h`.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// The operation that it is a form of.
    pub fn operation(self) -> Operation {
        self.entry().operation
    }

    /// Whether its points carry w, in and out.
    pub fn homogeneous(self) -> bool {
        self.entry().homogeneous
    }

    /// Whether it gives −1, 0 or 1, which is exact at every precision.
    pub fn is_sign(self) -> bool {
        self.entry().sign_only
    }

    /// The vectors that make up a row.
    pub fn operands(self) -> &'static [Operand] {
        self.entry().operands
    }

    /// How many numbers a row has.
    pub fn inputs(self) -> usize {
        self.entry().inputs
    }

    /// How many numbers an answer has.
    pub fn outputs(self) -> usize {
        self.entry().outputs.len()
    }

    /// The name of each number in a row.
    pub fn input_columns(self) -> Vec<String> {
        self.operands().iter().flat_map(Operand::columns).collect()
    }

    /// The name of each number in an answer.
    pub fn output_columns(self) -> &'static [&'static str] {
        self.entry().outputs
    }

    /// The names of its two functions, in [`formula`](mod@crate::formula) and in [`answer`](crate::formula::answer).
    #[doc(hidden)]
    pub fn twins(self) -> (&'static str, &'static str) {
        (self.entry().algebra, self.entry().answer)
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Answers one row on the exact path, without the filter.
///
/// # Panics
/// If `row` or `answer` has another length than `form` has inputs or outputs.
pub fn exact_row<T: Float>(form: Form, row: &[T], answer: &mut [T]) -> Status {
    assert!(row.len() == form.inputs() && answer.len() == form.outputs(), "a row of the wrong width for {form}");
    through_doubles(form.entry().exact, row, answer)
}

/// Calls a [`Formula::exact`] on floats of either type.
#[inline]
pub fn through_doubles<T: Float>(
    exact: fn(&[f64], Format, &mut [f64]) -> Status,
    row: &[T],
    answer: &mut [T],
) -> Status {
    if !T::IS_F32 {
        return exact(bytemuck::cast_slice(row), T::FORMAT, bytemuck::cast_slice_mut(answer));
    }
    let (mut wide_row, mut wide_answer) = ([0.0; MAX_LEN], [0.0; MAX_LEN]);
    wide_row.iter_mut().zip(row).for_each(|(wide, x)| *wide = x.to_f64());
    let status = exact(&wide_row, T::FORMAT, &mut wide_answer);
    answer.iter_mut().zip(wide_answer).for_each(|(x, wide)| *x = T::from_f64(wide));
    status
}
