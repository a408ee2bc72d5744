//! The filter: evaluation in lanes beside a proven error bound.
//!
//! The [first stage](first_stage) is for rows in general position. It works in doubled precision, or in plain doubles
//! for a sign, and never proves a sum of products zero. The [second](second_stage) always works in double-doubles
//! and recognises evaluations without error, which settles exact zeros and ties. `docs/accuracy.md` derives every
//! bound; u is 2⁻⁵³ throughout.

mod ball;
mod double;
mod double_double;
mod fast;
mod lowest_bit;
mod range;
mod recentre;
pub mod signs;
mod stages;
mod verdict;

pub use ball::Ball;
pub use fast::fast;
pub use stages::{Enclosure, enclose_finely, enclose_in_double_doubles, enclose_in_doubles, first_stage, second_stage};
pub use verdict::Verdict;
