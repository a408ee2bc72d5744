//! Telling the delimiter from the first lines.

use super::cells::cells;
use super::number::is_number;
use crate::table::{Decimal, Delimiter};

/// Each line votes for the first delimiter that cuts it cleanly, with one vote for each number that this gives.
pub(super) fn detect(lines: &[&[u8]], decimal: Option<Decimal>) -> Delimiter {
    let mut votes = [0; Delimiter::ALL.len()];
    for line in lines {
        let is_possible =
            |delimiter| delimiter != Delimiter::Comma || decimal != Some(Decimal::Comma) || line.contains(&b'"');
        let candidates = Delimiter::ALL.into_iter().enumerate().filter(|&(_, delimiter)| is_possible(delimiter));
        let mut counts = candidates.map(|(index, delimiter)| (index, numbers_cut_cleanly(line, delimiter)));
        if let Some((index, numbers)) = counts.find(|&(_, numbers)| numbers > 0) {
            votes[index] += numbers;
        }
    }
    let most = votes.into_iter().max().unwrap_or(0);
    let last = lines.last().copied().unwrap_or_default();
    let wins = |&(delimiter, votes): &(Delimiter, usize)| {
        if most > 0 { votes == most } else { last.contains(&delimiter.byte()) }
    };
    Delimiter::ALL.into_iter().zip(votes).find(wins).map_or(Delimiter::Space, |(delimiter, _)| delimiter)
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
