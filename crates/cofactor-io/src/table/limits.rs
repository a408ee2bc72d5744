//! How large a row may be.

/// The longest line of text that is read, in bytes.
pub const MAX_LINE: usize = 1 << 20;

/// The most numbers that one row of a table may hold.
pub const MAX_WIDTH: usize = 1 << 16;
