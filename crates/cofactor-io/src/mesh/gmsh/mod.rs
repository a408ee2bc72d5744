//! Gmsh's .msh files, versions 1, 2, 4.0 and 4.1, in text and binary. Nodes and elements keep the file's order.

mod element_type;
mod elements;
mod entities;
mod layout;
mod nodes;
mod sections;
mod tags;
mod views;

pub(super) use sections::{read, read_with_or_without_elements};
