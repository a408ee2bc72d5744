//! Cofactor's SIMD and threaded CPU back end.
