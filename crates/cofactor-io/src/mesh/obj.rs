//! Wavefront OBJ: vertices, faces, lines and points. Normals, textures, groups and materials carry no geometry.

use super::{
    CellKind, Cells, Mesh,
    cursor::{Cursor, parse_float, parse_integer},
    error::{Parsed, quoted},
};

const IGNORED: [&str; 30] = [
    "vn",
    "vt",
    "vp",
    "vc",
    "g",
    "o",
    "s",
    "mg",
    "usemtl",
    "mtllib",
    "usemap",
    "maplib",
    "bevel",
    "c_interp",
    "d_interp",
    "lod",
    "shadow_obj",
    "trace_obj",
    "ctech",
    "stech",
    "cstype",
    "deg",
    "bmat",
    "step",
    "parm",
    "trim",
    "hole",
    "scrv",
    "sp",
    "end",
];

/// The words of one statement, which a backslash carries on to the next line.
struct Statement<'a, 'b> {
    file: &'b mut Cursor<'a>,
    line: Cursor<'a>,
}

impl<'a> Statement<'a, '_> {
    fn next_word(&mut self) -> Parsed<Option<&'a [u8]>> {
        loop {
            match self.line.next_word() {
                Some([word @ .., b'\\']) if self.line.at_end() => {
                    self.line = self.file.next_uncommented_line().ok_or_else(|| self.file.ended("a continued line"))?;
                    if !word.is_empty() {
                        return Ok(Some(word));
                    }
                }
                word => return Ok(word),
            }
        }
    }
}

#[derive(Default)]
struct Reader<'a> {
    coordinates: Vec<f64>,
    dimension: Option<usize>,
    cells: Cells,
    /// The highest vertex number used, and where. A face may come before its vertices, so it is checked last.
    highest: Option<(u32, Cursor<'a>)>,
}

pub(super) fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let mut file = Cursor::new(bytes);
    let mut reader = Reader::default();
    while let Some(line) = file.next_uncommented_line() {
        let mut statement = Statement { file: &mut file, line };
        match statement.next_word()?.unwrap_or_default() {
            b"v" => reader.vertex(&mut statement)?,
            b"f" | b"fo" => reader.cell(&mut statement, 3, CellKind::of_face)?,
            b"l" => reader.cell(&mut statement, 2, CellKind::of_chain)?,
            b"p" => reader.cell(&mut statement, 1, CellKind::of_points)?,
            word @ (b"curv" | b"curv2" | b"surf") => {
                return Err(statement.line.fault(format!("free-form geometry ({}) is not supported", quoted(word))));
            }
            // Only lists of numbers go on: a name that ends in a backslash is a Windows folder.
            b"vn" | b"vt" => while statement.line.rest().ends_with(b"\\") && statement.next_word()?.is_some() {},
            word if IGNORED.iter().any(|ignored| ignored.as_bytes() == word) => {}
            word => return Err(statement.line.unexpected(r#"an OBJ statement such as "v" or "f""#, word)),
        }
    }
    let count = reader.vertex_count();
    if let Some((number, line)) = reader.highest.filter(|(number, _)| *number as usize > count) {
        return Err(
            line.fault(format!("vertex index {number} is out of range: there are {count} vertices, counted from 1"))
        );
    }
    let dimension = reader.dimension.ok_or_else(|| file.ended("a vertex"))?;
    Ok(Mesh {
        dimension,
        notes: Vec::from_iter(file.doubt_about_ending()),
        ..Mesh::unchecked(reader.coordinates.into(), reader.cells)
    })
}

impl<'a> Reader<'a> {
    fn vertex_count(&self) -> usize {
        self.coordinates.len() / self.dimension.unwrap_or(3)
    }

    /// Numbers after the third are a colour, or a weight that only free-form geometry uses.
    fn vertex(&mut self, statement: &mut Statement) -> Parsed<()> {
        let mut count = 0;
        while let Some(word) = statement.next_word()? {
            let value = parse_float(word).ok_or_else(|| statement.line.unexpected("a coordinate", word))?;
            if count < 3 {
                self.coordinates.push(value);
            }
            count += 1;
        }
        let expected = *self.dimension.get_or_insert(if count == 2 { 2 } else { 3 });
        if count.min(3) != expected {
            return Err(statement.line.fault(format!("expected {expected} coordinates, found {count}")));
        }
        Ok(())
    }

    fn cell(&mut self, statement: &mut Statement<'a, '_>, least: usize, kind: fn(usize) -> CellKind) -> Parsed<()> {
        let start = self.cells.vertices.len();
        while let Some(word) = statement.next_word()? {
            let length = word.iter().position(|&byte| byte == b'/').unwrap_or(word.len());
            let rest_is_indices = word[length..].iter().all(|byte| matches!(byte, b'0'..=b'9' | b'/' | b'-'));
            let given = parse_integer(&word[..length]).filter(|_| rest_is_indices);
            let given = given.ok_or_else(|| statement.line.unexpected("a vertex index", word))?;
            let number = if given < 0 { given + self.vertex_count() as i128 + 1 } else { given };
            let number = u32::try_from(number).ok().filter(|&number| number > 0).ok_or_else(|| {
                let count = self.vertex_count();
                let cause =
                    format!("vertex index {given} is out of range: {count} vertices come before, counted from 1");
                statement.line.fault(cause)
            })?;
            if self.highest.as_ref().is_none_or(|(highest, _)| number > *highest) {
                self.highest = Some((number, statement.line.clone()));
            }
            self.cells.vertices.push(number - 1);
        }
        let count = self.cells.vertices.len() - start;
        if count < least {
            return Err(statement.line.fault(format!("expected at least {least} vertex indices, found {count}")));
        }
        self.cells.close(kind);
        Ok(())
    }
}
