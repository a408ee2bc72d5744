//! The options that every job takes.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueHint;
use cofactor::{Device, Engine, EngineBuilder, Precision};

use crate::console;
use crate::error::{Error, Result};
use crate::shard::ShardChoice;
use crate::shard::slurm::Slurm;

const MOST_THREADS: i64 = 1024;

#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub struct JobArgs {
    /// Threads to use [default: the CPUs that this process was given]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_THREADS))]
    threads: Option<u16>,

    /// Do part K of N, counted from 0, or this Slurm task's part; `cofactor merge OUT` joins the parts
    #[arg(long, value_name = "K/N|slurm")]
    pub shard: Option<ShardChoice>,

    #[command(flatten)]
    pub reporting: ReportArgs,
}

#[derive(clap::Args)]
pub struct ReportArgs {
    /// Write the device, the counts and the times as JSON
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub report: Option<PathBuf>,

    /// Print no progress and no counts, only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub struct DeviceArgs {
    /// Where to compute; the bits are the same everywhere
    #[arg(long, value_name = "auto|cpu|cuda[:N]", default_value = "auto")]
    pub device: Device,
}

impl JobArgs {
    pub fn threads(&self) -> usize {
        self.threads.map_or_else(default_threads, usize::from)
    }

    /// Differs between tasks that may share a node, so that they spread over the GPUs that they all see.
    fn gpu_rank(&self) -> u64 {
        let slurm = Slurm::from_environment();
        slurm.local_rank().unwrap_or_else(|| match self.shard {
            Some(ShardChoice::Given(shard)) => shard.index,
            _ => slurm.array_rank().unwrap_or(0),
        })
    }

    pub fn engine(&self, device: Device, precision: Precision) -> Result<Engine> {
        let builder = engine_builder(device).threads(self.threads()).gpu_rank(self.gpu_rank() as usize);
        builder.precision(precision).build().map_err(Error::failed)
    }
}

/// The CPUs that this process was given.
pub fn default_threads() -> usize {
    let allowed = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    Slurm::from_environment().cpus().map_or(allowed, |given| given.min(allowed)).get()
}

pub fn engine_builder(device: Device) -> EngineBuilder {
    let rank = Slurm::from_environment().local_rank().unwrap_or(0);
    Engine::builder().device(device).gpu_rank(rank as usize).on_warning(|warning| console::warn(warning))
}
