//! The simulated driver: contexts, and the resources that belong to them.

mod code;
mod image;
mod limits;
mod pretence;
mod resources;
mod state;
mod stream;
mod work;

pub use code::{Code, Failure, Outcome};
pub use image::Image;
pub use limits::RESIDENT_THREADS;
pub use state::{Driver, appending};
pub use work::{Handle, Work};
