//! The rows after a PLY header, one at a time.

use super::header::{Element, Header};
use crate::{
    mesh::{
        cells::{Cells, out_of_range},
        cursor::{Cursor, Encoding},
        doubts::Doubts,
        error::{Fault, Parsed},
        kind::CellKind,
        text::{COPIED_AS_TEXT, SNIFFED, was_copied_as_text},
    },
    scalar::Scalar,
};

const LONG_ROW: &str = "a row has more values than the header declares, and the last are left out";
pub(super) const SPARE_DATA: &str =
    "the file goes on after the rows that its header declares, and the rest is left out";

pub(super) struct Rows {
    /// Each row of text begins a line. Otherwise the values simply follow one another.
    pub by_lines: bool,
    /// The last row's value of each property that is not a list.
    pub values: Vec<f64>,
    pub cells: Cells,
    pub doubts: Doubts,
    vertex_count: usize,
    looks_copied_as_text: bool,
}

/// Where the values of a row come from.
struct Source<'a, 'b> {
    row: &'b mut Cursor<'a>,
    /// The lines after `row`, on which a list may go on.
    lines: Option<&'b mut Cursor<'a>>,
    /// Where the row's first line ended, if a list went on.
    first_end: Option<Fault>,
}

impl Rows {
    /// `file` is at the first row.
    pub fn new(header: &Header, file: &Cursor) -> Self {
        let by_lines = header.encoding == Encoding::Text;
        let widest = header.elements.iter().map(|element| element.properties.len()).max();
        let start = &file.rest()[..file.rest().len().min(SNIFFED)];
        Self {
            by_lines,
            values: vec![0.0; widest.unwrap_or(0)],
            cells: Cells::default(),
            doubts: Doubts::default(),
            vertex_count: header.vertices().count,
            looks_copied_as_text: !by_lines && was_copied_as_text(start),
        }
    }

    /// Reads row number `row` of an element that has properties.
    #[inline]
    pub fn read(&mut self, file: &mut Cursor, element: &Element, row: usize) -> Parsed<()> {
        let read = match self.by_lines {
            true => self.read_line(file, element),
            false => self.read_values(&mut Source { row: file, lines: None, first_end: None }, element),
        };
        read.map_err(|fault| fault.within(format_args!("{} {row} of {}", element.name.escape_debug(), element.count)))
    }

    fn read_line(&mut self, file: &mut Cursor, element: &Element) -> Parsed<()> {
        let mut line = next_line(file).ok_or_else(|| file.ended("a line"))?;
        let mut source = Source { row: &mut line, lines: Some(file), first_end: None };
        self.read_values(&mut source, element)?;
        if source.row.at_end() {
            return Ok(());
        }
        // A list that lacks a value would take the next row for its continuation.
        if let Some(fault) = source.first_end {
            return Err(fault);
        }
        if !line.rest().starts_with(b"#") {
            self.doubts.add(&line, LONG_ROW);
        }
        Ok(())
    }

    #[inline(always)]
    fn read_values(&mut self, source: &mut Source, element: &Element) -> Parsed<()> {
        for (position, property) in element.properties.iter().enumerate() {
            let Some(length) = property.length else {
                self.values[position] = source.row.value(property.scalar, "a number")?;
                continue;
            };
            let length: usize = source.row.index(length, "the length of a list")?;
            if element.cell_list == Some(position) {
                self.read_cells(source, property.scalar, length, element.name == "tristrips")?;
                continue;
            }
            for _ in 0..length {
                source.go_on("a number")?;
                source.row.value(property.scalar, "a number")?;
            }
        }
        Ok(())
    }

    /// One face, or several strips with −1 between them.
    #[inline(always)]
    fn read_cells(&mut self, source: &mut Source, scalar: Scalar, length: usize, strips: bool) -> Parsed<()> {
        let mut open = !strips;
        for _ in 0..length {
            source.go_on("a vertex index")?;
            match source.row.index::<i128>(scalar, "a vertex index")? {
                index if 0 <= index && index < self.vertex_count as i128 => {
                    self.cells.add_vertex(index as u32)?;
                    open = true;
                }
                -1 if strips => {
                    if std::mem::take(&mut open) {
                        self.cells.close(CellKind::of_strip)?;
                    }
                }
                index => return Err(source.row.fault(out_of_range(index, self.vertex_count))),
            }
        }
        if open {
            self.cells.close(if strips { CellKind::of_strip } else { CellKind::of_face })?;
        }
        Ok(())
    }

    pub fn has_long_rows(&self) -> bool {
        self.doubts.contains(LONG_ROW)
    }

    /// Checks what follows the last row. A stream may bring that in several parts.
    pub fn read_spare(&mut self, file: &mut Cursor) -> Parsed<()> {
        let spare = if file.encoding == Encoding::Text { next_line(file) } else { file.line("spare bytes").ok() };
        let Some(mut spare) = spare.filter(|_| !self.doubts.contains(SPARE_DATA)) else { return Ok(()) };
        if self.looks_copied_as_text {
            return Err(spare.fault(COPIED_AS_TEXT));
        }
        // Too low a count of vertices makes long rows of faces, and leaves rows over as well.
        if self.has_long_rows() {
            return Err(spare.fault("the rows do not fit the header: some are too long, and more follow the last"));
        }
        spare.next_word();
        self.doubts.add(&spare, SPARE_DATA);
        Ok(())
    }
}

impl Source<'_, '_> {
    /// Moves to the next line, if a list goes on there. Mostly one blank and then a digit show at once that it does not.
    #[inline(always)]
    fn go_on(&mut self, expected: &str) -> Parsed<()> {
        if let Some(lines) = &mut self.lines
            && !matches!(self.row.rest(), [_, b'0'..=b'9', ..])
            && self.row.at_end()
        {
            self.first_end.get_or_insert_with(|| self.row.ended(expected));
            *self.row = next_line(lines).ok_or_else(|| lines.ended(expected))?;
        }
        Ok(())
    }
}

/// The next line that is no comment.
#[inline(always)]
fn next_line<'a>(file: &mut Cursor<'a>) -> Option<Cursor<'a>> {
    loop {
        let line = file.line("a line").ok()?;
        if !matches!(line.rest(), [b'#', ..] | [b'c', b'o', b'm', b'm', b'e', b'n', b't', ..]) {
            return Some(line);
        }
    }
}
