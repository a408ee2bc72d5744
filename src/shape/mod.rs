//! The rules for inputs whose shape and type are known only at run time, as those of files and of Python's arrays are:
//! which form they mean, which float the answers have, and how they are broadcast.
//!
//! ```
//! use cofactor::shape::{self, Dtype, InputShape};
//! use cofactor::{Engine, Form, Operation, Rows};
//!
//! // One triangle as a 3×2 array of f32, and points as an N×2 array of f64.
//! let shapes = [InputShape::of_axes(&[3, 2]), InputShape::of_axes(&[2])];
//! let form = shape::choose_form(Operation::Barycentric, false, &shapes)?;
//! assert_eq!((form, Dtype::of_answers(None, [Dtype::F32, Dtype::F64])), (Form::Barycentric2, Dtype::F64));
//!
//! let (triangle, points) = ([0.0, 0.0, 4.0, 0.0, 0.0, 4.0], [1.0, 2.0, 4.0, 0.0]);
//! let weights = Engine::cpu().run(Rows::broadcast(form, &[(&triangle, 6), (&points, 2)])?)?;
//! assert_eq!(weights.values, [0.25, 0.25, 0.5, 0.0, 1.0, 0.0]);
//! # Ok::<(), cofactor::Error>(())
//! ```

mod dtype;
mod form;

pub use cofactor_core::extent::broadcast_rows;

pub use self::dtype::Dtype;
pub use self::form::{FormError, InputShape, candidates, choose_form, describe, fits, vector_is_a_row};
