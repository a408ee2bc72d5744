//! Several inputs side by side, as whole rows.

use cofactor_io::table::{self, Real};

use super::file::{Chunk, Input};
use crate::console::counted;
use crate::error::{Error, Result};
use crate::job::Source;
use crate::shard::Shard;

pub struct Operands<T> {
    /// Each with its first column in a row. There is at least one.
    varying: Vec<(usize, Input<T>)>,
    /// The inputs that have one row for all.
    shared: Vec<Input<T>>,
    /// A row with their numbers.
    template: Vec<T>,
    rows_cut: u64,
}

#[derive(Default)]
pub struct OperandChunk<T> {
    rows: usize,
    template: Vec<T>,
    /// First column, width and numbers.
    pieces: Vec<(usize, usize, Chunk<T>)>,
    packed: Vec<T>,
}

impl<T: Real> OperandChunk<T> {
    /// The numbers, row after row.
    pub fn load(&mut self) -> Result<&[T]> {
        let row_width = self.template.len();
        if matches!(self.pieces[..], [(_, width, _)] if width == row_width) {
            return self.pieces[0].2.load();
        }
        // The shared numbers stay in place from one chunk to the next.
        while self.packed.len() < self.rows * row_width {
            self.packed.extend_from_slice(&self.template);
        }
        for (start, width, piece) in &mut self.pieces {
            for (row, numbers) in self.packed.chunks_exact_mut(row_width).zip(piece.load()?.chunks_exact(*width)) {
                row[*start..][..*width].copy_from_slice(numbers);
            }
        }
        Ok(&self.packed[..self.rows * row_width])
    }
}

impl<T: Real> Operands<T> {
    /// `inputs` are in the order of their columns.
    pub fn new(inputs: Vec<Input<T>>) -> Result<Self> {
        let all_single = inputs.iter().all(|input| input.rows() == Some(1));
        let (mut varying, mut shared, mut template) = (Vec::new(), Vec::new(), Vec::new());
        for mut input in inputs {
            let start = template.len();
            if input.rows() == Some(1) && !all_single {
                let mut row = Chunk::default();
                input.cut(1, &mut row)?;
                template.extend_from_slice(row.load()?);
                input.pass_on_warnings();
                shared.push(input);
            } else {
                template.resize(start + input.width(), T::default());
                varying.push((start, input));
            }
        }
        let mut operands = Self { varying, shared, template, rows_cut: 0 };
        operands.compare_lengths().map(|()| operands)
    }

    fn inputs(&self) -> impl Iterator<Item = &Input<T>> {
        self.varying.iter().map(|(_, input)| input)
    }

    /// Where this task's share begins, if the job is split by bytes.
    pub fn first_byte(&self) -> u64 {
        self.varying[0].1.first_byte()
    }

    /// Rows of delimiters only are passed over, which must not shift one input against another.
    fn check_pairing(&self) -> Result<()> {
        table::check_pairing(self.inputs().chain(&self.shared).filter_map(Input::as_table)).map_err(Error::failed)
    }

    fn compare_lengths(&mut self) -> Result<()> {
        self.check_pairing()?;
        // A row that was passed over may explain a difference.
        self.pass_on_warnings();
        let mut known = self.inputs().filter_map(|input| Some((input.rows()?, input.name())));
        let Some((rows, name)) = known.next() else { return Ok(()) };
        match known.find(|&(other_rows, _)| other_rows != rows) {
            Some((other_rows, other)) => Err(unequal(name, rows, other, &crate::console::grouped(other_rows))),
            None => Ok(()),
        }
    }
}

fn unequal(name: &str, rows: u64, other: &str, other_rows: &str) -> Error {
    let rule = "each input must have the same number of rows, or one row for all";
    Error::Failed(format!("{name} has {} and {other} has {other_rows}; {rule}", counted(rows, "row")))
}

impl<T: Real> Source for Operands<T> {
    type Chunk = OperandChunk<T>;

    /// Known only if it is for every input, as the others must be read to their ends to be compared.
    fn rows(&self) -> Option<u64> {
        self.inputs().map(Input::rows).min().flatten()
    }

    fn count_rows(&mut self) -> Result<u64> {
        self.varying.iter_mut().try_for_each(|(_, input)| input.count_rows().map(drop))?;
        self.compare_lengths().map(|()| self.rows().unwrap_or(0))
    }

    fn skip(&mut self, rows: u64) -> Result<()> {
        self.rows_cut += rows;
        self.varying.iter_mut().try_for_each(|(_, input)| input.skip(rows))
    }

    /// Rows of two inputs pair up by number, not by byte.
    fn splits_by_bytes(&self) -> bool {
        matches!(&self.varying[..], [(_, input)] if input.splits_by_bytes())
    }

    fn select_bytes(&mut self, shard: Shard) -> Result<()> {
        self.varying[0].1.select_bytes(shard)
    }

    fn cut(&mut self, rows: usize, chunk: &mut OperandChunk<T>) -> Result<usize> {
        if chunk.pieces.is_empty() {
            chunk.template = self.template.clone();
            chunk.pieces =
                self.varying.iter().map(|(start, input)| (*start, input.width(), Chunk::default())).collect();
        }
        let mut counts = Vec::new();
        for ((_, input), (.., piece)) in self.varying.iter_mut().zip(&mut chunk.pieces) {
            counts.push(input.cut(rows, piece)?);
        }
        self.check_pairing()?;
        if counts.iter().any(|&count| count != counts[0]) {
            self.pass_on_warnings();
        }
        let mut counts: Vec<_> = counts.into_iter().zip(self.varying.iter().map(|(_, input)| input.name())).collect();
        counts.sort_by_key(|&(count, _)| count);
        let ((fewest, short), (most, long)) = (counts[0], counts[counts.len() - 1]);
        self.rows_cut += fewest as u64;
        chunk.rows = fewest;
        if fewest == most { Ok(fewest) } else { Err(unequal(short, self.rows_cut, long, "more")) }
    }

    fn fraction_cut(&self) -> Option<f64> {
        self.inputs().find_map(Input::fraction_cut)
    }

    fn pass_on_warnings(&mut self) {
        self.varying.iter_mut().for_each(|(_, input)| input.pass_on_warnings());
    }
}
