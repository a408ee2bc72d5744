//! A job under way.

use std::mem;
use std::ops::Range;
use std::time::Instant;

use super::pipeline::{self, RESULTS_PER_LANE};
use super::{Counts, Head, Job, Outcome, Output, Phases, Progress, Reporter, Source};
use crate::error::{Error, Result};
use crate::output::{self, Sink};
use crate::shard::task::{OpenPart, Task};

/// A lane's input and output together, sized for a core's own cache.
const CHUNK_BYTES: usize = 256 << 10;
const SMALLEST_CHUNK_BYTES: usize = 32 << 10;
/// For all chunks in flight, as binary. Text takes up to six times as much.
const BYTES_IN_FLIGHT: usize = 24 << 20;

/// How many chunks are worked on at once, and their size.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub lanes: usize,
    pub chunk_rows: usize,
}

impl Pace {
    /// A lane for each thread, with chunks that fit in its cache. `row_bytes` counts a row's input and output.
    pub fn cpu(threads: usize, row_bytes: usize) -> Self {
        let lanes = threads.min(BYTES_IN_FLIGHT / RESULTS_PER_LANE / SMALLEST_CHUNK_BYTES);
        Self::within_memory(lanes, CHUNK_BYTES, row_bytes)
    }

    /// A few chunks of up to `batch_rows`, so that a GPU has one while another is read and a third is written.
    pub fn gpu(threads: usize, row_bytes: usize, batch_rows: usize) -> Self {
        Self::within_memory(threads.clamp(3, 8), batch_rows.saturating_mul(row_bytes), row_bytes)
    }

    fn within_memory(lanes: usize, wanted_bytes: usize, row_bytes: usize) -> Self {
        let bytes = wanted_bytes.min(BYTES_IN_FLIGHT / RESULTS_PER_LANE / lanes);
        Self { lanes, chunk_rows: (bytes / row_bytes.max(1)).max(1) }
    }
}

/// What a chunk adds to a job. It is handed to the work empty.
#[derive(Default)]
pub struct Results {
    /// For each output, in the order given to [`Job::start`].
    pub bytes: Vec<Vec<u8>>,
    /// The runner counts the rows themselves.
    pub counts: Counts,
}

pub struct Run<'a> {
    job: Job<'a>,
    label: String,
    reporter: Reporter,
    outputs: Vec<Output>,
    target: Target,
    first_row: u64,
    /// The rows that are this task's, where known.
    rows: Option<u64>,
    counts: Counts,
    rows_began: Instant,
}

enum Target {
    Files(Vec<Sink>),
    Part(Box<OpenPart>),
}

impl<'a> Run<'a> {
    pub(super) fn whole(job: Job<'a>, reporter: Reporter, outputs: Vec<Output>, rows: Option<u64>) -> Result<Self> {
        let open = |output: &Output| {
            let (mut sink, head) = (Sink::create(&output.path)?, output.head.bytes(rows.unwrap_or(0)));
            match (&output.head, rows) {
                (Head::Counted(_), None) => sink.reserve_start(head.len()),
                _ => sink.append(&head).map(|()| sink),
            }
        };
        let target = Target::Files(outputs.iter().map(open).collect::<Result<_>>()?);
        let (label, counts) = (job.operation.to_owned(), Counts::default());
        Ok(Self { job, label, reporter, outputs, target, first_row: 0, rows, counts, rows_began: Instant::now() })
    }

    pub(super) fn part(
        job: Job<'a>,
        label: String,
        reporter: Reporter,
        outputs: Vec<Output>,
        task: Task,
        rows: Range<u64>,
    ) -> Result<Self> {
        let (first, total) = (task.shard().index == 0, task.total_rows());
        let mut part = task.begin()?;
        for (index, output) in outputs.iter().enumerate().filter(|_| first) {
            part.append(index, &output.head.bytes(total))?;
        }
        let (target, counts) = (Target::Part(Box::new(part)), Counts::default());
        let (first_row, rows) = (rows.start, Some(rows.end - rows.start));
        Ok(Self { job, label, reporter, outputs, target, first_row, rows, counts, rows_began: Instant::now() })
    }

    /// The number of rows that are this task's, where that is known.
    pub fn rows(&self) -> Option<u64> {
        self.rows
    }

