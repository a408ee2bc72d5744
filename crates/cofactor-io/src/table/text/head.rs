//! Reading the head of a file: which lines are title, header and data, and how the rows are written.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::cells::cells;
use super::delimiter::{self, is_list_of_numbers};
use super::lines::{Block, Line, Lines, before_comment, comment, is_blank};
use super::row::RowFormat;
use super::value::is_value;
use crate::number::{Mark, is_number};
use crate::strings::{excerpt, to_string};
use crate::table::error::{Cause, Fault};
use crate::table::{Columns, Delimiter, MAX_WIDTH, ReadOptions};

/// The head is at most this many lines with content, and ends with the line that passes this many bytes.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 1 << 19;

pub(super) struct Head {
    /// `None` if the file has neither rows nor a header.
    pub format: Option<RowFormat>,
    /// The line that the rows begin on.
    pub first_line: u64,
    /// The number of rows, if the head is the whole file.
    pub rows: Option<u64>,
    pub warnings: Vec<String>,
}

/// A line with content, cut into cells.
struct Sample<'a> {
    line: &'a Line,
    text: &'a [u8],
    cells: Vec<&'a [u8]>,
    /// The cells up to the last that is not empty.
    used: usize,
    filled: usize,
    numbers: usize,
    values: usize,
}

impl<'a> Sample<'a> {
    fn new(line: &'a Line, text: &'a [u8], delimiter: Delimiter) -> Self {
        let cells: Vec<_> = cells(text, delimiter).map(|cell| cell.text).collect();
        let count = |test: fn(&[u8]) -> bool| cells.iter().filter(|cell| test(cell)).count();
        let (filled, numbers, values) = (count(|cell| !cell.is_empty()), count(is_number), count(is_value));
        // Among words, a dash stands for "no unit".
        let values = if values < filled && values == count(|cell| cell == b"-") { 0 } else { values };
        let used = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        Self { line, text, cells, used, filled, numbers, values }
    }

    fn names(&self) -> Vec<String> {
        self.cells[..self.used].iter().map(|cell| to_string(cell).trim().replace("\"\"", "\"")).collect()
    }

    fn warning(&self, role: &str) -> String {
        format!("line {} was taken for {role}: {:?}", self.line.number, excerpt(self.text))
    }
}

/// How many cells the rows have.
#[derive(Clone, Copy)]
struct Shape {
    /// The commonest count, empty cells at the end included.
    cells: usize,
    /// Without the columns at the end that are empty throughout.
    used: usize,
    /// The fewest numbers that make a line an ordinary row.
    numbers: usize,
}

impl Shape {
    fn of(samples: &[Sample]) -> Option<Self> {
        let rows = || samples.iter().filter(|sample| sample.values > 0);
        let cells = commonest(rows().map(|sample| (sample.cells.len(), sample.numbers + 1)))?;
        let alike = || rows().filter(|sample| sample.cells.len() == cells);
        let used = alike().map(|sample| sample.used).max()?;
        Some(Self {
            cells,
            used,
            numbers: commonest(alike().map(|sample| (sample.numbers, 1 + sample.numbers)))?.max(1),
        })
    }

    /// Whether a line has a cell for each column.
    fn fits(self, sample: &Sample) -> bool {
        sample.cells.len() >= self.used && sample.used <= self.cells
    }

    /// Whether a line can be the header. The first column may lack a name, as an index often does.
    fn is_named_by(self, sample: &Sample) -> bool {
        sample.values == 0 && self.fits(sample) && sample.filled >= self.used.saturating_sub(1).max(self.used.min(2))
    }
}

/// The value with the most weight; of several, the first to appear.
fn commonest(weighted: impl Iterator<Item = (usize, usize)>) -> Option<usize> {
    let mut tally = BTreeMap::new();
    for (order, (value, weight)) in weighted.enumerate() {
        tally.entry(value).or_insert((0, Reverse(order))).0 += weight;
    }
    tally.into_iter().max_by_key(|&(_, rank)| rank).map(|(value, _)| value)
}

/// The lines of the head, by kind.
#[derive(Default)]
struct Gathered {
    content: Vec<Line>,
    /// The comments above the first line with content. NumPy's `savetxt` puts the header there.
    comments: Vec<Line>,
    /// From Excel's `sep=;` line.
    delimiter: Option<Delimiter>,
}

impl Gathered {
    fn from(lines: &mut Lines) -> Result<Self, Fault> {
        let (mut gathered, mut bytes) = (Self::default(), 0);
        while gathered.content.len() < HEAD_LINES && bytes < HEAD_BYTES {
            let Some(line) = lines.next_in_block()? else {
                if gathered.content.is_empty() && lines.refill()? {
                    gathered.comments.clear();
                    continue;
                }
                break;
            };
            let text = lines.block.text(&line);
            let at_top = gathered.content.is_empty();
            if let Some(delimiter) = declared_delimiter(text).filter(|_| at_top) {
                gathered.delimiter = Some(delimiter);
                gathered.comments.clear();
            } else if comment(text).is_some() {
                if at_top && gathered.comments.len() < HEAD_LINES {
                    gathered.comments.push(line);
                }
            } else if !is_blank(text) {
                bytes += text.len();
                gathered.content.push(line);
            }
        }
        Ok(gathered)
    }

