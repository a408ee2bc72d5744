//! The runner behind every command that streams rows: outputs, shards, resuming, progress and the report.
//!
//! A command makes a [`Job`] before it reads anything, opens its [`Source`], and calls [`Job::start`]. The [`Run`]
//! that it gets takes the rows through [`Run::stream`] or [`Run::fold`], and ends with [`Run::finish`].

mod args;
mod counts;
mod inputs;
mod pipeline;
mod progress;
mod report;
mod run;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

pub use args::{DeviceArgs, JobArgs, ReportArgs, default_threads, engine_builder};
pub use counts::Counts;
use inputs::InputFiles;
pub use progress::Progress;
pub use report::{Outcome, Phases, Reporter};
pub use run::{Pace, Run};

use crate::error::{Error, Result};
use crate::output::place::{self, Place};
use crate::shard::task::{self, Task};

/// Rows to work on. Cutting is done by one lane at a time, so it should only mark off a chunk, and leave reading or
/// parsing it to the work.
pub trait Source: Send {
    type Chunk: Default;

    /// The number of rows, where that is known without reading them.
    fn rows(&self) -> Option<u64>;

    /// The number of rows, whatever it costs. Called before any cut.
    fn count_rows(&mut self) -> Result<u64>;

    /// Passes over the first rows. Called before any cut.
    fn skip(&mut self, rows: u64) -> Result<()>;

    /// Makes `chunk` the next `rows` rows, or all that are left, and says how many that is.
    fn cut(&mut self, rows: usize, chunk: &mut Self::Chunk) -> Result<usize>;

    /// Tells the user what the reader noticed. Called after the last row.
    fn pass_on_warnings(&mut self);

    /// How much has been cut, from 0 to 1, where the size is known but the number of rows is not.
    fn fraction_cut(&self) -> Option<f64>;
}

/// One of a job's output files: its head, then each chunk's bytes in turn.
pub struct Output {
    /// What it holds, such as "status".
    pub role: &'static str,
    /// `-` is standard output.
    pub path: PathBuf,
    /// Parts with different formats are not merged.
    pub format: String,
    pub head: Head,
}

pub enum Head {
    Fixed(Vec<u8>),
    /// From the number of rows, and of one length for any number.
    Counted(Box<dyn Fn(u64) -> Vec<u8> + Send + Sync>),
}

impl Head {
    fn bytes(&self, rows: u64) -> Vec<u8> {
        match self {
            Self::Fixed(bytes) => bytes.clone(),
            Self::Counted(head) => head(rows),
        }
    }
}

pub struct Job<'a> {
    operation: &'a str,
    args: &'a JobArgs,
    inputs: InputFiles,
    settings: BTreeMap<String, String>,
    started: Instant,
}

impl<'a> Job<'a> {
    /// Checks the call: every file that the job will read, and every one it will write, the main output first.
    pub fn new(operation: &'a str, args: &'a JobArgs, inputs: &[&Path], outputs: &[&Path]) -> Result<Self> {
        let inputs = InputFiles::new(inputs)?;
        let written: Vec<_> = outputs.iter().copied().chain(args.reporting.report.as_deref()).collect();
        place::refuse_overlap(&inputs.paths(), &written)?;
        if args.shard.is_some() {
            if let Some(path) = inputs.first_stream() {
                let name = place::name_of(path, "standard input");
                return Err(Error::Usage(format!(
                    "--shard needs files that every task can read, and {name} is not one"
                )));
            }
            for path in outputs {
                if !matches!(Place::of(path)?, Place::File(_)) {
                    let name = place::name_of(path, "standard output");
                    return Err(Error::Usage(format!("--shard writes files, and {name} is not one; pass -o OUT")));
                }
            }
        }
        Ok(Self { operation, args, inputs, settings: BTreeMap::new(), started: Instant::now() })
    }

    /// Records an option that changes the output, so that parts made with another value are not merged.
    pub fn set(&mut self, name: &str, value: impl ToString) {
        self.settings.insert(name.to_owned(), value.to_string());
    }

    /// Opens the outputs, the main one first, and moves `source` to this task's first row, a multiple of `block`.
    ///
    /// None where this task's part is already finished: nothing is left to do.
    pub fn start(self, source: &mut impl Source, outputs: Vec<Output>, block: u64) -> Result<Option<Run<'a>>> {
        let reporter = Reporter::new(&self.args.reporting)?;
        let Some(choice) = self.args.shard else {
            return Run::whole(self, reporter, outputs, source.rows()).map(Some);
        };
        let inputs = self.inputs.paths().into_iter();
        let identity = task::identify(self.operation, &self.settings, inputs, &outputs, source.count_rows()?)?;
        let task = Task::new(choice, &outputs[0].path, identity)?;
        let label = format!("{} {}", self.operation, task.shard());
        if let Some(counts) = task.already_finished() {
            let now = Instant::now();
            let outcome =
                Outcome { operation: self.operation, shard: Some(task.shard()), counts: &counts, computed_on: None };
            let phases = Phases { setup: self.started, rows: now, commit: now };
            return reporter.finish(&format!("{label} is already finished, skipped"), &outcome, &phases).map(|()| None);
        }
        let rows = task.shard().rows(task.total_rows(), block);
        if !rows.is_empty() {
            source.skip(rows.start)?;
        }
        Run::part(self, label, reporter, outputs, task, rows).map(Some)
    }
}
