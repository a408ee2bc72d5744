//! What a stage works on.

use cofactor_core::Status;

pub(crate) const MAX_LANES: usize = 16;

/// Whole blocks of rows, a block being as many as there are lanes.
pub(crate) struct Blocks<'a, T> {
    pub rows: &'a [T],
    pub values: &'a mut [T],
    pub statuses: &'a mut [Status],
    /// For each block, a bit for each row that is not answered yet. Its length is the number of blocks.
    pub undecided: &'a mut [u16],
}
