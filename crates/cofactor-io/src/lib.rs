//! Cofactor's readers and writers of tables, point clouds and meshes.

pub mod mesh;
pub mod points;
pub mod table;

mod foreign;
#[allow(dead_code)]
mod gzip;
#[allow(dead_code)]
mod memory;
#[allow(dead_code)]
mod number;
#[allow(dead_code)]
mod scalar;
mod strings;
