//! Cofactor's readers and writers of tables, point clouds and meshes.

pub mod mesh;
pub mod points;
pub mod table;

mod foreign;
mod gzip;
mod memory;
mod number;
mod scalar;
mod strings;