    /// The names in the last comment that has one for each column, and every name that was asked for.
    fn names_in_comments(&self, block: &Block, delimiter: Delimiter, shape: Shape, columns: &Columns) -> Vec<String> {
        let readings = self.comments.iter().rev().flat_map(|line| {
            let whole = block.text(line);
            let bare = comment(whole).unwrap_or(whole);
            // The mark itself may be the name of a column of numbers: "#,x,y".
            [(bare, delimiter), (whole, delimiter), (bare, Delimiter::Comma), (bare, Delimiter::Space)]
                .map(|(text, delimiter)| Sample::new(line, text, delimiter))
        });
        let mut headers = readings.filter(|sample| shape.is_named_by(sample)).map(|sample| sample.names());
        headers.find(|names| columns.are_named_in(names)).unwrap_or_default()
    }
}

fn declared_delimiter(text: &[u8]) -> Option<Delimiter> {
    let text = text.strip_prefix(b"\"").unwrap_or(text);
    let (&byte, rest) = text.strip_prefix(b"sep=")?.split_first()?;
    Delimiter::ALL.into_iter().find(|delimiter| delimiter.byte() == byte && is_blank(rest))
}

/// Reads the head and leaves `lines` before the first row.
pub(super) fn read(lines: &mut Lines, options: &ReadOptions) -> Result<Head, Fault> {
    let gathered = Gathered::from(lines)?;
    let is_whole_file = lines.at_end();
    let texts: Vec<_> = gathered.content.iter().map(|line| without_comment(lines.block.text(line))).collect();
    let delimiter = options.delimiter.or(gathered.delimiter);
    let delimiter = delimiter.unwrap_or_else(|| delimiter::detect(&texts, options.decimal));
    let samples: Vec<_> =
        gathered.content.iter().zip(texts).map(|(line, text)| Sample::new(line, text, delimiter)).collect();
    let Some(last) = samples.last() else {
        let warnings = gathered.comments.first().map(|_| "there are only comments, and no rows".into());
        return Ok(Head { format: None, first_line: 0, rows: Some(0), warnings: warnings.into_iter().collect() });
    };
    let shape = match Shape::of(&samples) {
        Some(shape) => shape,
        // A header without rows, perhaps below a title. Several lines of words and spaces are prose.
        None if is_whole_file && samples.len() <= if delimiter == Delimiter::Space { 1 } else { 3 } => {
            Shape { cells: last.used, used: last.used, numbers: 1 }
        }
        None => return Err(Cause::NoNumbers(excerpt(samples[0].text)).on_line(samples[0].line.number)),
    };

    let columns = options.columns.as_ref();
    let (above, rows) = samples.split_at(first_row(&samples, shape, columns));
    let mut warnings = Vec::new();
    let header = choose_header(above, shape, delimiter, columns, &mut warnings)?;
    let names = match (header, columns) {
        (Some(header), _) => header.names(),
        (None, Some(columns)) => gathered.names_in_comments(&lines.block, delimiter, shape, columns),
        (None, None) => Vec::new(),
    };
    if header.is_none() && begins_with_column_numbers(rows) {
        let line = rows[0].line.number;
        warnings.push(format!("line {line} was read as a row; if it numbers the columns, pass --skip-lines {line}"));
    }

    if let Some(order) = usual_order_of_shuffled_axes(&names).filter(|_| columns.is_none()) {
        let names = names.join(",");
        warnings.push(format!("the columns {names} are taken by position; to go by name, pass --columns {order}"));
    }

    let cells = shape.used.max(names.len());
    if !(1..=MAX_WIDTH).contains(&cells) {
        return Err(Cause::RowLength(cells as u64).into());
    }
    let chosen = match columns {
        Some(columns) => columns.resolve(cells, &names)?,
        None => (0..cells - usize::from(ends_with_status(&names, rows))).collect(),
    };
    // A column that is left out may be empty in the head and filled later.
    let cells = if columns.is_some() && rows.iter().all(|row| row.cells.len() >= shape.cells) {
        cells.max(shape.cells)
    } else {
        cells
    };
    let wanted = rows.iter().flat_map(|row| chosen.iter().filter_map(|&cell| row.cells.get(cell).copied()));
    let mark = options.decimal.map_or_else(|| Mark::seen_in(wanted), Mark::Given);

    let head = Head {
        format: Some(RowFormat::new(delimiter, mark, cells, &chosen)),
        first_line: rows.first().unwrap_or(last).line.number,
        rows: is_whole_file.then_some(rows.len() as u64),
        warnings,
    };
    // The comments just above the first row are read again, since they may be rows with labels.
    if let Some(above) = above.last() {
        lines.position = above.line.start();
        lines.next_in_block()?;
    } else {
        lines.position = gathered.comments.first().unwrap_or(samples[0].line).start();
    }
    Ok(head)
}

