//! The size of the pieces in which rows cross the bus.

/// Of each buffer of a stream. Large enough that a chunk's copy (about 200 µs) dwarfs the calls
/// that start it (about 20 µs).
pub(crate) const STREAM_BYTES: usize = 4 << 20;
