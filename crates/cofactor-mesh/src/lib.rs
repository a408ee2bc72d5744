//! Cofactor's mesh search index and exact interpolation.
