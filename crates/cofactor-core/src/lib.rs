//! Cofactor's formulas, number types and rounding.
