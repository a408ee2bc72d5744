//! Lists of points from any file that holds them: tables, arrays, the vertices of meshes, PCD, PTS, LAS and LAZ.
//!
//! ```
//! use cofactor_io::points::{self, Coordinates};
//! use cofactor_io::table::ReadOptions;
//!
//! let scan = "2\n0 0 1 -1200 255 0 0\n4 0 1 -1100 0 255 0\n";
//! let mut table = points::from_reader("scan.pts", scan.as_bytes(), &ReadOptions::default(), Coordinates::Spatial)?;
//! assert_eq!(table.read_to_end::<f64>()?, [0.0, 0.0, 1.0, 4.0, 0.0, 1.0]);
//! # Ok::<(), cofactor_io::table::Error>(())
//! ```

mod array;
mod las;
#[cfg(feature = "laz")]
mod laz;
mod lzf;
mod npz;
mod open;
mod pcd;
mod pts;
mod records;
mod request;
mod vertices;

pub use open::{from_reader, open, open_watched};
pub use request::Coordinates;
