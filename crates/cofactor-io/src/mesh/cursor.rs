//! Words, lines and numbers from a file's bytes.
//!
//! Every reader goes through here, and nothing here believes a count until the bytes left can hold that many values.

use std::fmt::Display;

use super::{
    error::{At, Fault, Origin, Parsed, Place, quoted},
    floats::Floats,
};
use crate::{
    memory,
    number::{Parse, parse_integer, parse_word},
    scalar::{ByteOrder, Scalar},
    strings,
};

/// No number or name is longer. Parsing may copy a word, and one of a damaged file can be as long as the file.
pub(super) const LONGEST_WORD: usize = 1 << 16;

/// How a file spells its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    Binary(ByteOrder),
}

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    /// The file from its first byte, up to where this cursor must stop.
    bytes: &'a [u8],
    position: usize,
    /// The start of the last thing read, which is where a fault is reported.
    mark: usize,
    /// What has ended when `bytes` runs out: "file", "line" or "array".
    extent: &'static str,
    /// How [`value`](Self::value), [`index`](Self::index) and their plurals read.
    pub encoding: Encoding,
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, mark: 0, extent: "file", encoding: Encoding::Text }
    }

    /// A cursor over a part of the same file.
    pub fn part(&self, range: std::ops::Range<usize>, extent: &'static str) -> Self {
        Self { bytes: &self.bytes[..range.end], position: range.start, mark: range.start, extent, ..*self }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Goes on from a position that a part of this cursor has reached.
    pub fn seek(&mut self, position: usize) {
        self.position = position;
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// A fault at the last thing read.
    #[cold]
    pub fn fault(&self, cause: impl Into<Fault>) -> Fault {
        cause.into().or_at(self.at(self.mark))
    }

    fn at(&self, offset: usize) -> At {
        if self.encoding == Encoding::Text { At::Text(offset) } else { At::Binary(offset) }
    }

    /// The place of the last thing read.
    pub fn place(&self, origin: Origin) -> Place {
        if self.encoding == Encoding::Text { origin.line(self.bytes, self.mark) } else { origin.byte(self.mark) }
    }

    #[cold]
    pub fn unexpected(&self, expected: impl Display, found: &[u8]) -> Fault {
        let is_numeric = |byte: &u8| byte.is_ascii_digit() || b"+-eE.,;".contains(byte);
        let is_listed = found.iter().any(|byte| b",;".contains(byte)) && found.iter().all(is_numeric);
        let hint = match () {
            () if is_listed => " (numbers need blanks between them, and nothing else)",
            () if found.starts_with(b"\x1b[") => " (that is a terminal's colour code)",
            () => "",
        };
        self.fault(format!("expected {expected}, found {}{hint}", quoted(found)))
    }

    #[cold]
    pub fn ended(&self, expected: impl Display) -> Fault {
        let cause = format!("expected {expected}, but the {} ends", self.extent);
        Fault { at: self.at(if self.extent == "line" { self.mark } else { self.bytes.len() }), cause }
    }

    /// Whether `fault` says that the bytes of this cursor ran out.
    pub fn ran_out(&self, fault: &Fault) -> bool {
        fault.at == self.at(self.bytes.len())
    }

    /// Skips blanks, and tells whether nothing else is left.
    #[inline]
    pub fn at_end(&mut self) -> bool {
        self.position += self.rest().iter().take_while(|&&byte| is_blank(byte)).count();
        self.position == self.bytes.len()
    }

    pub fn expect_end(&mut self) -> Parsed<()> {
        match self.next_word() {
            Some(word) => Err(self.unexpected(format_args!("the end of the {}", self.extent), word)),
            None => Ok(()),
        }
    }

    #[inline]
    pub fn next_word(&mut self) -> Option<&'a [u8]> {
        if self.at_end() {
            return None;
        }
        self.mark = self.position;
        self.position += self.rest().iter().take_while(|&&byte| !is_blank(byte)).count();
        Some(&self.bytes[self.mark..self.position])
    }

    #[inline]
    pub fn word(&mut self, what: impl Display) -> Parsed<&'a [u8]> {
        self.next_word().ok_or_else(|| self.ended(what))
    }

    /// Takes the next word if it is `keyword`, in either case.
    pub fn accept(&mut self, keyword: &str) -> bool {
        self.accept_if(|word| word.eq_ignore_ascii_case(keyword.as_bytes()))
    }

    /// Takes the next word if `is_wanted` says so.
    pub fn accept_if(&mut self, is_wanted: impl FnOnce(&[u8]) -> bool) -> bool {
        let before = (self.position, self.mark);
        let found = self.next_word().is_some_and(is_wanted);
        if !found {
            (self.position, self.mark) = before;
        }
        found
    }

    pub fn expect(&mut self, keyword: &str) -> Parsed<()> {
        let word = self.word(format_args!("{keyword:?}"))?;
        if !word.eq_ignore_ascii_case(keyword.as_bytes()) {
            return Err(self.unexpected(format_args!("{keyword:?}"), word));
        }
        Ok(())
    }

    /// What is left of this line, which may be nothing. Moves past its LF, CRLF or CR.
    pub fn rest_of_line(&mut self) -> Self {
        let rest = self.rest();
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let line = self.part(self.position..self.position + length, "line");
        let ending = if rest[length..].starts_with(b"\r\n") { 2 } else { 1 };
        self.position += rest.len().min(length + ending);
        line
    }

    /// Moves past the end of a line of text, if binary data comes next.
    pub fn start_data(&mut self) -> Parsed<()> {
        if self.encoding == Encoding::Text { Ok(()) } else { self.rest_of_line().expect_end() }
    }

    /// Makes text end before the zeros and the Ctrl-Z that may fill its last block.
    ///
    /// The note is for formats with no closing word, where only the ending shows that a number was cut short.
    pub fn drop_padding(&mut self) -> Option<String> {
        if self.encoding != Encoding::Text {
            return None;
        }
        let tail = self.rest().iter().rev().take_while(|&&byte| matches!(byte, 0 | 0x1a) || is_blank(byte)).count();
        let (text, tail) = self.bytes.split_at(self.bytes.len() - tail);
        let blanks = tail.iter().take_while(|&&byte| is_blank(byte)).count();
        self.bytes = &self.bytes[..text.len() + blanks];
        let sign = match () {
            () if tail.contains(&0) => "it ends in zero bytes",
            () if self.bytes.last().is_some_and(|&byte| !is_blank(byte)) => "the last line has no line ending",
            () => return None,
        };
        Some(format!("{sign}, so the file may have been cut off"))
    }

    pub fn ends_with_newline(&self) -> bool {
        matches!(self.bytes.last(), Some(b'\n' | b'\r'))
    }

    /// The next line that is not blank.
    pub fn line(&mut self, what: impl Display) -> Parsed<Self> {
        if self.at_end() {
            return Err(self.ended(what));
        }
        self.mark = self.position;
        Ok(self.rest_of_line())
    }

    /// The next line that has something before any `#`, up to there.
    pub fn next_uncommented_line(&mut self) -> Option<Self> {
        while !self.at_end() {
            self.mark = self.position;
            let mut line = self.rest_of_line();
            // Microsoft's 1.#INF begins no comment.
            let text = line.rest();
            let is_in_number = |&at: &usize| {
                matches!(text[..at], [.., b'1', b'.' | b','])
                    && matches!(text[at + 1..], [b'I' | b'Q' | b'S', b'N', ..])
            };
            match memchr::memchr_iter(b'#', text).find(|at| !is_in_number(at)) {
                Some(0) => continue,
                Some(length) => line.bytes = &line.bytes[..line.position + length],
                None => {}
            }
            return Some(line);
        }
        None
    }

    /// A number in text, rounded once to `T`.
    #[inline]
    pub fn float<T: Parse>(&mut self, what: impl Display) -> Parsed<T> {
        let word = self.word(&what)?;
        parse_float(word).ok_or_else(|| self.unexpected(what, word))
    }

    /// A whole number in text that fits `I`.
    #[inline(always)]
    pub fn integer<I: TryFrom<i128>>(&mut self, what: impl Display) -> Parsed<I> {
        let word = self.word(&what)?;
        parse_whole(word).and_then(|value| I::try_from(value).ok()).ok_or_else(|| self.unexpected(what, word))
    }

    #[inline]
    pub fn take(&mut self, length: usize, what: impl Display) -> Parsed<&'a [u8]> {
        let taken = self.rest().get(..length).ok_or_else(|| self.ended(what))?;
        self.mark = self.position;
        self.position += length;
        Ok(taken)
    }

    /// `rows * width`, if what is left has room for that many `scalar`s.
    pub fn room_for(&self, rows: usize, width: usize, scalar: Scalar, what: impl Display) -> Parsed<usize> {
        let left = self.rest().len();
        // In text, each number but the last takes a digit and a blank.
        let most = if self.encoding == Encoding::Text { left.div_ceil(2) } else { left / scalar.size() };
        rows.checked_mul(width).filter(|&count| count <= most).ok_or_else(|| {
            self.fault(format!("expected {rows} {what}, but the {} ends after {left} more bytes", self.extent))
        })
    }

    /// One number of the declared type, in the cursor's encoding.
    #[inline]
    pub fn value(&mut self, scalar: Scalar, what: impl Display) -> Parsed<f64> {
        match (self.encoding, scalar) {
            (Encoding::Text, Scalar::F32) => self.float::<f32>(what).map(f64::from),
            (Encoding::Text, _) => self.float(what),
            (Encoding::Binary(order), _) => {
                scalar.float(self.take(scalar.size(), &what)?, order).ok_or_else(|| self.ended(what))
            }
        }
    }

    /// One whole number that fits `I`, in the cursor's encoding.
    #[inline(always)]
    pub fn index<I: TryFrom<i128>>(&mut self, scalar: Scalar, what: impl Display) -> Parsed<I> {
        let Encoding::Binary(order) = self.encoding else { return self.integer(what) };
        let bytes = self.take(scalar.size(), &what)?;
        let index = scalar.integer(bytes, order).and_then(|value| I::try_from(value).ok());
        index.ok_or_else(|| self.bad_index(scalar, order, what))
    }

    #[cold]
    fn bad_index(&self, scalar: Scalar, order: ByteOrder, what: impl Display) -> Fault {
        let found = scalar.float(&self.bytes[self.mark..], order).unwrap_or(f64::NAN);
        self.fault(format!("expected {what}, found {found}"))
    }

    /// `rows * width` numbers of the declared type.
    pub fn values(&mut self, scalar: Scalar, rows: usize, width: usize) -> Parsed<Floats> {
        let count = self.room_for(rows, width, scalar, format_args!("rows of {width}"))?;
        Ok(match (self.encoding, scalar) {
            (Encoding::Text, Scalar::F32) => Floats::F32(self.repeat(count, |this| this.float("a number"))?),
            (Encoding::Text, _) => Floats::F64(self.repeat(count, |this| this.float("a number"))?),
            (Encoding::Binary(order), _) => match self.take(count * scalar.size(), "numbers")? {
                bytes if scalar == Scalar::F32 => Floats::F32(scalar.floats(bytes, order)?),
                bytes => Floats::F64(scalar.floats(bytes, order)?),
            },
        })
    }

    /// `count` whole numbers, each of which is `what` and fits `I`.
    pub fn indices<I: TryFrom<i128>>(&mut self, scalar: Scalar, count: usize, what: &str) -> Parsed<Vec<I>> {
        self.room_for(count, 1, scalar, "whole numbers")?;
        let Encoding::Binary(order) = self.encoding else { return self.repeat(count, |this| this.integer(what)) };
        let mut indices = memory::with_capacity(count)?;
        scalar.integers(self.take(count * scalar.size(), what)?, order, &mut indices).map_err(|position| {
            self.mark += position * scalar.size();
            self.bad_index(scalar, order, what)
        })?;
        Ok(indices)
    }

    fn repeat<T>(&mut self, count: usize, mut read: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut values = memory::with_capacity(count)?;
        for _ in 0..count {
            values.push(read(self)?);
        }
        Ok(values)
    }
}

#[inline(always)]
pub(super) fn parse_float<T: Parse>(word: &[u8]) -> Option<T> {
    if word.len() <= LONGEST_WORD { parse_word(word) } else { None }
}

#[inline(always)]
pub(super) fn parse_whole(word: &[u8]) -> Option<i128> {
    if word.len() <= LONGEST_WORD { parse_integer(word) } else { None }
}

/// A word in small letters, to compare with keywords. One longer than any keyword is cut short.
pub(super) fn lowercase(word: &[u8]) -> Vec<u8> {
    word[..word.len().min(64)].to_ascii_lowercase()
}

/// A name from a file that declares no encoding.
pub(super) fn name_from(bytes: &[u8]) -> String {
    strings::to_string(&bytes[..bytes.len().min(LONGEST_WORD)])
}
