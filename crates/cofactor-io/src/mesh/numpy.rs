//! A mesh as named NumPy arrays, in an .npz or in a folder of .npy files.

use std::{fs, io, path::Path};

use super::{
    cells::{Cells, out_of_range},
    data::Mesh,
    error::{Error, Fault, Parsed, Place},
    floats::{Field, Floats},
    growth,
    kind::CellKind,
};
use crate::{
    gzip,
    memory::{self, OutOfMemory},
    number::whole,
    scalar::Scalar,
    table::{self, Array, Cause, Values},
};

const VERTEX_NAMES: [&str; 2] = ["points", "vertices"];
const CELL_NAMES: [&str; 4] = ["cells", "triangles", "tetrahedra", "faces"];

struct Arrays<'a> {
    path: &'a Path,
    named: Vec<(String, Array)>,
    notes: Vec<String>,
}

/// The fields are in the order of their names.
pub(super) fn read_folder(path: &Path, load: fn(&Path) -> io::Result<Vec<u8>>) -> Result<Mesh, Error> {
    let files = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<_> = files.map_err(|cause| Error::Read { path: path.into(), cause })?;
    files.sort();
    let mut arrays = Arrays::new(path);
    for file in &files {
        if let Some(name) = array_name(&gzip::inner_name(file).file_name().unwrap_or_default().to_string_lossy()) {
            // A packed copy may lie beside the array itself.
            if gzip::inner_name(file) != *file && files.contains(&gzip::inner_name(file)) {
                continue;
            }
            let bytes =
                load(file).and_then(|bytes| if gzip::is_gzip(&bytes) { gzip::unpack(&bytes) } else { Ok(bytes) });
            arrays.add(name, &bytes.map_err(|cause| Error::Read { path: file.clone(), cause })?)?;
        }
    }
    arrays.into_mesh()
}

pub(super) fn read_archive(bytes: &[u8], path: &Path) -> Result<Mesh, Error> {
    let damaged =
        |cause| Error::NotAMesh { path: path.into(), cause: format!("the .npz is cut off or damaged: {cause}") };
    let mut archive = zip::ZipArchive::new(io::Cursor::new(bytes)).map_err(damaged)?;
    let mut arrays = Arrays::new(path);
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let file_name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let Some(name) = array_name(file_name.rsplit('/').next().unwrap_or_default()) else {
            if !member.is_dir() {
                arrays.notes.push(format!("{file_name:?} is left out: it is not a .npy array"));
            }
            continue;
        };
        let mut content = Vec::new();
        memory::read_to_end(member, &mut content).map_err(|cause| match cause.kind() {
            io::ErrorKind::OutOfMemory => Error::Read { path: path.into(), cause },
            _ => arrays.fault(name, format!("it is damaged: {cause}")),
        })?;
        arrays.add(name, &content)?;
    }
    arrays.into_mesh()
}

/// Names that begin with "._" are macOS's records of other files.
fn array_name(file_name: &str) -> Option<&str> {
    file_name.strip_suffix(".npy").filter(|name| !name.starts_with("._"))
}

impl<'a> Arrays<'a> {
    fn new(path: &'a Path) -> Self {
        Self { path, named: Vec::new(), notes: Vec::new() }
    }

    fn fault(&self, name: &str, cause: String) -> Error {
        Error::Malformed { path: self.path.into(), place: Place::Array(name.into()), cause }
    }

    fn exhausted(&self, cause: OutOfMemory) -> Error {
        Fault::from(cause).locate(self.path, &[])
    }

    fn add(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let is_field = !VERTEX_NAMES.contains(&name) && !CELL_NAMES.contains(&name);
        match table::parse_npy(bytes, name).map_err(|error| *error.cause) {
            Ok(array) => self.named.push((name.into(), array)),
            Err(cause @ Cause::NpyType(_)) if is_field => self.notes.push(format!("{name:?} is left out: {cause}")),
            Err(cause) => return Err(self.fault(name, cause.to_string())),
        }
        Ok(())
    }

    /// The one array that has any of these names.
    fn take(&mut self, names: &[&str]) -> Result<Option<(String, Array)>, Error> {
        let mut found: Vec<_> = self.named.extract_if(.., |(name, _)| names.contains(&name.as_str())).collect();
        match &found[..] {
            [(first, _), (second, _), ..] => {
                Err(self.fault(second, format!("there is also {first:?}: keep one of them")))
            }
            _ => Ok(found.pop()),
        }
    }

