//! Finding the rows among the lines. Reading, counting and skipping all go through here, so they agree.

use std::sync::Arc;

use super::lines::{Line, Lines, Place};
use super::numbering::Numbering;
use super::row::{Kind, RowFormat};
use crate::number::parse_integer;
use crate::strings::excerpt;
use crate::table::census::Census;
use crate::table::error::{Cause, Fault};

/// The most lines that are noted before they are parsed.
const BATCH_LINES: usize = 1 << 17;

/// What has been seen up to some place in the text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    pub census: Census,
    /// The rows that the file has announced so far, if its format does that.
    pub announced: Option<u64>,
    pub has_ended: bool,
}

/// A place that scanning can go on from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bookmark {
    pub place: Place,
    pub progress: Progress,
}

/// What is reported once for each table.
#[derive(Clone, Copy, PartialEq)]
enum Doubt {
    Total,
    EmptyRow,
    Comment,
}

pub(super) struct Scanner {
    pub lines: Lines,
    pub progress: Progress,
    /// `None` if the file has neither rows nor a header.
    pub format: Option<Arc<RowFormat>>,
    /// The rows that were found last.
    pub batch: Vec<Line>,
    /// A row that begins at or after this byte is another reader's.
    pub end: u64,
    pub numbering: Numbering,
    pub warnings: Vec<String>,
    reported: Vec<Doubt>,
}

impl Scanner {
    pub fn new(lines: Lines, format: Option<Arc<RowFormat>>, progress: Progress) -> Self {
        let (batch, warnings, reported) = Default::default();
        Self { lines, progress, format, batch, end: u64::MAX, numbering: Numbering::default(), warnings, reported }
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark { place: self.lines.place(), progress: self.progress }
    }

    /// Notes up to `limit` rows of the current block in `batch`.
    pub fn gather(&mut self, limit: usize) -> Result<(), Fault> {
        self.batch.clear();
        let Some(format) = self.format.clone() else { return Ok(()) };
        let has_labels = format.ignores_first_cell();
        while self.batch.len() < limit.min(BATCH_LINES) && !self.progress.has_ended {
            if self.lines.bytes_passed() >= self.end {
                return self.look_past_end(&format);
            }
            let Some(line) = self.lines.next_in_block()? else { break };
            match format.kind_of(self.lines.block.text(&line)).map_err(|cause| cause.on_line(line.number))? {
                Kind::Row => {}
                other => {
                    self.pass_over(&line, other, &format);
                    continue;
                }
            }
            if self.progress.announced == Some(self.progress.census.rows) {
                self.read_next_count(&line, &format)?;
                continue;
            }
            if self.progress.census.trailing > 0 {
                self.close_gap();
            }
            if has_labels && is_labelled_total(self.lines.block.text(&line)) {
                self.report(Doubt::Total, line.number, "is labelled as a total, and was read as a row");
            }
            self.progress.census.rows += 1;
            self.batch.push(line);
        }
        Ok(())
    }

    /// After an empty batch, moves on to the next block. Returns false at the end of the rows.
    pub fn refill(&mut self) -> Result<bool, Fault> {
        if !self.progress.has_ended && !self.lines.refill()? {
            let found = self.progress.census.rows;
            if let Some(expected) = self.progress.announced.filter(|&expected| expected != found) {
                let is_pts = self.format.as_ref().is_some_and(|format| format.is_open_ended);
                return Err(Cause::FewerPoints { expected, found, is_pts }.into());
            }
            self.progress.has_ended = true;
        }
        Ok(!self.progress.has_ended)
    }

    /// Passes over `rows` rows and returns their number. `note` is given a bookmark for each block.
    pub fn skip(&mut self, rows: u64, mut note: impl FnMut(Bookmark)) -> Result<u64, Fault> {
        let mut done = 0;
        while done < rows {
            self.gather(usize::try_from(rows - done).unwrap_or(usize::MAX))?;
            done += self.batch.len() as u64;
            if self.batch.is_empty() {
                if !self.refill()? {
                    break;
                }
                note(self.bookmark());
            }
        }
        Ok(done)
    }

    #[cold]
    fn pass_over(&mut self, line: &Line, kind: Kind, format: &RowFormat) {
        match kind {
            Kind::Empty => self.progress.census.add_empty(line.number),
            // Above a single column, a line of hashes is more likely a rule.
            Kind::Doubtful if format.width() > 1 || self.progress.census.rows > 0 => {
                let text = excerpt(self.lines.block.text(line));
                let what = format!("was taken for a comment, but may be a damaged row: {text:?}");
                self.report(Doubt::Comment, line.number, &what);
            }
            _ => {}
        }
    }

    #[cold]
    fn close_gap(&mut self) {
        self.progress.census.close_gap();
        let what = "has only delimiters, and was passed over like any other such line; \
                    if it is a row of missing values, pass --missing nan";
        self.report(Doubt::EmptyRow, self.progress.census.first_empty_line.unwrap_or(0), what);
    }

    /// Empty rows at the end of a range are worth a warning only if a row follows them.
    #[cold]
    fn look_past_end(&mut self, format: &RowFormat) -> Result<(), Fault> {
        while self.progress.census.trailing > 0 {
            let Some(line) = self.lines.next_in_block()? else { return Ok(()) };
            if matches!(format.kind_of(self.lines.block.text(&line)), Ok(Kind::Row)) {
                self.close_gap();
            }
        }
        self.progress.has_ended = true;
        Ok(())
    }

    /// All rows that were announced are there, so `line` must announce more.
    #[cold]
    fn read_next_count(&mut self, line: &Line, format: &RowFormat) -> Result<(), Fault> {
        let (expected, is_pts) = (self.progress.census.rows, format.is_open_ended);
        let count = format.only_cell(self.lines.block.text(line)).and_then(parse_integer).filter(|_| is_pts);
        let total = count.and_then(|count| expected.checked_add(u64::try_from(count).ok()?));
        self.progress.announced =
            Some(total.ok_or_else(|| Cause::MorePoints { expected, is_pts }.on_line(line.number))?);
        Ok(())
    }

    fn report(&mut self, doubt: Doubt, line: u64, what: &str) {
        if !self.reported.contains(&doubt) {
            self.reported.push(doubt);
            let place = self.numbering.in_file(line).map_or("a line".into(), |line| format!("line {line}"));
            self.warnings.push(format!("{place} {what}"));
        }
    }
}

fn is_labelled_total(line: &[u8]) -> bool {
    let label = line.strip_prefix(b"\"").unwrap_or(line);
    label.get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"total"))
}
