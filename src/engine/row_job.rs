//! A batch of one form, as a [`Job`].

use cofactor_core::{Float, Form, Precision, Rows, Status};
use rayon::prelude::*;

use super::cost::cpu_nanoseconds;
use super::{DeviceChunk, Job, RowShape};
use crate::cuda::{self, CudaError, Gpu, Kernel, abi};

pub(super) struct RowJob<'a, T> {
    pub rows: Rows<'a, T>,
    pub precision: Precision,
    pub values: &'a mut [T],
    pub statuses: &'a mut [Status],
}

pub(super) fn shape<T>(form: Form) -> RowShape {
    RowShape { input: form.inputs() * size_of::<T>(), outputs: vec![form.outputs() * size_of::<T>(), 1] }
}

// SAFETY: the kernel takes a `CofactorBatch`, and reads and writes `rows` rows of the form's widths, which are the
// sections that `shape` asks for.
unsafe impl<T: Float> Job for RowJob<'_, T> {
    type Resident = ();
    type Arguments = abi::Batch;

    fn rows(&self) -> usize {
        self.rows.len()
    }

    fn split_at(self, rows: usize) -> (Self, Self) {
        let Self { rows: all, precision, values, statuses } = self;
        let (values, statuses) = (values.split_at_mut(rows * all.form().outputs()), statuses.split_at_mut(rows));
        (
            Self { rows: all.slice(0..rows), precision, values: values.0, statuses: statuses.0 },
            Self { rows: all.slice(rows..all.len()), precision, values: values.1, statuses: statuses.1 },
        )
    }

    fn shape(&self) -> RowShape {
        shape::<T>(self.rows.form())
    }

    fn cpu_nanoseconds(&self) -> f64 {
        cpu_nanoseconds::<T>(self.rows.form(), self.precision)
    }

    fn run_on_cpu(self) -> usize {
        cofactor_cpu::run(self.rows, self.precision, self.values, self.statuses).exact_rows as usize
    }

    fn is_serial(&self) -> bool {
        cofactor_cpu::is_serial(&self.rows)
    }

    fn kernel(&self) -> Kernel {
        Kernel::of_form(self.rows.form(), size_of::<T>(), self.precision)
    }

    fn resident(&self, _: &Gpu) -> Result<(), CudaError> {
        Ok(())
    }

    fn stage(&self, input: &mut [u8]) {
        self.rows.pack_into(bytemuck::cast_slice_mut(input));
    }

    fn arguments(&self, (): &(), chunk: &DeviceChunk) -> abi::Batch {
        abi::Batch {
            values: chunk.outputs[0],
            statuses: chunk.outputs[1],
            ..abi::Batch::packed(chunk.input, self.rows())
        }
    }

    fn collect(&mut self, outputs: &[&[u8]]) -> Vec<u32> {
        self.values.copy_from_slice(bytemuck::cast_slice(outputs[0]));
        decode_statuses(outputs[1], self.statuses)
    }

    fn finish(self, left: &[u32]) {
        let form = self.rows.form();
        let mut inputs = bytemuck::zeroed_vec(left.len() * form.inputs());
        inputs.par_chunks_mut(form.inputs()).zip(left).with_min_len(4096).for_each(|(input, &row)| {
            self.rows.slice(row as usize..row as usize + 1).pack_into(input);
        });
        let (values, statuses) = cuda::answers(form, self.precision, &inputs);
        for ((&row, answer), status) in left.iter().zip(values.chunks(form.outputs())).zip(statuses) {
            self.values[row as usize * answer.len()..][..answer.len()].copy_from_slice(answer);
            self.statuses[row as usize] = status;
        }
    }
}

/// Turns a kernel's status bytes into statuses, and returns the rows that it left.
pub(crate) fn decode_statuses(codes: &[u8], statuses: &mut [Status]) -> Vec<u32> {
    const RUN: usize = 64;
    let mut left = Vec::new();
    for (run, (codes, statuses)) in codes.chunks(RUN).zip(statuses.chunks_mut(RUN)).enumerate() {
        // Nearly every run is all `Ok`, and this test and fill are vectorised.
        if codes.iter().fold(0, |any, code| any | code) == Status::Ok as u8 {
            statuses.fill(Status::Ok);
            continue;
        }
        for (offset, (&code, status)) in codes.iter().zip(statuses).enumerate() {
            match Status::from_code(code) {
                Some(decided) => *status = decided,
                None => left.push((run * RUN + offset) as u32),
            }
        }
    }
    left
}

const _: () = assert!(Status::ALL.len() <= abi::UNDECIDED as usize, "no status may have the code of an undecided row");
