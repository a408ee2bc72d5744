//! Columns that number or label the rows: pandas' index and R's row names.

use super::axes::has_axis;
use super::sample::{Sample, Shape};
use crate::number::{is_number, parse_integer};
use crate::strings::to_string;
use crate::table::cell::is_value;
use crate::table::options::Delimiter;

/// What a column holds, from the most to the least likely to be an index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Content {
    /// Words, dates, or nothing.
    Labels,
    /// 0, 1, 2, ... or 1, 2, 3, ...
    Counter,
    Ascending,
    Integers,
    Other,
}

impl Content {
    pub fn of(rows: &[Sample], column: usize) -> Self {
        let cells = || rows.iter().filter_map(|row| row.cells.get(column).copied());
        // A word among numbers is more likely damage than a label.
        if !cells().any(is_number) {
            return Self::Labels;
        }
        let is_plain = cells().flatten().all(u8::is_ascii_digit);
        match cells().map(parse_integer).collect::<Option<Vec<_>>>() {
            Some(all) if (0..=1).contains(&all[0]) && all.iter().copied().eq((all[0]..).take(all.len())) => {
                Self::Counter
            }
            // Whole numbers such as 2.0 or -2 may well be coordinates.
            _ if !is_plain => Self::Other,
            Some(all) if all.is_sorted_by(|a, b| a < b) => Self::Ascending,
            Some(_) => Self::Integers,
            None => Self::Other,
        }
    }
}

/// No name, or the one that pandas and readr make up for none.
fn is_unnamed(name: &[u8]) -> bool {
    let is_numbered = |prefix: &[u8]| name.strip_prefix(prefix).is_some_and(is_number);
    name.is_empty() || is_numbered(b"Unnamed: ") || is_numbered(b"...")
}

/// Whether `cells` are 0, 1, 2, ...: the names that pandas gives to unnamed columns.
pub(super) fn are_column_numbers(cells: &[&[u8]]) -> bool {
    !cells.is_empty() && cells.iter().enumerate().all(|(index, cell)| *cell == index.to_string().as_bytes())
}

/// Marks a first line such as `,0,1,2` as names. Without the index it could not be told from a row.
pub(super) fn mend_numbered_header(samples: &mut [Sample]) {
    let [first, rows @ ..] = samples else { return };
    let names = &first.cells[..first.used];
    let is_header = match names {
        [corner, numbers @ ..] if is_unnamed(corner) => {
            are_column_numbers(numbers)
                && rows.iter().all(|row| !row.cells[0].is_empty())
                && Content::of(rows, 0) != Content::Other
        }
        // With spaces between the cells, the empty one is not seen.
        _ => {
            are_column_numbers(names)
                && names.len().min(rows.len()) > 1
                && rows.iter().all(|row| row.cells.len() == names.len() + 1)
                && Content::of(rows, 0) == Content::Counter
        }
    };
    if is_header {
        (first.numbers, first.values) = (0, 0);
    }
}

/// R's `write.table` gives the row names no cell in the header. This puts in an empty one.
pub(super) fn mend_short_header(samples: &mut [Sample], shape: Shape, delimiter: Delimiter) {
    let (above, rows) = samples.split_at_mut(samples.iter().position(|sample| sample.values > 0).unwrap_or(0));
    let has_header = above.iter().any(|sample| shape.is_named_by(sample));
    let Some(header) = above.last_mut().filter(|last| !has_header && last.filled + 1 == shape.used) else { return };
    let only_label_is_quoted = |row: &Sample| row.text.starts_with(b"\"") && !row.text.ends_with(b"\"");
    let is_quoted = header.text.starts_with(b"\"") && rows.iter().all(only_label_is_quoted);
    // Words and spaces, or a lone word, may as well be a title.
    let may_be_title = (delimiter == Delimiter::Space || header.filled == 1)
        && !header.cells.iter().all(|name| name.len() <= 3 || has_axis(&to_string(name)));
    let has_row_names = match Content::of(rows, 0) {
        _ if is_quoted => true,
        Content::Labels => !may_be_title && !rows.iter().any(|row| is_value(row.cells[0])),
        // One line such as `1,5,2` more likely has a decimal comma.
        Content::Counter => {
            !may_be_title && (rows.len() > 1 || !matches!(delimiter, Delimiter::Comma | Delimiter::Space))
        }
        _ => false,
    };
    if has_row_names && header.filled == header.cells.len() {
        header.cells.insert(0, b"");
        header.used += 1;
    }
}

/// How many columns at the left are an index, and are left out. Where that is in doubt, it adds a warning.
pub(super) fn index_columns(header: &Sample, rows: &[Sample], warnings: &mut Vec<String>) -> usize {
    let unnamed = header.cells[..header.used].iter().take_while(|name| is_unnamed(name)).count();
    let content = (0..unnamed).map(|column| Content::of(rows, column)).max();
    let columns = if unnamed == 1 { "column 1".into() } else { format!("each of the columns 1 to {unnamed}") };
    match content.filter(|_| unnamed < header.used) {
        None => return 0,
        Some(Content::Other) => {
            let next = unnamed + 1;
            warnings.push(format!("{columns} has no name, but was read; if that is an index, pass --columns {next}-"));
            return 0;
        }
        Some(Content::Integers) => {
            warnings
                .push(format!("{columns} has no name, and was left out as an index; to read it, pass --columns 1-"));
        }
        Some(_) => {}
    }
    unnamed
}
