//! Adds point fields to a .vtu of our own writing, line by line, without holding the mesh or the fields.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use super::write::{WEIGHTS, check_name, escaped, write_encoded};
use crate::{mesh::error::Error, scalar::Scalar};

const BUFFER: usize = 1 << 16;

/// Copies `vtu`, which [`Mesh::write_vtu`](crate::mesh::Mesh::write_vtu) wrote, to `output` with more point fields, in
/// constant memory.
///
/// The bytes are those that `write_vtu` would give after `set_point_field` for each of `fields`, a name and a number
/// of components. `values(field, sink)` must write all the values of `fields[field]` as little-endian `f64`. It is
/// called at most once for each, in the order of the output. Its errors come back as [`Error::Write`].
pub fn copy_vtu_with_point_fields(
    vtu: impl Read,
    fields: &[(String, usize)],
    mut values: impl FnMut(usize, &mut dyn Write) -> io::Result<()>,
    output: impl Write,
) -> Result<(), Error> {
    fields.iter().try_for_each(|(name, _)| check_name(name))?;
    let mut source = Source(BufReader::with_capacity(BUFFER, vtu));
    let out = &mut BufWriter::with_capacity(BUFFER, output);
    let points = source.copy_heading(out, fields.iter().any(|(name, _)| name == WEIGHTS))?;

    // Of fields with one name, the last gives the values and the first the place.
    let names: Vec<String> = fields.iter().map(|(name, _)| escaped(name)).collect();
    let mut is_written = vec![false; fields.len()];
    let mut write_named = |name: &str, out: &mut dyn Write| {
        let Some(field) = names.iter().rposition(|other| other == name) else { return Ok(false) };
        if !std::mem::replace(&mut is_written[field], true) {
            write_field(out, &fields[field], points, |sink| values(field, sink))?;
        }
        Ok(true)
    };
    let mut line = source.markup()?;
    while line != "</PointData>\n" {
        let is_replaced = write_named(attribute(&line, "Name")?, out)?;
        let kept: &mut dyn Write = if is_replaced { &mut io::sink() } else { out };
        kept.write_all(line.as_bytes()).map_err(Error::Write)?;
        source.copy_line(kept)?;
        source.copy_line(kept)?;
        line = source.markup()?;
    }
    names.iter().try_for_each(|name| write_named(name, out).map(drop))?;
    loop {
        out.write_all(line.as_bytes()).map_err(Error::Write)?;
        if line == "</VTKFile>\n" {
            return out.flush().map_err(Error::Write);
        }
        if line.starts_with("<DataArray") {
            source.copy_line(out)?;
        }
        line = source.markup()?;
    }
}

fn write_field(
    out: &mut dyn Write,
    (name, components): &(String, usize),
    points: u64,
    values: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let size =
        points.checked_mul(*components as u64).and_then(|count| count.checked_mul(8)).filter(|_| *components > 0);
    let size = size.ok_or_else(|| Error::Invalid(format!("field {name:?} cannot have {components} components")))?;
    let mut found = 0;
    write_encoded(out, name, *components, Scalar::F64, size, |encoder| {
        let mut sink = BufWriter::with_capacity(1 << 12, Counting { out: encoder, count: &mut found });
        values(&mut sink).and_then(|()| sink.flush())
    })
    .map_err(Error::Write)?;
    if found != size {
        return Err(Error::Invalid(format!("field {name:?} was given {found} bytes, expected {size}")));
    }
    Ok(())
}

struct Counting<'a> {
    out: &'a mut dyn Write,
    count: &'a mut u64,
}

impl Write for Counting<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write_all(bytes)?;
        *self.count += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn not_ours() -> Error {
    Error::Invalid("the .vtu to copy is cut off, or is not as Cofactor writes them".into())
}

fn unreadable(cause: io::Error) -> Error {
    Error::Read { path: "the .vtu to copy".into(), cause }
}

fn attribute<'a>(line: &'a str, key: &str) -> Result<&'a str, Error> {
    line.split_once(&format!(" {key}=\"")).and_then(|(_, rest)| rest.split('"').next()).ok_or_else(not_ours)
}

struct Source<R>(R);

impl<R: BufRead> Source<R> {
    /// A line that holds a tag, with its ending.
    fn markup(&mut self) -> Result<String, Error> {
        const LONGEST: u64 = 1 << 20;
        let mut line = String::new();
        self.0.by_ref().take(LONGEST).read_line(&mut line).map_err(unreadable)?;
        if line.starts_with('<') && line.ends_with(">\n") { Ok(line) } else { Err(not_ours()) }
    }

    /// Copies a line of any length.
    fn copy_line(&mut self, out: &mut dyn Write) -> Result<(), Error> {
        loop {
            let bytes = self.0.fill_buf().map_err(unreadable)?;
            let end = memchr::memchr(b'\n', bytes);
            let length = end.map_or(bytes.len(), |end| end + 1);
            out.write_all(&bytes[..length]).map_err(Error::Write)?;
            self.0.consume(length);
            match end {
                Some(_) => return Ok(()),
                None if length == 0 => return Err(not_ours()),
                None => {}
            }
        }
    }

    /// Copies all that comes before the first point field, and returns the number of points.
    fn copy_heading(&mut self, out: &mut dyn Write, gains_weights: bool) -> Result<u64, Error> {
        let mut lines = [self.markup()?, self.markup()?, self.markup()?, self.markup()?, self.markup()?];
        let [_, root, _, piece, point_data] = &mut lines;
        if !root.ends_with("\"LittleEndian\" header_type=\"UInt64\">\n") || !point_data.starts_with("<PointData") {
            return Err(not_ours());
        }
        if gains_weights {
            *point_data = format!("<PointData {WEIGHTS}=\"{WEIGHTS}\">\n");
        }
        let points = attribute(piece, "NumberOfPoints")?.parse().map_err(|_| not_ours())?;
        out.write_all(lines.concat().as_bytes()).map_err(Error::Write)?;
        Ok(points)
    }
}
