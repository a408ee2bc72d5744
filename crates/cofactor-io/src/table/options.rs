//! What a caller can say about a table instead of leaving it to be detected.

use std::fmt;
use std::str::FromStr;

use super::cell::without_unit;
use super::error::Cause;
use super::limits::MAX_WIDTH;
use crate::number::Decimal;

/// How to read a table. The default detects everything and takes every column.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The columns to read, in order.
    pub columns: Option<Columns>,
    /// What separates the cells of text.
    pub delimiter: Option<Delimiter>,
    /// The decimal mark of text. Where it is given, the other mark may group thousands.
    pub decimal: Option<Decimal>,
    /// Lines to ignore at the top of text, whatever they hold.
    pub skip_lines: u64,
    /// What empty cells and words such as `NA` stand for in text. By default they are errors, and a row of
    /// delimiters only is passed over.
    pub missing: Option<Missing>,
}

/// What a missing value is read as. Parsed from `nan`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// Not a number.
    Nan,
}

impl FromStr for Missing {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        text.eq_ignore_ascii_case("nan").then_some(Self::Nan).ok_or(OptionError("expected nan"))
    }
}

/// The text of an option was not understood.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OptionError(&'static str);

/// What separates cells. Parsed from `tab`, `semicolon`, `bar`, `comma`, `space` or the character itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delimiter {
    /// One tab.
    Tab,
    /// `;`
    Semicolon,
    /// `|`
    Bar,
    /// `,`
    Comma,
    /// Any run of spaces and tabs.
    Space,
}

impl Delimiter {
    /// From the least to the most likely to occur inside a cell.
    pub(super) const ALL: [Self; 5] = [Self::Tab, Self::Semicolon, Self::Bar, Self::Comma, Self::Space];

    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Bar => b'|',
            Self::Comma => b',',
            Self::Space => b' ',
        }
    }
}

impl FromStr for Delimiter {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match text {
            "tab" | "\t" | "\\t" => Ok(Self::Tab),
            "semicolon" | ";" => Ok(Self::Semicolon),
            "bar" | "|" => Ok(Self::Bar),
            "comma" | "," => Ok(Self::Comma),
            "space" | " " => Ok(Self::Space),
            _ => Err(OptionError("expected comma, semicolon, tab, bar or space")),
        }
    }
}

impl FromStr for Decimal {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match text {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(OptionError("expected point or comma")),
        }
    }
}

/// A choice of columns, parsed from names, numbers counted from 1, and ranges: `x,y,z`, `2,3,4`, `2-4`, `2-`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns(Vec<Choice>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Choice {
    Name(String),
    Range { first: usize, last: Option<usize> },
}

impl FromStr for Columns {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        text.split(',').map(|item| Choice::parse(item.trim())).collect::<Result<_, _>>().map(Self)
    }
}

impl Choice {
    fn parse(item: &str) -> Result<Self, OptionError> {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        match (first.parse::<usize>(), last.parse::<usize>()) {
            _ if item.is_empty() => Err(OptionError("expected names or numbers with commas between: x,y,z or 2-4")),
            (Ok(0), Ok(_)) => Err(OptionError("columns count from 1")),
            (Ok(first), Ok(last)) if last < first => Err(OptionError("a range of columns must ascend")),
            (Ok(first), Ok(last)) => Ok(Self::Range { first, last: Some(last) }),
            (Ok(first @ 1..), _) if last.is_empty() => Ok(Self::Range { first, last: None }),
            _ => Ok(Self::Name(item.into())),
        }
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, choice) in self.0.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "," })?;
            match choice {
                Choice::Name(name) => f.write_str(name)?,
                Choice::Range { first, last: None } => write!(f, "{first}-")?,
                Choice::Range { first, last: Some(last) } if first == last => write!(f, "{first}")?,
                Choice::Range { first, last: Some(last) } => write!(f, "{first}-{last}")?,
            }
        }
        Ok(())
    }
}

impl Columns {
    /// Whether some column is chosen by name, and `names` has every such name.
    pub(super) fn are_named_in(&self, names: &[String]) -> bool {
        let mut wanted = self.0.iter().filter_map(|choice| match choice {
            Choice::Name(name) => Some(name),
            Choice::Range { .. } => None,
        });
        let has = |name: &String| !matches!(find(name, names), Err(Cause::NoSuchName { .. }));
        wanted.next().is_some_and(has) && wanted.all(has)
    }

    /// The chosen columns of a point cloud, counted from 0: by default x, y and z, or x and y if there is no z.
    pub(crate) fn or_axes(chosen: Option<&Self>, width: usize, names: &[String]) -> Result<Vec<usize>, Cause> {
        if let Some(chosen) = chosen {
            return chosen.resolve(width, names);
        }
        let is_flat = matches!(find("z", names), Err(Cause::NoSuchName { .. }));
        ["x", "y", "z"][..3 - usize::from(is_flat)].iter().map(|axis| find(axis, names)).collect()
    }

    /// The chosen columns of a table, counted from 0.
    pub(crate) fn resolve(&self, width: usize, names: &[String]) -> Result<Vec<usize>, Cause> {
        let mut indices = Vec::new();
        for choice in &self.0 {
            let (first, last) = match *choice {
                Choice::Name(ref name) => find(name, names).map(|index| (index + 1, index + 1))?,
                Choice::Range { first, last } => (first, last.unwrap_or(width.max(first))),
            };
            if last > width {
                return Err(Cause::NoSuchColumn { column: last, width });
            }
            indices.extend(first - 1..last);
            if indices.len() > MAX_WIDTH {
                return Err(Cause::RowLength(indices.len() as u64));
            }
        }
        Ok(indices)
    }
}

/// Letter case and a unit count only where they tell two columns apart.
fn find(name: &str, names: &[String]) -> Result<usize, Cause> {
    let matching = |same: &dyn Fn(&str) -> bool| (0..names.len()).filter(|&i| same(&names[i])).collect::<Vec<_>>();
    let mut found = matching(&|other| other == name);
    if found.is_empty() {
        found = matching(&|other| other.to_lowercase() == name.to_lowercase());
    }
    if found.is_empty() {
        found = matching(&|other| without_unit(other).to_lowercase() == name.to_lowercase());
    }
    match found[..] {
        [index] => Ok(index),
        [] => Err(Cause::NoSuchName { name: name.into(), names: names.to_vec() }),
        _ => Err(Cause::RepeatedName(name.into())),
    }
}
