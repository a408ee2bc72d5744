//! Parsing one line into a row.

use super::cells::{cells, skip_padding};
use super::lines::{before_comment, comment, is_blank};
use crate::number::{Mark, Unreadable, parse_cell};
use crate::strings::excerpt;
use crate::table::error::{Cause, Fault};
use crate::table::{Delimiter, Real};

/// How every row of a file is written. It is fixed by the head, so any part of the file reads the same alone.
#[derive(Clone, Debug)]
pub(super) struct RowFormat {
    delimiter: Delimiter,
    mark: Mark,
    /// The cells of a line. More may follow if they are empty.
    cells: usize,
    /// Which cell goes to which place in the row, ordered by cell.
    routes: Vec<(usize, usize)>,
    takes_every_cell: bool,
}

impl RowFormat {
    pub fn new(delimiter: Delimiter, mark: Mark, cells: usize, chosen: &[usize]) -> Self {
        let mut routes: Vec<_> = chosen.iter().copied().zip(0..).collect();
        routes.sort_unstable();
        Self { delimiter, mark, cells, routes, takes_every_cell: chosen.iter().copied().eq(0..cells) }
    }

    pub fn width(&self) -> usize {
        self.routes.len()
    }

    pub fn ignores_first_cell(&self) -> bool {
        self.routes.first().is_some_and(|&(cell, _)| cell > 0)
    }

    /// Whether a line is a row, and not blank or a comment.
    #[inline]
    pub fn is_row(&self, line: &[u8]) -> Result<bool, Cause> {
        match comment(line) {
            None => Ok(!is_blank(line)),
            Some([first, ..])
                if first.is_ascii_alphanumeric()
                    && self.ignores_first_cell()
                    && self.parse_cells(line, &mut vec![0f64; self.width()]).is_ok() =>
            {
                Err(Cause::CommentOrLabel)
            }
            Some(_) => Ok(false),
        }
    }

    #[inline]
    pub fn parse<T: Real>(&self, line: &[u8], row: &mut [T]) -> Result<(), Fault> {
        if self.takes_every_cell && self.mark.allows_point() && self.parse_plain(line, row).is_some() {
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
    fn parse_plain<T: Real>(&self, line: &[u8], row: &mut [T]) -> Option<()> {
        let mut rest = skip_padding(line, self.delimiter);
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
                match parse_cell(cell.text, self.mark) {
                    Ok(value) => row[place] = value,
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
