//! The one parser of numbers in text: decimal points and commas, grouped thousands, Fortran's exponents, and what
//! C libraries print for NaN and infinity. Every result is the nearest float, rounded once.

use crate::strings::to_string;

/// The decimal mark. Parsed from `point`, `comma` or the character itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// `1.5`
    Point,
    /// `1,5`
    Comma,
}

/// `f32` or `f64`.
pub trait Parse: Sized {
    /// The plainly written number that `text` begins with, and its length.
    fn parse_prefix(text: &[u8]) -> Option<(Self, usize)>;
}

macro_rules! parse {
    ($($float:ty),*) => {$(
        impl Parse for $float {
            #[inline]
            fn parse_prefix(text: &[u8]) -> Option<(Self, usize)> {
                fast_float2::parse_partial(text).ok()
            }
        }
    )*};
}
parse!(f32, f64);

/// What is known about a table's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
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
        for cell in cells.filter(|cell| cell.iter().any(|byte| matches!(byte, b'.' | b',')) && !cell.contains(&b'#')) {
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

/// Why a cell has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unreadable {
    NotANumber,
    /// Its mark may stand for decimals or for thousands.
    AmbiguousMark,
    /// It is a number under the decimal mark that the table does not use.
    OtherMark,
}

/// A word of a format that parts its numbers with blanks. Programs write these and never group thousands, so a
/// comma can only be the decimal mark of their locale.
#[inline]
pub(crate) fn parse_word<T: Parse>(word: &[u8]) -> Option<T> {
    parse_plain(word).or_else(|| parse_unusual_word(word))
}

#[inline(never)]
fn parse_unusual_word<T: Parse>(word: &[u8]) -> Option<T> {
    let Some(comma) = memchr::memchr(b',', word) else {
        return parse_respelled(word, Decimal::Point).or_else(|| parse_rare(word)).or_else(|| readings(word).0);
    };
    // "1," and ",5" are more likely a number beside a delimiter.
    let is_inside = matches!(word[..comma], [.., b'0'..=b'9']) && matches!(word[comma + 1..], [b'0'..=b'9' | b'#', ..]);
    if !is_inside || word.contains(&b'.') {
        return None;
    }
    parse_respelled(word, Decimal::Comma).or_else(|| parse_rare(word)).or_else(|| readings(word).1)
}

/// A word that is a whole number. Also takes `3.0` and `3e+00`, as `numpy.savetxt` writes indices.
#[inline]
pub(crate) fn parse_integer(word: &[u8]) -> Option<i128> {
    const DIGITS_THAT_FIT_U64: usize = 19;
    if (1..=DIGITS_THAT_FIT_U64).contains(&word.len()) && word.iter().all(u8::is_ascii_digit) {
        return Some(word.iter().fold(0u64, |value, digit| value * 10 + u64::from(digit - b'0')).into());
    }
    // "1,000" may be one or a thousand, and "3,0" two indices.
    let as_float = || parse_word(word).filter(|_| !word.contains(&b',')).and_then(whole);
    str::from_utf8(word).ok()?.parse().ok().or_else(as_float)
}

/// `value` as an integer, if it is one that no rounding can have changed.
pub(crate) fn whole(value: f64) -> Option<i128> {
    const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    (value.abs() < EXACT_BELOW && value as i64 as f64 == value).then_some((value as i64).into())
}

/// A cell of a table, where a spreadsheet may have grouped the thousands.
#[inline]
pub(crate) fn parse_cell<T: Parse>(cell: &[u8], mark: Mark) -> Result<T, Unreadable> {
    let quick = if mark.allows_point() {
        parse_plain(cell).or_else(|| parse_respelled(cell, Decimal::Point))
    } else {
        parse_respelled(cell, Decimal::Comma)
    };
    quick.map_or_else(|| parse_unusual_cell(cell, mark), Ok)
}

#[cold]
fn parse_unusual_cell<T: Parse>(cell: &[u8], mark: Mark) -> Result<T, Unreadable> {
    use Decimal::{Comma, Point};
    if let Some(value) = parse_rare(cell) {
        return Ok(value);
    }
    let (has_point, has_comma) = (cell.contains(&b'.'), cell.contains(&b','));
    match (readings(cell), mark) {
        ((None, None), _) => Err(Unreadable::NotANumber),
        ((Some(_), Some(_)), Mark::Seen(Point) | Mark::Unknown) if has_comma => Err(Unreadable::AmbiguousMark),
        ((Some(_), Some(_)), Mark::Seen(Comma)) if has_point => Err(Unreadable::AmbiguousMark),
        ((Some(value), _), Mark::Given(Point) | Mark::Seen(Point) | Mark::Unknown)
        | ((_, Some(value)), Mark::Given(Comma) | Mark::Seen(Comma) | Mark::Unknown) => Ok(value),
        _ => Err(Unreadable::OtherMark),
    }
}

/// Whether a cell is a number under either decimal mark.
pub(crate) fn is_number(cell: &[u8]) -> bool {
    parse_plain::<f64>(cell).is_some()
        || parse_rare::<f64>(cell).is_some()
        || (cell.iter().any(u8::is_ascii_digit) && readings::<f64>(cell) != (None, None))
}

#[inline]
fn parse_plain<T: Parse>(text: &[u8]) -> Option<T> {
    T::parse_prefix(text).and_then(|(value, length)| (length == text.len()).then_some(value))
}

