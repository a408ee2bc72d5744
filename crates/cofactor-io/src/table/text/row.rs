//! Parsing one line into a row.

use super::cells::{cells, skip_padding};
use super::lines::{before_comment, comment, is_blank};
use super::plan::Announced;
use crate::number::{Mark, Unreadable, is_number, parse_cell};
use crate::strings::excerpt;
use crate::table::cell::{is_hashes, is_missing};
use crate::table::element::Real;
use crate::table::error::{Cause, Fault};
use crate::table::options::{Delimiter, Missing};

/// What a line below the header is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Row,
    /// A blank line or a comment.
    Nothing,
    /// A row whose cells are all empty, which is passed over.
    Empty,
    /// A comment that would be a row if its first cell were a number.
    Doubtful,
}

/// How every row of a file is written. It is fixed by the head, so any part of the file reads the same alone.
#[derive(Clone, Debug)]
pub(super) struct RowFormat {
    delimiter: Delimiter,
    mark: Mark,
    /// The cells of a line. More may follow if they are empty.
    cells: usize,
    /// Which cell goes to which place in the row, ordered by cell.
    routes: Vec<(usize, usize)>,
    /// How many cells come first and are left out, if all others are taken in order and have decimal points.
    plain_after: Option<usize>,
    missing: Option<Missing>,
    /// Which cells the file declares as `f32`. They are rounded to that, as its binary form would hold them.
    singles: Vec<bool>,
    /// See [`Announced::is_open_ended`].
    pub is_open_ended: bool,
}

impl RowFormat {
    pub fn new(delimiter: Delimiter, mark: Mark, cells: usize, chosen: &[usize], missing: Option<Missing>) -> Self {
        let mut routes: Vec<_> = chosen.iter().copied().zip(0..).collect();
        routes.sort_unstable();
        let plain_after =
            chosen.first().copied().filter(|&first| mark.allows_point() && chosen.iter().copied().eq(first..cells));
        Self { delimiter, mark, cells, routes, plain_after, missing, singles: Vec::new(), is_open_ended: false }
    }

    pub fn with_declarations(self, announced: &Announced) -> Self {
        let plain_after = self.plain_after.filter(|_| !announced.singles.contains(&true));
        Self { plain_after, singles: announced.singles.clone(), is_open_ended: announced.is_open_ended, ..self }
    }

    pub fn is_f32(&self) -> bool {
        self.routes.iter().all(|&(cell, _)| self.singles.get(cell) == Some(&true))
    }

    pub fn width(&self) -> usize {
        self.routes.len()
    }

    pub fn ignores_first_cell(&self) -> bool {
        self.routes.first().is_some_and(|&(cell, _)| cell > 0)
    }

    #[inline]
    pub fn kind_of(&self, line: &[u8]) -> Result<Kind, Cause> {
        if let [b'0'..=b'9' | b'-', ..] = line {
            return Ok(Kind::Row);
        }
        match comment(line) {
            None if !is_blank(line) => Ok(Kind::Row),
            None => Ok(self.kind_of_blank(line)),
            Some(text) => self.kind_of_comment(line, text),
        }
    }

    /// pandas writes a row of NaN as delimiters only, and as `""` if there is one column.
    fn kind_of_blank(&self, line: &[u8]) -> Kind {
        let has_cells =
            line.contains(&b'"') || (self.delimiter != Delimiter::Space && line.contains(&self.delimiter.byte()));
        let count = cells(line, self.delimiter).try_fold(0, |count, cell| cell.text.is_empty().then_some(count + 1));
        match self.missing {
            _ if !has_cells || count.is_none_or(|count| count < self.cells) => Kind::Nothing,
            Some(Missing::Nan) => Kind::Row,
            None => Kind::Empty,
        }
    }

