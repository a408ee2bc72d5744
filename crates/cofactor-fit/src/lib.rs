//! Cofactor's streaming orthogonal least squares.
