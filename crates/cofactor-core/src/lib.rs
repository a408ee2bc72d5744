//! Cofactor's formulas, number types and rounding. No I/O, no threads, no `unsafe`.
//!
//! This crate is a part of [`cofactor`](https://docs.rs/cofactor). Only what that crate re-exports is supported.
//!
//! A [`Formula`] has two halves. Its polynomials are generic over a [`Number`], and its answer is generic over a
//! [`Rounding`], which rounds them and sets the status. Each of these pairs runs that same text:
//!
//! | number | rounding | job |
//! |---|---|---|
//! | a double, or a double-double, with an error bound | interval rounding | the [`filter`], in lanes |
//! | the input's own float | none | [`Precision::Fast`], in lanes |
//! | a fixed-point integer | exact rounding | the undecided rows: [`exact`] |
//!
//! The [`general`] numbers serve work that is no fixed formula, such as an iteration or a sum of any length.
#![forbid(unsafe_code)]

pub mod array;
pub mod exact;
pub mod extent;
pub mod filter;
mod float;
mod form;
pub mod formula;
pub mod general;
mod growth;
pub mod lanes;
mod leading;
mod number;
mod operand;
mod rounding;
mod rows;
mod status;
pub mod table;
mod table_macro;

pub use float::{Float, Format, Precision, power_of_two, times_power_of_two};
pub use form::{ParseNameError, exact_row};
pub use formula::{Formula, FormulaVisitor};
pub use number::Number;
pub use operand::Operand;
pub use rounding::{Rounding, Sign, StatusMasks};
pub use rows::{Column, Rows, ShapeError};
pub use status::Status;
pub use table::{Form, Operation};
