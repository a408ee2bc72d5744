//! A file as the readers want it: in an encoding that extends ASCII, and with no byte-order mark.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::error::{Fault, Parsed};
use crate::{
    memory,
    scalar::{ByteOrder, Scalar},
};

/// How much of a file's start decides its format.
pub(super) const SNIFFED: usize = 4096;

/// The code unit of UTF-16 or UTF-32, told by a byte-order mark or by the zeros between the first letters.
fn wide_unit(bytes: &[u8]) -> Option<(Scalar, ByteOrder)> {
    Some(match bytes {
        [0xff, 0xfe, 0, 0, 1..=127, 0, 0, 0, ..] => (Scalar::U32, ByteOrder::Little),
        [0, 0, 0xfe, 0xff, 0, 0, 0, 1..=127, ..] => (Scalar::U32, ByteOrder::Big),
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, 1..=127, 0, ..] => (Scalar::U16, ByteOrder::Little),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, 0, 1..=127, ..] => (Scalar::U16, ByteOrder::Big),
        _ => return None,
    })
}

fn widened(bytes: &[u8], (unit, order): (Scalar, ByteOrder)) -> Parsed<Vec<u8>> {
    let units = bytes.chunks_exact(unit.size()).filter_map(|bytes| unit.integer(bytes, order));
    let characters: &mut dyn Iterator<Item = Option<char>> = match unit {
        Scalar::U16 => &mut char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok),
        _ => &mut units.map(|unit| char::from_u32(unit as u32)),
    };
    let mut text = Vec::new();
    for character in characters.skip_while(|&character| character == Some('\u{feff}')) {
        memory::reserve(&mut text, 4)?;
        text.extend(character.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut [0; 4]).bytes());
    }
    Ok(text)
}

pub(super) fn without_marks(mut text: &[u8]) -> &[u8] {
    while let Some(rest) = text.strip_prefix("\u{feff}".as_bytes()) {
        text = rest;
    }
    text
}

/// For the start of a file, which may end anywhere.
pub(super) fn decoded_start(start: &[u8]) -> Cow<'_, [u8]> {
    wide_unit(start).and_then(|unit| widened(start, unit).ok()).map_or(without_marks(start).into(), Cow::Owned)
}

pub(super) fn decoded(bytes: &[u8]) -> Parsed<Cow<'_, [u8]>> {
    let Some(unit) = wide_unit(bytes) else { return Ok(without_marks(bytes).into()) };
    if !bytes.len().is_multiple_of(unit.0.size()) {
        let cause = format!("the file ends in the middle of a UTF-{} character", 8 * unit.0.size());
        return Err(Fault::at_byte(bytes.len(), cause));
    }
    widened(bytes, unit).map(Cow::Owned)
}

/// Markup in UTF-8, from the encoding that it declares or else from Windows-1252. `None` if it is UTF-8 already.
pub(super) fn xml_as_utf8(bytes: &[u8]) -> Parsed<Option<Vec<u8>>> {
    let Err(invalid) = str::from_utf8(bytes) else { return Ok(None) };
    let (markup, raw) = bytes.split_at(memchr::memmem::find(bytes, b"<AppendedData").unwrap_or(bytes.len()));
    if invalid.valid_up_to() >= markup.len() {
        return Ok(None);
    }
    let declared = declared_encoding(markup).filter(|&encoding| encoding != UTF_8 && encoding.is_ascii_compatible());
    // A byte becomes at most three, and the decoder may round its buffer up.
    memory::check(markup.len().saturating_mul(4))?;
    let mut text = declared.unwrap_or(WINDOWS_1252).decode_without_bom_handling(markup).0.into_owned().into_bytes();
    memory::reserve(&mut text, raw.len())?;
    text.extend_from_slice(raw);
    Ok(Some(text))
}

fn declared_encoding(markup: &[u8]) -> Option<&'static Encoding> {
    let declaration = markup.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    Encoding::for_label(rest.split(|byte| b"\"'".contains(byte)).nth(1)?)
}

/// Text that was copied from a web page or a document, with blanks for its no-break spaces. `None` if it has none.
pub(super) fn with_plain_blanks(bytes: &[u8]) -> Parsed<Option<Vec<u8>>> {
    let Some(text) = str::from_utf8(bytes).ok().filter(|text| text.contains('\u{a0}') && !is_binary(bytes)) else {
        return Ok(None);
    };
    let mut plain = memory::with_capacity(bytes.len() + 1)?;
    text.split('\u{a0}').for_each(|part| plain.extend(part.bytes().chain([b' '])));
    plain.pop();
    Ok(Some(plain))
}

/// Whether `bytes` hold control characters that no text has.
pub(super) fn is_binary(bytes: &[u8]) -> bool {
    bytes.iter().any(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31))
}

/// Whether binary data look as if each LF in them had been turned into CRLF.
pub(super) fn was_copied_as_text(data: &[u8]) -> bool {
    let mut feeds = memchr::memchr_iter(b'\n', data);
    feeds.clone().nth(1).is_some() && feeds.all(|at| data[..at].ends_with(b"\r"))
}

pub(super) const COPIED_AS_TEXT: &str =
    "the data are longer than declared, and every LF in them follows a CR: the file was written or copied as text";

/// Whether `word` occurs in `text`, in either case.
pub(super) fn mentions(text: &[u8], word: &str) -> bool {
    text.windows(word.len()).any(|window| window.eq_ignore_ascii_case(word.as_bytes()))
}
