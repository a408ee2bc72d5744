//! Filters for one sign at a time, small enough to inline, and cheap in a debug build too.
//!
//! Each is a determinant in plain doubles, without FMA, beside a bound from the 1-norms of its columns. The bound holds
//! in every rounding mode and with subnormals flushed, so a caller need not look at the thread's floating-point mode.
//! `docs/accuracy.md` derives it. `None` means undecided, which every zero is.

use crate::float::{Float, power_of_two};

/// The relative error of one operation, in any rounding mode.
const EPSILON: f64 = f64::EPSILON;

/// A column's norm counts as at least `LEAST`, which covers flushed inputs and underflow. With that, a product of norms
/// below `CEILING` shows that nothing overflowed, even in a mode that turns an overflow into the largest double.
trait Range: Float {
    const LEAST: f64 = power_of_two(if Self::IS_F32 { -60 } else { -100 });
}
impl<T: Float> Range for T {}
const CEILING: f64 = power_of_two(600);

/// The determinant of columns `i` and `j` of two rows.
macro_rules! minor {
    ($a:ident, $b:ident, $i:literal, $j:literal) => {
        $a[$i] * $b[$j] - $a[$j] * $b[$i]
    };
}

/// Some numbers of a row, as doubles.
macro_rules! doubles {
    ($row:ident, $($place:literal)+) => {
        [$($row[$place].to_f64()),+]
    };
}

/// The point that starts at one place of a row, less the point that starts at another. One rounding.
macro_rules! minus {
    ($row:ident, $point:literal, $origin:literal, $($axis:literal)+) => {
        [$($row[$point + $axis].to_f64() - $row[$origin + $axis].to_f64()),+]
    };
}

/// `LEAST` plus the 1-norm of a column.
macro_rules! norm {
    ($column:literal of $($row:ident)+) => {
        ($($row[$column].abs() +)+ T::LEAST)
    };
}

/// The sign of `determinant`, if it is further from zero than `roundings` errors of `norms`.
#[inline(always)]
fn decide<T: Float>(determinant: f64, roundings: f64, norms: f64) -> Option<[T; 1]> {
    // One more rounding covers the terms of higher order, and the rounding of the bound itself.
    if determinant.abs() > (roundings + 1.0) * EPSILON * norms && norms < CEILING {
        Some([T::from_f64(1f64.copysign(determinant))])
    } else {
        None
    }
}

/// Five roundings.
#[inline(always)]
fn det3(a: [f64; 3], b: [f64; 3], c: [f64; 3]) -> f64 {
    a[0] * minor!(b, c, 1, 2) + b[0] * minor!(c, a, 1, 2) + c[0] * minor!(a, b, 1, 2)
}

/// Eight roundings.
#[inline(always)]
fn det4(a: [f64; 4], b: [f64; 4], c: [f64; 4], d: [f64; 4]) -> f64 {
    (minor!(a, b, 0, 1) * minor!(c, d, 2, 3) + minor!(c, d, 0, 1) * minor!(a, b, 2, 3))
        + (minor!(a, c, 0, 1) * minor!(d, b, 2, 3) + minor!(d, b, 0, 1) * minor!(a, c, 2, 3))
        + (minor!(a, d, 0, 1) * minor!(b, c, 2, 3) + minor!(b, c, 0, 1) * minor!(a, d, 2, 3))
}

/// For a formula that has no such filter.
#[inline(always)]
pub fn none<Row, Answer>(_: &Row) -> Option<Answer> {
    None
}

/// The sign of [`orient2`](crate::formula::orient2).
#[inline(always)]
pub fn orient2<T: Float>(row: &[T; 6]) -> Option<[T; 1]> {
    let (a, b) = (minus!(row, 0, 4, 0 1), minus!(row, 2, 4, 0 1));
    decide(minor!(a, b, 0, 1), 2.0 + 2.0, norm!(0 of a b) * norm!(1 of a b))
}

/// The sign of [`orient3`](crate::formula::orient3).
#[inline(always)]
pub fn orient3<T: Float>(row: &[T; 12]) -> Option<[T; 1]> {
    let (a, b, c) = (minus!(row, 0, 9, 0 1 2), minus!(row, 3, 9, 0 1 2), minus!(row, 6, 9, 0 1 2));
    decide(det3(a, b, c), 3.0 + 5.0, norm!(0 of a b c) * norm!(1 of a b c) * norm!(2 of a b c))
}

/// The sign of [`incircle`](crate::formula::incircle).
#[inline(always)]
pub fn incircle<T: Float>(row: &[T; 8]) -> Option<[T; 1]> {
    let (a, b, c) = (lifted2(minus!(row, 0, 6, 0 1)), lifted2(minus!(row, 2, 6, 0 1)), lifted2(minus!(row, 4, 6, 0 1)));
    let squares = T::LEAST * T::LEAST + a[2] + b[2] + c[2];
    decide(det3(a, b, c), 2.0 + 4.0 + 5.0, norm!(0 of a b c) * norm!(1 of a b c) * squares)
}

/// The sign of [`insphere`](crate::formula::insphere).
#[inline(always)]
pub fn insphere<T: Float>(row: &[T; 15]) -> Option<[T; 1]> {
    let (a, b) = (lifted3(minus!(row, 0, 12, 0 1 2)), lifted3(minus!(row, 3, 12, 0 1 2)));
    let (c, d) = (lifted3(minus!(row, 6, 12, 0 1 2)), lifted3(minus!(row, 9, 12, 0 1 2)));
    let squares = T::LEAST * T::LEAST + a[3] + b[3] + c[3] + d[3];
    let norms = norm!(0 of a b c d) * norm!(1 of a b c d) * norm!(2 of a b c d) * squares;
    decide(det4(a, b, c, d), 3.0 + 5.0 + 8.0, norms)
}

/// The sign of [`orient2_h`](crate::formula::orient2_h), where every w is positive.
#[inline(always)]
pub fn orient2_h<T: Float>(row: &[T; 9]) -> Option<[T; 1]> {
    let (a, b, c) = (doubles!(row, 0 1 2), doubles!(row, 3 4 5), doubles!(row, 6 7 8));
    let sign = decide(det3(a, b, c), 5.0, norm!(0 of a b c) * norm!(1 of a b c) * norm!(2 of a b c));
    if a[2] > 0.0 && b[2] > 0.0 && c[2] > 0.0 { sign } else { None }
}

/// The sign of [`orient3_h`](crate::formula::orient3_h), where every w is positive.
#[inline(always)]
pub fn orient3_h<T: Float>(row: &[T; 16]) -> Option<[T; 1]> {
    let (a, b) = (doubles!(row, 0 1 2 3), doubles!(row, 4 5 6 7));
    let (c, d) = (doubles!(row, 8 9 10 11), doubles!(row, 12 13 14 15));
    let norms = norm!(0 of a b c d) * norm!(1 of a b c d) * norm!(2 of a b c d) * norm!(3 of a b c d);
    let sign = decide(det4(a, b, c, d), 8.0, norms);
    if a[3] > 0.0 && b[3] > 0.0 && c[3] > 0.0 && d[3] > 0.0 { sign } else { None }
}

/// A difference, and its square with four roundings.
#[inline(always)]
fn lifted2([x, y]: [f64; 2]) -> [f64; 3] {
    [x, y, x * x + y * y]
}

/// A difference, and its square with five roundings.
#[inline(always)]
fn lifted3([x, y, z]: [f64; 3]) -> [f64; 4] {
    [x, y, z, x * x + y * y + z * z]
}
