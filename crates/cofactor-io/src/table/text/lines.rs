//! Cutting a stream into lines.

use std::ops::Range;

use memchr::{memchr, memchr2};

use crate::table::cell::{is_hashes, is_spreadsheet_error};
use crate::table::error::{Cause, Fault};
use crate::table::limits::MAX_LINE;
use crate::table::source::{Stream, fill};

/// Holds the longest line several times over.
const BLOCK: usize = 4 * MAX_LINE;

/// A line without its end. A quoted cell may carry it over several lines of the file.
#[derive(Clone, Debug)]
pub(super) struct Line {
    span: Range<usize>,
    /// Counted from 1.
    pub number: u64,
}

/// A place between two lines of the current block.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Position {
    offset: usize,
    lines_before: u64,
}

/// A place between two lines of the text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub byte: u64,
    pub lines_before: u64,
}

impl Line {
    pub fn start(&self) -> Position {
        Position { offset: self.span.start, lines_before: self.number - 1 }
    }
}

/// The part of the stream that is in memory.
pub(super) struct Block {
    bytes: Vec<u8>,
    filled: usize,
}

impl Block {
    pub fn text(&self, line: &Line) -> &[u8] {
        &self.bytes[line.span.clone()]
    }
}

pub(super) struct Lines {
    input: Stream,
    pub block: Block,
    pub position: Position,
    bytes_before_block: u64,
    has_quotes: bool,
    input_ended: bool,
}

impl Lines {
    /// `input` stands at `place`. Starts after line `skipped` of the file, with a full block.
    pub fn new(input: Stream, place: Place, skipped: u64) -> Result<Self, Fault> {
        let block = Block { bytes: vec![0; BLOCK], filled: 0 };
        let position = Position { offset: 0, lines_before: place.lines_before };
        let mut lines =
            Self { input, block, position, bytes_before_block: place.byte, has_quotes: false, input_ended: false };
        while lines.position.lines_before < skipped && (lines.cut(false)?.is_some() || lines.refill()?) {}
        lines.refill()?;
        Ok(lines)
    }

    pub fn bytes_passed(&self) -> u64 {
        self.bytes_before_block + self.position.offset as u64
    }

    pub fn place(&self) -> Place {
        Place { byte: self.bytes_passed(), lines_before: self.position.lines_before }
    }

    /// From the middle of a line, moves to the first line that begins at or after `byte`, which the block must
    /// reach. Returns false if a line on the way may open a quoted cell that goes on below it.
    pub fn pass_unquoted_lines(&mut self, byte: u64) -> bool {
        let mut is_first = true;
        while self.bytes_passed() < byte {
            let Ok(Some(line)) = self.cut(false) else { return false };
            if !std::mem::take(&mut is_first) && self.has_quotes && has_odd_quotes(self.block.text(&line)) {
                return false;
            }
        }
        true
    }

    pub fn at_end(&self) -> bool {
        self.input_ended && self.position.offset == self.block.filled
    }

    /// Drops the lines that were handed out and reads on. Returns false if the input had ended.
    pub fn refill(&mut self) -> Result<bool, Fault> {
        if self.input_ended {
            return Ok(false);
        }
        let Block { bytes, filled } = &mut self.block;
        let passed = std::mem::take(&mut self.position.offset);
        bytes.copy_within(passed..*filled, 0);
        self.bytes_before_block += passed as u64;
        *filled -= passed;
        *filled += fill(&mut self.input, &mut bytes[*filled..])?;
        self.input_ended = *filled < bytes.len();
        self.has_quotes = memchr(b'"', &bytes[..*filled]).is_some();
        Ok(true)
    }

    /// The next line, if the block holds all of it.
    #[inline]
    pub fn next_in_block(&mut self) -> Result<Option<Line>, Fault> {
        self.cut(self.has_quotes)
    }

    #[inline]
    fn cut(&mut self, heed_quotes: bool) -> Result<Option<Line>, Fault> {
        let Position { offset, lines_before } = self.position;
        let rest = &self.block.bytes[offset..self.block.filled];
        let number = lines_before + 1;
        let (mut length, mut breaks) = (memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()), 0);
        if heed_quotes && has_odd_quotes(&rest[..length]) && comment(&rest[..length]).is_none() {
            match quoted_length(rest) {
                Some(quoted) if quoted <= MAX_LINE || quoted == length => {
                    (length, breaks) = (quoted, count_breaks(&rest[..quoted]));
                }
                None if !self.input_ended && rest.len() <= MAX_LINE => return Ok(None),
                _ => return Err(Cause::Quote.on_line(number)),
            }
        }
        if length > MAX_LINE {
            return Err(Cause::LineTooLong.on_line(number));
        }
        let ending = match rest[length..] {
            [] | [b'\r'] if !self.input_ended => return Ok(None),
            [] if length == 0 => return Ok(None),
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        self.position = Position { offset: offset + length + ending, lines_before: number + breaks };
        Ok(Some(Line { span: offset..offset + length, number }))
    }
}

fn has_odd_quotes(text: &[u8]) -> bool {
    text.iter().fold(0u8, |parity, &byte| parity ^ u8::from(byte == b'"')) == 1
}

pub(super) fn count_breaks(text: &[u8]) -> u64 {
    let ends_line = |&at: &usize| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n');
    memchr::memchr2_iter(b'\n', b'\r', text).filter(ends_line).count() as u64
}

/// The length up to the first line end outside quotes, or `None` if `text` ends inside them.
/// Only a quotation mark at the start of a cell opens one: `5" pipe` is plain text.
fn quoted_length(text: &[u8]) -> Option<usize> {
    let (mut inside, mut may_open) = (false, true);
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            // A doubled mark closes the cell and opens it again.
            b'"' if inside || may_open => (inside, may_open) = (!inside, true),
            _ if inside => {}
            b'\n' | b'\r' => return Some(at),
            b' ' => {}
            _ => may_open = matches!(byte, b',' | b';' | b'\t' | b'|'),
        }
    }
    (!inside).then_some(text.len())
}

/// Whether a line holds no value: nothing but spaces, delimiters, empty quotes or DOS's end-of-file mark.
#[inline]
pub(super) fn is_blank(text: &[u8]) -> bool {
    text.iter().all(|byte| matches!(byte, b' ' | b'\t' | b',' | b';' | b'|' | b'"' | b'\x0c' | b'\x1a'))
}

/// The text of a comment line, after its mark.
#[inline]
pub(super) fn comment(text: &[u8]) -> Option<&[u8]> {
    match text.trim_ascii_start() {
        text @ [b'#', ..] if is_spreadsheet_error(text) => None,
        [b'#' | b'%' | b'!', rest @ ..] | [b'/', b'/', rest @ ..] | [b'`', b'`', b'`', rest @ ..] => Some(rest),
        _ => None,
    }
}

/// The line up to a comment at its end, if it has one.
pub(super) fn before_comment(text: &[u8]) -> Option<&[u8]> {
    let follows_delimiter = |at: usize| matches!(text[..at], [.., b'\t'] | [.., b',' | b';' | b'|', b' ']);
    let is_cell = |at: usize| is_spreadsheet_error(&text[at..]) || (follows_delimiter(at) && is_hashes(&text[at..]));
    let starts_comment = |&at: &usize| matches!(text[..at], [.., b' ' | b'\t']) && !is_cell(at);
    memchr::memchr_iter(b'#', text).find(starts_comment).map(|at| text[..at].trim_ascii_end())
}
