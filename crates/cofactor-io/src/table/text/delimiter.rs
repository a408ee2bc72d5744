//! Telling the delimiter from the first lines.

use super::cells::cells;
use crate::number::{Decimal, is_number};
use crate::table::options::Delimiter;

/// Each line votes for the first delimiter that cuts it cleanly, with one vote for each number that this gives.
pub(super) fn detect(lines: &[&[u8]], decimal: Option<Decimal>) -> Delimiter {
    let votes: Vec<_> = lines.iter().filter_map(|line| vote(line, decimal)).collect();
    let votes_for = |delimiter| votes.iter().filter(move |vote| vote.delimiter == delimiter);
    let total = |&delimiter: &Delimiter| votes_for(delimiter).map(|vote| vote.numbers).sum::<usize>();
    // Of equals, the last is chosen.
    match Delimiter::ALL.into_iter().rev().max_by_key(total) {
        // Tabs and spaces are mixed, and no tab marks an empty cell or ends a label.
        Some(Delimiter::Tab)
            if votes_for(Delimiter::Space).any(|vote| vote.only_numbers && vote.numbers > 1)
                && votes_for(Delimiter::Tab).all(|vote| vote.only_numbers) =>
        {
            Delimiter::Space
        }
        Some(winner) if !votes.is_empty() => winner,
        _ => {
            let is_in_last_line =
                |delimiter: &Delimiter| lines.last().is_some_and(|line| line.contains(&delimiter.byte()));
            Delimiter::ALL.into_iter().find(is_in_last_line).unwrap_or(Delimiter::Space)
        }
    }
}

struct Vote {
    delimiter: Delimiter,
    numbers: usize,
    only_numbers: bool,
}

fn vote(line: &[u8], decimal: Option<Decimal>) -> Option<Vote> {
    let commas_are_decimal = decimal == Some(Decimal::Comma) && !line.contains(&b'"');
    let mut candidates =
        Delimiter::ALL.into_iter().filter(|&delimiter| delimiter != Delimiter::Comma || !commas_are_decimal);
    candidates.find_map(|delimiter| {
        let numbers = numbers_cut_cleanly(line, delimiter);
        (numbers > 0).then(|| Vote { delimiter, numbers, only_numbers: numbers == cells(line, delimiter).count() })
    })
}

/// The cells that are numbers, or 0 if some cell is several numbers with another delimiter between them.
fn numbers_cut_cleanly(line: &[u8], delimiter: Delimiter) -> usize {
    if delimiter != Delimiter::Space && !line.trim_ascii().contains(&delimiter.byte()) {
        return 0;
    }
    let mut numbers = 0;
    for cell in cells(line, delimiter) {
        if is_number(cell.text) {
            numbers += 1;
        } else if is_list_of_numbers(cell.text) && !is_quoted_in(cell.text, line) {
            return 0;
        }
    }
    numbers
}

fn is_quoted_in(cell: &[u8], line: &[u8]) -> bool {
    memchr::memmem::find(line, &[b"\"", cell, b"\""].concat()).is_some()
}

/// Whether `text` has numbers and nothing else, whatever delimits them.
pub(super) fn is_list_of_numbers(text: &[u8]) -> bool {
    let is_delimiter = |byte: &u8| Delimiter::ALL.iter().any(|delimiter| delimiter.byte() == *byte);
    let mut words = text.split(is_delimiter).filter(|word| !word.is_empty()).peekable();
    words.peek().is_some() && words.all(is_number)
}