    fn into_mesh(mut self) -> Result<Mesh, Error> {
        let Some((name, vertices)) = self.take(&VERTEX_NAMES)? else {
            let found: Vec<_> = self.named.iter().map(|(name, _)| name).take(20).collect();
            let cause = format!("expected a NumPy array called \"points\" or \"vertices\", found {found:?}");
            return Err(Error::NotAMesh { path: self.path.into(), cause });
        };
        let [_, dimension @ (2 | 3)] = vertices.shape[..] else {
            return Err(self.fault(&name, format!("its shape is {:?}, expected [N, 2] or [N, 3]", vertices.shape)));
        };
        let vertices = floats(vertices.values).map_err(|cause| self.exhausted(cause))?;
        let mut mesh = Mesh { dimension, ..Mesh::unchecked(vertices, Cells::default()) };
        if let Some((name, cells)) = self.take(&CELL_NAMES)? {
            mesh.cells = cells_of(&name, cells, &mesh).map_err(|fault| self.fault(&name, fault.cause))?;
        }
        let (points, cells) = (mesh.vertex_count(), mesh.cells.len());
        for (name, Array { shape, values }) in std::mem::take(&mut self.named) {
            let rows = shape.first().copied().filter(|_| !shape.contains(&0));
            let fields = match (rows == Some(points), rows == Some(cells)) {
                (true, true) if name.starts_with("cell_") => &mut mesh.cell_fields,
                (true, true) if !name.starts_with("point_") => {
                    let cause = "there are as many cells as points, so its name must begin with point_ or cell_";
                    return Err(self.fault(&name, cause.into()));
                }
                (true, _) => &mut mesh.point_fields,
                (_, true) => &mut mesh.cell_fields,
                _ => {
                    let fit = format!("neither {points} points nor {cells} cells");
                    self.notes.push(format!("{name:?} is left out: its shape {shape:?} fits {fit}"));
                    continue;
                }
            };
            let scalar = if matches!(values, Values::I64(_)) { Scalar::I64 } else { Scalar::F64 };
            let values = floats(values).map_err(|cause| self.exhausted(cause))?;
            fields.push(Field::new(name, shape[1..].iter().product(), values).stored_as(scalar));
        }
        Ok(Mesh { notes: self.notes, ..mesh })
    }
}

fn floats(values: Values) -> Result<Floats, OutOfMemory> {
    Ok(match values {
        Values::F32(values) => Floats::F32(values),
        Values::F64(values) => Floats::F64(values),
        Values::I64(values) => Floats::F64(growth::collect(values.into_iter().map(|value| value as f64))?),
    })
}

fn cells_of(name: &str, Array { shape, values }: Array, mesh: &Mesh) -> Parsed<Cells> {
    let (kind, count, width) = match (name, &shape[..]) {
        (_, [0, ..]) => return Ok(Cells::default()),
        ("cells" | "triangles", &[count, 3]) => (CellKind::Triangle, count, 3),
        ("cells", &[count, 4]) if mesh.dimension == 2 => (CellKind::Quad, count, 4),
        ("cells" | "tetrahedra", &[count, 4]) if mesh.dimension == 3 => (CellKind::Tetrahedron, count, 4),
        ("faces", &[count, width]) if width >= 3 => (CellKind::of_face(width), count, width),
        _ => {
            let expected = "[N, 3] for triangles, [N, 4] for tetrahedra in space, or [N, K] for \"faces\"";
            return Err(format!("its shape is {shape:?}, expected {expected}").into());
        }
    };
    let vertex_count = mesh.vertex_count();
    let vertex = |(position, value): (usize, f64)| match whole(value) {
        Some(index) if (0..vertex_count as i128).contains(&index) => Ok(index as u32),
        Some(index) => Err(format!("row {}: {}", position / width, out_of_range(index, vertex_count))),
        None => Err(format!("row {}: expected a vertex index, found {value}", position / width)),
    };
    let values = floats(values)?;
    let mut vertices = memory::with_capacity(values.len())?;
    for position in 0..values.len() {
        vertices.push(vertex((position, values.at(position)))?);
    }
    let ends = growth::collect((0..count).map(|cell| (cell + 1) * width))?;
    Ok(Cells { kinds: memory::filled(kind, count)?, ends, vertices })
}
