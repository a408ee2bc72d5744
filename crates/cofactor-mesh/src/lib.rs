//! Cofactor's exact queries on meshes: the clients of the BVH, a folder each. No I/O.
//!
//! This crate is a part of [`cofactor`](https://docs.rs/cofactor). Only what that crate re-exports is supported.

mod error;
mod field;
mod mesh;
mod probe;

pub use error::MeshError;
pub use field::{Field, Support};
pub use mesh::{CellKind, Mesh, NO_CELL};
pub use probe::{Sampler, SamplesMut, Space};
