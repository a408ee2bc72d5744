//! A batch of rows, wherever its operands lie.

use std::ops::Range;

use crate::{Float, Form, Operand};

const MAX_OPERANDS: usize = 5;

/// One operand for every row of a batch, as a flat slice of numbers.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Column<'a, T> {
    /// One value for each row.
    Each(&'a [T]),
    /// One value for all rows.
    Same(&'a [T]),
    /// Row r takes value number `indices[r * stride]`. For corner k of some triangles, pass `&corners[k..]` and 3.
    Indexed {
        /// The values to choose from, such as a mesh's vertices.
        values: &'a [T],
        /// Which value each row takes.
        indices: &'a [u32],
        /// The distance between the indices of successive rows.
        stride: usize,
    },
}

/// Why some slices do not make a batch.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShapeError {
    /// The numbers do not divide into whole rows.
    #[error("{form} takes rows of {} numbers, but {numbers} numbers were given", form.inputs())]
    #[non_exhaustive]
    PartialRow {
        /// The form that was asked for.
        form: Form,
        /// How many numbers were given.
        numbers: usize,
    },
    /// There are too many or too few operands.
    #[error("{form} takes {} operands, but {found} were given", form.operands().len())]
    #[non_exhaustive]
    OperandCount {
        /// The form that was asked for.
        form: Form,
        /// How many operands were given.
        found: usize,
    },
    /// An operand's slice has the wrong length.
    #[error("operand {operand} has {found} {unit}, but {expected} are needed")]
    #[non_exhaustive]
    OperandLength {
        /// The operand's name.
        operand: &'static str,
        /// What was counted: numbers or indices.
        unit: &'static str,
        /// How many there should be.
        expected: usize,
        /// How many there are.
        found: usize,
    },
    /// An index points past the values.
    #[error("operand {operand} has index {index} in row {row}, but there are only {values} values")]
    #[non_exhaustive]
    IndexOutOfRange {
        /// The operand's name.
        operand: &'static str,
        /// The row, counted from 0.
        row: usize,
        /// Its index.
        index: u32,
        /// How many values there are.
        values: usize,
    },
}

/// The input of one operation, with its shape checked.
#[derive(Clone, Copy, Debug)]
pub struct Rows<'a, T> {
    form: Form,
    len: usize,
    layout: Layout<'a, T>,
}

#[derive(Clone, Copy, Debug)]
#[allow(clippy::large_enum_variant, reason = "boxing would cost small batches an allocation")]
enum Layout<'a, T> {
    Packed(&'a [T]),
    Columns([Column<'a, T>; MAX_OPERANDS]),
}

impl<'a, T: Float> Rows<'a, T> {
    /// Whole rows, one after another. This is the quickest layout.
    pub fn packed(form: Form, numbers: &'a [T]) -> Result<Self, ShapeError> {
        let len = numbers.len() / form.inputs();
        if len * form.inputs() != numbers.len() {
            return Err(ShapeError::PartialRow { form, numbers: numbers.len() });
        }
        Ok(Self { form, len, layout: Layout::Packed(numbers) })
    }

    /// `len` rows, from one column for each operand.
    pub fn columns(form: Form, len: usize, columns: &[Column<'a, T>]) -> Result<Self, ShapeError> {
        if columns.len() != form.operands().len() {
            return Err(ShapeError::OperandCount { form, found: columns.len() });
        }
        let mut stored = [Column::Same(&[][..]); MAX_OPERANDS];
        for ((slot, column), operand) in stored.iter_mut().zip(columns).zip(form.operands()) {
            column.check(operand, len)?;
            *slot = *column;
        }
        Ok(Self { form, len, layout: Layout::Columns(stored) })
    }

    /// What is to be computed.
    pub fn form(&self) -> Form {
        self.form
    }

    /// How many rows there are.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Those of the rows in `range` that exist.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len);
        let start = range.start.min(end);
        let mut layout = self.layout;
        match &mut layout {
            Layout::Packed(numbers) => *numbers = &numbers[start * self.form.inputs()..end * self.form.inputs()],
            Layout::Columns(columns) => {
                for (column, operand) in columns.iter_mut().zip(self.form.operands()) {
                    match column {
                        Column::Each(numbers) => *numbers = &numbers[start * operand.width..end * operand.width],
                        Column::Same(_) => {}
                        Column::Indexed { indices, stride, .. } => {
                            *indices = indices.get(start.saturating_mul(*stride)..).unwrap_or_default();
                        }
                    }
                }
            }
        }
        Self { form: self.form, len: end - start, layout }
    }

    /// The numbers, if they lie row after row.
    #[doc(hidden)]
    pub fn as_packed(&self) -> Option<&'a [T]> {
        match self.layout {
            Layout::Packed(numbers) => Some(numbers),
            Layout::Columns(_) => None,
        }
    }

    /// Copies the numbers, row after row, to the start of `packed`, which must have room for them.
    #[doc(hidden)]
    pub fn pack_into(&self, packed: &mut [T]) {
        let inputs = self.form.inputs();
        let packed = &mut packed[..self.len * inputs];
        let columns = match &self.layout {
            Layout::Packed(numbers) => return packed.copy_from_slice(numbers),
            Layout::Columns(columns) => columns,
        };
        let mut offset = 0;
        for (column, operand) in columns.iter().zip(self.form.operands()) {
            // A constant width turns each copy into a move or two.
            let scatter = match operand.width {
                1 => Column::scatter::<1>,
                2 => Column::scatter::<2>,
                3 => Column::scatter::<3>,
                4 => Column::scatter::<4>,
                5 => Column::scatter::<5>,
                6 => Column::scatter::<6>,
                width => unreachable!("the table has no operand of width {width}"),
            };
            scatter(column, packed, inputs, offset);
            offset += operand.width;
        }
    }
}

impl<T: Float> Column<'_, T> {
    fn check(&self, operand: &Operand, rows: usize) -> Result<(), ShapeError> {
        let (name, width) = (operand.name, operand.width);
        let length = |unit, expected, found| match expected == found {
            true => Ok(()),
            false => Err(ShapeError::OperandLength { operand: name, unit, expected, found }),
        };
        match *self {
            Self::Each(numbers) => length("numbers", rows.saturating_mul(width), numbers.len()),
            Self::Same(numbers) => length("numbers", width, numbers.len()),
            Self::Indexed { values, indices, stride } => {
                length("numbers", values.len().next_multiple_of(width), values.len())?;
                let needed = rows.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(1));
                length("indices", needed, indices.len().min(needed))?;
                let values = values.len() / width;
                match indices[..needed].iter().step_by(stride.max(1)).position(|&index| index as usize >= values) {
                    Some(row) => {
                        Err(ShapeError::IndexOutOfRange { operand: name, row, index: indices[row * stride], values })
                    }
                    None => Ok(()),
                }
            }
        }
    }

    fn scatter<const WIDTH: usize>(&self, packed: &mut [T], inputs: usize, offset: usize) {
        let places = packed.chunks_exact_mut(inputs).map(|row| &mut row[offset..offset + WIDTH]);
        match *self {
            Self::Each(numbers) => {
                places.zip(numbers.chunks_exact(WIDTH)).for_each(|(to, from)| to.copy_from_slice(from))
            }
            Self::Same(numbers) => places.for_each(|to| to.copy_from_slice(&numbers[..WIDTH])),
            Self::Indexed { values, indices, stride } => places.enumerate().for_each(|(row, to)| {
                to.copy_from_slice(&values[indices[row * stride] as usize * WIDTH..][..WIDTH]);
            }),
        }
    }
}
