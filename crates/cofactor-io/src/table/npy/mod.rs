//! NumPy's `.npy` format, versions 1 to 3.

mod array;
mod dtype;
mod header;
mod read;
mod write;

pub use array::{Array, Values, load_npy, parse_npy};
pub(crate) use header::{Header, fortran_index, is_npy};
pub use read::NpyFile;
pub(crate) use read::NpyReader;
pub use write::{NpyWriter, npy_header};
