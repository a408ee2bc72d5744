//! Runs a form on arrays that are on the card already. Only the rows that the kernel leaves cross the bus.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use cofactor_core::{Float, Form, Precision, Rows, Status};

use super::abi::{self, MOST_OPERANDS};
use super::error::CudaError;
use super::stream::{SECTION_ALIGNMENT, Stream};
use super::{Gpu, Kernel};

/// A batch whose operands and results are in device memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ResidentBatch {
    pub form: Form,
    pub precision: Precision,
    pub addresses: abi::Batch,
}

/// Undecided rows, brought to the host.
struct Gathered<T> {
    rows: Vec<u64>,
    inputs: Vec<T>,
    /// How many there were, which may be more than a stream could carry.
    found: usize,
}

impl Gpu {
    /// Returns how many rows took the host's exact path, which runs on the current rayon pool.
    ///
    /// # Safety
    /// Every address must be of a live buffer of this card, of `T`s, that holds each item the rows refer to. The
    /// results' buffers must be the caller's to write.
    pub(crate) unsafe fn run_resident<T: Float>(&self, batch: &ResidentBatch) -> Result<usize, CudaError> {
        let rows = batch.addresses.rows as usize;
        let kernel = self.function(&Kernel::of_form(batch.form, size_of::<T>(), batch.precision))?;
        {
            let mut stream = self.streams.take()?;
            // SAFETY: the caller vouches for the addresses, and this waits before it returns.
            unsafe { stream.launch(&kernel, rows, batch.addresses) }?;
            stream.wait()?;
        }
        // Mostly one look at the whole batch finds every undecided row. Where they are too many, it narrows.
        let (mut begin, mut window, mut exact_rows) = (0, u32::MAX as usize, 0);
        while begin < rows {
            let end = rows.min(begin.saturating_add(window));
            // SAFETY: the caller vouches for the addresses, and the window lies in the batch.
            let left = unsafe { self.gather::<T>(batch, begin..end) }?;
            if left.found == left.rows.len() {
                (begin, window) = (end, (window + window / 4).min(u32::MAX as usize));
            } else {
                window = ((end - begin) / (2 * left.found.div_ceil(left.rows.len()))).max(left.rows.len());
            }
            exact_rows += left.rows.len();
            // SAFETY: as above, and the rows were found in the batch.
            unsafe { self.answer(batch, &left) }?;
        }
        Ok(exact_rows)
    }

    /// # Safety
    /// As for [`Self::run_resident`], with `window` inside the batch.
    unsafe fn gather<T: Float>(&self, batch: &ResidentBatch, window: Range<usize>) -> Result<Gathered<T>, CudaError> {
        let kernel = self.function(&Kernel::in_file("undecided_rows", "gather_undecided_rows"))?;
        let mut stream = self.streams.take()?;
        let slots = Slots::new(&stream, batch.form.inputs() * size_of::<T>());
        stream.host()?[Slots::FOUND].fill(0);
        stream.send(Slots::FOUND)?;
        let arguments = slots.arguments::<T>(&stream, batch, &window);
        // SAFETY: the kernel reads the batch, and fills no more slots than the stream has.
        unsafe { stream.launch(&kernel, window.len(), arguments) }?;
        stream.fetch(Slots::FOUND)?;
        let found = bytemuck::pod_read_unaligned::<u32>(&stream.host()?[Slots::FOUND]) as usize;
        let filled = found.min(slots.count);
        stream.fetch(slots.rows(filled))?;
        stream.fetch(slots.words(filled))?;
        let host = stream.host()?;
        let (rows, inputs) = (cast_slice(&host[slots.rows(filled)]), cast_slice(&host[slots.words(filled)]));
        Ok(Gathered { rows: rows.to_vec(), inputs: inputs.to_vec(), found })
    }

