//! The one way to finish the rows that a kernel could not decide: gather them, answer them on the CPU, and scatter the
//! answers. A batch on the host and one on a card differ only in how they copy.

use cofactor_core::{Float, Form, Precision, Rows, Status};

use super::abi;

/// Some undecided rows of a batch, on the host.
pub(crate) struct Undecided<T> {
    /// Their numbers in the batch.
    pub rows: Vec<u64>,
    /// Their inputs, row after row.
    pub inputs: Vec<T>,
}

/// A batch that a kernel has run on.
pub(crate) trait Unfinished<T> {
    type Error;

    /// The next of its undecided rows, or `None` once all have been given.
    fn gather(&mut self) -> Result<Option<Undecided<T>>, Self::Error>;

    /// Writes the answers of gathered rows into its results.
    fn scatter(&mut self, rows: &[u64], values: &[T], statuses: &[Status]) -> Result<(), Self::Error>;
}

/// Answers every undecided row of `batch` on the current rayon pool, and returns how many there were.
pub(crate) fn finish<T: Float, B: Unfinished<T>>(
    form: Form,
    precision: Precision,
    mut batch: B,
) -> Result<usize, B::Error> {
    let mut count = 0;
    while let Some(Undecided { rows, inputs }) = batch.gather()? {
        let inputs = Rows::packed(form, &inputs).expect("undecided rows are gathered whole");
        let (mut values, mut statuses) =
            (bytemuck::zeroed_vec(rows.len() * form.outputs()), vec![Status::Ok; rows.len()]);
        cofactor_cpu::run(inputs, precision, &mut values, &mut statuses);
        batch.scatter(&rows, &values, &statuses)?;
        count += rows.len();
    }
    Ok(count)
}

/// Turns a kernel's status bytes into statuses, and returns the rows that are undecided.
pub(crate) fn decode_statuses(codes: &[u8], statuses: &mut [Status]) -> Vec<u32> {
    const RUN: usize = 64;
    let mut undecided = Vec::new();
    for (run, (codes, statuses)) in codes.chunks(RUN).zip(statuses.chunks_mut(RUN)).enumerate() {
        // Nearly every run is all `Ok`, and this test and fill are vectorised.
        if codes.iter().fold(0, |any, code| any | code) == Status::Ok as u8 {
            statuses.fill(Status::Ok);
            continue;
        }
        for (offset, (&code, status)) in codes.iter().zip(statuses).enumerate() {
            match Status::from_code(code) {
                Some(decided) => *status = decided,
                None => undecided.push((run * RUN + offset) as u32),
            }
        }
    }
    undecided
}

const _: () = assert!(Status::ALL.len() <= abi::UNDECIDED as usize, "no status may have the code of an undecided row");
