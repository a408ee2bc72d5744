//! Cofactor's CPU back end: rows across SIMD lanes, chunks across threads.
//!
//! This crate is a part of [`cofactor`](https://docs.rs/cofactor). Only what that crate re-exports is supported.

mod batch;
mod kernel;
mod level;
mod one;
mod simd;

pub use batch::{Tally, is_serial, run, run_at};
pub use kernel::Kernel;
pub use level::{Level, LevelError};
pub use one::one;
