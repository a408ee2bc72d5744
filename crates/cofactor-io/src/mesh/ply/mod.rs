//! PLY, in text and in binary of either byte order. Each other number of a vertex or a face becomes a field.

mod header;
mod rows;
pub(super) mod stream;
pub(super) mod whole;
