//! The options that every job takes.

use std::path::PathBuf;

use clap::ValueHint;
use cofactor::{Device, Engine, EngineBuilder};

use crate::shard::slurm::Slurm;
use crate::shard::{JobId, ShardChoice};
use crate::{console, threads};

const MOST_THREADS: i64 = 1024;

#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub struct JobArgs {
    /// Threads to use [default: the CPUs that this process was given]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_THREADS))]
    threads: Option<u16>,

    /// Do part K of N, counted from 0, or this Slurm task's part; `cofactor merge OUT` joins the parts.
    /// slurm-array and slurm-step heed only the job array, or only srun's tasks
    #[arg(long, value_name = "K/N|slurm")]
    pub shard: Option<ShardChoice>,

    /// A name that all tasks share, for `cofactor merge --job` [default: the id of the Slurm job or array]
    #[arg(long, value_name = "ID", requires = "shard")]
    pub job: Option<JobId>,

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
        self.threads.map_or_else(|| threads::available(&Slurm::for_choice(self.shard)), usize::from)
    }

    /// Differs between tasks that may share a node, so that they spread over the GPUs that they all see.
    pub fn gpu_rank(&self) -> u64 {
        let slurm = Slurm::for_choice(self.shard);
        slurm.local_rank().unwrap_or_else(|| match self.shard {
            Some(ShardChoice::Given(shard)) => shard.index,
            _ => slurm.array_rank().unwrap_or(0),
        })
    }
}

/// The CPUs that this process was given.
pub fn default_threads() -> usize {
    threads::available(&Slurm::for_choice(None))
}

pub fn engine_builder(device: Device) -> EngineBuilder {
    let rank = Slurm::for_choice(None).local_rank().unwrap_or(0);
    Engine::builder().device(device).gpu_rank(rank as usize).on_warning(|warning| console::warn(warning))
}