    /// Computes undecided rows on the CPU, and writes their answers into the batch's results.
    ///
    /// # Safety
    /// As for [`Self::run_resident`], with every row of `left` inside the batch.
    unsafe fn answer<T: Float>(&self, batch: &ResidentBatch, left: &Gathered<T>) -> Result<(), CudaError> {
        if left.rows.is_empty() {
            return Ok(());
        }
        let width = batch.form.outputs();
        let (values, statuses) = answers(batch.form, batch.precision, &left.inputs);
        let kernel = self.function(&Kernel::in_file("undecided_rows", "scatter_undecided_rows"))?;
        let mut stream = self.streams.take()?;
        let slots = Slots::new(&stream, width * size_of::<T>());
        let pieces = left.rows.chunks(slots.count).zip(values.chunks(slots.count * width));
        for ((rows, values), statuses) in pieces.zip(statuses.chunks(slots.count)) {
            let filled = rows.len();
            let host = stream.host()?;
            cast_slice_mut(&mut host[slots.rows(filled)]).copy_from_slice(rows);
            cast_slice_mut(&mut host[slots.words(filled)]).copy_from_slice(values);
            host[slots.statuses(filled)].copy_from_slice(cast_slice(statuses));
            for section in [slots.rows(filled), slots.words(filled), slots.statuses(filled)] {
                stream.send(section)?;
            }
            let arguments = slots.arguments::<T>(&stream, batch, &(0..filled));
            // SAFETY: the kernel reads the filled slots, and writes the results of their rows.
            unsafe { stream.launch(&kernel, filled, arguments) }?;
        }
        stream.wait()
    }
}

/// The CPU's values and statuses for whole rows that a kernel left.
pub(crate) fn answers<T: Float>(form: Form, precision: Precision, inputs: &[T]) -> (Vec<T>, Vec<Status>) {
    let rows = Rows::packed(form, inputs).expect("undecided rows are gathered whole");
    let (mut values, mut statuses) = (bytemuck::zeroed_vec(rows.len() * form.outputs()), vec![Status::Ok; rows.len()]);
    cofactor_cpu::run(rows, precision, &mut values, &mut statuses);
    (values, statuses)
}

/// A stream cut up for undecided rows: the counter, then each slot's row number, then its numbers, then its status.
struct Slots {
    count: usize,
    number_bytes: usize,
}

impl Slots {
    const FOUND: Range<usize> = 0..size_of::<u32>();

    fn new(stream: &Stream, number_bytes: usize) -> Self {
        Self { count: (stream.bytes() - SECTION_ALIGNMENT) / (size_of::<u64>() + number_bytes + 1), number_bytes }
    }

    fn rows(&self, filled: usize) -> Range<usize> {
        SECTION_ALIGNMENT..SECTION_ALIGNMENT + filled * size_of::<u64>()
    }

    fn words(&self, filled: usize) -> Range<usize> {
        let start = self.rows(self.count).end;
        start..start + filled * self.number_bytes
    }

    fn statuses(&self, filled: usize) -> Range<usize> {
        let start = self.words(self.count).end;
        start..start + filled
    }

    fn arguments<T>(&self, stream: &Stream, batch: &ResidentBatch, range: &Range<usize>) -> abi::UndecidedRows {
        let words = |numbers: usize| (numbers * size_of::<T>() / size_of::<u32>()) as u32;
        let mut operand_words = [0; MOST_OPERANDS];
        if batch.addresses.packed != 0 {
            operand_words[0] = words(batch.form.inputs());
        } else {
            operand_words.iter_mut().zip(batch.form.operands()).for_each(|(to, operand)| *to = words(operand.width));
        }
        abi::UndecidedRows {
            batch: batch.addresses,
            operand_words,
            input_words: words(batch.form.inputs()),
            output_words: words(batch.form.outputs()),
            begin: range.start as u64,
            end: range.end as u64,
            slots: self.count as u64,
            found: stream.address(Self::FOUND.start),
            slot_rows: stream.address(self.rows(0).start),
            slot_words: stream.address(self.words(0).start),
            slot_statuses: stream.address(self.statuses(0).start),
        }
    }
}
