//! `cofactor fit`: the flat nearest to the points of a file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::ValueHint;
use cofactor::Float;
use cofactor::fit::{Coordinate, Fit, FitError, Moments};
use cofactor_io::points::{self, Coordinates};
use cofactor_io::table::{Real, Table};
use serde_json::json;

use crate::console::{self, counted};
use crate::counts::Counts;
use crate::error::{Error, Result};
use crate::input::{Input, Operands, TableArgs};
use crate::job::{Job, JobArgs, Pace};
use crate::output::table::Format;
use crate::output::{Head, Output, Reducer, Sink};

pub const NAME: &str = "fit";
const DIM: &str = "--dim";
const SKIP_INVALID: &str = "--skip-invalid";
/// In many dimensions a smaller chunk would cost more to merge than to sum.
const FEWEST_CHUNK_ROWS: usize = 2048;
/// `Moments::add` would hand a larger chunk to other threads than the job's.
const MOST_CHUNK_ROWS: usize = 1 << 15;
/// For the chunks of all workers, as binary.
const BYTES_IN_FLIGHT: usize = 24 << 20;

/// The line, plane or other flat nearest to some points: orthogonal least squares
#[derive(clap::Args)]
#[command(after_help = "Prints JSON: centroid, basis (K unit vectors along the flat), normals (the others), rms,\n\
    spreads (the standard deviation along each vector), count and unique.\n\n\
    Example:\n  printf '0,0,1\\n4,0,1\\n0,2,1\\n4,2,1\\n' | cofactor fit - --dim 2")]
pub struct Args {
    /// A table with a point in each row, of up to 64 coordinates, a point cloud, or a mesh for its vertices. `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    points: PathBuf,

    /// The flat's dimension: 0 for a point, 1 for a line, 2 for a plane
    #[arg(long, value_name = "K")]
    dim: usize,

    /// A table with a weight for each point
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    weights: Option<PathBuf>,

    /// The last column of POINTS is the weight
    #[arg(long, conflicts_with = "weights")]
    weighted: bool,

    /// Leave out points with a coordinate or a weight that is NaN or infinite, and count them as `skipped`
    #[arg(long)]
    skip_invalid: bool,

    /// Write the JSON here [default: standard output]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    #[command(flatten)]
    tables: TableArgs,

    #[command(flatten)]
    job: JobArgs,

    /// Accepted so that one job script serves every command; a fit runs on the CPU
    #[arg(long, value_name = "auto|cpu", value_parser = ["auto", "cpu"], hide_possible_values = true)]
    device: Option<String>,
}

impl Args {
    fn coordinates(&self) -> Coordinates {
        if self.weighted { Coordinates::AnyThenWeight } else { Coordinates::Any }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let out = args.output.as_deref().unwrap_or(Path::new("-"));
    if out.extension().is_some() && Format::of(out).is_ok() {
        return Err(Error::Usage(format!("fit writes JSON, and {} is the name of a table; use .json", out.display())));
    }
    let read: Vec<_> = [&args.points].into_iter().chain(&args.weights).map(PathBuf::as_path).collect();
    let mut job = Job::new(NAME, &args.job, &read, &[out])?;
    let tables = args.tables.open(&read, Some(args.coordinates()), &mut job)?;
    job.set(DIM, args.dim);
    job.set("--weighted", args.weighted);
    if args.skip_invalid {
        job.set(SKIP_INVALID, true);
    }

    let work = Work::new(args, out, &tables)?;
    match (tables[0].is_f32(), tables.iter().all(Table::is_f32)) {
        (_, true) => work.answer::<f32, f32>(job, tables),
        (true, false) => work.answer::<f64, f32>(job, tables),
        (false, _) => work.answer::<f64, f64>(job, tables),
    }
}

/// A call whose tables have been found to fit it.
struct Work<'a> {
    args: &'a Args,
    out: &'a Path,
    points_name: String,
    weights_name: Option<String>,
    empty: Moments,
}

