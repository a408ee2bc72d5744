//! Geomview's OFF, with a vertex or a face on each line. Normals, colours and texture coordinates are skipped.

use super::{CellKind, Cells, Mesh, cells::out_of_range, cursor::Cursor, error::Parsed, scalar::Scalar};

pub(super) fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let mut file = Cursor::new(bytes);
    let (dimension, mut counts) = read_header(&mut file)?;
    let vertex_count = counts.integer::<u32>("the number of vertices")? as usize;
    let face_count: usize = counts.integer("the number of faces")?;
    skip_numbers(counts)?;

    let mut coordinates: Vec<f64> =
        Vec::with_capacity(file.room_for(vertex_count, dimension, Scalar::F64, "vertices")?);
    let mut first_extras = None;
    for vertex in 0..vertex_count {
        let mut line = next_line(&mut file, format_args!("{vertex_count} vertices"))?;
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
    for _ in 0..face_count {
        let mut line = next_line(&mut file, format_args!("{face_count} faces"))?;
        for _ in 0..line.integer::<usize>("the number of vertices of a face")? {
            let index: i128 = line.integer("a vertex index")?;
            if !(0..vertex_count as i128).contains(&index) {
                return Err(line.fault(out_of_range(index, vertex_count)));
            }
            cells.vertices.push(index as u32);
        }
        cells.close(CellKind::of_face);
        skip_numbers(line)?;
    }
    match file.next_uncommented_line() {
        Some(line) => Err(line.unexpected(format_args!("the end of the file after {face_count} faces"), line.rest())),
        None => Ok(Mesh {
            dimension,
            notes: Vec::from_iter(file.doubt_about_ending()),
            ..Mesh::unchecked(coordinates.into(), cells)
        }),
    }
}

/// The number of coordinates, and the line with the counts.
fn read_header<'a>(file: &mut Cursor<'a>) -> Parsed<(usize, Cursor<'a>)> {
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
    if !prefix.iter().all(|letter| b"STCNn".contains(letter)) {
        return Err(line.unexpected(r#""OFF""#, keyword));
    }
    let mut dimension = 3;
    if prefix.ends_with(b"n") {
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
