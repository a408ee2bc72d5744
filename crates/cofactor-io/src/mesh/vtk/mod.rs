//! VTK's legacy and XML formats.

mod arrays;
mod connectivity;
pub(super) mod copy;
mod hexahedron;
pub(super) mod legacy;
mod legacy_array;
mod legacy_attribute;
mod legacy_cells;
mod write;
pub(super) mod xml;
mod xml_array;
mod xml_binary;
mod xml_outline;
