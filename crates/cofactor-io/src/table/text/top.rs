//! Gathering the lines at the top of a file.

use super::delimiter::is_list_of_numbers;
use super::lines::{Block, Line, Lines, Position, before_comment, comment, is_blank};
use super::sample::{Sample, Shape};
use crate::number::is_number;
use crate::table::error::Fault;
use crate::table::options::{Columns, Delimiter};

/// The head is at most this many lines with content, and ends with the line that passes this many bytes.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 1 << 19;

/// The lines of the head, by kind.
#[derive(Default)]
pub(super) struct Top {
    /// Where the lines begin that may be rows.
    pub start: Position,
    pub content: Vec<Line>,
    /// The comments above the first line with content. NumPy's `savetxt` puts the header there.
    comments: Vec<Line>,
    /// From Excel's `sep=;` line.
    pub delimiter: Option<Delimiter>,
}

impl Top {
    pub fn gather(lines: &mut Lines) -> Result<Self, Fault> {
        let (mut top, mut bytes) = (Self { start: lines.position, ..Self::default() }, 0);
        while top.content.len() < HEAD_LINES && bytes < HEAD_BYTES {
            let Some(line) = lines.next_in_block()? else {
                if top.content.is_empty() && lines.refill()? {
                    top.comments.clear();
                    top.start = lines.position;
                    continue;
                }
                break;
            };
            let text = lines.block.text(&line);
            let at_top = top.content.is_empty();
            if let Some(delimiter) = declared_delimiter(text).filter(|_| at_top) {
                top.delimiter = Some(delimiter);
                top.comments.clear();
                top.start = lines.position;
            } else if comment(text).is_some() {
                if at_top && top.comments.len() < HEAD_LINES {
                    top.comments.push(line);
                }
            } else if !is_blank(text) {
                bytes += text.len();
                top.content.push(line);
            }
        }
        Ok(top)
    }

    /// The names in the last comment that has one for each column, and every name that was asked for.
    pub fn names_in_comments(
        &self,
        block: &Block,
        delimiter: Delimiter,
        shape: Shape,
        columns: Option<&Columns>,
    ) -> Vec<String> {
        let readings = self.comments.iter().rev().flat_map(|line| {
            let whole = block.text(line);
            let bare = comment(whole).unwrap_or(whole);
            // "# columns: x y z"
            let listed = memchr::memmem::find(bare, b": ").map_or(bare, |colon| &bare[colon + 2..]);
            // The mark itself may be the name of a column of numbers: "#,x,y".
            let texts = [listed, bare, whole].map(|text| (text, delimiter)).into_iter();
            texts
                .chain(
                    [Delimiter::Comma, Delimiter::Space]
                        .into_iter()
                        .flat_map(move |other| [(listed, other), (bare, other)]),
                )
                .map(move |(text, delimiter)| Sample::new(line, text, delimiter).without_units(shape, delimiter))
        });
        let mut headers = readings.filter(|sample| shape.is_named_by(sample)).map(|sample| sample.names());
        headers.find(|names| columns.is_none_or(|columns| columns.are_named_in(names))).unwrap_or_default()
    }
}

fn declared_delimiter(text: &[u8]) -> Option<Delimiter> {
    let text = text.strip_prefix(b"\"").unwrap_or(text);
    let (&byte, rest) = text.strip_prefix(b"sep=")?.split_first()?;
    Delimiter::ALL.into_iter().find(|delimiter| delimiter.byte() == byte && is_blank(rest))
}

pub(super) fn without_comment(text: &[u8]) -> &[u8] {
    let words_before =
        |before: &&[u8]| before.split(|byte| b" \t,;|".contains(byte)).filter(|word| is_number(word)).count();
    // "valve #3,1.5,2.5" has a label; "1.5,2.5 # valve 3" has a comment.
    let is_comment = |before: &&[u8]| {
        let after = text[before.len()..].trim_ascii_start();
        is_list_of_numbers(before) && after.starts_with(b"# ") || words_before(before) > words_before(&after)
    };
    before_comment(text).filter(is_comment).unwrap_or(text)
}
