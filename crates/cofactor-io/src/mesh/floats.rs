//! Lists of numbers, and the fields made of them.

use std::borrow::Cow;

use super::growth;
use crate::{
    memory::{self, OutOfMemory},
    scalar::Scalar,
};

/// Numbers in the precision that the file gave them. Integers, and text that declares no type, are `F64`.
#[derive(Clone, Debug, PartialEq)]
pub enum Floats {
    /// Single precision.
    F32(Vec<f32>),
    /// Double precision.
    F64(Vec<f64>),
}

impl Floats {
    /// How many numbers there are.
    pub fn len(&self) -> usize {
        match self {
            Self::F32(values) => values.len(),
            Self::F64(values) => values.len(),
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The same values as doubles, copied only if they are not doubles already.
    pub fn to_f64(&self) -> Cow<'_, [f64]> {
        match self {
            Self::F32(values) => values.iter().map(|&value| f64::from(value)).collect(),
            Self::F64(values) => Cow::Borrowed(values),
        }
    }

    /// The same values as doubles.
    pub fn into_f64(self) -> Vec<f64> {
        match self {
            Self::F32(_) => self.to_f64().into_owned(),
            Self::F64(values) => values,
        }
    }

    pub(super) fn at(&self, index: usize) -> f64 {
        match self {
            Self::F32(values) => values[index].into(),
            Self::F64(values) => values[index],
        }
    }

    /// Joins two lists, as doubles if their precisions differ.
    pub(super) fn append(&mut self, other: Self) -> Result<(), OutOfMemory> {
        match (&mut *self, other) {
            (_, other) if other.is_empty() => {}
            (this, other) if this.is_empty() => *this = other,
            (Self::F32(values), Self::F32(more)) => growth::extend(values, more.into_iter())?,
            (Self::F64(values), more) => growth::extend(values, (0..more.len()).map(|index| more.at(index)))?,
            (Self::F32(values), more) => {
                *self = Self::F64(growth::collect(values.iter().map(|&value| f64::from(value)))?);
                self.append(more)?;
            }
        }
        Ok(())
    }

    /// `values`, back in single precision if that is what they all came from.
    pub(super) fn narrowed(values: Vec<f64>, is_single: bool) -> Result<Self, OutOfMemory> {
        Ok(if is_single {
            Self::F32(growth::collect(values.iter().map(|&value| value as f32))?)
        } else {
            values.into()
        })
    }
}

impl From<Vec<f32>> for Floats {
    fn from(values: Vec<f32>) -> Self {
        Self::F32(values)
    }
}

impl From<Vec<f64>> for Floats {
    fn from(values: Vec<f64>) -> Self {
        Self::F64(values)
    }
}

/// Named values, one row for each vertex or for each cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// Its name. No two point fields of a mesh share one, nor do two cell fields.
    pub name: String,
    /// The width of a row.
    pub components: usize,
    /// The rows, one after another.
    pub values: Floats,
    /// The integer type that the file gave it, so that labels and colours are written back as they came.
    pub(super) integer: Option<Scalar>,
}

impl Field {
    /// A field with `components` values in each row.
    pub fn new(name: impl Into<String>, components: usize, values: impl Into<Floats>) -> Self {
        Self { name: name.into(), components, values: values.into(), integer: None }
    }

    pub(super) fn stored_as(self, scalar: Scalar) -> Self {
        Self { integer: scalar.is_integer().then_some(scalar), ..self }
    }

    /// Adds it to `fields`. A file may hold any number, so each counts against the memory, with its name and notes.
    pub(super) fn add_to(self, fields: &mut Vec<Self>) -> Result<(), OutOfMemory> {
        memory::check(8 * (size_of::<Self>() + self.name.len()))?;
        growth::push(fields, self)
    }

    pub(super) fn check(&self, rows: usize, row_name: &str) -> Result<(), String> {
        let Self { name, components, values, .. } = self;
        if *components == 0 {
            return Err(format!("field {name:?} has no components"));
        }
        if rows.checked_mul(*components) != Some(values.len()) {
            let found = values.len();
            return Err(format!(
                "field {name:?} has {found} values, expected {components} for each of {rows} {row_name}"
            ));
        }
        Ok(())
    }
}
