//! Geomview's OFF. Normals, colours and texture coordinates are skipped, so the lines tell where a vertex or face ends.

use super::{
    cells::{Cells, out_of_range},
    cursor::Cursor,
    data::Mesh,
    doubts::Doubts,
    error::Parsed,
    growth,
    kind::CellKind,
};
use crate::{memory, scalar::Scalar};

struct Header {
    dimension: usize,
    vertices: usize,
    faces: usize,
}

pub(super) fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let mut file = Cursor::new(bytes);
    let ending = file.drop_padding();
    let (dimension, mut line) = read_keyword(&mut file)?;
    let vertices = line.integer::<u32>("the number of vertices")? as usize;
    line = this_or_next(line, &mut file, "the number of faces")?;
    let header = Header { dimension, vertices, faces: line.integer("the number of faces")? };
    let mut mesh = read_by_lines(line.clone(), file.clone(), &header)
        .or_else(|fault| read_by_words(line, file, &header).map_err(|_| fault))?;
    mesh.notes.extend(ending);
    Ok(mesh)
}

/// A line for each vertex, and one or more for each face. `counts` is the rest of the header's line.
fn read_by_lines(counts: Cursor, mut file: Cursor, header: &Header) -> Parsed<Mesh> {
    let &Header { dimension, vertices, faces } = header;
    if skip_numbers(counts.clone())? > dimension {
        return Err(counts.fault("expected the end of the line after the numbers of vertices, faces and edges"));
    }
    let mut coordinates: Vec<f64> =
        memory::with_capacity(file.room_for(vertices, dimension, Scalar::F64, "vertices")?)?;
    let mut first_extras = None;
    for vertex in 0..vertices {
        let mut line = next_line(&mut file, format_args!("{vertices} vertices"))?;
        for _ in 0..dimension {
            coordinates.push(line.float("a coordinate")?);
        }
        // A face taken for a vertex shows here, when the count of vertices is wrong.
        let extras = skip_numbers(line)?;
        let expected = *first_extras.get_or_insert(extras);
        if extras != expected {
            let (found, expected) = (dimension + extras, dimension + expected);
            return Err(file.fault(format!("vertex {vertex} has {found} numbers, but those before it have {expected}")));
        }
    }

    let mut cells = Cells::default();
    for _ in 0..faces {
        let mut line = next_line(&mut file, format_args!("{faces} faces"))?;
        let mut first_end = None;
        for _ in 0..line.integer::<usize>("the number of vertices of a face")? {
            if line.at_end() {
                first_end.get_or_insert_with(|| line.ended("a vertex index"));
                line = next_line(&mut file, "a vertex index")?;
            }
            cells.add_vertex(read_index(&mut line, vertices)?)?;
        }
        cells.close(CellKind::of_face)?;
        // A face that lacks an index would take the next face for its continuation and its colour.
        if let (1.., Some(fault)) = (skip_numbers(line)?, first_end) {
            return Err(fault);
        }
    }
    let mut doubts = Doubts::default();
    if let Some(line) = file.next_uncommented_line() {
        // Too low a count of vertices leaves lines over as well, and makes lesser cells of vertices.
        if !all_are_faces(&cells) {
            return Err(line.unexpected(format_args!("the end of the file after {faces} faces"), line.rest()));
        }
        doubts.add(&line, "the file goes on after the faces that it declares, and the rest is left out");
    }
    Ok(Mesh { dimension, notes: doubts.notes().collect(), ..Mesh::unchecked(coordinates.into(), cells) })
}

/// Numbers in any layout. With no lines to go by, there can be no colours, and the counts must be met exactly.
fn read_by_words<'a>(mut line: Cursor<'a>, mut file: Cursor<'a>, header: &Header) -> Parsed<Mesh> {
    let mut next = || {
        line = this_or_next(line.clone(), &mut file, "a number")?;
        let before = line.clone();
        line.next_word();
        Parsed::Ok(before)
    };
    next()?.integer::<usize>("the number of edges")?;
    let mut coordinates: Vec<f64> = Vec::new();
    for _ in 0..header.vertices.saturating_mul(header.dimension) {
        growth::push(&mut coordinates, next()?.float("a coordinate")?)?;
    }
    let mut cells = Cells::default();
    for _ in 0..header.faces {
        for _ in 0..next()?.integer::<usize>("the number of vertices of a face")? {
            cells.add_vertex(read_index(&mut next()?, header.vertices)?)?;
        }
        cells.close(CellKind::of_face)?;
    }
    if next().is_ok() || cells.is_empty() || !all_are_faces(&cells) {
        return Err("the numbers do not fit the counts".into());
    }
    let notes = vec!["the lines are not one for each vertex and face, so the numbers are read in turn".into()];
    Ok(Mesh { dimension: header.dimension, notes, ..Mesh::unchecked(coordinates.into(), cells) })
}

fn all_are_faces(cells: &Cells) -> bool {
    cells.kinds.iter().all(|kind| kind.dimension() == 2)
}

#[inline(always)]
fn read_index(line: &mut Cursor, vertices: usize) -> Parsed<u32> {
    match line.integer("a vertex index")? {
        index if (0..vertices as i128).contains(&index) => Ok(index as u32),
        index => Err(line.fault(out_of_range(index, vertices))),
    }
}

/// The number of coordinates, and the line with the counts.
fn read_keyword<'a>(file: &mut Cursor<'a>) -> Parsed<(usize, Cursor<'a>)> {
    let mut line = next_line(file, r#""OFF""#)?;
    // The keyword is optional, and some files run it into the first count, as in "OFF490 518 0".
    let Some(length) = line.rest().windows(3).position(|word| word.eq_ignore_ascii_case(b"OFF")) else {
        return Ok((3, line));
    };
    let keyword = line.take(length + 3, r#""OFF""#)?;
    let prefix = &keyword[..length];
    if prefix.contains(&b'4') || line.accept("BINARY") {
        return Err(line.fault("binary OFF and OFF with homogeneous vertices are not supported"));
    }
    if !prefix.iter().all(|letter| b"STCNstcn".contains(letter)) {
        return Err(line.unexpected(r#""OFF""#, keyword));
    }
    let mut dimension = 3;
    // In "noff" the letter's case says nothing, and normals are far more common.
    if keyword.ends_with(b"nOFF") {
        line = this_or_next(line, file, "the dimension")?;
        dimension = line.integer("the dimension")?;
        if !matches!(dimension, 2 | 3) {
            return Err(line.fault(format!("a vertex has {dimension} coordinates, expected 2 or 3")));
        }
    }
    Ok((dimension, this_or_next(line, file, "the numbers of vertices and faces")?))
}

fn next_line<'a>(file: &mut Cursor<'a>, what: impl std::fmt::Display) -> Parsed<Cursor<'a>> {
    file.next_uncommented_line().ok_or_else(|| file.ended(what))
}

fn this_or_next<'a>(mut line: Cursor<'a>, file: &mut Cursor<'a>, what: &str) -> Parsed<Cursor<'a>> {
    if line.at_end() { next_line(file, what) } else { Ok(line) }
}

/// Counts the numbers left on a line.
fn skip_numbers(mut line: Cursor) -> Parsed<usize> {
    let mut count = 0;
    while !line.at_end() {
        line.float::<f64>("a number")?;
        count += 1;
    }
    Ok(count)
}
