//! `cofactor merge`: the parts, joined into the files that one process would have written.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::ValueHint;

use super::Shard;
use super::folder::PartFolder;
use super::manifest::{Identity, Times};
use super::part::{PartError, PartReader, Piece};
use super::survey::{self, Survey};
use crate::console;
use crate::error::{Error, Result};
use crate::job::{Counts, Outcome, Phases, Progress, ReportArgs, Reporter};
use crate::output::{self, Sink, place};

/// Join the parts of a job that ran with --shard
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cofactor det in.npy -o out.npy --shard 0/2\n  \
    cofactor det in.npy -o out.npy --shard 1/2\n  cofactor merge out.npy")]
pub struct Args {
    /// The file that the tasks were given with -o; their other outputs are written too
    #[arg(value_hint = ValueHint::FilePath)]
    out: PathBuf,

    /// Leave the parts in OUT.parts
    #[arg(long)]
    keep_parts: bool,

    /// Accept parts whose inputs differ only in their times of modification, as copies do
    #[arg(long)]
    ignore_times: bool,

    #[command(flatten)]
    reporting: ReportArgs,
}

/// For a job whose parts hold states to be combined, rather than pieces of its output.
pub trait Reducer {
    /// Takes all that the next part appended to its main output.
    fn absorb(&mut self, state: &[u8]) -> Result<()>;

    /// The contents of the main output.
    fn finish(self: Box<Self>) -> Result<Vec<u8>>;
}

fn reducer_for(job: &Identity) -> Result<Option<Box<dyn Reducer>>> {
    if job.operation == crate::fit::NAME {
        return Ok(Some(Box::new(crate::fit::Sum::for_parts(&job.settings)?)));
    }
    if job.outputs.first().is_some_and(|output| output.format == crate::probe::vtu::FORMAT) {
        return Ok(Some(Box::<crate::probe::vtu::Joiner>::default()));
    }
    Ok(None)
}

pub fn run(args: &Args) -> Result<()> {
    let setup = Instant::now();
    let folder = PartFolder::of(&args.out);
    if folder.is_merged() && args.out.exists() {
        if !args.reporting.quiet {
            console::say(format_args!(
                "merge: {} is already merged; removing what is left of its parts",
                args.out.display()
            ));
        }
        return folder.clear();
    }
    let times = if args.ignore_times { Times::Ignore } else { Times::Compare };
    let survey = survey::survey(&args.out, &folder, times)?;
    let paths = output_paths(args, &folder, &survey)?;
    let reporter = Reporter::new(&args.reporting)?;
    let mut sinks = paths.iter().map(|path| Sink::create(path)).collect::<Result<Vec<_>>>()?;

    let rows = Instant::now();
    let mut reducer = reducer_for(&survey.job)?;
    let mut progress = Progress::new("merge", args.reporting.quiet);
    let mut counts = Counts::default();
    for index in 0..survey.count {
        let shard = Shard { index, count: survey.count };
        let mut state = Vec::new();
        let copied = copy_part(&folder.part(shard), &survey.job, times, |output, bytes| match (&reducer, output) {
            (Some(_), 0) => {
                state.extend_from_slice(bytes);
                Ok(())
            }
            _ => sinks[output].append(bytes),
        })?;
        counts += &copied.map_err(|fault| survey.damage_from(&folder, shard, fault))?;
        reducer.as_mut().map(|reducer| reducer.absorb(&state)).transpose()?;
        progress.update(counts.rows, Some((index + 1) as f64 / survey.count as f64));
    }
    if counts.rows != survey.job.rows {
        let (folder, total) = (folder.path().display(), survey.job.rows);
        return Err(Error::Failed(format!("the parts in {folder} hold {} rows of {total}", counts.rows)));
    }
    if let Some(reducer) = reducer {
        sinks[0].append(&reducer.finish()?)?;
    }

    let commit = Instant::now();
    output::commit(sinks)?;
    if !args.keep_parts {
        folder.clear()?;
    }
    let outcome = Outcome { operation: &survey.job.operation, shard: None, counts: &counts, computed_on: None };
    let label = format!("{}, {} merged", survey.job.operation, console::counted(survey.count, "part"));
    reporter.finish(&label, &outcome, &Phases { setup, rows, commit })
}

fn output_paths(args: &Args, folder: &PartFolder, survey: &Survey) -> Result<Vec<PathBuf>> {
    let beside_out = |path: &PathBuf| place::folder_of(&args.out).join(path);
    let paths: Vec<_> =
        survey.job.outputs.iter().map(|output| output.path.as_ref().map_or(args.out.clone(), beside_out)).collect();
    let parts: Vec<_> = folder.list()?.into_iter().map(|shard| folder.part(shard)).collect();
    let inputs: Vec<_> = survey.input_paths.iter().chain(&parts).map(PathBuf::as_path).collect();
    let written: Vec<_> = paths.iter().chain(&args.reporting.report).map(PathBuf::as_path).collect();
    place::refuse_overlap(&inputs, &written)?;
    Ok(paths)
}

/// The outer error is one in writing; the inner one is the part's fault.
fn copy_part(
    path: &Path,
    job: &Identity,
    times: Times,
    mut write: impl FnMut(usize, &[u8]) -> Result<()>,
) -> Result<Result<Counts, PartError>> {
    let mut part = match PartReader::open(path) {
        Ok((part, found)) if job.difference(&found.job, times).is_none() => part,
        Ok(_) => return Err(Error::Failed(format!("{} was replaced during the merge", path.display()))),
        Err(fault) => return Ok(Err(fault)),
    };
    loop {
        match part.next_piece() {
            Ok(Piece::Bytes { output, bytes }) => write(output, bytes)?,
            Ok(Piece::End(counts)) => return Ok(Ok(counts)),
            Err(fault) => return Ok(Err(fault)),
        }
    }
}
