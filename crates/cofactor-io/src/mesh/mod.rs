//! Meshes as plain data, and the files that hold them.
//!
//! ```
//! use cofactor_io::mesh;
//!
//! let square = mesh::parse(b"v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n", "square.obj")?;
//! assert_eq!(square.vertex_count(), 4);
//! assert_eq!(square.triangles()?.vertices(), [[0, 1, 2], [0, 2, 3]]);
//! # Ok::<(), mesh::Error>(())
//! ```

mod cells;
mod cursor;
mod data;
mod error;
mod format;
mod kind;
mod obj;
mod off;
mod ply;
mod polygon;
mod scalar;
mod simplices;
mod stl;

use std::path::Path;

pub use cells::{Cell, Cells};
pub use data::{Field, Floats, Mesh};
pub use error::{Error, Place};
use format::Format;
pub use kind::CellKind;
pub use simplices::Simplices;
pub use stl::BinaryStl;

/// Reads a mesh file, whose content tells its format, or a folder of `.npy` arrays.
pub fn read(path: impl AsRef<Path>) -> Result<Mesh, Error> {
    let path = path.as_ref();
    let bytes = std::fs::read(path).map_err(|cause| Error::Read { path: path.into(), cause })?;
    parse(&bytes, path)
}

/// Reads a mesh file that is already in memory. `name` stands for it in errors.
pub fn parse(bytes: &[u8], name: impl AsRef<Path>) -> Result<Mesh, Error> {
    let path = name.as_ref();
    let not_a_mesh = |cause: String| Error::NotAMesh { path: path.into(), cause };
    let format = Format::of(bytes, bytes.len() as u64, path).map_err(|cause| not_a_mesh(cause.into()))?;
    let read = match format {
        Format::BinaryStl => stl::read_binary,
        Format::TextStl => stl::read_text,
        Format::Obj => obj::read,
        Format::Ply => ply::read,
        Format::Off => off::read,
        _ => return Err(not_a_mesh(format!("{format:?} is not supported"))),
    };
    let bytes = match format {
        Format::BinaryStl => bytes.into(),
        _ => format::decoded(bytes).map_err(|fault| fault.locate(path.into(), bytes))?,
    };
    let mut mesh = read(&bytes).map_err(|fault| fault.locate(path.into(), &bytes))?;
    mesh.check().map_err(not_a_mesh)?;
    mesh.path = path.into();
    mesh.rename_repeated_fields();
    Ok(mesh)
}

/// Whether `path` is a folder or has the extension of a mesh format, for callers that take a table or a mesh.
pub fn is_mesh_path(path: impl AsRef<Path>) -> bool {
    Format::by_extension(path.as_ref()).is_some() || path.as_ref().is_dir()
}
