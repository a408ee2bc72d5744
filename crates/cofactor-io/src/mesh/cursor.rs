//! Words, lines and numbers from a file's bytes.
//!
//! Every reader goes through here, and nothing here believes a count until the bytes left can hold that many values.

use std::fmt::Display;

use fast_float2::FastFloat;

use super::{
    Floats,
    error::{Fault, Parsed, quoted},
    scalar::{Encoding, Scalar, whole},
};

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

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// A fault at the last thing read.
    #[cold]
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault { offset: self.mark, binary: self.encoding != Encoding::Text, cause: cause.into() }
    }

    #[cold]
    pub fn unexpected(&self, expected: impl Display, found: &[u8]) -> Fault {
        let is_numeric = |byte: &u8| byte.is_ascii_digit() || b"+-eE.,".contains(byte);
        let has_comma = found.contains(&b',') && found.iter().all(is_numeric);
        let hint = if has_comma { " (numbers need a decimal point, and blanks between them)" } else { "" };
        self.fault(format!("expected {expected}, found {}{hint}", quoted(found)))
    }

    #[cold]
    pub fn ended(&self, expected: impl Display) -> Fault {
        let cause = format!("expected {expected}, but the {} ends", self.extent);
        Fault { offset: if self.extent == "line" { self.mark } else { self.bytes.len() }, ..self.fault(cause) }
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
        let mut ahead = self.clone();
        let found = ahead.next_word().is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()));
        if found {
            *self = ahead;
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

    /// A note for formats with no closing word, where only a missing newline shows that a number was cut short.
    pub fn doubt_about_ending(&self) -> Option<String> {
        let is_open = self.encoding == Encoding::Text && self.bytes.last().is_some_and(|&byte| !is_blank(byte));
        is_open.then(|| "the last line has no line ending, so the file may have been cut off".into())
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
            match memchr::memchr(b'#', line.rest()) {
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
    pub fn float<T: FastFloat>(&mut self, what: impl Display) -> Parsed<T> {
        let word = self.word(&what)?;
        parse_float(word).ok_or_else(|| self.unexpected(what, word))
    }

    /// A whole number in text that fits `I`.
    #[inline]
    pub fn integer<I: TryFrom<i128>>(&mut self, what: impl Display) -> Parsed<I> {
        let word = self.word(&what)?;
        parse_integer(word).and_then(|value| I::try_from(value).ok()).ok_or_else(|| self.unexpected(what, word))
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
            (encoding, _) => scalar.float(self.take(scalar.size(), &what)?, encoding).ok_or_else(|| self.ended(what)),
        }
    }

    /// One whole number that fits `I`, in the cursor's encoding.
    #[inline(always)]
    pub fn index<I: TryFrom<i128>>(&mut self, scalar: Scalar, what: impl Display) -> Parsed<I> {
        if self.encoding == Encoding::Text {
            return self.integer(what);
        }
        let bytes = self.take(scalar.size(), &what)?;
        let index = scalar.integer(bytes, self.encoding).and_then(|value| I::try_from(value).ok());
        index.ok_or_else(|| self.bad_index(scalar, what))
    }

    #[cold]
    fn bad_index(&self, scalar: Scalar, what: impl Display) -> Fault {
        let found = scalar.float(&self.bytes[self.mark..], self.encoding).unwrap_or(f64::NAN);
        self.fault(format!("expected {what}, found {found}"))
    }

    /// `rows * width` numbers of the declared type.
    pub fn values(&mut self, scalar: Scalar, rows: usize, width: usize) -> Parsed<Floats> {
        let count = self.room_for(rows, width, scalar, format_args!("rows of {width}"))?;
        Ok(match (self.encoding, scalar) {
            (Encoding::Text, Scalar::F32) => Floats::F32(self.repeat(count, |this| this.float("a number"))?),
            (Encoding::Text, _) => Floats::F64(self.repeat(count, |this| this.float("a number"))?),
            (encoding, _) => scalar.floats(self.take(count * scalar.size(), "numbers")?, encoding),
        })
    }

    /// `count` whole numbers, each of which is `what` and fits `I`.
    pub fn indices<I: TryFrom<i128>>(&mut self, scalar: Scalar, count: usize, what: &str) -> Parsed<Vec<I>> {
        self.room_for(count, 1, scalar, "whole numbers")?;
        if self.encoding == Encoding::Text {
            return self.repeat(count, |this| this.integer(what));
        }
        scalar.integers(self.take(count * scalar.size(), what)?, self.encoding).map_err(|position| {
            self.mark += position * scalar.size();
            self.bad_index(scalar, what)
        })
    }

    fn repeat<T>(&mut self, count: usize, mut read: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut values = Vec::with_capacity(count);
        for _ in 0..count {
            values.push(read(self)?);
        }
        Ok(values)
    }
}

#[inline]
pub(super) fn parse_float<T: FastFloat>(word: &[u8]) -> Option<T> {
    fast_float2::parse(word).ok().or_else(|| parse_unusual_float(word))
}

/// Fortran's `1.5D+03`, and what Microsoft's C library prints for NaN and infinity.
#[cold]
fn parse_unusual_float<T: FastFloat>(word: &[u8]) -> Option<T> {
    let word = std::str::from_utf8(word).ok()?.to_ascii_lowercase();
    let usual = match word.trim_start_matches(['+', '-']).trim_end_matches('0') {
        "nan(ind)" | "nan(snan)" | "1.#ind" | "1.#qnan" | "1.#snan" => "nan".into(),
        "1.#inf" => word.trim_end_matches('0').replace("1.#", ""),
        _ => word.replace('d', "e"),
    };
    fast_float2::parse(usual).ok()
}

/// Also takes `3.0` and `3e+00`, as `numpy.savetxt` writes indices.
#[inline]
pub(super) fn parse_integer(word: &[u8]) -> Option<i128> {
    const DIGITS_THAT_FIT_U64: usize = 19;
    if (1..=DIGITS_THAT_FIT_U64).contains(&word.len()) && word.iter().all(u8::is_ascii_digit) {
        return Some(word.iter().fold(0u64, |value, digit| value * 10 + u64::from(digit - b'0')).into());
    }
    std::str::from_utf8(word).ok()?.parse().ok().or_else(|| parse_float(word).and_then(whole))
}

/// A name from a file that declares no encoding: UTF-8 if it is that, and otherwise Latin-1, which loses no byte.
pub(super) fn name_from(bytes: &[u8]) -> String {
    String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect())
}
