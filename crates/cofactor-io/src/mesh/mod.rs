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
mod gmsh;
mod kind;
mod numpy;
mod obj;
mod off;
mod ply;
mod polygon;
mod scalar;
mod simplices;
mod stl;
mod vtk;

use std::path::Path;

pub use cells::{Cell, Cells};
pub use data::{Field, Floats, Mesh};
pub use error::{Error, Place};
use format::Format;
pub use kind::CellKind;
pub use simplices::Simplices;
pub use stl::BinaryStl;
pub use vtk::copy::copy_vtu_with_point_fields;

/// Reads a mesh file, whose content tells its format, or a folder of `.npy` arrays.
pub fn read(path: impl AsRef<Path>) -> Result<Mesh, Error> {
    let path = path.as_ref();
    if path.is_dir() {
        return finish(numpy::read_folder(path)?, path);
    }
    parse(&std::fs::read(path).map_err(|cause| Error::Read { path: path.into(), cause })?, path)
}

/// Reads a mesh file that is already in memory. `name` stands for it in errors.
pub fn parse(bytes: &[u8], name: impl AsRef<Path>) -> Result<Mesh, Error> {
    let path = name.as_ref();
    let format = Format::of(bytes, bytes.len() as u64, path);
    let read = match format.map_err(|cause| Error::NotAMesh { path: path.into(), cause: cause.into() })? {
        Format::Npz => return finish(numpy::read_archive(bytes, path)?, path),
        Format::BinaryStl => return finish(stl::read_binary(bytes).map_err(|fault| fault.locate(path, bytes))?, path),
        Format::TextStl => stl::read_text,
        Format::Obj => obj::read,
        Format::Ply => ply::read,
        Format::Off => off::read,
        Format::VtkXml => vtk::xml::read,
        Format::VtkLegacy => vtk::legacy::read,
        Format::Gmsh => gmsh::read,
    };
    let bytes = format::decoded(bytes).map_err(|fault| fault.locate(path, bytes))?;
    finish(read(&bytes).map_err(|fault| fault.locate(path, &bytes))?, path)
}

/// Readers check what they read, as they know the place. This holds all of them to [`Mesh`]'s promise.
fn finish(mut mesh: Mesh, path: &Path) -> Result<Mesh, Error> {
    mesh.check().map_err(|cause| Error::NotAMesh { path: path.into(), cause })?;
    mesh.path = path.into();
    mesh.rename_repeated_fields();
    Ok(mesh)
}

/// Whether `path` is a folder or has the extension of a mesh format, for callers that take a table or a mesh.
pub fn is_mesh_path(path: impl AsRef<Path>) -> bool {
    Format::by_extension(path.as_ref()).is_some() || path.as_ref().is_dir()
}
