//! One formula's stages at one level, and the loop that takes rows through them.

use cofactor_core::{Float, Formula, Precision, Status, exact};

use crate::stages::{self, Blocks, MAX_LANES, Stages};
use crate::{Level, Tally, in_default_float_mode};

/// The first stage runs this many blocks before its undecided rows are taken up, so those are still in cache.
const BLOCKS_IN_A_TILE: usize = 64;
/// A partial block is filled up on the stack if its rows and answers have at most this many numbers.
const BLOCK_ON_STACK: usize = 48 * MAX_LANES;

type OnExact<'a> = &'a mut dyn FnMut(usize);

/// A formula, compiled for one type, precision and level.
#[derive(Clone, Copy)]
pub struct Kernel<T> {
    inputs: usize,
    outputs: usize,
    stages: Stages<T>,
    exact: fn(&[T], &mut [T]) -> Status,
}

impl<T: Float> Kernel<T> {
    /// The kernel of any formula, at either precision.
    #[inline]
    pub fn new<F: Formula>(precision: Precision, level: Level) -> Self {
        if const { !F::SIGN_ONLY } && precision == Precision::Fast {
            return Self::with::<F>(stages::fast_stages::<F, T>(level));
        }
        Self::exact::<F>(level)
    }

    /// The exact kernel of any formula.
    #[inline]
    pub fn exact<F: Formula>(level: Level) -> Self {
        Self::with::<F>(stages::exact_stages::<F, T>(level))
    }

    #[inline]
    fn with<F: Formula>(stages: Stages<T>) -> Self {
        Self { inputs: F::INPUTS, outputs: F::OUTPUTS, stages, exact: exact::answer::<F, T> }
    }

    /// Answers packed rows on the calling thread, whatever its floating-point mode.
    ///
    /// # Panics
    /// Unless all three slices hold the same number of rows.
    pub fn run(&self, rows: &[T], values: &mut [T], statuses: &mut [Status]) -> Tally {
        self.run_noting(rows, values, statuses, &mut |_| ())
    }

    /// [`run`](Self::run), which also gives `on_exact` the number of each row that takes the exact path.
    pub fn run_noting(&self, rows: &[T], values: &mut [T], statuses: &mut [Status], on_exact: OnExact<'_>) -> Tally {
        in_default_float_mode(|| self.run_tiles(rows, values, statuses, on_exact))
    }

    fn run_tiles(&self, rows: &[T], values: &mut [T], statuses: &mut [Status], on_exact: OnExact<'_>) -> Tally {
        let (count, lanes) = (statuses.len(), self.stages.lanes);
        assert!(rows.len() == count * self.inputs && values.len() == count * self.outputs, "slices of unequal rows");
        let mut tally = Tally::default();
        let whole = count & !(lanes - 1);
        for start in (0..whole).step_by(BLOCKS_IN_A_TILE * lanes) {
            let end = whole.min(start + BLOCKS_IN_A_TILE * lanes);
            let (rows, values) = (&rows[start * self.inputs..], &mut values[start * self.outputs..]);
            tally +=
                self.run_tile(rows, values, &mut statuses[start..end], end - start, &mut |row| on_exact(start + row));
        }
        if whole < count {
            let (rows, values) = (&rows[whole * self.inputs..], &mut values[whole * self.outputs..]);
            tally += self.run_partial_block(rows, values, &mut statuses[whole..], &mut |row| on_exact(whole + row));
        }
        tally
    }

    /// Pads a block with copies of its first row. Those need no stage that the row itself does not.
    #[inline(never)]
    fn run_partial_block(&self, rows: &[T], values: &mut [T], statuses: &mut [Status], on_exact: OnExact<'_>) -> Tally {
        let (row_numbers, value_numbers) = (self.stages.lanes * self.inputs, self.stages.lanes * self.outputs);
        let (mut on_stack, mut on_heap) = ([T::default(); BLOCK_ON_STACK], Vec::new());
        let room = on_stack.get_mut(..row_numbers + value_numbers).unwrap_or_else(|| {
            on_heap.resize(row_numbers + value_numbers, T::default());
            &mut on_heap
        });
        let (all_rows, all_values) = room.split_at_mut(row_numbers);
        let mut all_statuses = [Status::Ok; MAX_LANES];
        all_rows[..rows.len()].copy_from_slice(rows);
        for copy in all_rows[rows.len()..].chunks_exact_mut(self.inputs) {
            copy.copy_from_slice(&rows[..self.inputs]);
        }
        let tally =
            self.run_tile(all_rows, all_values, &mut all_statuses[..self.stages.lanes], statuses.len(), on_exact);
        values.copy_from_slice(&all_values[..values.len()]);
        statuses.copy_from_slice(&all_statuses[..statuses.len()]);
        tally
    }

    /// `statuses` covers whole blocks, of which the first `real` rows count.
    fn run_tile(
        &self,
        rows: &[T],
        values: &mut [T],
        statuses: &mut [Status],
        real: usize,
        on_exact: OnExact<'_>,
    ) -> Tally {
        let lanes = self.stages.lanes;
        let mut undecided = [0; BLOCKS_IN_A_TILE];
        let undecided = &mut undecided[..statuses.len() >> lanes.ilog2()];
        let mut tally = Tally::default();
        if !self.stages.first(Blocks { rows, values, statuses, undecided }) {
            return tally;
        }
        if real < lanes {
            undecided[0] &= (1 << real) - 1;
        }
        tally.refined_rows = undecided.iter().map(|lanes| u64::from(lanes.count_ones())).sum();
        if !self.stages.second(Blocks { rows, values, statuses, undecided }) {
            return tally;
        }
        for (block, mut rest) in undecided.iter().copied().enumerate() {
            while rest != 0 {
                let row = block * lanes + rest.trailing_zeros() as usize;
                rest &= rest - 1;
                if row < real {
                    let answer = &mut values[row * self.outputs..][..self.outputs];
                    statuses[row] = (self.exact)(&rows[row * self.inputs..][..self.inputs], answer);
                    tally.exact_rows += 1;
                    on_exact(row);
                }
            }
        }
        tally
    }
}