/// For a header such as `y,x,z`.
fn usual_order_of_shuffled_axes(names: &[String]) -> Option<String> {
    let rank = |name: &String| ["x", "y", "z", "w"].iter().position(|axis| name.eq_ignore_ascii_case(axis));
    let mut ranked: Vec<_> = names.iter().map(|name| Some((rank(name)?, name.as_str()))).collect::<Option<_>>()?;
    let is_shuffled = !ranked.is_sorted();
    ranked.sort_unstable();
    // Several points in a row repeat the names.
    let is_one_point = ranked.is_sorted_by(|a, b| a.0 < b.0);
    (is_shuffled && is_one_point).then(|| ranked.iter().map(|(_, name)| *name).collect::<Vec<_>>().join(","))
}

fn without_comment(text: &[u8]) -> &[u8] {
    let words_before =
        |before: &&[u8]| before.split(|byte| b" \t,;|".contains(byte)).filter(|word| is_number(word)).count();
    // "valve #3,1.5,2.5" has a label; "1.5,2.5 # valve 3" has a comment.
    let is_comment = |before: &&[u8]| {
        let after = text[before.len()..].trim_ascii_start();
        is_list_of_numbers(before) && after.starts_with(b"# ") || words_before(before) > words_before(&after)
    };
    before_comment(text).filter(is_comment).unwrap_or(text)
}

/// The index of the first line that must be a row. A line that may be a damaged row is one, so that it is reported.
fn first_row(samples: &[Sample], shape: Shape, columns: Option<&Columns>) -> usize {
    let is_sound =
        |sample: &Sample| is_list_of_numbers(sample.text) || (shape.fits(sample) && sample.numbers >= shape.numbers);
    let sound = samples.iter().position(is_sound).unwrap_or(samples.len());
    // Names that were asked for mark the header, even if some of its cells are numbers.
    let named = columns.and_then(|columns| {
        samples.iter().take(sound + 1).position(|sample| shape.fits(sample) && columns.are_named_in(&sample.names()))
    });
    let header = named.or_else(|| samples[..sound].iter().position(|sample| shape.is_named_by(sample)));
    let is_row = |index: usize| {
        let sample = &samples[index];
        match header {
            Some(header) if index == header => false,
            Some(header) if index < header => named.is_none() && shape.fits(sample) && 2 * sample.numbers > shape.used,
            // Below the header only more names may stand, such as units.
            Some(_) => sample.values > 0 || !shape.is_named_by(sample),
            None => {
                let is_prose =
                    !is_value(sample.cells[0]) && sample.filled != shape.used && 2 * sample.values < sample.filled;
                sample.values > 0 && !is_prose
            }
        }
    };
    (0..samples.len()).find(|&index| is_row(index)).unwrap_or(samples.len())
}

/// Picks the header among the lines above the rows, and reports each of the others.
fn choose_header<'a>(
    above: &'a [Sample<'a>],
    shape: Shape,
    delimiter: Delimiter,
    columns: Option<&Columns>,
    warnings: &mut Vec<String>,
) -> Result<Option<&'a Sample<'a>>, Fault> {
    let asked_for = |sample: &&Sample| shape.fits(sample) && columns.is_some_and(|c| c.are_named_in(&sample.names()));
    let header = above.iter().find(asked_for).or_else(|| above.iter().find(|sample| shape.is_named_by(sample)));
    // Names that do not match the rows mean that the rows are cut wrongly. Spaces also part the words of a title.
    if let (None, Some(last)) = (header, above.last())
        && delimiter != Delimiter::Space
        && last.filled > 1
        && !shape.fits(last)
    {
        return Err(Cause::HeaderWidth { names: last.used, cells: shape.used }.on_line(last.line.number));
    }
    for sample in above {
        let has_digits = |cell: &&[u8]| cell.windows(2).any(|pair| matches!(pair, [b'.' | b',', b'0'..=b'9']));
        match header {
            Some(header) if header.line.number == sample.line.number => {
                // A lone word, or a name with decimals in it, may be a damaged row.
                if (shape.used == 1 && sample.text.len() > 1) || sample.cells.iter().any(has_digits) {
                    warnings.push(sample.warning("the header"));
                }
            }
            Some(header) if header.line.number < sample.line.number => {
                warnings.push(sample.warning("more of the header"))
            }
            _ => warnings.push(sample.warning("a title")),
        }
    }
    Ok(header)
}

/// Whether the first row is 0, 1, 2, ... above fractions: the header that pandas gives to unnamed columns.
fn begins_with_column_numbers(rows: &[Sample]) -> bool {
    let [first, second, ..] = rows else { return false };
    first.used > 1
        && first.cells[..first.used].iter().enumerate().all(|(index, cell)| *cell == index.to_string().as_bytes())
        && second.text.contains(&b'.')
}

/// Whether the last column is the `status` of Cofactor's own output, which is left out so that results can be piped on.
fn ends_with_status(names: &[String], rows: &[Sample]) -> bool {
    let is_word = |row: &Sample| row.cells.get(names.len() - 1).is_some_and(|cell| !cell.is_empty() && !is_value(cell));
    matches!(names, [_, .., last] if last == "status") && rows.iter().all(is_word)
}
