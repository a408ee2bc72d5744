//! Reading, counting and skipping rows of text.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::encoding::Encoding;
use super::head;
use super::lines::{Line, Lines, Place};
use super::numbering::Numbering;
use super::pending::PendingText;
use super::plan::Plan;
use super::row::RowFormat;
use super::scanner::{Bookmark, Progress, Scanner};
use crate::table::census::Census;
use crate::table::element::Real;
use crate::table::error::{Cause, Fault};
use crate::table::limits::MAX_LINE;
use crate::table::options::ReadOptions;
use crate::table::source::{FileReader, Origin, Source};

/// Numbers parsed by one task: enough to outweigh handing it to a thread.
const TASK_NUMBERS: usize = 1 << 12;

/// The bytes of text that a chunk may hold for each of its numbers.
const TEXT_PER_NUMBER: usize = 64;

pub(crate) struct TextReader {
    scanner: Scanner,
    /// Where the rows begin.
    start: Bookmark,
    /// The count of all rows, once they have been scanned ahead of reading.
    whole: Option<Census>,
    /// Places that counting has passed, in order.
    bookmarks: Vec<Bookmark>,
    /// What it takes to read a regular file a second time.
    origin: Option<Origin>,
    encoding: Encoding,
}

impl TextReader {
    pub fn open(first_bytes: &[u8], source: Source, options: &ReadOptions, plan: &Plan) -> Result<Self, Fault> {
        let (encoding, origin) = (Encoding::detect(first_bytes)?, source.origin());
        let mut lines = Lines::new(encoding.decode(source)?, Place::default(), options.skip_lines)?;
        let head::Head { format, first_line, is_whole_file, warnings } = head::read(&mut lines, options, plan)?;
        let announced = if let Plan::Announced(announced) = plan { Some(announced.rows) } else { None };
        let mut scanner = Scanner::new(lines, format.map(Arc::new), Progress { announced, ..Progress::default() });
        scanner.warnings = warnings;
        let start = scanner.bookmark();
        let mut reader = Self { scanner, start, whole: None, bookmarks: Vec::new(), origin, encoding };
        reader.look_ahead(first_line, is_whole_file)?;
        Ok(reader)
    }

    /// Checks the first row, and counts the rows of a file that is all in memory.
    fn look_ahead(&mut self, first_line: u64, is_whole_file: bool) -> Result<(), Fault> {
        let position = self.scanner.lines.position;
        // A first row that is damaged, or has a label, would otherwise be reported as a table of the wrong width.
        self.scanner.gather(1)?;
        self.parse_batch(&mut vec![0f64; self.width().unwrap_or(0)])
            .map_err(|fault| Fault { in_first_row: fault.line == Some(first_line), ..fault })?;
        // A later fault is left for reading to meet, as a bad row may come before it.
        if is_whole_file && self.scanner.skip(u64::MAX, drop).is_ok() {
            self.whole = Some(self.scanner.progress.census);
            if self.rows() == Some(0) {
                self.scanner.warnings.push("there are no rows".into());
            }
        }
        (self.scanner.lines.position, self.scanner.progress) = (position, self.start.progress);
        Ok(())
    }

    pub fn width(&self) -> Option<usize> {
        self.scanner.format.as_deref().map(RowFormat::width)
    }

    pub fn is_f32(&self) -> bool {
        self.scanner.format.as_deref().is_some_and(RowFormat::is_f32)
    }

    pub fn rows(&self) -> Option<u64> {
        self.whole.map(|census| census.rows)
    }

    /// The count of the whole file, once its end has been seen.
    pub(in crate::table) fn census(&self) -> Option<Census> {
        let Progress { census, has_ended, .. } = self.scanner.progress;
        self.whole.or(has_ended.then_some(census)).filter(|_| self.scanner.end == u64::MAX)
    }

    pub fn count_rows(&mut self) -> Result<u64, Fault> {
        if let Some(rows) = self.rows() {
            return Ok(rows);
        }
        let mut counter =
            Scanner::new(self.lines_from(self.start.place)?, self.scanner.format.clone(), self.start.progress);
        counter.end = self.scanner.end;
        let mut bookmarks = Vec::new();
        let rows = counter.skip(u64::MAX, |bookmark| bookmarks.push(bookmark)).map_err(|fault| self.locate(fault))?;
        self.whole = Some(counter.progress.census);
        if self.seekable_file().is_some() {
            self.bookmarks = bookmarks;
        }
        Ok(rows)
    }

    /// The file, if it stores the text byte for byte.
    fn seekable_file(&self) -> Option<&FileReader> {
        match &self.origin {
            Some(Origin::Plain(file)) if self.encoding.unit() == 1 => Some(file),
            _ => None,
        }
    }

    fn lines_from(&self, place: Place) -> Result<Lines, Fault> {
        if let Some(file) = self.seekable_file() {
            return Lines::new(Box::new(file.at(self.encoding.mark_length() + place.byte)), place, 0);
        }
        let mut text = self.encoding.decode(self.origin.as_ref().ok_or(Cause::NotSeekable)?.reopen())?;
        io::copy(&mut text.by_ref().take(place.byte), &mut io::sink())?;
        Lines::new(text, place, 0)
    }

