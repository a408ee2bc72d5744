//! Exact geometry in bulk.
