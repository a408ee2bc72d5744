//! The first lines of a file, cut into cells, and the shape of the rows among them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::cells::cells;
use super::lines::Line;
use crate::number::is_number;
use crate::strings::{excerpt, to_string};
use crate::table::cell::{in_brackets, is_value};
use crate::table::options::Delimiter;

/// A line with content, cut into cells.
pub(super) struct Sample<'a> {
    pub line: &'a Line,
    pub text: &'a [u8],
    pub cells: Vec<&'a [u8]>,
    /// The cells up to the last that is not empty.
    pub used: usize,
    pub filled: usize,
    pub numbers: usize,
    pub values: usize,
}

impl<'a> Sample<'a> {
    pub fn new(line: &'a Line, text: &'a [u8], delimiter: Delimiter) -> Self {
        let cells: Vec<_> = cells(text, delimiter).map(|cell| cell.text).collect();
        let count = |test: fn(&[u8]) -> bool| cells.iter().filter(|cell| test(cell)).count();
        let (filled, numbers, values) = (count(|cell| !cell.is_empty()), count(is_number), count(is_value));
        // Among words, a dash stands for "no unit".
        let values = if values < filled && values == count(|cell| cell == b"-") { 0 } else { values };
        let used = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        Self { line, text, cells, used, filled, numbers, values }
    }

    /// Spaces part `x [m] y [m]` into four cells. This drops the units, if that leaves a name for each column.
    pub fn without_units(mut self, shape: Shape, delimiter: Delimiter) -> Self {
        let is_name = |cell: &&[u8]| in_brackets(cell).is_none();
        if delimiter == Delimiter::Space
            && self.values == 0
            && self.cells.iter().copied().filter(is_name).count() == shape.used
        {
            self.cells.retain(is_name);
            (self.used, self.filled) = (shape.used, shape.used);
        }
        self
    }

    pub fn names(&self) -> Vec<String> {
        self.cells[..self.used].iter().map(|cell| to_string(cell).trim().replace("\"\"", "\"")).collect()
    }

    pub fn warning(&self, role: &str) -> String {
        format!("line {} was taken for {role}: {:?}", self.line.number, excerpt(self.text))
    }
}

/// How many cells the rows have.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The commonest count, empty cells at the end included.
    pub cells: usize,
    /// Without the columns at the end that are empty throughout.
    pub used: usize,
    /// The fewest numbers that make a line an ordinary row.
    pub numbers: usize,
}

impl Shape {
    pub fn of(samples: &[Sample]) -> Option<Self> {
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
    pub fn fits(self, sample: &Sample) -> bool {
        sample.cells.len() >= self.used && sample.used <= self.cells
    }

    /// Whether a line can be the header. The first columns may lack names, as an index often does.
    pub fn is_named_by(self, sample: &Sample) -> bool {
        let unnamed = sample.cells.iter().take_while(|cell| cell.is_empty()).count();
        let enough = match unnamed {
            1 if self.used == 2 => 1,
            _ => self.used.saturating_sub(unnamed.max(1)).max(self.used.min(2)),
        };
        sample.values == 0 && self.fits(sample) && sample.filled >= enough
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
