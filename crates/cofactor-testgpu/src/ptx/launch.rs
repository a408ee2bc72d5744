//! What a program asks to be run.

use std::sync::Arc;

use super::kernel::Kernel;

/// A one-dimensional grid of threads.
pub struct Launch {
    pub kernel: Arc<Kernel>,
    pub blocks: u32,
    pub threads: u32,
    pub dynamic_shared_bytes: usize,
    /// The parameters' bytes, one after another.
    pub parameters: Vec<u8>,
}
