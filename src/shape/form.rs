//! Choosing an operation's form from the shapes of its inputs.

use std::fmt;

use cofactor_core::{Form, Operand, Operation};

/// What one input holds in each row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputShape {
    /// The numbers in a row. `None`, the default, is for an empty table, which fits any operands.
    pub width: Option<usize>,
    /// The last axis, where a row is a matrix. Each operand must be that wide, or the matrix would be read askew.
    pub vector: Option<usize>,
}

impl InputShape {
    /// Rows of so many numbers, with no further structure.
    pub fn of_width(width: usize) -> Self {
        Self { width: Some(width), vector: None }
    }

    /// Rows that are arrays with these axes. Axes of length 1 mean nothing.
    pub fn of_axes(axes: &[u64]) -> Self {
        let narrow = |length: u64| usize::try_from(length).unwrap_or(usize::MAX);
        let mut long = axes.iter().copied().filter(|&length| length != 1);
        let vector = long.next_back().filter(|_| long.next().is_some());
        Self { width: Some(narrow(axes.iter().copied().fold(1, u64::saturating_mul))), vector: vector.map(narrow) }
    }

    /// The rows of a table.
    #[cfg(feature = "io")]
    pub fn of_table(table: &cofactor_io::table::Table) -> Self {
        // After a choice of columns the axes no longer describe a row.
        let of_axes = table.shape().and_then(|shape| shape.get(1..)).map(Self::of_axes);
        of_axes.filter(|shape| shape.width == table.width()).unwrap_or(Self { width: table.width(), vector: None })
    }
}

/// "4×3 numbers", "1 number" or "no numbers".
impl fmt::Display for InputShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.width, self.vector) {
            (None | Some(0), _) => f.write_str("no numbers"),
            (Some(width), Some(vector @ 1..)) => write!(f, "{}×{vector} numbers", width / vector),
            (Some(1), _) => f.write_str("1 number"),
            (Some(width), _) => write!(f, "{width} numbers"),
        }
    }
}

/// Why no form was chosen.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormError {
    /// Homogeneous points were asked of an operation that has no form for them.
    #[error("{0} has no homogeneous form")]
    NotHomogeneous(Operation),
    /// The inputs make up no row of the operation.
    #[error(
        "the inputs have {} in a row; {operation} expects, in one input or split between operands, {}",
        found.iter().map(InputShape::to_string).collect::<Vec<_>>().join(" and "),
        expected.iter().map(|form| describe(form.operands())).collect::<Vec<_>>().join("; or ")
    )]
    #[non_exhaustive]
    Misfit {
        /// The operation.
        operation: Operation,
        /// The inputs' shapes.
        found: Vec<InputShape>,
        /// The forms that were tried.
        expected: Vec<Form>,
        /// A form that the inputs would fit with the other choice of `homogeneous`.
        other: Option<Form>,
    },
}

/// The forms that a call may mean. Where an operation has only homogeneous ones, it need not ask for them.
///
/// # Errors
/// If it asks for homogeneous ones, and there are none.
pub fn candidates(operation: Operation, homogeneous: bool) -> Result<Vec<Form>, FormError> {
    let homogeneous = homogeneous || operation.forms().iter().all(|form| form.homogeneous());
    let forms: Vec<_> = operation.forms().iter().copied().filter(|form| form.homogeneous() == homogeneous).collect();
    if forms.is_empty() { Err(FormError::NotHomogeneous(operation)) } else { Ok(forms) }
}

/// The first of the [`candidates`] that the inputs [fit](fits).
///
/// # Errors
/// If there is none.
pub fn choose_form(operation: Operation, homogeneous: bool, inputs: &[InputShape]) -> Result<Form, FormError> {
    let expected = candidates(operation, homogeneous)?;
    let fitting = |forms: &[Form]| forms.iter().copied().find(|form| fits(form.operands(), inputs));
    fitting(&expected).ok_or_else(|| FormError::Misfit {
        operation,
        found: inputs.to_vec(),
        expected,
        other: fitting(operation.forms()),
    })
}

/// Whether the inputs, in order, each hold one or more whole operands, and together all of them.
pub fn fits(operands: &[Operand], inputs: &[InputShape]) -> bool {
    let Some((shape, later)) = inputs.split_first() else { return operands.is_empty() };
    (1..=operands.len()).map(|count| operands.split_at(count)).any(|(taken, rest)| {
        shape.width.is_none_or(|width| width == taken.iter().map(|operand| operand.width).sum::<usize>())
            && shape.vector.is_none_or(|width| taken.iter().all(|operand| operand.width == width))
            && fits(rest, later)
    })
}

/// Whether an array of one axis, as input number `place` of `inputs`, is one row for all.
///
/// It is, unless it can be the last operand with one number for each row, as the t of `lerp` can.
pub fn vector_is_a_row(forms: &[Form], place: usize, inputs: usize) -> bool {
    let ends_in_scalar = forms.iter().any(|form| form.operands().last().is_some_and(|operand| operand.width == 1));
    !(ends_in_scalar && inputs > 1 && place == inputs - 1)
}

/// Operands with their widths, for a message: "p (3), q (3), t (1)".
pub fn describe(operands: &[Operand]) -> String {
    operands.iter().map(|operand| format!("{} ({})", operand.name, operand.width)).collect::<Vec<_>>().join(", ")
}
