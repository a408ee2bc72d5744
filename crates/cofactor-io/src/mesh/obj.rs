//! Wavefront OBJ: vertices, faces, lines and points. Normals, textures, groups and materials carry no geometry.

use super::{
    cells::Cells,
    cursor::{Cursor, lowercase, parse_float, parse_whole},
    data::Mesh,
    doubts::Doubts,
    error::{Fault, Parsed, quoted},
    growth,
    kind::CellKind,
    text::{is_binary, without_marks},
};

#[rustfmt::skip]
const IGNORED: [&str; 24] = [
    "vp", "vc", "g", "o", "s", "mg", "usemtl", "mtllib", "usemap", "maplib", "bevel", "c_interp", "d_interp", "lod",
    "shadow_obj", "trace_obj", "ctech", "stech", "cstype", "deg", "step", "sp", "end", "con",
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

    /// Only lists of numbers go on to the next line: a name that ends in a backslash is a Windows folder.
    fn skip_numbers(&mut self) -> Parsed<()> {
        while self.line.rest().trim_ascii_end().ends_with(b"\\") && self.next_word()?.is_some() {}
        Ok(())
    }

    /// Whether the file ends within this line.
    fn is_cut_off(&self) -> bool {
        self.file.rest().is_empty() && !self.file.ends_with_newline()
    }
}

#[derive(Default)]
struct Reader<'a> {
    coordinates: Vec<f64>,
    dimension: Option<usize>,
    cells: Cells,
    /// The highest vertex number used, and where. A face may come before its vertices, so it is checked last.
    highest: Option<(u32, Cursor<'a>)>,
    /// What to say if free-form geometry is all that there is.
    free_form: Option<Fault>,
    doubts: Doubts,
}

pub(super) fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let mut file = Cursor::new(bytes);
    let ending = file.drop_padding();
    let mut reader = Reader::default();
    while let Some(line) = file.next_uncommented_line() {
        let mut statement = Statement { file: &mut file, line };
        let word = statement.next_word()?.unwrap_or_default();
        reader.read(word, &mut statement)?;
    }
    if let Some(fault) = reader.free_form.take().filter(|_| reader.cells.is_empty()) {
        return Err(fault);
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
        notes: reader.doubts.notes().chain(ending).collect(),
        ..Mesh::unchecked(reader.coordinates.into(), reader.cells)
    })
}

fn begins_keyword(word: &[u8]) -> bool {
    IGNORED.iter().any(|keyword| keyword.as_bytes().starts_with(word))
}

impl<'a> Reader<'a> {
    fn vertex_count(&self) -> usize {
        self.coordinates.len() / self.dimension.unwrap_or(3)
    }

    /// Reads the rest of the statement that `word` begins.
    fn read(&mut self, word: &[u8], statement: &mut Statement<'a, '_>) -> Parsed<()> {
        match word {
            b"v" => self.vertex(statement)?,
            b"f" | b"fo" => self.cell(statement, 3, CellKind::of_face)?,
            b"l" => self.cell(statement, 2, CellKind::of_chain)?,
            b"p" => self.cell(statement, 1, CellKind::of_points)?,
            b"curv" | b"curv2" | b"surf" => {
                let line = &statement.line;
                self.free_form.get_or_insert_with(|| {
                    line.fault(format!("free-form geometry ({}) is not supported", quoted(word)))
                });
                self.doubts.add(line, "a free-form curve or surface is left out");
                statement.skip_numbers()?;
            }
            b"vn" | b"vt" | b"parm" | b"trim" | b"hole" | b"scrv" | b"bmat" => statement.skip_numbers()?,
            _ if IGNORED.iter().any(|ignored| ignored.as_bytes() == word) => {}
            // Joined files keep their byte-order marks.
            _ if without_marks(word) != word => {
                let mut word = without_marks(word);
                while word.is_empty()
                    && let Some(next) = statement.next_word()?
                {
                    word = without_marks(next);
                }
                self.read(word, statement)?;
            }
            _ if word.iter().any(u8::is_ascii_uppercase) => self.read(&lowercase(word), statement)?,
            [] => {}
            _ if self.may_be_geometry(word) || statement.is_cut_off() && begins_keyword(word) => {
                return Err(statement.line.unexpected(r#"an OBJ statement such as "v" or "f""#, word));
            }
            _ => self.doubts.add(&statement.line, "an unknown statement is passed over"),
        }
        Ok(())
    }

    /// To pass over a damaged vertex would shift every index after it, and numbers alone may go on a face.
    fn may_be_geometry(&self, word: &[u8]) -> bool {
        let is_numeric = |byte: &u8| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.');
        match word {
            [b'v' | b'f', next, ..] if !next.is_ascii_alphabetic() => true,
            [before @ .., b'v' | b'f'] if !before.iter().any(u8::is_ascii_alphabetic) => true,
            _ => {
                is_binary(word)
                    || self.dimension.is_some() && is_numeric(&word[0]) && word.iter().any(u8::is_ascii_digit)
            }
        }
    }

    /// Numbers after the third are a colour, or a weight that only free-form geometry uses.
    fn vertex(&mut self, statement: &mut Statement) -> Parsed<()> {
        let mut count = 0;
        while let Some(word) = statement.next_word()? {
            let value = parse_float(word).ok_or_else(|| statement.line.unexpected("a coordinate", word))?;
            if count < 3 {
                growth::push(&mut self.coordinates, value)?;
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
            let given = parse_whole(&word[..length]).filter(|_| rest_is_indices);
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
            self.cells.add_vertex(number - 1)?;
        }
        let count = self.cells.vertices.len() - start;
        if count >= least {
            return Ok(self.cells.close(kind)?);
        }
        if statement.is_cut_off() {
            return Err(statement.line.fault(format!("expected at least {least} vertex indices, found {count}")));
        }
        self.doubts.add(&statement.line, "a face or line has too few vertices, and counts as a lesser cell");
        Ok(self.cells.close(CellKind::of_face)?)
    }
}