/// Decimal commas and `D` exponents, which fill whole files, without allocating.
fn parse_respelled<T: Parse>(text: &[u8], decimal: Decimal) -> Option<T> {
    let mut buffer = [0; 48];
    let plain = buffer.get_mut(..text.len())?;
    for (slot, &byte) in plain.iter_mut().zip(text) {
        *slot = match (byte, decimal) {
            (b',', Decimal::Comma) => b'.',
            (b'.', Decimal::Comma) => return None,
            (b'D' | b'd', _) => b'e',
            (other, _) => other,
        };
    }
    parse_plain(plain)
}

/// The other spellings of NaN and infinity: C's `nan(...)`, AIX's `NaNQ`, .NET's `∞`, and Microsoft's `1.#INF`,
/// which `printf` pads like any number: `-1.#IND00e+000`.
fn parse_rare<T: Parse>(text: &[u8]) -> Option<T> {
    let (is_negative, unsigned) = match text {
        [b'-', rest @ ..] | [0xe2, 0x88, 0x92, rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    };
    let is_any = |word: &[u8], names: &[&str]| names.iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes()));
    let is_nan = match unsigned {
        [b'1', b'.' | b',', b'#', rest @ ..] => {
            let (word, padding) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
            let word = word.strip_suffix(b"e").or(word.strip_suffix(b"E")).unwrap_or(word);
            if !is_any(word, &["inf", "ind", "qnan", "snan"]) || !padding.iter().all(|byte| b"0eE+".contains(byte)) {
                return None;
            }
            !is_any(word, &["inf"])
        }
        [b'n' | b'N', b'a' | b'A', b'n' | b'N', b'(', payload @ .., b')'] => {
            payload.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').then_some(true)?
        }
        _ if is_any(unsigned, &["nanq", "nans", "qnan", "snan"]) => true,
        _ if unsigned == "∞".as_bytes() => false,
        _ => return None,
    };
    parse_plain(match (is_nan, is_negative) {
        (true, _) => b"nan",
        (false, true) => b"-inf",
        (false, false) => b"inf",
    })
}

/// A cell's value if the decimal mark is a point, and if it is a comma.
fn readings<T: Parse>(cell: &[u8]) -> (Option<T>, Option<T>) {
    let text = to_string(cell);
    let text = text.trim().replace('\u{2212}', "-");
    (read_with(&text, '.', ','), read_with(&text, ',', '.'))
}

fn read_with<T: Parse>(text: &str, decimal: char, thousands: char) -> Option<T> {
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
    if let [b'.', .., b'0'..=b'9', b'+' | b'-', b'1'..=b'3', b'0'..=b'9', b'0'..=b'9'] = rest.as_bytes() {
        rest.insert(rest.len() - 4, 'e');
    }
    parse_plain(format!("{sign}{}{rest}", groups.concat()).as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_and_cells_take_the_same_spellings() {
        const INFINITY: f64 = f64::INFINITY;
        let numbers = [
            ("1.5", 1.5),
            ("+.5e1", 5.0),
            ("1,5", 1.5),
            ("-0,25E+01", -2.5),
            ("1.5D+03", 1500.0),
            ("1,5d-1", 0.15),
            ("1.5Q0", 1.5),
            ("0.15-101", 0.15e-101),
            ("0,15+101", 0.15e101),
            ("\u{2212}2.5", -2.5),
            ("-Infinity", -INFINITY),
            ("1.#INF", INFINITY),
            ("-1.#INF00e+000", -INFINITY),
            ("1.#INFe+000", INFINITY),
            ("1,#INF00", INFINITY),
            ("-∞", -INFINITY),
        ];
        let nans = ["NaN", "-1.#IND", "-1.#IND00", "1.#QNAN0", "1.#SNAN", "-nan(ind)", "nan(0x7ff8)", "nan()", "NaNQ"];
        for (text, value) in numbers.into_iter().chain(nans.map(|text| (text, f64::NAN))) {
            for read in [parse_word::<f64>(text.as_bytes()), parse_cell(text.as_bytes(), Mark::Unknown).ok()] {
                assert!(read.is_some_and(|read| read == value || (read.is_nan() && value.is_nan())), "{text}");
            }
            assert!(is_number(text.as_bytes()), "{text}");
        }
        for text in ["", "-", "1,", ",5", "1,2,3", "1.2.3", "1.#", "1.#J", "1.#INF5", "nan(", "1e", "0x10", "1-101"] {
            assert_eq!(parse_word::<f64>(text.as_bytes()), None, "{text}");
            assert_eq!(parse_cell::<f64>(text.as_bytes(), Mark::Unknown), Err(Unreadable::NotANumber), "{text}");
        }
    }

    #[test]
    fn only_cells_group_thousands_with_a_mark() {
        assert_eq!(parse_word(b"1,250"), Some(1.25));
        assert_eq!(parse_word::<f64>(b"1,250.5"), None);
        assert_eq!(parse_cell::<f64>(b"1,250", Mark::Unknown), Err(Unreadable::AmbiguousMark));
        assert_eq!(parse_cell(b"1,250", Mark::Given(Decimal::Point)), Ok(1250.0));
    }

    #[test]
    fn integers_are_whole() {
        let read = ["7", "-7", "3e+00", "3.0", "3.5", "1,000", "nan"].map(|text| parse_integer(text.as_bytes()));
        assert_eq!(read, [Some(7), Some(-7), Some(3), Some(3), None, None, None]);
    }
}
