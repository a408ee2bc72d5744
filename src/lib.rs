//! Exact geometry in bulk: every result is the exact answer for the given input, rounded once, with the same bits on
//! every CPU and GPU.
//!
//! An [`Engine`] answers batches of [`Rows`] of one [`Form`], and gives each row a [`Status`]. For a chain of
//! operations, [`Engine::apply`] keeps [`Array`]s on the GPU from one to the next.

mod cuda;
mod engine;
pub mod probe;

pub use cofactor_core::{Column, Float, Form, Operand, Operation, Precision, Rows, ShapeError, Status};

pub use crate::cuda::CudaError;
pub use crate::engine::{
    Array, ArrayColumn, ArrayOutput, ArrayRows, Device, Engine, EngineBuilder, Error, GpuInfo, Indices, Output,
    ParseDeviceError, Report, Survey,
};
