//! The exact path: the row is scaled to integers, and the polynomials are evaluated without error.
//!
//! Nothing is allocated. A row whose bits span at most 58 places takes one machine word for each input, in code that
//! is unrolled for its formula. Any other takes as many as it needs, up to the whole range of doubles.

mod digits;
mod judge;
mod magnitude;

use crate::float::power_of_two;
use crate::growth::{Growth, HEADROOM_BITS, MAX_DEGREE};
use crate::{Format, Formula, Status, each};
use digits::Digits;
use judge::ExactJudge;

/// One digit for each input.
type Narrow = Digits<MAX_DEGREE>;
/// Enough for the rows of ordinary data.
type Medium = Digits<16>;
/// Enough for a row that runs from the smallest subnormal to the largest double.
type Widest = Digits<{ MAX_DEGREE * 37 }>;

/// Writes the answer of `F` for `row`, rounded to `format`.
///
/// # Panics
/// If `row` or `answer` is shorter than `F` needs.
#[inline(always)]
pub fn evaluate<F: Formula>(row: &[f64], format: Format, answer: &mut [f64]) -> Status {
    let growth = Growth::of::<F>();
    let (row, answer) = (&row[..F::INPUTS], &mut answer[..F::OUTPUTS]);
    // As integers, magnitudes keep their order and NaN is the largest.
    let largest = row.iter().map(|x| x.abs().to_bits()).fold(f64::from(growth.uses_one).to_bits(), u64::max);
    if !f64::from_bits(largest).is_finite() {
        answer.fill(f64::NAN);
        return Status::NotFinite;
    }
    // Every input is below two to this power.
    let top = (largest >> 52) as i32 - 1022;

    let scale = top - (Narrow::RADIX as i32 - HEADROOM_BITS);
    if (-1022..=0).contains(&scale) || (!growth.uses_one && (0..=1022).contains(&scale)) {
        let (up, down) = (power_of_two(-scale), power_of_two(scale));
        let integers: F::Row<i64> = each!(i => (row[i] * up) as i64);
        if row.iter().zip(integers.as_ref()).fold(true, |all, (&x, &integer)| all & (integer as f64 * down == x)) {
            return finish::<F, MAX_DEGREE>(&each!(i => Narrow::word(integers[i], scale)), format, answer);
        }
    }

    let lowest_bits = row.iter().filter(|x| **x != 0.0).map(|&x| digits::odd_and_exponent(x).1);
    let scale = lowest_bits.fold(if growth.uses_one { 0 } else { top }, i32::min);
    let len = ((top - scale + HEADROOM_BITS) as usize).div_ceil(Medium::RADIX as usize);
    match len * growth.degree {
        ..=16 => in_digits::<F, { Medium::CAPACITY }>(row, scale, len, format, answer),
        17..=48 => in_digits::<F, 48>(row, scale, len, format, answer),
        _ => in_digits::<F, { Widest::CAPACITY }>(row, scale, len, format, answer),
    }
}

/// Out of line, so that only the rows that need a large stack frame touch one.
#[inline(never)]
fn in_digits<F: Formula, const CAPACITY: usize>(
    row: &[f64],
    scale: i32,
    len: usize,
    format: Format,
    answer: &mut [f64],
) -> Status {
    finish::<F, CAPACITY>(&each!(i => Digits::input(row[i], scale, len)), format, answer)
}

#[inline(always)]
fn finish<F: Formula, const CAPACITY: usize>(
    row: &F::Row<Digits<CAPACITY>>,
    format: Format,
    answer: &mut [f64],
) -> Status {
    let polynomials = F::polynomials(row);
    let mut judge = ExactJudge::new(format);
    answer.copy_from_slice(F::answer(&mut judge, &each!(i => polynomials[i].magnitude())).as_ref());
    judge.status()
}
