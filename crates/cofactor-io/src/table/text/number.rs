//! The ways a number is written: decimal points and commas, grouped thousands, Fortran's exponents.

use super::encoding::{excerpt, to_string};
use super::lines::is_spreadsheet_error;
use crate::table::error::Cause;
use crate::table::{Decimal, Real};

/// What is known about a file's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    /// The caller said so: the other mark groups thousands.
    Given(Decimal),
    /// The first rows show it: `1,234` among decimal points is more likely a mistake than a thousand.
    Seen(Decimal),
    /// The first rows do not tell.
    Unknown,
}

impl Mark {
    pub fn allows_point(self) -> bool {
        !matches!(self, Self::Given(Decimal::Comma) | Self::Seen(Decimal::Comma))
    }

    /// What `cells` show: the first that can be read in only one way decides.
    pub fn seen_in<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut found = Self::Unknown;
        for cell in cells.filter(|cell| cell.iter().any(|byte| matches!(byte, b'.' | b','))) {
            match readings::<f64>(cell) {
                (Some(_), None) => return Self::Seen(Decimal::Point),
                (None, Some(_)) => return Self::Seen(Decimal::Comma),
                (Some(_), Some(_)) if cell.contains(&b'.') => found = Self::Seen(Decimal::Point),
                _ => {}
            }
        }
        found
    }
}

#[inline]
fn parse_plain<T: Real>(text: &[u8]) -> Option<T> {
    T::parse_prefix(text).and_then(|(value, length)| (length == text.len()).then_some(value))
}

/// The float nearest to a cell's number.
#[inline]
pub(super) fn parse<T: Real>(cell: &[u8], mark: Mark) -> Result<T, Cause> {
    let quick = if mark.allows_point() { parse_plain(cell) } else { None };
    quick.or_else(|| parse_respelled(cell, mark)).map_or_else(|| parse_unusual(cell, mark), Ok)
}

/// Decimal commas and `D` exponents, which fill whole files, without allocating.
fn parse_respelled<T: Real>(cell: &[u8], mark: Mark) -> Option<T> {
    let mut buffer = [0; 48];
    let plain = buffer.get_mut(..cell.len())?;
    for (slot, &byte) in plain.iter_mut().zip(cell) {
        *slot = match byte {
            b',' if !mark.allows_point() => b'.',
            b'.' if !mark.allows_point() => return None,
            b'D' | b'd' => b'e',
            other => other,
        };
    }
    parse_plain(plain)
}

#[cold]
fn parse_unusual<T: Real>(cell: &[u8], mark: Mark) -> Result<T, Cause> {
    use Decimal::{Comma, Point};
    let (has_point, has_comma) = (cell.contains(&b'.'), cell.contains(&b','));
    match (readings(cell), mark) {
        ((None, None), _) if cell.is_empty() => Err(Cause::EmptyCell),
        ((None, None), _) => Err(Cause::NotANumber(excerpt(cell))),
        ((Some(_), Some(_)), Mark::Seen(Point) | Mark::Unknown) if has_comma => {
            Err(Cause::AmbiguousMark(excerpt(cell)))
        }
        ((Some(_), Some(_)), Mark::Seen(Comma)) if has_point => Err(Cause::AmbiguousMark(excerpt(cell))),
        ((Some(value), _), Mark::Given(Point) | Mark::Seen(Point) | Mark::Unknown)
        | ((_, Some(value)), Mark::Given(Comma) | Mark::Seen(Comma) | Mark::Unknown) => Ok(value),
        _ => Err(Cause::OtherMark(excerpt(cell))),
    }
}

/// A cell's value if the decimal mark is a point, and if it is a comma.
fn readings<T: Real>(cell: &[u8]) -> (Option<T>, Option<T>) {
    let text = to_string(cell);
    let text = text.trim().replace('\u{2212}', "-");
    (read_with(&text, '.', ','), read_with(&text, ',', '.'))
}

fn read_with<T: Real>(text: &str, decimal: char, thousands: char) -> Option<T> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let sign = &text[..text.len() - unsigned.len()];
    let groups_digits = |c: char| c == thousands || matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\'' | '\u{2019}');
    let whole_length = unsigned.find(|c: char| !c.is_ascii_digit() && !groups_digits(c)).unwrap_or(unsigned.len());
    let (whole, rest) = unsigned.split_at(whole_length);

    let groups: Vec<_> = whole.split(groups_digits).collect();
    if let [first, others @ ..] = &groups[..]
        && !others.is_empty()
    {
        let well_grouped = (1..=3).contains(&first.len()) && others.iter().all(|group| group.len() == 3);
        if !well_grouped || first.starts_with('0') || !(rest.is_empty() || rest.starts_with(decimal)) {
            return None;
        }
    }
    // "1," and ",5" are more likely a number beside a delimiter.
    if rest.contains(thousands) || rest == "," || (whole.is_empty() && rest.starts_with(',')) {
        return None;
    }
    let mut rest = rest.replace(decimal, ".").replace(['D', 'd', 'Q', 'q'], "e");
    // Fortran drops the letter to make room for a third digit of exponent: 0.15-101.
    if let [b'.', .., b'0'..=b'9', b'+' | b'-', b'1'..=b'3', _, _] = rest.as_bytes() {
        rest.insert(rest.len() - 4, 'e');
    }
    parse_plain(format!("{sign}{}{rest}", groups.concat()).as_bytes())
}

/// Whether a cell is a number under either decimal mark.
pub(super) fn is_number(cell: &[u8]) -> bool {
    parse_plain::<f64>(cell).is_some() || (cell.iter().any(u8::is_ascii_digit) && readings::<f64>(cell) != (None, None))
}

/// Whether a cell is a number, a damaged number or a stand-in for a missing one, and so no column's name.
pub(super) fn is_value(cell: &[u8]) -> bool {
    const MISSING: [&[u8]; 6] = [b"na", b"n/a", b"null", b"none", b"-", b"?"];
    let lead = cell.iter().take_while(|byte| b"+-.([{<>~$= \"".contains(byte)).count();
    cell.get(lead).is_some_and(u8::is_ascii_digit)
        || is_number(cell)
        || is_spreadsheet_error(cell)
        || cell.starts_with(b"***")
        || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}
