//! Delimited text. The head of the file fixes how rows are written. After that one thread finds the line ends of a
//! block, and all threads parse its lines straight into the caller's rows.

mod cells;
mod delimiter;
mod encoding;
mod head;
mod lines;
mod pending;
mod row;
mod value;

use std::sync::Arc;

use rayon::prelude::*;

use self::encoding::Encoding;
use self::lines::{Line, Lines};
pub(super) use self::pending::PendingText;
use self::row::RowFormat;
use super::error::{Cause, Fault};
use super::source::{FileReader, Source};
use super::{MAX_LINE, ReadOptions, Real};

/// Numbers parsed by one task: enough to outweigh handing it to a thread.
const TASK_NUMBERS: usize = 1 << 12;

/// The most lines that are noted before they are parsed.
const BATCH_LINES: usize = 1 << 17;

/// The bytes of text that a chunk may hold for each of its numbers.
const TEXT_PER_NUMBER: usize = 64;

pub(super) struct TextReader {
    lines: Lines,
    format: Option<Arc<RowFormat>>,
    first_line: u64,
    rows: Option<u64>,
    batch: Vec<Line>,
    warnings: Vec<String>,
    warned_of_total: bool,
    /// What it takes to read a regular file a second time.
    file: Option<FileReader>,
    encoding: Encoding,
    options: ReadOptions,
}

impl TextReader {
    pub fn open(first_bytes: &[u8], source: Source, options: &ReadOptions) -> Result<Self, Fault> {
        Self::decode(Encoding::detect(first_bytes)?, source, options)
    }

    fn decode(encoding: Encoding, source: Source, options: &ReadOptions) -> Result<Self, Fault> {
        let file = match &source {
            Source::File(file) => Some(file.clone()),
            Source::Stream(_) => None,
        };
        let mut lines = Lines::new(encoding.decode(source)?, options.skip_lines)?;
        let head::Head { format, first_line, rows, warnings } = head::read(&mut lines, options)?;
        let (format, batch, options) = (format.map(Arc::new), Vec::new(), options.clone());
        let mut reader =
            Self { lines, format, first_line, rows, batch, warnings, warned_of_total: false, file, encoding, options };
        reader.check_first_row()?;
        Ok(reader)
    }

    /// A first row that is damaged, or has a label, would otherwise be reported as a table of the wrong width.
    fn check_first_row(&mut self) -> Result<(), Fault> {
        let start = self.lines.position;
        self.gather(1)?;
        self.parse_batch(&mut vec![0f64; self.width().unwrap_or(0)])?;
        self.lines.position = start;
        Ok(())
    }

    pub fn width(&self) -> Option<usize> {
        self.format.as_deref().map(RowFormat::width)
    }

    pub fn rows(&self) -> Option<u64> {
        self.rows
    }

    pub fn count_rows(&mut self) -> Result<u64, Fault> {
        if let Some(rows) = self.rows {
            return Ok(rows);
        }
        let file = self.file.clone().ok_or(Cause::NotSeekable)?;
        let rows = Self::decode(self.encoding, Source::File(file), &self.options)?.skip(u64::MAX)?;
        Ok(*self.rows.insert(rows))
    }

    pub fn fraction_read(&self) -> Option<f64> {
        let passed = self.lines.bytes_passed() * self.encoding.unit();
        let length = self.file.as_ref()?.length;
        Some(if self.lines.at_end() { 1.0 } else { (passed as f64 / length as f64).min(1.0) })
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    pub fn read<T: Real>(&mut self, out: &mut [T]) -> Result<usize, Fault> {
        let Some(width) = self.width() else { return Ok(0) };
        let (wanted, mut done) = (out.len() / width, 0);
        while done < wanted {
            // A bad row above a bad line is the one to report.
            let gathered = self.gather(wanted - done);
            self.parse_batch(&mut out[done * width..])?;
            gathered?;
            done += self.batch.len();
            if self.batch.is_empty() && !self.lines.refill()? {
                break;
            }
        }
        Ok(done)
    }

    pub fn cut<T: Real>(&mut self, rows: usize, text: &mut PendingText, values: &mut Vec<T>) -> Result<usize, Fault> {
        // Long lines of which few columns are wanted are parsed at once, to bound the text that a chunk holds.
        let most_text = rows.saturating_mul(self.width().unwrap_or(0) * TEXT_PER_NUMBER).max(MAX_LINE);
        text.begin(self.format.clone(), 0);
        while text.rows() < rows {
            let gathered = self.gather(rows - text.rows());
            for line in &self.batch {
                text.push(self.lines.block.text(line), line.number);
                if text.bytes() > most_text {
                    text.parse(values)?;
                    text.begin(self.format.clone(), text.rows());
                }
            }
            gathered.or_else(|fault| text.parse(values).and(Err(fault)))?;
            if self.batch.is_empty() && !self.lines.refill()? {
                break;
            }
        }
        Ok(text.rows())
    }

    pub fn skip(&mut self, rows: u64) -> Result<u64, Fault> {
        let mut done = 0;
        while done < rows {
            self.gather(usize::try_from(rows - done).unwrap_or(usize::MAX))?;
            done += self.batch.len() as u64;
            if self.batch.is_empty() && !self.lines.refill()? {
                break;
            }
        }
        Ok(done)
    }

    /// Notes up to `limit` rows of the current block in `batch`.
    fn gather(&mut self, limit: usize) -> Result<(), Fault> {
        self.batch.clear();
        let Some(format) = &self.format else { return Ok(()) };
        let has_labels = format.ignores_first_cell();
        while self.batch.len() < limit.min(BATCH_LINES)
            && let Some(line) = self.lines.next_in_block()?
        {
            let text = self.lines.block.text(&line);
            if !format.is_row(text).map_err(|cause| cause.on_line(line.number))? {
                continue;
            }
            if has_labels && !self.warned_of_total && is_labelled_total(text) {
                self.warned_of_total = true;
                self.warnings.push(format!("line {} is labelled as a total, and was read as a row", line.number));
            }
            self.batch.push(line);
        }
        Ok(())
    }

    fn parse_batch<T: Real>(&self, out: &mut [T]) -> Result<(), Fault> {
        let Some(format) = &self.format else { return Ok(()) };
        let (block, first_line, width) = (&self.lines.block, self.first_line, format.width());
        let first_fault = |(lines, out): (&[Line], &mut [T])| {
            lines.iter().zip(out.chunks_exact_mut(width)).find_map(|(line, row)| {
                let fault = format.parse(block.text(line), row).err()?;
                Some(Fault { in_first_row: line.number == first_line, ..fault.on_line(line.number) })
            })
        };
        let task_rows = TASK_NUMBERS.div_ceil(width);
        let fault = if self.batch.len() <= task_rows {
            first_fault((&self.batch, out))
        } else {
            self.batch.par_chunks(task_rows).zip(out.par_chunks_mut(task_rows * width)).find_map_first(first_fault)
        };
        fault.map_or(Ok(()), Err)
    }
}

fn is_labelled_total(line: &[u8]) -> bool {
    let label = line.strip_prefix(b"\"").unwrap_or(line);
    label.get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"total"))
}
