//! `cofactor fit`: the flat nearest to the points of a table.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use cofactor::Float;
use cofactor::fit::{Coordinate, Fit, FitError, Moments};
use cofactor_io::table::{Real, Table};
use serde_json::json;

use crate::console::{self, counted};
use crate::error::{Error, Result};
use crate::input::{Input, TableArgs};
use crate::job::{Head, Job, JobArgs, Output, Pace};
use crate::output::table::Format;
use crate::rows::operands::Operands;
use crate::shard::merge::Reducer;

pub const NAME: &str = "fit";
const DIM: &str = "--dim";
/// In many dimensions a smaller chunk would cost more to merge than to sum.
const FEWEST_CHUNK_ROWS: usize = 2048;
/// `Moments::add` would hand a larger chunk to other threads than the job's.
const MOST_CHUNK_ROWS: usize = 1 << 15;
/// For the chunks of all lanes, as binary.
const BYTES_IN_FLIGHT: usize = 24 << 20;

/// The line, plane or other flat nearest to some points: orthogonal least squares
#[derive(clap::Args)]
#[command(after_help = "Prints JSON: centroid, basis (K unit vectors along the flat), normals (the others), rms,\n\
    spreads (the standard deviation along each vector), count and unique.\n\n\
    Example:\n  printf '0,0,1\\n4,0,1\\n0,2,1\\n4,2,1\\n' | cofactor fit - --dim 2")]
pub struct Args {
    /// A table with a point in each row, of up to 64 coordinates. `-` is standard input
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

pub fn run(args: &Args) -> Result<()> {
    let out = args.output.as_deref().unwrap_or(Path::new("-"));
    if out.extension().is_some() && Format::of(out).is_ok() {
        return Err(Error::Usage(format!("fit writes JSON, and {} is the name of a table; use .json", out.display())));
    }
    let read: Vec<_> = [&args.points].into_iter().chain(&args.weights).map(PathBuf::as_path).collect();
    let mut job = Job::new(NAME, &args.job, &read, &[out])?;
    let tables = args.tables.open(&read, &mut job)?;
    job.set(DIM, args.dim);
    job.set("--weighted", args.weighted);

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
    /// Where there are weights, they end each row.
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
    fn answer<T: Real + Float + Coordinate, P: Float + Coordinate>(self, job: Job, tables: Vec<Table>) -> Result<()> {
        let mut source = Operands::new(tables.into_iter().map(Input::<T>::table).collect())?;
        let output =
            Output { role: "fit", path: self.out.into(), format: "json".into(), head: Head::Fixed(Vec::new()) };
        let Some(mut run) = job.start(&mut source, vec![output], 1)? else { return Ok(()) };

        let mut total = self.empty.clone();
        run.fold(
            &mut source,
            self.pace(size_of::<T>()),
            |chunk, rows, scratch, done: &mut Option<Moments>| {
                let moments = self.moments::<T, P>(chunk.load()?, scratch);
                *done = Some(moments.map_err(|cause| self.failure(rows.start, cause))?);
                Ok(())
            },
            |_, done| done.take().map_or(Ok(()), |moments| total.merge(&moments).map_err(Error::failed)),
        )?;
        let bytes = match self.args.job.shard {
            Some(_) => total.to_bytes(),
            None => report(&total.fit(self.args.dim).map_err(|cause| self.failure(0, cause))?),
        };
        run.append(0, &bytes)?;
        run.finish(&format!("cpu ({})", counted(self.args.job.threads() as u64, "thread")))
    }

    fn pace(&self, number_bytes: usize) -> Pace {
        let row_bytes = (self.empty.dimension() + usize::from(self.weights_name.is_some())) * number_bytes;
        let usual = Pace::cpu(self.args.job.threads(), row_bytes);
        let chunk_rows = usual.chunk_rows.clamp(FEWEST_CHUNK_ROWS, MOST_CHUNK_ROWS);
        Pace { lanes: usual.lanes.min(BYTES_IN_FLIGHT / (chunk_rows * row_bytes)), chunk_rows }
    }

    fn moments<T: Coordinate, P: Float + Coordinate>(
        &self,
        numbers: &[T],
        (points, weights): &mut (Vec<P>, Vec<T>),
    ) -> Result<Moments, FitError> {
        let mut moments = self.empty.clone();
        if self.weights_name.is_none() {
            return moments.add(numbers).map(|()| moments);
        }
        points.clear();
        weights.clear();
        for row in numbers.chunks_exact(moments.dimension() + 1) {
            let (point, weight) = row.split_at(moments.dimension());
            points.extend(point.iter().map(|&x| P::from_f64(x.into())));
            weights.push(weight[0]);
        }
        moments.add_weighted(points, weights).map(|()| moments)
    }

    /// Names the file, and counts rows from its start rather than from the chunk's.
    fn failure(&self, first_row: u64, mut cause: FitError) -> Error {
        if let FitError::NotFinite { row, .. } | FitError::Weight { row, .. } = &mut cause {
            *row += first_row as usize;
        }
        let name = self.weights_name.as_ref().filter(|_| matches!(cause, FitError::Weight { .. }));
        Error::Failed(format!("{}: {cause}", name.unwrap_or(&self.points_name)))
    }
}

/// The JSON, with a line for each field, and a warning where it is one answer of several.
fn report(fit: &Fit) -> Vec<u8> {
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
    format!("{{\n{}\n}}\n", fields.map(|(name, value)| format!("  \"{name}\": {value}")).join(",\n")).into_bytes()
}

/// The sum of the moments that a job's parts hold.
pub struct Sum {
    flat: usize,
    total: Option<Moments>,
}

impl Sum {
    pub fn for_parts(settings: &BTreeMap<String, String>) -> Result<Self> {
        let flat = settings.get(DIM).and_then(|flat| flat.parse().ok());
        Ok(Self { flat: flat.ok_or_else(|| Error::Failed(format!("the parts do not record {DIM}")))?, total: None })
    }
}

impl Reducer for Sum {
    fn absorb(&mut self, state: &[u8]) -> Result<()> {
        let moments = Moments::from_bytes(state).map_err(Error::failed)?;
        match &mut self.total {
            Some(total) => total.merge(&moments).map_err(Error::failed)?,
            None => self.total = Some(moments),
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<Vec<u8>> {
        let total = self.total.ok_or_else(|| Error::Failed("there are no parts to merge".into()))?;
        Ok(report(&total.fit(self.flat).map_err(Error::failed)?))
    }
}
