//! Which float a call computes in.

use std::fmt;

/// A float type, as a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dtype {
    /// `f32`.
    F32,
    /// `f64`, which is also what text and integers are read as.
    F64,
}

impl Dtype {
    /// The type that an input is read as: `f32` only if it is stored so.
    pub fn of_input(is_f32: bool) -> Self {
        if is_f32 { Self::F32 } else { Self::F64 }
    }

    /// The type that the inputs are converted to and the answers have: the one `requested`, or else `f32` if every
    /// input is, and otherwise `f64`.
    pub fn of_answers(requested: Option<Self>, inputs: impl IntoIterator<Item = Self>) -> Self {
        requested.unwrap_or_else(|| Self::of_input(inputs.into_iter().all(|input| input == Self::F32)))
    }

    /// `"f32"` or `"f64"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }
}

impl fmt::Display for Dtype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