    /// `text` is what follows the comment mark.
    fn kind_of_comment(&self, line: &[u8], text: &[u8]) -> Result<Kind, Cause> {
        let begins_word = text.first().is_some_and(u8::is_ascii_alphanumeric);
        if begins_word && self.ignores_first_cell() && self.parse_cells(line, &mut vec![0f64; self.width()]).is_ok() {
            return Err(Cause::CommentOrLabel);
        }
        let mut others = cells(line, self.delimiter).map(|cell| cell.text);
        let is_damaged = match others.next() {
            Some([b'#', b'A'..=b'Z' | 0x80.., ..]) => self.cells > 1,
            Some(b"##") => self.cells > 1 && self.delimiter != Delimiter::Space,
            first => first.is_some_and(is_hashes),
        };
        let is_like_row = || {
            let others: Vec<_> = others.collect();
            let numbers = others.iter().filter(|cell| is_number(cell) || is_hashes(cell)).count();
            // Spaces also part the words of a comment.
            let fewest = if self.delimiter == Delimiter::Space { others.len() } else { others.len().min(1) };
            others.len() + 1 == self.cells && numbers >= fewest
        };
        Ok(if is_damaged && is_like_row() { Kind::Doubtful } else { Kind::Nothing })
    }

    /// The text of a line that has one cell with content.
    pub fn only_cell<'a>(&self, line: &'a [u8]) -> Option<&'a [u8]> {
        let mut filled = cells(line, self.delimiter).map(|cell| cell.text).filter(|text| !text.is_empty());
        filled.next().filter(|_| filled.next().is_none())
    }

    #[inline]
    pub fn parse<T: Real>(&self, line: &[u8], row: &mut [T]) -> Result<(), Fault> {
        if let Some(left_out) = self.plain_after
            && self.parse_plain(line, left_out, row).is_some()
        {
            return Ok(());
        }
        // A label may contain the comment mark, so the line is cut there only if it cannot be read whole.
        self.parse_cells(line, row).or_else(|fault| match before_comment(line) {
            Some(line) => self.parse_cells(line, row).map_err(|_| fault),
            None => Err(fault),
        })
    }

    /// The usual line, in one pass: each number tells where its cell ends.
    #[inline]
    fn parse_plain<T: Real>(&self, line: &[u8], left_out: usize, row: &mut [T]) -> Option<()> {
        let mut rest = skip_padding(line, self.delimiter);
        for _ in 0..left_out {
            // A quote may hide a delimiter, and a tab may be one.
            let end = rest.iter().position(|&byte| byte == self.delimiter.byte() || matches!(byte, b'"' | b'\t'))?;
            rest = skip_padding(rest[end..].strip_prefix(&[self.delimiter.byte()])?, self.delimiter);
        }
        let (last, others) = row.split_last_mut()?;
        for slot in others {
            let length;
            (*slot, length) = T::parse_prefix(rest)?;
            rest = skip_padding(rest[length..].strip_prefix(&[self.delimiter.byte()])?, self.delimiter);
        }
        let length;
        (*last, length) = T::parse_prefix(rest)?;
        skip_padding(&rest[length..], self.delimiter).is_empty().then_some(())
    }

    fn parse_cells<T: Real>(&self, line: &[u8], row: &mut [T]) -> Result<(), Fault> {
        let mut routes = self.routes.iter().peekable();
        let (mut found, mut bad_cell) = (0, None);
        for (index, cell) in cells(line, self.delimiter).enumerate() {
            if cell.misquoted {
                return Err(Cause::Quote.in_column(index));
            }
            if index < self.cells || !cell.text.is_empty() {
                found = index + 1;
            }
            while let Some(&(_, place)) = routes.next_if(|&&(wanted, _)| wanted == index) {
                let value = match self.singles.get(index) {
                    Some(true) => parse_cell::<f32>(cell.text, self.mark).map(|value| T::nearest_to_f64(value.into())),
                    _ => parse_cell(cell.text, self.mark),
                };
                match value {
                    Ok(value) => row[place] = value,
                    Err(_) if self.missing.is_some() && is_missing(cell.text) => {
                        row[place] = T::nearest_to_f64(f64::NAN)
                    }
                    Err(why) => bad_cell = bad_cell.or_else(|| Some(cause_of(why, cell.text).in_column(index))),
                }
            }
        }
        match bad_cell {
            Some(fault) => Err(fault),
            None if found != self.cells => Err(Cause::Width { expected: self.cells, found }.into()),
            None => Ok(()),
        }
    }
}

fn cause_of(why: Unreadable, cell: &[u8]) -> Cause {
    match why {
        Unreadable::NotANumber if cell.is_empty() => Cause::EmptyCell,
        Unreadable::NotANumber => Cause::NotANumber(excerpt(cell)),
        Unreadable::AmbiguousMark => Cause::AmbiguousMark(excerpt(cell)),
        Unreadable::OtherMark => Cause::OtherMark(excerpt(cell)),
    }
}
