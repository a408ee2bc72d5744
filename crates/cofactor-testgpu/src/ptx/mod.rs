//! A PTX interpreter: text → [`Module`] → decoded [`Kernel`] → [`Launch::run`].
//!
//! The 32 threads of a warp run each instruction together. Every register and byte knows whether it has been
//! written. Compilers copy and compute with unwritten values on purpose, so that state spreads through arithmetic,
//! and is a violation once it decides a branch, forms an address or reaches global memory.

mod access;
mod arithmetic;
mod block;
mod decode;
mod instruction;
mod kernel;
mod launch;
mod module;
mod tokens;
mod types;
mod warp;

pub use kernel::Kernel;
pub use launch::Launch;
pub use module::Module;