    /// Turns each chunk into bytes for the outputs. `work` gets a chunk, the numbers of its rows in the whole job,
    /// and scratch space that its lane keeps.
    pub fn stream<S: Source, Scratch: Default>(
        &mut self,
        source: &mut S,
        pace: Pace,
        work: impl Fn(&mut S::Chunk, Range<u64>, &mut Scratch, &mut Results) -> Result<()> + Sync,
    ) -> Result<()> {
        let outputs = self.outputs.len();
        let fill = |chunk: &mut _, rows, scratch: &mut _, results: &mut Results| {
            results.bytes.resize_with(outputs, Vec::new);
            work(chunk, rows, scratch, results)
        };
        self.fold(source, pace, fill, |run, results| {
            run.counts += &mem::take(&mut results.counts);
            let mut pieces = results.bytes.iter_mut().enumerate();
            pieces.try_for_each(|(output, bytes)| run.append(output, bytes).map(|()| bytes.clear()))
        })
    }

    /// Works on chunks side by side, and hands what each gave to `gather` in the rows' order. A `Done` comes back to
    /// `work` as `gather` left it.
    pub fn fold<S: Source, Scratch: Default, Done: Default + Send>(
        &mut self,
        source: &mut S,
        pace: Pace,
        work: impl Fn(&mut S::Chunk, Range<u64>, &mut Scratch, &mut Done) -> Result<()> + Sync,
        mut gather: impl FnMut(&mut Self, &mut Done) -> Result<()> + Send,
    ) -> Result<()> {
        // Rows on a terminal would tear a bar.
        let rows_on_terminal = matches!(&self.target, Target::Files(sinks) if sinks.iter().any(Sink::is_terminal));
        let mut progress = Progress::new(&self.label, self.job.args.reporting.quiet || rows_on_terminal);
        let (mut next, total) = (self.first_row, self.rows);
        let end = total.map_or(u64::MAX, |rows| next + rows);
        let chunks = total.map_or(u64::MAX, |rows| rows.div_ceil(pace.chunk_rows as u64));
        pipeline::run(
            chunks.clamp(1, pace.lanes as u64) as usize,
            |lane: &mut Lane<S::Chunk, Scratch>| {
                let wanted = (end - next).min(pace.chunk_rows as u64) as usize;
                let count = if wanted == 0 { 0 } else { source.cut(wanted, &mut lane.chunk)? as u64 };
                (lane.rows, lane.fraction, next) = (next..next + count, source.fraction_cut(), next + count);
                Ok(count > 0)
            },
            |lane, (done, count, fraction): &mut (Done, u64, Option<f64>)| {
                (*count, *fraction) = (lane.rows.end - lane.rows.start, lane.fraction);
                work(&mut lane.chunk, lane.rows.clone(), &mut lane.scratch, done)
            },
            |(done, count, fraction)| {
                gather(self, done)?;
                self.counts.rows += *count;
                progress.update(self.counts.rows, total.map(|all| self.counts.rows as f64 / all as f64).or(*fraction));
                Ok(())
            },
        )?;
        source.pass_on_warnings();
        Ok(())
    }

    pub fn append(&mut self, output: usize, bytes: &[u8]) -> Result<()> {
        match &mut self.target {
            Target::Files(sinks) => sinks[output].append(bytes),
            Target::Part(part) => part.append(output, bytes),
        }
    }

    /// Puts the outputs or the part in place, and reports.
    pub fn finish(self, device: &str) -> Result<()> {
        let phases = Phases { setup: self.job.started, rows: self.rows_began, commit: Instant::now() };
        self.job.inputs.refuse_changed()?;
        if let Some(expected) = self.rows.filter(|&rows| rows != self.counts.rows) {
            return Err(Error::Failed(format!("the input ended after {} of {expected} rows", self.counts.rows)));
        }
        let shard = match self.target {
            Target::Part(part) => Some(part.commit(&self.counts)?),
            Target::Files(mut sinks) => {
                for (sink, output) in sinks.iter_mut().zip(&self.outputs) {
                    if let (Head::Counted(head), None) = (&output.head, self.rows) {
                        sink.fill_start(&head(self.counts.rows))?;
                    }
                }
                output::commit(sinks)?;
                None
            }
        };
        let computed_on = Some((device, self.job.args.threads()));
        let outcome = Outcome { operation: self.job.operation, shard, counts: &self.counts, computed_on };
        self.reporter.finish(&self.label, &outcome, &phases)
    }
}

#[derive(Default)]
struct Lane<Chunk, Scratch> {
    chunk: Chunk,
    scratch: Scratch,
    rows: Range<u64>,
    fraction: Option<f64>,
}
