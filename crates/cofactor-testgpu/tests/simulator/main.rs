//! The simulator is only evidence if it catches what it claims to, so each of its rules is broken here on purpose.

mod driver;
mod harness;
mod ptx;
