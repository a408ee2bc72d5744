//! STL, in text and in binary. Each triangle has three vertices of its own: none are merged.

pub(super) mod binary;
mod soup;
pub(super) mod text;
