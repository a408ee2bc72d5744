//! The error that ends the process.

/// What a program did that it must not, in words for its author.
pub type Violation = String;

pub const UNKNOWN_INSTRUCTION: &str = "unknown instruction";
