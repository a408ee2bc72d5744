//! Legacy VTK files, versions 1 to 5.1: UNSTRUCTURED_GRID and POLYDATA.

use super::{
    Connectivity, POLY_LISTS, hexahedron, left_out,
    legacy_array::{Type, read_field, read_name, read_number_type, read_type, skip_metadata},
    unsupported_dataset,
};
use crate::mesh::{
    CellKind, Cells, Field, Floats, Mesh,
    cursor::Cursor,
    error::{Parsed, quoted},
    scalar::{Encoding, Scalar},
};

/// What the arrays after POINT_DATA or CELL_DATA belong to.
#[derive(Clone, Copy)]
enum Owner {
    Points,
    Cells,
}

pub(in crate::mesh) fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let mut file = Cursor::new(bytes);
    let version = read_version(&mut file)?;
    let is_grid = read_header(&mut file)?;
    let mut mesh = read_geometry(&mut file, is_grid)?;
    if mesh.cells.is_empty() && file.clone().at_end() {
        mesh.notes.push("the file ends without any cells, so it may have been cut off".into());
    }
    while let Some(owner) = next_owner(&mut file) {
        read_attributes(&mut file, &mut mesh, owner)?;
    }
    if version < 5.1 {
        hexahedron::update_order(&mut mesh).map_err(|cause| file.fault(cause))?;
    }
    mesh.notes.extend(file.doubt_about_ending());
    Ok(mesh)
}