impl<'a> Work<'a> {
    fn new(args: &'a Args, out: &'a Path, tables: &[Table]) -> Result<Self> {
        let (points, name) = (&tables[0], tables[0].name());
        let Some(width) = points.width() else { return Err(Error::Failed(format!("{name} holds no points"))) };
        if let Some(shape @ [_, _, _, ..]) = points.shape() {
            return Err(Error::Failed(format!("{name} has the shape {shape:?}; fit takes one point in each row")));
        }
        let empty = Moments::new(width.saturating_sub(args.weighted.into()))
            .map_err(|cause| Error::Failed(format!("{name} has {}: {cause}", counted(width as u64, "column"))))?;
        if args.dim >= empty.dimension() {
            let coordinates = counted(empty.dimension() as u64, "coordinate");
            return Err(Error::Usage(format!("{DIM} must be less than the {coordinates} of a point in {name}")));
        }
        if let Some(weights) = tables.get(1) {
            if let Some(width) = weights.width().filter(|&width| width != 1) {
                return Err(Error::Failed(format!("{} has {width} columns, and weights take one", weights.name())));
            }
            // Other commands would use the one row for all, but here that is surely a slip.
            if (points.rows() == Some(1)) != (weights.rows() == Some(1)) {
                return Err(Error::Failed(format!("{} must have one row for each row of {name}", weights.name())));
            }
        }
        let weights_name = tables.get(usize::from(!args.weighted)).map(|table| table.name().to_owned());
        Ok(Self { args, out, points_name: name.to_owned(), weights_name, empty })
    }

    /// Reads rows as `T`. The points are stored as `P`, which the fit must know to judge their rounding errors.
    fn answer<T: Real + Float + Coordinate, P: Float + Coordinate>(
        self,
        mut job: Job,
        tables: Vec<Table>,
    ) -> Result<()> {
        let (args, threads) = (self.args, job.threads());
        let inputs = tables.into_iter().zip([&args.points].into_iter().chain(&args.weights));
        let mut source = Operands::new(inputs.map(|(table, path)| Input::<T>::table(table, path)).collect())?;
        let output =
            Output { role: "fit", path: self.out.into(), format: "json".into(), head: Head::Fixed(Vec::new()) };
        job.reduce_with(Sum { name: Some(self.points_name.clone()), ..Sum::new(args.dim, args.skip_invalid) });
        let Some(mut run) = job.start(&mut source, vec![output], 1)? else { return Ok(()) };

        let (first_byte, rows_before) = (source.first_byte(), OnceLock::new());
        let mut total = self.empty.clone();
        run.fold(
            &mut source,
            self.pace(threads, size_of::<T>()),
            |chunk, rows, scratch, done: &mut Option<(Moments, usize)>| {
                *done = Some(self.moments::<T, P>(&chunk.load()?, scratch).map_err(|cause| {
                    match rows_before.get_or_init(|| self.rows_before(first_byte)) {
                        Ok(before) => self.failure(before + rows.start, cause),
                        Err(earlier) => Error::failed(earlier),
                    }
                })?);
                Ok(())
            },
            |run, done| {
                let Some((moments, skipped)) = done.take() else { return Ok(()) };
                run.count_skipped(skipped as u64);
                total.merge(&moments).map_err(Error::failed)
            },
        )?;
        run.append(0, &total.to_bytes())?;
        run.finish(&format!("cpu ({})", counted(threads as u64, "thread")))
    }

    fn pace(&self, threads: usize, number_bytes: usize) -> Pace {
        let row_bytes = (self.empty.dimension() + usize::from(self.weights_name.is_some())) * number_bytes;
        let usual = Pace::cpu(threads, row_bytes);
        let chunk_rows = usual.chunk_rows.clamp(FEWEST_CHUNK_ROWS, MOST_CHUNK_ROWS);
        Pace { workers: usual.workers.min(BYTES_IN_FLIGHT / (chunk_rows * row_bytes)), chunk_rows }
    }

    /// The moments of some rows, and how many of them were skipped. Weights are the second input, or end each row.
    fn moments<T: Coordinate, P: Float + Coordinate>(
        &self,
        inputs: &[(&[T], usize)],
        (points, weights): &mut (Vec<P>, Vec<T>),
    ) -> Result<(Moments, usize), FitError> {
        let (mut moments, weighted) = (self.empty.clone(), self.weights_name.is_some());
        let are_kept = |all: &[T]| !self.args.skip_invalid || all.iter().all(|&x| Into::<f64>::into(x).is_finite());
        let ((numbers, width), dimension) = (inputs[0], moments.dimension());
        if !weighted && are_kept(numbers) {
            return moments.add(numbers).map(|()| (moments, 0));
        }
        let kept = numbers.chunks_exact(width).enumerate().filter_map(|(index, row)| {
            let (point, rest) = row.split_at(dimension);
            let weight = inputs.get(1).map_or(rest, |(weights, _)| &weights[index..=index]);
            (are_kept(point) && are_kept(weight)).then_some((index, point, weight))
        });
        points.clear();
        weights.clear();
        for (_, point, weight) in kept.clone() {
            points.extend(point.iter().map(|&x| P::from_f64(x.into())));
            weights.extend(weight.first());
        }
        let skipped = numbers.len() / width - points.len() / dimension;
        let added = if weighted { moments.add_weighted(points, weights) } else { moments.add(points) };
        added.map(|()| (moments, skipped)).map_err(|mut cause| {
            if let FitError::Weight { row, .. } = &mut cause {
                *row = kept.clone().nth(*row).map_or(*row, |(index, ..)| index);
            }
            cause
        })
    }

