//! Delimited text. The head of the file fixes how rows are written. After that one thread finds the line ends of a
//! block, and all threads parse its lines straight into the caller's rows.

mod advice;
mod axes;
mod cells;
mod delimiter;
mod encoding;
mod head;
mod index;
mod lines;
mod numbering;
mod pending;
mod plan;
mod reader;
mod row;
mod sample;
mod scanner;
mod top;

pub(crate) use self::encoding::decoded_start;
pub(super) use self::pending::PendingText;
pub(crate) use self::plan::{Announced, Plan};
pub(crate) use self::reader::TextReader;
