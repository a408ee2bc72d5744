//! The arrays of a legacy VTK file that follow POINT_DATA, CELL_DATA or FIELD.

use super::{
    arrays::left_out,
    legacy_array::{Type, read_field, read_name, read_type},
};
use crate::{
    memory,
    mesh::{
        cursor::{Cursor, Encoding},
        error::Parsed,
        floats::{Field, Floats},
    },
    scalar::Scalar,
};

/// Each keyword that begins an array or a block of them, with the number of components if it fixes that.
pub(super) const ATTRIBUTES: [(&str, Option<usize>); 13] = [
    ("field", None),
    ("lookup_table", None),
    ("scalars", None),
    ("color_scalars", None),
    ("texture_coordinates", None),
    ("global_ids", Some(1)),
    ("pedigree_ids", Some(1)),
    ("process_ids", Some(1)),
    ("edge_flags", Some(1)),
    ("vectors", Some(3)),
    ("normals", Some(3)),
    ("tensors6", Some(6)),
    ("tensors", Some(9)),
];

/// Where the arrays of points, or those of cells, go.
pub(super) struct Attributes<'a> {
    pub rows: usize,
    pub row_name: &'static str,
    pub fields: &'a mut Vec<Field>,
    pub notes: &'a mut Vec<String>,
}

impl Attributes<'_> {
    /// Reads what follows one of [`ATTRIBUTES`].
    pub fn read(&mut self, file: &mut Cursor, (keyword, width): (&str, Option<usize>)) -> Parsed<()> {
        if keyword == "field" {
            return read_field_block(file, |heading, name, field| self.keep(heading, name, field));
        }
        let heading = file.clone();
        let name = read_name(file)?;
        let read_width = |file: &mut Cursor| width.map_or_else(|| file.integer("the number of components"), Ok);
        let field = match keyword {
            "lookup_table" => {
                let colours = file.integer("the number of colours")?;
                return read_colours(file, &name, colours, 4).map(drop);
            }
            "scalars" => {
                let (kind, width) = read_scalars_heading(file)?;
                read_field(file, &name, kind, self.rows, width)?
            }
            "color_scalars" => read_width(file).and_then(|width| read_colours(file, &name, self.rows, width))?,
            _ => {
                let (width, kind) = (read_width(file)?, read_type(file)?);
                read_field(file, &name, kind, self.rows, width)?
            }
        };
        self.keep(&heading, &name, field)
    }

    fn keep(&mut self, heading: &Cursor, name: &str, field: Option<Field>) -> Parsed<()> {
        let Self { rows, row_name, .. } = *self;
        let note = match field {
            Some(field) if field.components == 0 || field.check(rows, row_name).is_ok() => {
                field.check(rows, row_name).map_err(|cause| heading.fault(cause))?;
                return Ok(field.add_to(self.fields)?);
            }
            // Writers append arrays about the whole dataset, such as its time.
            Some(_) => format!("the field {name:?} is left out: it has not one row for each of {rows} {row_name}"),
            None => left_out(name),
        };
        memory::check(8 * note.len())?;
        self.notes.push(note);
        Ok(())
    }
}

/// Hands each array of a FIELD to `keep`, with its heading and name.
pub(super) fn read_field_block(
    file: &mut Cursor,
    mut keep: impl FnMut(&Cursor, &str, Option<Field>) -> Parsed<()>,
) -> Parsed<()> {
    file.word("the name of the FIELD")?;
    for _ in 0..file.integer::<usize>("the number of arrays")? {
        if file.accept("NULL_ARRAY") {
            continue;
        }
        let name = read_name(file)?;
        let heading = file.clone();
        let (width, rows) = (file.integer("the number of components")?, file.integer("the number of rows")?);
        let kind = read_type(file)?;
        keep(&heading, &name, read_field(file, &name, kind, rows, width)?)?;
    }
    Ok(())
}

/// The number of components and the lookup table are both optional.
fn read_scalars_heading(file: &mut Cursor) -> Parsed<(Type, usize)> {
    let kind = read_type(file)?;
    let mut ahead = file.clone();
    let has_width = if ahead.accept("LOOKUP_TABLE") {
        false
    } else {
        ahead.next_word().is_some() && ahead.accept("LOOKUP_TABLE") || !file.clone().rest_of_line().at_end()
    };
    let width = if has_width { file.integer(r#"the number of components or "LOOKUP_TABLE""#)? } else { 1 };
    if file.accept("LOOKUP_TABLE") {
        file.word("the name of a lookup table")?;
    } else if file.encoding != Encoding::Text {
        // Any bytes would pass for values.
        file.expect("LOOKUP_TABLE")?;
    }
    Ok((kind, width))
}

/// Colours are bytes, which a text file spells as fractions of 255.
fn read_colours(file: &mut Cursor, name: &str, rows: usize, width: usize) -> Parsed<Option<Field>> {
    if file.encoding != Encoding::Text {
        return read_field(file, name, Type::Number(Scalar::U8), rows, width);
    }
    let mut field = read_field(file, name, Type::Number(Scalar::F64), rows, width)?;
    if let Some(Field { values: Floats::F64(fractions), .. }) = &mut field {
        fractions.iter_mut().for_each(|fraction| *fraction = (*fraction * 255.0).round());
    }
    Ok(field.map(|field| field.stored_as(Scalar::U8)))
}
