//! One job split among tasks: which rows are whose, the parts that they leave, and whether those are still right.

pub mod advice;
pub mod folder;
pub mod manifest;
pub mod part;
pub mod reads;
pub mod slurm;
mod split;
pub mod survey;
pub mod task;

pub use split::{JobId, Shard, ShardChoice};
