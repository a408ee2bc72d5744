//! Cofactor's CPU back end: rows across SIMD lanes, chunks across threads.
//!
//! This crate is a part of [`cofactor`](https://docs.rs/cofactor). Only what that crate re-exports is supported.

mod batch;
mod float_mode;
mod kernel;
mod level;
mod one;
mod prefetch;
mod stages;

pub use batch::{Tally, is_serial, run, run_at};
pub use fearless_simd as simd;
pub use float_mode::in_default_float_mode;
pub use kernel::Kernel;
pub use level::{Level, LevelError};
pub use one::one;
pub use prefetch::prefetch;
