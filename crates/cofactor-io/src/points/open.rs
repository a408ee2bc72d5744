//! Telling the format of a file of points.

use std::io::{self, Read};
use std::path::Path;

use super::request::{Coordinates, Request, fault};
use super::{array, las, npz, pcd, pts, vertices};
use crate::mesh::{self, Vertices};
use crate::table::error::{Cause, Fault};
use crate::table::npy::is_npy;
use crate::table::reader::{Format, SNIFFED};
use crate::table::source::{Source, name_of};
use crate::table::text::{Plan, TextReader, decoded_start};
use crate::table::{Error, ReadOptions, Table, Watcher};
use crate::{foreign, gzip};

/// How much of a file's start is looked at. A PCD header must fit in it.
const START: u64 = 1 << 16;

/// Opens a file, a pipe or a mesh's folder as a table with a point in each row. `-` is standard input.
///
/// Of a point cloud or a mesh the table holds x, y and z, unless `options` chooses other columns.
pub fn open(path: impl AsRef<Path>, options: &ReadOptions, coordinates: Coordinates) -> Result<Table, Error> {
    open_path(path.as_ref(), options, coordinates, None)
}

/// Like [`open`], with a watcher as in [`Table::open_watched`]. [`Table::is_watched`] is false for a mesh.
pub fn open_watched(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    coordinates: Coordinates,
    watcher: Watcher,
) -> Result<Table, Error> {
    open_path(path.as_ref(), options, coordinates, Some(watcher))
}

/// Like [`open`], from a stream. Errors call it `name`, whose extension counts as a file's does.
pub fn from_reader(
    name: &str,
    reader: impl Read + Send + 'static,
    options: &ReadOptions,
    coordinates: Coordinates,
) -> Result<Table, Error> {
    let request = Request { name: name.into(), options, coordinates, warnings: Vec::new() };
    table_of(request, |request| detect(Source::of_reader(reader), Path::new(name), request))
}

fn open_path(
    path: &Path,
    options: &ReadOptions,
    coordinates: Coordinates,
    watcher: Option<Watcher>,
) -> Result<Table, Error> {
    let request = Request { name: name_of(path), options, coordinates, warnings: Vec::new() };
    table_of(request, |request| match path.is_dir() {
        true => Ok((vertices::open(Vertices::open(path), request)?, false)),
        false => detect(Source::open(path, watcher), path, request),
    })
}

/// `open` gives the reader, and whether it is watched.
fn table_of(
    mut request: Request,
    open: impl FnOnce(&mut Request) -> Result<(Format, bool), Fault>,
) -> Result<Table, Error> {
    let (format, is_watched) = open(&mut request).map_err(|fault| fault.in_file(&request.name))?;
    Ok(Table::new(request.name, format, is_watched, request.warnings))
}

fn detect(source: io::Result<Source>, path: &Path, request: &mut Request) -> Result<(Format, bool), Fault> {
    let (start, source) = source?.peek(START)?;
    let (is_watched, text) = (source.is_watched(), decoded_start(&start));
    let open_text = |source, options: &ReadOptions, plan: Plan| -> Result<Format, Fault> {
        Ok(Format::Text(Box::new(TextReader::open(&start[..start.len().min(SNIFFED)], source, options, &plan)?)))
    };
    // Whoever skips a header has chosen to read what follows as a table.
    let heeds_header = request.options.skip_lines == 0;
    let is_mesh = match mesh::is_mesh_path(path) {
        true => heeds_header || request.coordinates == Coordinates::Spatial,
        false => heeds_header && mesh::is_mesh_content(&start),
    };
    let format = if is_npy(&start) {
        array::open(source, request)?
    } else if npz::is_zip(&start) {
        npz::open(source.into_file()?, request)?
    } else if las::is_las(&start) {
        las::open(source, request)?
    } else if heeds_header && pcd::is_pcd(&text) {
        let header = pcd::Header::parse(&text)?;
        match header.as_text(request.options) {
            Some((options, plan)) => open_text(source, &options, plan)?,
            None => header.open_binary(source, start.len().saturating_sub(text.len()), request)?,
        }
    } else if is_mesh && !vertices::asks_past_axes(request.options) {
        let vertices =
            if source.origin().is_some() { Vertices::open(path) } else { Vertices::from_reader(source, &request.name) };
        return Ok((vertices::open(vertices, request)?, false));
    } else if let Some((options, plan)) = pts::as_text(&text, &gzip::inner_name(path), request.options) {
        open_text(source, &options, plan)?
    } else {
        let plan = Plan::Points { weighted: request.coordinates == Coordinates::AnyThenWeight };
        let table = open_text(source, request.options, plan);
        // The lines of a foreign mesh may pass for a table. Options show that the user means to read them so.
        let is_meant = table.is_ok() && (!heeds_header || request.options.columns.is_some());
        // Of HDF5 by any other name, the table's own advice is the better.
        let signed = foreign::describe(&text, path).filter(|_| !is_meant && !start.starts_with(b"\x89HDF"));
        let named = || foreign::describe_by_name(path).filter(|_| table.as_ref().is_err_and(is_no_table));
        signed.or_else(named).map_or(table, |cause| Err(fault(cause)))?
    };
    Ok((format, is_watched))
}

fn is_no_table(fault: &Fault) -> bool {
    matches!(*fault.cause, Cause::OtherFormat(_) | Cause::NoNumbers(_))
}