    pub fn can_select_bytes(&self) -> bool {
        let is_untouched = self.scanner.end == u64::MAX && self.scanner.lines.place() == self.start.place;
        // A count of rows that the file announces can only be checked on all of it.
        self.seekable_file().is_some() && is_untouched && self.start.progress.announced.is_none()
    }

    pub fn select_bytes(&mut self, range: Range<u64>) -> Result<(), Fault> {
        let file = self.seekable_file().filter(|_| self.can_select_bytes()).ok_or(Cause::NoByteRanges)?.clone();
        let mark = self.encoding.mark_length();
        let [start, end] = [range.start, range.end].map(|byte| byte.min(file.length).saturating_sub(mark));
        // A row that reaches `start` began after this byte, as rows are limited in length.
        let before = start.saturating_sub(MAX_LINE as u64 + 4);
        if before > self.start.place.byte {
            let mut lines = self.lines_from(Place { byte: before, lines_before: 0 })?;
            if lines.pass_unquoted_lines(start) {
                (self.scanner.lines, self.scanner.numbering) = (lines, Numbering::from_byte(&file, mark + before));
            }
        }
        // Where a quoted cell may reach over `start`, only a scan from the top tells where rows begin.
        let lines = &mut self.scanner.lines;
        while lines.bytes_passed() < start && (lines.next_in_block()?.is_some() || lines.refill()?) {}
        (self.start, self.scanner.end, self.whole) = (self.scanner.bookmark(), end, None);
        self.bookmarks.clear();
        Ok(())
    }

    pub fn fraction_read(&self) -> Option<f64> {
        let (Scanner { lines, progress, end, .. }, origin) = (&self.scanner, self.origin.as_ref()?);
        let (first, passed) = (self.start.place.byte, lines.bytes_passed());
        Some(match *end {
            _ if progress.has_ended || lines.at_end() || passed >= *end => 1.0,
            u64::MAX => origin.fraction(passed * self.encoding.unit()),
            end => (passed - first) as f64 / (end - first) as f64,
        })
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.scanner.warnings)
    }

    /// Gives a fault of [`read`](Self::read), [`cut`](Self::cut) or [`skip`](Self::skip) its line in the file.
    pub fn locate(&self, fault: Fault) -> Fault {
        self.scanner.numbering.locate(fault)
    }

    pub fn read<T: Real>(&mut self, out: &mut [T]) -> Result<usize, Fault> {
        let Some(width) = self.width() else { return Ok(0) };
        let (wanted, mut done) = (out.len() / width, 0);
        while done < wanted {
            // A bad row above a bad line is the one to report.
            let gathered = self.scanner.gather(wanted - done);
            self.parse_batch(&mut out[done * width..])?;
            gathered?;
            done += self.scanner.batch.len();
            if self.scanner.batch.is_empty() && !self.scanner.refill()? {
                break;
            }
        }
        Ok(done)
    }

    pub(in crate::table) fn cut<T: Real>(
        &mut self,
        rows: usize,
        text: &mut PendingText,
        values: &mut Vec<T>,
    ) -> Result<usize, Fault> {
        // Long lines of which few columns are wanted are parsed at once, to bound the text that a chunk holds.
        let most_text = rows.saturating_mul(self.width().unwrap_or(0) * TEXT_PER_NUMBER).max(MAX_LINE);
        let scanner = &mut self.scanner;
        text.begin(scanner.format.clone(), scanner.numbering.clone());
        while text.rows() < rows {
            let gathered = scanner.gather(rows - text.rows());
            for line in &scanner.batch {
                text.push(scanner.lines.block.text(line), line.number);
                if text.bytes() > most_text {
                    text.parse_and_forget(values)?;
                }
            }
            let goes_on = gathered.and_then(|()| Ok(!scanner.batch.is_empty() || scanner.refill()?));
            if !goes_on.or_else(|fault| text.parse_and_forget(values).and(Err(fault)))? {
                break;
            }
        }
        Ok(text.rows())
    }

    pub fn skip(&mut self, rows: u64) -> Result<u64, Fault> {
        let first = self.scanner.progress.census.rows;
        let target = first.saturating_add(rows);
        let passed = &self.bookmarks[..self.bookmarks.partition_point(|mark| mark.progress.census.rows <= target)];
        if let Some(mark) = passed.last().filter(|mark| mark.progress.census.rows > first) {
            (self.scanner.lines, self.scanner.progress) = (self.lines_from(mark.place)?, mark.progress);
        }
        self.scanner.skip(target - self.scanner.progress.census.rows, drop)?;
        Ok(self.scanner.progress.census.rows - first)
    }

    fn parse_batch<T: Real>(&self, out: &mut [T]) -> Result<(), Fault> {
        let Scanner { format: Some(format), lines, batch, .. } = &self.scanner else { return Ok(()) };
        let (block, width) = (&lines.block, format.width());
        let first_fault = |(lines, out): (&[Line], &mut [T])| {
            let mut rows = lines.iter().zip(out.chunks_exact_mut(width));
            rows.find_map(|(line, row)| Some(format.parse(block.text(line), row).err()?.on_line(line.number)))
        };
        let task_rows = TASK_NUMBERS.div_ceil(width);
        let fault = if batch.len() <= task_rows {
            first_fault((batch, out))
        } else {
            batch.par_chunks(task_rows).zip(out.par_chunks_mut(task_rows * width)).find_map_first(first_fault)
        };
        fault.map_or(Ok(()), Err)
    }
}
