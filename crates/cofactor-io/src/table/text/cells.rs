//! Cutting a line into cells.

use crate::table::options::Delimiter;

/// A cell without its quotes and the spaces around it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell<'a> {
    pub text: &'a [u8],
    /// It opens a quote that is not closed where the cell ends. `text` is then the rest of the line.
    pub misquoted: bool,
}

pub(super) struct Cells<'a> {
    rest: Option<&'a [u8]>,
    delimiter: Delimiter,
}

pub(super) fn cells(line: &[u8], delimiter: Delimiter) -> Cells<'_> {
    Cells { rest: Some(line), delimiter }
}

/// Skips the spaces, and the tabs unless they delimit.
#[inline]
pub(super) fn skip_padding(mut text: &[u8], delimiter: Delimiter) -> &[u8] {
    while let [byte @ (b' ' | b'\t'), rest @ ..] = text
        && (*byte == b' ' || delimiter != Delimiter::Tab)
    {
        text = rest;
    }
    text
}

impl<'a> Cells<'a> {
    /// Splits `text` at the next delimiter and keeps what follows for the next cell.
    #[inline]
    fn up_to_delimiter(&mut self, text: &'a [u8]) -> &'a [u8] {
        let end = match self.delimiter {
            Delimiter::Space => memchr::memchr2(b' ', b'\t', text),
            other => memchr::memchr(other.byte(), text),
        };
        self.rest = end.map(|end| &text[end + 1..]);
        text[..end.unwrap_or(text.len())].trim_ascii()
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cell<'a>;

    #[inline]
    fn next(&mut self) -> Option<Cell<'a>> {
        let text = skip_padding(self.rest.take()?, self.delimiter);
        match text {
            [] if self.delimiter == Delimiter::Space => None,
            [b'"', inside @ ..] => {
                if let Some(end) = closing_quote(inside)
                    && self.up_to_delimiter(&inside[end + 1..]).is_empty()
                {
                    return Some(Cell { text: inside[..end].trim_ascii(), misquoted: false });
                }
                self.rest = None;
                Some(Cell { text, misquoted: true })
            }
            _ => Some(Cell { text: self.up_to_delimiter(text), misquoted: false }),
        }
    }
}

fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + memchr::memchr(b'"', &text[from..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        from = at + 2;
    }
}
