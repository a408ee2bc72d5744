//! The rule of [`Device::Auto`](crate::Device::Auto): when a GPU is worth the trip, and what happens if it fails.
//!
//! The constants are a model, not measurements of any card. They steer speed alone, never a result.

use std::sync::{Arc, Mutex};

use crate::cuda::{CudaError, Gpu};
use crate::sync::lock;

/// What PCIe 4 sustains in one direction.
const BUS_BYTES_PER_NANOSECOND: f64 = 20.0;
/// What one thread copies into pinned memory.
const STAGING_BYTES_PER_NANOSECOND: f64 = 8.0;
/// The calls and the wait of one batch.
const BATCH_NANOSECONDS: f64 = 1e5;
/// Starting the driver, a context and a cached kernel.
const START_NANOSECONDS: f64 = 5e8;

/// The size and cost of work on rows in host memory.
#[derive(Clone, Copy, Debug)]
pub(super) struct Work {
    pub rows: u64,
    pub batches: u64,
    /// Of one row, in and out.
    pub bytes: usize,
    /// Of one row, on one thread.
    pub cpu_nanoseconds: f64,
    pub threads: usize,
}

impl Work {
    /// What a running GPU would save. Its kernel is taken to hide behind the copies.
    fn saved_nanoseconds(&self) -> f64 {
        let threads = self.threads as f64;
        let transfer = self.bytes as f64 / BUS_BYTES_PER_NANOSECOND.min(threads * STAGING_BYTES_PER_NANOSECOND);
        self.rows as f64 * (self.cpu_nanoseconds / threads - transfer) - self.batches as f64 * BATCH_NANOSECONDS
    }
}

pub(super) type WarningHandler = Arc<dyn Fn(&str) + Send + Sync>;

enum State {
    /// The driver has not been touched. A running GPU would have saved this much so far.
    Waiting {
        forgone_nanoseconds: f64,
    },
    Running(Arc<Gpu>),
    Unavailable,
}

/// A GPU that is started when it first pays, and given up when it first fails.
pub(super) struct Auto {
    state: Mutex<State>,
    rank: usize,
    prefers_gpu: bool,
    on_warning: WarningHandler,
}

impl Auto {
    pub fn new(rank: usize, on_warning: WarningHandler) -> Self {
        let prefers_gpu =
            std::env::var_os("COFACTOR_PREFER_GPU").is_some_and(|value| !value.is_empty() && value != "0");
        Self { state: Mutex::new(State::Waiting { forgone_nanoseconds: 0.0 }), rank, prefers_gpu, on_warning }
    }

    /// The GPU, if this work should go there. It starts once the work so far would have saved as much as that costs.
    pub fn gpu_for(&self, work: Work) -> Option<Arc<Gpu>> {
        if self.prefers_gpu {
            return self.gpu();
        }
        let saved = work.saved_nanoseconds();
        if saved <= 0.0 {
            return None;
        }
        if let State::Waiting { forgone_nanoseconds } = &mut *lock(&self.state) {
            *forgone_nanoseconds += saved;
            if *forgone_nanoseconds < START_NANOSECONDS {
                return None;
            }
        }
        self.gpu()
    }

    /// The GPU, started if need be.
    pub fn gpu(&self) -> Option<Arc<Gpu>> {
        let mut state = lock(&self.state);
        if let State::Waiting { .. } = *state {
            match Gpu::start_by_rank(self.rank) {
                Ok(gpu) => *state = State::Running(Arc::new(gpu)),
                Err(error) => {
                    *state = State::Unavailable;
                    drop(state);
                    if !error.is_absence() {
                        (self.on_warning)(&format!("using the CPU, as the GPU did not start: {error}"));
                    }
                    return None;
                }
            }
        }
        drop(state);
        self.running()
    }

    pub fn running(&self) -> Option<Arc<Gpu>> {
        match &*lock(&self.state) {
            State::Running(gpu) => Some(gpu.clone()),
            _ => None,
        }
    }

    /// Stops using the GPU. Of the threads that see it fail, only the first warns.
    pub fn give_up(&self, error: &CudaError) {
        let before = std::mem::replace(&mut *lock(&self.state), State::Unavailable);
        if let State::Running(gpu) = before {
            let ordinal = gpu.ordinal();
            (self.on_warning)(&format!("the remaining rows run on the CPU, as cuda:{ordinal} failed: {error}"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{START_NANOSECONDS, Work};

    #[test]
    fn only_heavy_rows_in_bulk_pay_for_the_trip() {
        let heavy = Work { rows: 100_000_000, batches: 400, bytes: 64, cpu_nanoseconds: 200.0, threads: 4 };
        assert!(heavy.saved_nanoseconds() > START_NANOSECONDS);
        assert!(Work { rows: 100, batches: 1, ..heavy }.saved_nanoseconds() < 0.0);
        assert!(Work { cpu_nanoseconds: 5.0, ..heavy }.saved_nanoseconds() < 0.0);
        assert!(Work { threads: 128, ..heavy }.saved_nanoseconds() < 0.0);
    }
}
