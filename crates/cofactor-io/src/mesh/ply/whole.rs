//! A whole PLY file as a mesh.

use super::{
    header::{Element, Header},
    rows::{Rows, SPARE_DATA},
};
use crate::{
    memory,
    mesh::{
        cursor::Cursor,
        data::Mesh,
        error::Parsed,
        floats::{Field, Floats},
    },
    scalar::Scalar,
};

pub fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let mut file = Cursor::new(bytes);
    let header = Header::read(&mut file)?;
    let ending = file.drop_padding();
    let rows = Rows::new(&header, &file);
    let by_lines = rows.by_lines;
    let mut mesh = match read_elements(&header, rows, &mut file.clone()) {
        Err(fault) if by_lines => read_by_words(&header, &mut file).ok_or(fault)?,
        read => read?,
    };
    mesh.notes = header.notes.into_iter().chain(mesh.notes).chain(ending).collect();
    Ok(mesh)
}

/// Text in any layout. With no lines to go by, the values must meet the header exactly, and make true faces.
fn read_by_words(header: &Header, file: &mut Cursor) -> Option<Mesh> {
    let mut rows = Rows::new(header, file);
    rows.by_lines = false;
    let mut mesh = read_elements(header, rows, file).ok()?;
    mesh.notes.push("the lines are not one for each row, so the values are read in turn".into());
    let is_exact = !mesh.notes.iter().any(|note| note.ends_with(SPARE_DATA));
    (is_exact && mesh.cells.kinds.iter().all(|kind| kind.dimension() == 2)).then_some(mesh)
}

fn read_elements(header: &Header, mut rows: Rows, file: &mut Cursor) -> Parsed<Mesh> {
    let mut mesh = Mesh::empty();
    let mut cell_fields: Vec<Field> = Vec::new();
    for (index, element) in header.elements.iter().enumerate() {
        let is_vertex = index == header.vertex;
        let axes = if is_vertex { &header.axes[..] } else { &[] };
        let is_kept = is_vertex || element.cell_list.is_some();
        let (coordinates, fields) = read_element(element, axes, is_kept, &mut rows, file)?;
        if is_kept {
            let lists = element.properties.iter().enumerate().filter(|(_, property)| property.length.is_some());
            let left_out = lists.filter(|&(position, _)| element.cell_list != Some(position));
            mesh.notes.extend(
                left_out.map(|(_, list)| format!("the list {:?} of each {} is left out", list.name, element.name)),
            );
        } else if element.count > 0 {
            mesh.notes.push(format!("the element {:?} is left out", element.name));
        }
        if is_vertex {
            (mesh.dimension, mesh.vertices) = (axes.len(), Floats::narrowed(coordinates, header.is_f32())?);
            mesh.point_fields = fields;
            continue;
        }
        // A later element with cells carries on the fields of an earlier one.
        let earlier = cell_fields.len();
        for field in fields {
            match cell_fields[..earlier].iter_mut().find(|old| old.name == field.name) {
                Some(old) => old.values.append(field.values)?,
                None => cell_fields.push(field),
            }
        }
    }
    rows.read_spare(file)?;
    for field in cell_fields {
        if field.values.len() == rows.cells.len() {
            mesh.cell_fields.push(field);
        } else {
            mesh.notes.push(format!("the property {:?} is left out: not every cell has it", field.name));
        }
    }
    mesh.notes.extend(rows.doubts.notes());
    Ok(Mesh { cells: rows.cells, ..mesh })
}

/// The properties at `axes` row by row, and if the element `is_kept`, each other that is not a list as a field.
fn read_element(
    element: &Element,
    axes: &[usize],
    is_kept: bool,
    rows: &mut Rows,
    file: &mut Cursor,
) -> Parsed<(Vec<f64>, Vec<Field>)> {
    let Element { name, count, properties, .. } = element;
    if properties.is_empty() {
        return Ok(Default::default());
    }
    file.room_for(*count, properties.len(), Scalar::U8, format_args!("of the element {name:?}"))?;
    let is_field = |position: &usize| is_kept && properties[*position].length.is_none() && !axes.contains(position);
    let mut columns: Vec<(usize, Vec<f64>)> =
        (0..properties.len()).filter(is_field).map(|position| (position, Vec::new())).collect();
    let mut coordinates = Vec::new();
    // Room is made a batch at a time, so that each check of the memory sees what is already taken.
    const BATCH: usize = 1 << 12;
    for first in (0..*count).step_by(BATCH) {
        let batch = BATCH.min(count - first);
        memory::reserve(&mut coordinates, batch * axes.len())?;
        columns.iter_mut().try_for_each(|(_, column)| memory::reserve(column, batch))?;
        for row in first..first + batch {
            rows.read(file, element, row)?;
            for &axis in axes {
                coordinates.push(rows.values[axis]);
            }
            for (position, column) in &mut columns {
                column.push(rows.values[*position]);
            }
        }
    }
    let mut fields = Vec::new();
    for (position, column) in columns {
        let property = &properties[position];
        let values = Floats::narrowed(column, property.scalar == Scalar::F32)?;
        Field::new(&property.name, 1, values).stored_as(property.scalar).add_to(&mut fields)?;
    }
    Ok((coordinates, fields))
}
