//! Cofactor's mesh search index and exact interpolation. No I/O.
//!
//! This crate is a part of [`cofactor`](https://docs.rs/cofactor). Only what that crate re-exports is supported.
//!
//! A [`Sampler`] answers a batch of points in three steps. The index proposes the lowest cell that may contain each
//! point. One filtered kernel then gives weights and values, and the weights' signs confirm the cell. The few points
//! that it does not confirm try every proposal, and those in no cell look for the nearest point of the mesh.

mod batch;
mod error;
mod face;
mod formulas;
mod index;
mod machine;
mod mesh;
mod sampler;
mod samples;
mod snap;
mod space;

pub use error::MeshError;
pub use index::{IndexImage, NO_CELL};
pub use mesh::{CellKind, Field, Mesh, Support};
pub use sampler::Sampler;
pub use samples::SamplesMut;
pub use space::Space;
