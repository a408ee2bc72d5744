//! Choosing an operation's form from the shapes of its inputs.

use std::ops::Range;

use cofactor::{Form, Operand, Operation};
use cofactor_io::table::Table;

use crate::error::{Error, Result};

/// The forms that a call may mean. Where an operation has only homogeneous ones, the flag goes without saying.
pub fn candidates(operation: Operation, homogeneous: bool) -> Result<Vec<Form>> {
    let homogeneous = homogeneous || operation.forms().iter().all(|form| form.homogeneous());
    let forms: Vec<_> = operation.forms().iter().copied().filter(|form| form.homogeneous() == homogeneous).collect();
    if forms.is_empty() {
        return Err(Error::Usage(format!("{operation} has no homogeneous form; leave out --homogeneous")));
    }
    Ok(forms)
}

/// The operands that a cell of `corners` vertices stands for: the first so many points in a row.
pub fn cell_operands(form: Form, corners: usize) -> Option<Range<usize>> {
    let start = form.operands().windows(corners).position(|run| run.iter().all(|operand| operand.is_point))?;
    Some(start..start + corners)
}

/// What one input holds in each row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// None for an empty table.
    pub width: Option<usize>,
    /// The last axis of an array of matrices. It must be the operands' width, or they would be read askew.
    pub vector: Option<usize>,
}

impl Shape {
    fn of(table: &Table) -> Self {
        // After --columns the axes no longer describe a row.
        let axes = table.shape().and_then(|shape| shape.get(1..)).unwrap_or_default();
        let whole = table.width().is_some_and(|width| width as u64 == axes.iter().product::<u64>());
        let long: Vec<_> = axes.iter().filter(|&&length| length != 1).collect();
        Self {
            width: table.width(),
            vector: long.last().filter(|_| whole && long.len() > 1).map(|&&last| last as usize),
        }
    }
}

/// An array of one axis is one row, unless it can be the last operand, with one number for each row.
pub fn shapes(forms: &[Form], tables: &mut [Table]) -> Vec<Shape> {
    let ends_in_scalar = forms.iter().any(|form| form.operands().last().is_some_and(|operand| operand.width == 1));
    let vectors = tables.len() - usize::from(ends_in_scalar && tables.len() > 1);
    for table in &mut tables[..vectors] {
        table.vector_as_row();
    }
    tables.iter().map(Shape::of).collect()
}

/// Whether the inputs, in order, each hold one or more whole operands, and together all of them.
pub fn fits(operands: &[Operand], shapes: &[Shape]) -> bool {
    let Some((shape, later)) = shapes.split_first() else { return operands.is_empty() };
    (1..=operands.len()).map(|count| operands.split_at(count)).any(|(taken, rest)| {
        shape.width.is_none_or(|width| width == taken.iter().map(|operand| operand.width).sum::<usize>())
            && shape.vector.is_none_or(|width| taken.iter().all(|operand| operand.width == width))
            && fits(rest, later)
    })
}

pub fn choose(forms: &[Form], tables: &mut [Table]) -> Result<Form> {
    let shapes = shapes(forms, tables);
    let fitting = |forms: &[Form]| forms.iter().copied().find(|form| fits(form.operands(), &shapes));
    let as_one_row = matrix_as_one_row(forms, tables, &shapes);
    if let (Some(_), Some((table, cure))) = (fitting(forms), &as_one_row) {
        let rows = crate::console::counted(table.rows().unwrap_or(0), "row");
        crate::console::warn(format_args!("{} is read as {rows}. {cure}", table.name()));
    }
    fitting(forms).ok_or_else(|| {
        let operation = forms[0].operation();
        let hint = match fitting(operation.forms()) {
            Some(other) if other.homogeneous() => "\nThe inputs would fit with --homogeneous.",
            Some(_) => "\nThe inputs would fit without --homogeneous.",
            None => "\nTo leave out a column, such as an id, name the others with --columns.",
        };
        let hint = as_one_row.map_or(hint.to_owned(), |(_, cure)| format!("\n{cure}."));
        let rows = forms.iter().map(|form| format!("\n  {:>2} numbers: {}", form.inputs(), describe(form.operands())));
        let (found, expected) = (describe_tables(tables), rows.collect::<String>());
        Error::Failed(format!("{found}; {operation} expects, in one file or split between operands,{expected}{hint}"))
    })
}

/// An array of two axes that would also fit as a single row, and how to say so.
fn matrix_as_one_row<'a>(forms: &[Form], tables: &'a [Table], shapes: &[Shape]) -> Option<(&'a Table, String)> {
    tables.iter().enumerate().find_map(|(index, table)| {
        let &[rows @ (2..), columns @ (2..)] = table.shape()? else { return None };
        let mut other = shapes.to_vec();
        other[index] = Shape { width: Some((rows * columns) as usize), vector: Some(columns as usize) };
        let fit = table.width() == Some(columns as usize) && forms.iter().any(|form| fits(form.operands(), &other));
        fit.then(|| (table, format!("If {} is one row, save it with the shape 1×{rows}×{columns}", table.name())))
    })
}

/// "p (3), q (3), t (1)".
pub fn describe(operands: &[Operand]) -> String {
    operands.iter().map(|operand| format!("{} ({})", operand.name, operand.width)).collect::<Vec<_>>().join(", ")
}

pub fn describe_tables(tables: &[Table]) -> String {
    let describe = |table: &Table| match Shape::of(table) {
        Shape { width: None, .. } => format!("{} is empty", table.name()),
        Shape { width: Some(width), vector: Some(vector) } => {
            format!("{} has {}×{vector} numbers in a row", table.name(), width / vector)
        }
        Shape { width: Some(width), .. } => {
            format!("{} has {} in a row", table.name(), crate::console::counted(width as u64, "number"))
        }
    };
    tables.iter().map(describe).collect::<Vec<_>>().join(" and ")
}

#[test]
fn the_width_of_a_row_tells_the_form() {
    for &form in Form::ALL {
        let whole = [Shape { width: Some(form.inputs()), vector: None }];
        let rivals = candidates(form.operation(), form.homogeneous()).unwrap();
        assert_eq!(rivals.into_iter().filter(|rival| fits(rival.operands(), &whole)).collect::<Vec<_>>(), [form]);
    }
}
