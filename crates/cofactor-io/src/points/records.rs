//! Points stored as binary records of one size, as in LAS and PCD.

use std::io::{self, Read};

use crate::scalar::{ByteOrder, Scalar};
use crate::table::decoded::Decoder;
use crate::table::error::{Cause, Fault};
use crate::table::source::{Source, fill};

/// Records pass through a buffer of about this size, which stays in the cache.
const STAGING_BYTES: usize = 1 << 17;

/// A number in each record, least significant byte first.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub offset: usize,
    pub scalar: Scalar,
    /// The scale and the offset of a LAS coordinate.
    pub transform: Option<(f64, f64)>,
}

impl Field {
    #[inline]
    pub fn read(&self, record: &[u8]) -> f64 {
        let stored = self.scalar.float(&record[self.offset..], ByteOrder::Little).unwrap_or(f64::NAN);
        // Rounded twice, as laspy does it, so that both see the same points.
        self.transform.map_or(stored, |(scale, offset)| stored * scale + offset)
    }
}

pub(super) struct Layout {
    pub rows: u64,
    /// The bytes of a record, which hold every field.
    pub size: usize,
    pub fields: Vec<Field>,
    /// The format puts nothing after the last record but zeros.
    pub ends_file: bool,
}

pub(super) struct Records {
    input: Source,
    layout: Layout,
    passed: u64,
    staged: Vec<u8>,
    warnings: Vec<String>,
}

impl Records {
    /// `input` stands at the first record.
    pub fn new(input: Source, layout: Layout) -> Result<Self, Fault> {
        if let Source::File(file) = &input
            && let found = file.bytes_left() / layout.size as u64
            && found < layout.rows
        {
            return Err(Cause::FewerPoints { expected: layout.rows, found, is_pts: false }.into());
        }
        Ok(Self { input, layout, passed: 0, staged: Vec::new(), warnings: Vec::new() })
    }
}

impl Decoder for Records {
    fn decode(&mut self, mut rows: usize, out: &mut Vec<f64>) -> Result<(), Fault> {
        let Layout { rows: expected, size, ref fields, .. } = self.layout;
        while rows > 0 {
            let count = rows.min(STAGING_BYTES.div_ceil(size));
            self.staged.resize(count * size, 0);
            let found = fill(&mut self.input, &mut self.staged)? / size;
            self.passed += found as u64;
            if found < count {
                return Err(Cause::FewerPoints { expected, found: self.passed, is_pts: false }.into());
            }
            for record in self.staged.chunks_exact(size) {
                out.extend(fields.iter().map(|field| field.read(record)));
            }
            rows -= count;
        }
        Ok(())
    }

    fn seek(&mut self, rows: u64) -> bool {
        let Source::File(file) = &mut self.input else { return false };
        file.pass(rows * self.layout.size as u64);
        self.passed += rows;
        true
    }

    fn finish(&mut self) -> Result<(), Fault> {
        self.staged.resize(self.layout.size, 0);
        let length = fill(&mut self.input, &mut self.staged)?;
        if self.layout.ends_file && length == self.layout.size && self.staged.iter().any(|&byte| byte != 0) {
            let rows = self.layout.rows;
            self.warnings.push(format!("more follows the {rows} points that the file announces, and was not read"));
        }
        // The checksum of gzip comes last.
        if let Source::Stream(stream, _) = &mut self.input {
            io::copy(stream, &mut io::sink())?;
        }
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}

/// Moves on by `count` bytes, or to the end.
pub(super) fn pass(source: &mut Source, count: u64) -> io::Result<()> {
    match source {
        Source::File(file) => file.pass(count),
        Source::Stream(stream, _) => _ = io::copy(&mut stream.take(count), &mut io::sink())?,
    }
    Ok(())
}
