//! What the text of a cell is, other than a number.

use crate::number::is_number;

/// "Not available" as spreadsheets write it in their languages, after `#`. Their other errors end in `!` or `?`.
const NOT_AVAILABLE: [&str; 9] = ["N/A", "NV", "N/D", "N/B", "I/T", "YOK", "Н/Д", "Δ/Υ", "HIÁNYZIK"];

/// Whether a cell is empty, or what some program writes for a missing value.
pub(super) fn is_missing(cell: &[u8]) -> bool {
    let is_not_available = |word: &[u8]| NOT_AVAILABLE.iter().any(|name| name.as_bytes() == word);
    matches!(cell, b"" | b"missing") || is_stand_in(cell) || cell.strip_prefix(b"#").is_some_and(is_not_available)
}

fn is_stand_in(cell: &[u8]) -> bool {
    const STAND_INS: [&[u8]; 8] = [b"na", b"n/a", b"<na>", b"null", b"none", b"\\N", b"-", b"?"];
    STAND_INS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a cell is a number, a damaged number or a stand-in for a missing one, and so no column's name.
pub(super) fn is_value(cell: &[u8]) -> bool {
    let lead = cell.iter().take_while(|byte| b"+-.([{<>~$= \"".contains(byte)).count();
    (cell.get(lead).is_some_and(u8::is_ascii_digit) && !is_unit_with_digits(cell))
        || is_number(cell)
        || is_spreadsheet_error(cell)
        || is_hashes(cell)
        || cell.starts_with(b"***")
        || is_stand_in(cell)
}

/// `1/s`, `[1/min]`, `(10^3 m)`, and `[1]` for no unit.
fn is_unit_with_digits(cell: &[u8]) -> bool {
    let inside = in_brackets(cell);
    matches!(inside.unwrap_or(cell), [b'1', b'/', b'(' | b'A'..=b'Z' | b'a'..=b'z' | 0x80.., ..])
        || inside.is_some_and(|unit| unit.starts_with(b"10^") && unit.iter().any(u8::is_ascii_alphabetic))
        || cell == b"[1]"
}

pub(super) fn in_brackets(cell: &[u8]) -> Option<&[u8]> {
    match cell {
        [b'[', inside @ .., b']'] | [b'(', inside @ .., b')'] => Some(inside),
        _ => None,
    }
}

/// `x` for `x [m]` and `x(mm)`. A number in brackets is a subscript, and stays.
pub(super) fn without_unit(name: &str) -> &str {
    let is_unit = |&at: &usize| in_brackets(&name.as_bytes()[at..]).is_some_and(|inside| !is_number(inside));
    name.find(['[', '(']).filter(|&at| at > 0).filter(is_unit).map_or(name, |at| name[..at].trim_end())
}

/// What a spreadsheet shows for a number that is too wide for its column.
pub(super) fn is_hashes(cell: &[u8]) -> bool {
    cell.len() >= 3 && cell.iter().all(|&byte| byte == b'#')
}

/// Whether `text` begins with a cell that a spreadsheet writes in place of a number. That is not a comment.
pub(super) fn is_spreadsheet_error(text: &[u8]) -> bool {
    let Some(after_mark) = text.strip_prefix(b"#") else { return false };
    let is_delimiter = |byte: &u8| matches!(byte, b',' | b';' | b'\t' | b'|');
    if let Some(end) = text.iter().position(|&byte| byte != b'#').filter(|&end| is_hashes(&text[..end])) {
        // Hashes also draw a line above a comment, so only a row of further values tells.
        let next = || text[end + 1..].split(is_delimiter).next().unwrap_or_default().trim_ascii();
        return is_delimiter(&text[end]) && (is_hashes(next()) || is_number(next()));
    }
    let is_letter = |byte: &u8| byte.is_ascii_uppercase() || matches!(byte, b'/' | b'0' | b'_' | 0x80..);
    let (word, rest) = after_mark.split_at(after_mark.iter().take_while(|byte| is_letter(byte)).count());
    let ends_cell = |rest: &[u8]| rest.first().is_none_or(|byte| is_delimiter(byte) || *byte == b' ');
    // The names are translated (#VALUE!, #WERT!), but all are capitals.
    match rest {
        [b'!' | b'?', rest @ ..] => word.len() > 2 && ends_cell(rest),
        _ => ends_cell(rest) && NOT_AVAILABLE.iter().any(|name| name.as_bytes() == word),
    }
}