fn read_version(file: &mut Cursor) -> Parsed<f64> {
    let mut line = file.line("a header")?;
    if !["#", "vtk", "DataFile", "Version"].iter().all(|word| line.accept(word)) {
        return Err(line.unexpected(r##""# vtk DataFile Version""##, line.rest()));
    }
    // VTK too reads on where the number is missing or odd.
    Ok(line.float("a version").unwrap_or(0.0))
}

/// Sets the encoding, and tells an unstructured grid from polygonal data.
fn read_header(file: &mut Cursor) -> Parsed<bool> {
    let _title = file.rest_of_line();
    let is_binary = file.accept("BINARY");
    if !is_binary && !file.accept("ASCII") {
        let word = file.word("ASCII or BINARY")?;
        return Err(file.unexpected("ASCII or BINARY after one line of title", word));
    }
    file.expect("DATASET")?;
    let is_grid = match &file.word("the type of dataset")?.to_ascii_uppercase()[..] {
        b"UNSTRUCTURED_GRID" => true,
        b"POLYDATA" => false,
        other => return Err(file.fault(unsupported_dataset(&quoted(other)))),
    };
    file.encoding = if is_binary { Encoding::Big } else { Encoding::Text };
    Ok(is_grid)
}

fn next_owner(file: &mut Cursor) -> Option<Owner> {
    file.accept("POINT_DATA").then_some(Owner::Points).or_else(|| file.accept("CELL_DATA").then_some(Owner::Cells))
}

/// The next keyword in capitals, unless the attributes of points or cells begin there.
fn next_keyword(file: &mut Cursor) -> Option<Vec<u8>> {
    if next_owner(&mut file.clone()).is_some() { None } else { file.next_word().map(<[u8]>::to_ascii_uppercase) }
}

fn read_geometry(file: &mut Cursor, is_grid: bool) -> Parsed<Mesh> {
    let mut points = None;
    let mut connectivity = None;
    let mut types = None;
    let mut lists = [const { None }; POLY_LISTS.len()];
    while let Some(keyword) = next_keyword(file) {
        let heading = file.clone();
        let list = POLY_LISTS.iter().position(|list| list.legacy_name.as_bytes() == keyword);
        let repeated = match (&keyword[..], list) {
            (b"POINTS", _) => read_points(file).map(|read| points.replace(read).is_some()),
            (b"CELLS", _) if is_grid => {
                read_cells(file).map(|read| connectivity.replace((read, heading.clone())).is_some())
            }
            (b"CELL_TYPES", _) if is_grid => read_types(file).map(|read| types.replace(read).is_some()),
            (_, Some(list)) if !is_grid => {
                read_cells(file).map(|read| lists[list].replace((read, heading.clone())).is_some())
            }
            // These arrays describe the whole dataset, such as its time.
            (b"FIELD", _) => read_field_block(file, |_, _, _| Ok(())).map(|()| false),
            _ => return Err(file.unexpected("a keyword such as POINTS or POINT_DATA", &keyword)),
        };
        if repeated.map_err(|fault| fault.within(keyword.escape_ascii()))? {
            return Err(heading.fault(format!("{} comes twice", keyword.escape_ascii())));
        }
    }

    let mut mesh = Mesh::unchecked(points.ok_or_else(|| file.fault("there are no POINTS"))?, Cells::default());
    match (connectivity, types) {
        (Some((connectivity, heading)), Some(types)) => {
            let cells = connectivity.with_types(&types).and_then(without_face_lists);
            mesh.cells = cells.map_err(|cause| heading.fault(cause))?;
            mesh.check().map_err(|cause| heading.fault(cause))?;
        }
        (Some((_, heading)), None) => return Err(heading.fault("there are CELLS but no CELL_TYPES")),
        (None, Some(types)) if !types.is_empty() => return Err(file.fault("there are CELL_TYPES but no CELLS")),
        (None, _) => {}
    }
    for (read, list) in lists.into_iter().zip(&POLY_LISTS) {
        let Some((connectivity, heading)) = read else { continue };
        let cells = connectivity.with_kinds_by_size(list.kind);
        cells.check(mesh.vertex_count()).map_err(|cause| heading.fault(cause).within(list.legacy_name))?;
        mesh.cells.append(cells, 0);
    }
    Ok(mesh)
}

fn read_points(file: &mut Cursor) -> Parsed<Floats> {
    let count: u32 = file.integer("the number of points")?;
    let scalar = read_number_type(file)?;
    file.start_data()?;
    let coordinates = file.values(scalar, count as usize, 3)?;
    skip_metadata(file, 3)?;
    Ok(coordinates)
}

fn read_types(file: &mut Cursor) -> Parsed<Vec<u8>> {
    let count = file.integer("the number of cells")?;
    read_indices(file, Scalar::I32, count, "a cell type")
}

fn read_indices<I: TryFrom<i128>>(file: &mut Cursor, scalar: Scalar, count: usize, what: &str) -> Parsed<Vec<I>> {
    file.start_data()?;
    let indices = file.indices(scalar, count, what)?;
    skip_metadata(file, 1)?;
    Ok(indices)
}

fn read_cells(file: &mut Cursor) -> Parsed<Connectivity> {
    let count: usize = file.integer("the number of cells")?;
    let size: usize = file.integer("the size of the list of cells")?;
    let heading = file.clone();
    let cells = if file.accept("OFFSETS") {
        let scalar = read_number_type(file)?;
        let mut ends: Vec<usize> = read_indices(file, scalar, count, "an offset")?;
        if count > 0 && ends.remove(0) != 0 {
            return Err(heading.fault("the first offset is not 0"));
        }
        file.expect("CONNECTIVITY")?;
        let scalar = read_number_type(file)?;
        Connectivity::new(ends, read_indices(file, scalar, size, "a vertex index")?)
    } else {
        // Before version 5, each cell is its length and then its vertices.
        let mut vertices: Vec<u32> = read_indices(file, Scalar::I32, size, "a length or a vertex index")?;
        let mut ends = Vec::with_capacity(count.min(size));
        let mut end = 0;
        for cell in 0..count {
            let start = end + cell + 1;
            let length =
                vertices.get(start - 1).map(|&length| length as usize).filter(|&length| length <= size - start);
            let length =
                length.ok_or_else(|| heading.fault(format!("cell {cell} runs past the {size} numbers declared")))?;
            vertices.copy_within(start..start + length, end);
            end += length;
            ends.push(end);
        }
        if end + count != size {
            return Err(heading.fault(format!("{count} cells take {} numbers, not the {size} declared", end + count)));
        }
        vertices.truncate(end);
        vertices.shrink_to_fit();
        Connectivity::new(ends, vertices)
    };
    cells.map_err(|cause| heading.fault(cause))
}

/// A polyhedron comes as the number of its faces, then each face's length and vertices. This keeps the vertices.
fn without_face_lists(cells: Cells) -> Result<Cells, String> {
    if !cells.kinds.contains(&CellKind::Polyhedron) {
        return Ok(cells);
    }
    let vertices_of = |list: &[u32]| {
        let (&faces, mut rest) = list.split_first()?;
        let mut vertices = Vec::new();
        for _ in 0..faces {
            let (&length, tail) = rest.split_first()?;
            let face;
            (face, rest) = tail.split_at_checked(length as usize)?;
            vertices.extend(face);
        }
        vertices.sort_unstable();
        vertices.dedup();
        rest.is_empty().then_some(vertices)
    };
    let mut plain = Cells::default();
    for (index, cell) in cells.iter().enumerate() {
        if cell.kind == CellKind::Polyhedron {
            let vertices =
                vertices_of(cell.vertices).ok_or_else(|| format!("cell {index} has a broken list of faces"))?;
            plain.push(cell.kind, &vertices);
        } else {
            plain.push(cell.kind, cell.vertices);
        }
    }
    Ok(plain)
}

/// Hands each array of a FIELD to `keep`, with its heading and name.
fn read_field_block(file: &mut Cursor, mut keep: impl FnMut(&Cursor, &str, Option<Field>) -> Parsed<()>) -> Parsed<()> {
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

fn read_attributes(file: &mut Cursor, mesh: &mut Mesh, owner: Owner) -> Parsed<()> {
    let (rows, row_name, fields) = match owner {
        Owner::Points => (mesh.vertex_count(), "points", &mut mesh.point_fields),
        Owner::Cells => (mesh.cells.len(), "cells", &mut mesh.cell_fields),
    };
    let declared: usize = file.integer(format_args!("the number of {row_name}"))?;
    if declared != rows {
        return Err(file.fault(format!("data is declared for {declared} {row_name}, but there are {rows}")));
    }
    if file.clone().at_end() {
        mesh.notes.push(format!("the file ends where the data of its {row_name} begins, so it may have been cut off"));
    }
    let mut keep = |heading: &Cursor, name: &str, field: Option<Field>| {
        match field {
            Some(field) => {
                field.check(rows, row_name).map_err(|cause| heading.fault(cause))?;
                fields.push(field);
            }
            None => mesh.notes.push(left_out(name)),
        }
        Ok(())
    };
    while let Some(keyword) = next_keyword(file) {
        let heading = file.clone();
        let width = match &keyword[..] {
            b"FIELD" => {
                read_field_block(file, &mut keep)?;
                continue;
            }
            b"LOOKUP_TABLE" => {
                let name = read_name(file)?;
                let colours = file.integer("the number of colours")?;
                read_colours(file, &name, colours, 4)?;
                continue;
            }
            b"SCALARS" | b"COLOR_SCALARS" | b"TEXTURE_COORDINATES" => None,
            b"GLOBAL_IDS" | b"PEDIGREE_IDS" | b"PROCESS_IDS" | b"EDGE_FLAGS" => Some(1),
            b"VECTORS" | b"NORMALS" => Some(3),
            b"TENSORS6" => Some(6),
            b"TENSORS" => Some(9),
            _ => return Err(file.unexpected("a keyword such as SCALARS, VECTORS or FIELD", &keyword)),
        };
        let name = read_name(file)?;
        let field = if keyword == b"SCALARS" {
            let (kind, width) = read_scalars_heading(file)?;
            read_field(file, &name, kind, rows, width)?
        } else {
            let width = width.map_or_else(|| file.integer("the number of components"), Ok)?;
            if keyword == b"COLOR_SCALARS" {
                read_colours(file, &name, rows, width)?
            } else {
                read_type(file).and_then(|kind| read_field(file, &name, kind, rows, width))?
            }
        };
        keep(&heading, &name, field)?;
    }
    Ok(())
}

fn read_scalars_heading(file: &mut Cursor) -> Parsed<(Type, usize)> {
    let kind = read_type(file)?;
    let mut width = 1;
    if !file.accept("LOOKUP_TABLE") {
        width = file.integer(r#"the number of components or "LOOKUP_TABLE""#)?;
        file.expect("LOOKUP_TABLE")?;
    }
    file.word("the name of a lookup table")?;
    Ok((kind, width))
}

/// Colours are bytes, which a text file spells as fractions of 255.
fn read_colours(file: &mut Cursor, name: &str, rows: usize, width: usize) -> Parsed<Option<Field>> {
    if file.encoding != Encoding::Text {
        return read_field(file, name, Type::Number(Scalar::U8), rows, width);
    }
    let fractions = read_field(file, name, Type::Number(Scalar::F64), rows, width)?;
    Ok(fractions.map(|field| {
        let bytes: Vec<f64> = field.values.to_f64().iter().map(|fraction| (fraction * 255.0).round()).collect();
        Field::new(name, width, bytes).stored_as(Scalar::U8)
    }))
}
