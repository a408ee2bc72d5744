//! Outputs that appear complete or not at all.

mod files;
pub mod names;
pub mod place;
mod sink;
mod spec;
pub mod staged;
pub mod table;
pub mod vtu;

pub use files::{Files, Reducer};
pub use sink::{Sink, commit};
pub use spec::{ArrayHead, Head, Output};