    /// A task that was given bytes counts the rows before them only for a message.
    fn rows_before(&self, first_byte: u64) -> Result<u64, cofactor_io::table::Error> {
        if first_byte == 0 {
            return Ok(0);
        }
        let mut table = points::open(&self.args.points, &self.args.tables.options(0), self.args.coordinates())?;
        table.select_bytes(0..first_byte)?;
        table.skip(u64::MAX)
    }

    /// Names the file, and counts rows from its start rather than from the chunk's.
    fn failure(&self, first_row: u64, mut cause: FitError) -> Error {
        let mut cure = String::new();
        if let FitError::NotFinite { row, value, .. } | FitError::Weight { row, value, .. } = &mut cause {
            *row += first_row as usize;
            if !value.is_finite() {
                cure = format!(". {SKIP_INVALID} leaves such points out");
            }
        }
        let name = self.weights_name.as_ref().filter(|_| matches!(cause, FitError::Weight { .. }));
        Error::Failed(format!("{}: {cause}{cure}", name.unwrap_or(&self.points_name)))
    }
}

/// The JSON, with a line for each field, and a warning where it is one answer of several.
fn report(fit: &Fit, skipped: Option<u64>) -> Vec<u8> {
    if !fit.unique {
        let flat = fit.basis.len();
        let (along, across) = (fit.spreads[flat - 1], fit.spreads[flat]);
        console::warn(format_args!(
            "the fit is not unique: the spreads along the flat ({along:e}) and across it ({across:e}) are equal to \
            within the points' rounding"
        ));
    }
    let fields = [
        ("centroid", json!(fit.centroid)),
        ("basis", json!(fit.basis)),
        ("normals", json!(fit.normals)),
        ("rms", json!(fit.rms)),
        ("spreads", json!(fit.spreads)),
        ("count", json!(fit.count)),
        ("unique", json!(fit.unique)),
    ];
    let fields = fields.into_iter().chain(skipped.map(|count| ("skipped", json!(count))));
    let lines: Vec<_> = fields.map(|(name, value)| format!("  \"{name}\": {value}")).collect();
    format!("{{\n{}\n}}\n", lines.join(",\n")).into_bytes()
}

/// The sum of the moments that a job's parts hold.
pub struct Sum {
    flat: usize,
    skips_invalid: bool,
    /// Of the points, for messages.
    name: Option<String>,
    state: Vec<u8>,
    total: Option<Moments>,
}

impl Sum {
    fn new(flat: usize, skips_invalid: bool) -> Self {
        Self { flat, skips_invalid, name: None, state: Vec::new(), total: None }
    }

    pub fn for_parts(settings: &BTreeMap<String, String>) -> Result<Self> {
        let flat = settings.get(DIM).and_then(|flat| flat.parse().ok());
        let flat = flat.ok_or_else(|| Error::Failed(format!("the parts do not record {DIM}")))?;
        Ok(Self::new(flat, settings.contains_key(SKIP_INVALID)))
    }
}

impl Reducer for Sum {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.state.extend_from_slice(bytes);
        Ok(())
    }

    fn end_part(&mut self) -> Result<()> {
        let moments = Moments::from_bytes(&std::mem::take(&mut self.state)).map_err(Error::failed)?;
        match &mut self.total {
            Some(total) => total.merge(&moments).map_err(Error::failed)?,
            None => self.total = Some(moments),
        }
        Ok(())
    }

    fn finish(self: Box<Self>, counts: &Counts, out: &mut Sink) -> Result<()> {
        let Self { flat, skips_invalid, name, total, .. } = *self;
        let total = total.ok_or_else(|| Error::Failed("there are no parts to merge".into()))?;
        let fit = total.fit(flat).map_err(|cause| {
            let name = name.map(|name| name + ": ").unwrap_or_default();
            match counts.skipped_rows {
                0 => Error::Failed(format!("{name}{cause}")),
                skipped => Error::Failed(format!("{name}{cause}, after skipping {}", counted(skipped, "point"))),
            }
        })?;
        out.append(&report(&fit, skips_invalid.then_some(counts.skipped_rows)))
    }
}
