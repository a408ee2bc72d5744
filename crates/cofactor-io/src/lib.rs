//! Cofactor's readers and writers of tables and meshes.

pub mod mesh;

pub mod table;
