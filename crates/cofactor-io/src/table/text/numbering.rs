//! True line numbers for a reader that began in the middle of a file.

use std::io::{self, Read};
use std::sync::{Arc, OnceLock};

use super::lines::count_breaks;
use crate::table::error::Fault;
use crate::table::source::{FileReader, fill};

/// The lines that the reader has not seen are counted only when a message needs them.
#[derive(Clone, Default)]
pub(super) struct Numbering(Option<Arc<Unseen>>);

struct Unseen {
    file: FileReader,
    bytes: u64,
    lines: OnceLock<Option<u64>>,
}

impl Numbering {
    /// For a reader whose line 1 is the one that holds the byte at `offset`.
    pub fn from_byte(file: &FileReader, offset: u64) -> Self {
        Self(Some(Arc::new(Unseen { file: file.unwatched(), bytes: offset, lines: OnceLock::new() })))
    }

    /// `None` if the file can no longer be read.
    pub fn in_file(&self, line: u64) -> Option<u64> {
        let Some(unseen) = &self.0 else { return Some(line) };
        unseen.lines.get_or_init(|| unseen.count().ok()).map(|before| before + line)
    }

    pub fn locate(&self, fault: Fault) -> Fault {
        Fault { line: fault.line.and_then(|line| self.in_file(line)), ..fault }
    }
}

impl Unseen {
    fn count(&self) -> io::Result<u64> {
        const STEP: u64 = 1 << 20;
        let (mut block, mut lines) = (vec![0; STEP as usize + 1], 0);
        for start in (0..self.bytes).step_by(STEP as usize) {
            // One byte more shows whether a last CR ends its line.
            let length = STEP.min(self.bytes - start);
            let filled = fill(&mut self.file.at(start).take(length + 1), &mut block)?;
            lines += count_breaks(&block[..filled]) - count_breaks(&block[filled.min(length as usize)..filled]);
        }
        Ok(lines)
    }
}
