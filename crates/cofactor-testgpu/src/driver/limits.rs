//! What the simulated card can run at once.

pub const MAX_THREADS: u32 = 1024;
pub const MAX_SHARED_BYTES: usize = 48 << 10;
pub const MULTIPROCESSORS: u32 = 2;
pub const RESIDENT_THREADS: u32 = 1024;
