//! The command, run as its users run it.

mod fit;
mod gpu;
mod interruptions;
mod meshes;
mod outputs;
mod parts;
mod probe;
mod rows;
mod shards;
mod support;
