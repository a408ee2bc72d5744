//! What follows from an entry in the [table](crate::table).

use std::fmt;
use std::str::FromStr;

use crate::{Float, Form, Formula, FormulaVisitor, Operand, Operation, Status, exact};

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

/// Text that is the name of no [`Form`], or of no [`Operation`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{text}` is no {kind}; there are {}", known.join(", "))]
pub struct ParseNameError {
    text: String,
    kind: &'static str,
    known: Vec<&'static str>,
}

fn named<X: Copy>(text: &str, kind: &'static str, all: &[X], name: fn(X) -> &'static str) -> Result<X, ParseNameError> {
    let unknown = || ParseNameError { text: text.to_owned(), kind, known: all.iter().copied().map(name).collect() };
    all.iter().copied().find(|&item| name(item) == text).ok_or_else(unknown)
}

/// Reads [`Operation::name`].
impl FromStr for Operation {
    type Err = ParseNameError;

    fn from_str(text: &str) -> Result<Self, ParseNameError> {
        named(text, "operation", Self::ALL, Self::name)
    }
}

/// Reads [`Form::name`].
impl FromStr for Form {
    type Err = ParseNameError;

    fn from_str(text: &str) -> Result<Self, ParseNameError> {
        named(text, "form", Self::ALL, Self::name)
    }
}

/// Answers one row on the exact path, without the filter.
///
/// # Panics
/// If `row` or `answer` has another length than `form` has inputs or outputs.
pub fn exact_row<T: Float>(form: Form, row: &[T], answer: &mut [T]) -> Status {
    assert!(row.len() == form.inputs() && answer.len() == form.outputs(), "a row of the wrong width for {form}");
    struct Exact<'a, T>(&'a [T], &'a mut [T]);
    impl<T: Float> FormulaVisitor for Exact<'_, T> {
        type Output = Status;

        fn visit<F: Formula>(self) -> Status {
            exact::answer::<F, T>(self.0, self.1)
        }
    }
    form.visit(Exact(row, answer))
}
