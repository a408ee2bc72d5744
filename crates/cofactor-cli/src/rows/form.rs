//! The form that a call's tables mean, and what to say when they mean none.

use cofactor::shape::{self, FormError, InputShape};
use cofactor::{Form, Operation};
use cofactor_io::table::Table;

use crate::console::{self, counted};
use crate::error::{Error, Result};

pub fn candidates(operation: Operation, homogeneous: bool) -> Result<Vec<Form>> {
    shape::candidates(operation, homogeneous).map_err(|cause| Error::Usage(format!("{cause}; leave out --homogeneous")))
}

/// Settles first whether each array of one axis is a row or a column.
pub fn shapes(forms: &[Form], tables: &mut [Table]) -> Vec<InputShape> {
    let count = tables.len();
    for (_, table) in tables.iter_mut().enumerate().filter(|&(place, _)| shape::vector_is_a_row(forms, place, count)) {
        table.vector_as_row();
    }
    tables.iter().map(InputShape::of_table).collect()
}

/// `forms` are the [`candidates`].
pub fn choose(forms: &[Form], tables: &mut [Table]) -> Result<Form> {
    let (operation, shapes) = (forms[0].operation(), shapes(forms, tables));
    let hint =
        match (shape::choose_form(operation, forms[0].homogeneous(), &shapes), as_one_row(forms, tables, &shapes)) {
            (Ok(form), doubt) => {
                if let Some((table, cure)) = doubt {
                    let rows = counted(table.rows().unwrap_or(0), "row");
                    console::warn(format_args!("{} is read as {rows}. {cure}", table.name()));
                }
                return Ok(form);
            }
            (Err(FormError::Misfit { other: Some(other), .. }), _) => {
                format!("The inputs would fit {} --homogeneous", if other.homogeneous() { "with" } else { "without" })
            }
            (Err(_), Some((_, cure))) => cure,
            (Err(_), None) => "To leave out a column, such as an id, name the others with --columns".into(),
        };
    let rows =
        forms.iter().map(|form| format!("\n  {:>2} numbers: {}", form.inputs(), shape::describe(form.operands())));
    let (found, expected) = (describe_tables(tables), rows.collect::<String>());
    Err(Error::Failed(format!(
        "{found}; {operation} expects, in one file or split between operands,{expected}\n{hint}."
    )))
}

/// An array of two axes that would also fit as a single row, and how to make it one.
fn as_one_row<'a>(forms: &[Form], tables: &'a [Table], shapes: &[InputShape]) -> Option<(&'a Table, String)> {
    tables.iter().enumerate().find_map(|(place, table)| {
        let &[rows @ (2..), columns @ (2..)] = table.shape()? else { return None };
        let mut other = shapes.to_vec();
        other[place] = InputShape::of_axes(&[rows, columns]);
        let fits =
            table.width() == Some(columns as usize) && forms.iter().any(|form| shape::fits(form.operands(), &other));
        fits.then(|| (table, format!("If {} is one row, save it with the shape 1×{rows}×{columns}", table.name())))
    })
}

pub fn describe_tables(tables: &[Table]) -> String {
    let describe = |table: &Table| match table.width() {
        None => format!("{} is empty", table.name()),
        Some(_) => format!("{} has {} in a row", table.name(), InputShape::of_table(table)),
    };
    tables.iter().map(describe).collect::<Vec<_>>().join(" and ")
}
