//! The exact path: the row is scaled to integers, and the polynomials are evaluated without error.
//!
//! Integers are kept in digits that have signs of their own and are a few bits short of a word. A sum of products is
//! then multiplied out column by column in `i128`, with no cases for signs and one carry pass. A value of degree k has
//! k times as many digits as an input, and the inputs leave enough headroom that its top digit is no larger than the
//! others.
//!
//! A row whose bits span at most 58 places takes one digit for each input, in code that is unrolled for its formula.
//! Any other row, and any row of a formula above degree eight, takes as many as it needs.
//! Only rows that span hundreds of places allocate.

mod long;
mod magnitude;
mod narrow;
mod rounding;

use crate::float::{odd_and_exponent, power_of_two};
use crate::growth::{Growth, HEADROOM_BITS, MAX_DEGREE};
use crate::{Float, Format, Formula, Status, each};
use long::{Arena, Long};
use magnitude::Magnitude;
use narrow::Narrow;
use rounding::ExactRounding;

/// The most digits of one value, and of all values, that are kept on the stack.
const USUAL_DIGITS: usize = 20;
const USUAL_ARENA: usize = 400;
/// Enough for any value, where the row runs from the smallest subnormal to the largest double.
const MOST_DIGITS: usize = MAX_DEGREE * 37;

/// [`Formula::exact`] for floats of either type.
///
/// # Panics
/// If `row` or `answer` is shorter than `F` needs.
#[inline]
pub fn answer<F: Formula, T: Float>(row: &[T], answer: &mut [T]) -> Status {
    if const { !T::IS_F32 } {
        return F::exact(bytemuck::cast_slice(row), T::FORMAT, bytemuck::cast_slice_mut(answer));
    }
    let (row, answer) = (&row[..F::INPUTS], &mut answer[..F::OUTPUTS]);
    let (wide_row, mut wide_answer): (F::Row<f64>, F::Answer<f64>) = (each!(i => row[i].to_f64()), each!(_ => 0.0));
    let status = F::exact(wide_row.as_ref(), T::FORMAT, wide_answer.as_mut());
    answer.iter_mut().zip(wide_answer.as_ref()).for_each(|(x, &wide)| *x = T::from_f64(wide));
    status
}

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

    let scale = top - (narrow::RADIX as i32 - HEADROOM_BITS);
    let scalable = (-1022..=0).contains(&scale) || (!growth.uses_one && (0..=1022).contains(&scale));
    if narrow::serves(growth) && scalable {
        let (up, down) = (power_of_two(-scale), power_of_two(scale));
        let integers: F::Row<i64> = each!(i => (row[i] * up) as i64);
        if row.iter().zip(integers.as_ref()).fold(true, |all, (&x, &integer)| all & (integer as f64 * down == x)) {
            let values = F::polynomials(&each!(i => Narrow::word(integers[i], scale)));
            return finish::<F, { narrow::MAX_DEGREE }>(&each!(i => values[i].magnitude()), format, answer);
        }
    }
    in_long_digits::<F>(row, top, format, answer)
}

#[inline(never)]
fn in_long_digits<F: Formula>(row: &[f64], top: i32, format: Format, answer: &mut [f64]) -> Status {
    let growth = Growth::of::<F>();
    let lowest_bits = row.iter().filter(|x| **x != 0.0).map(|&x| odd_and_exponent(x).1);
    let scale = lowest_bits.fold(if growth.uses_one { 0 } else { top }, i32::min);
    let width = ((top - scale + HEADROOM_BITS) as usize).div_ceil(long::RADIX as usize);
    let (longest, total) = (width * growth.degree, width * growth.total_degree);

    let (mut on_stack, mut on_heap);
    let (digits, columns): (&mut [i64], &mut [i128]) = if longest <= USUAL_DIGITS && total <= USUAL_ARENA {
        on_stack = ([0; USUAL_ARENA], [0; USUAL_DIGITS]);
        (&mut on_stack.0, &mut on_stack.1)
    } else {
        on_heap = (vec![0; total], vec![0; longest]);
        (&mut on_heap.0, &mut on_heap.1)
    };
    let arena = Arena::new(digits, columns, scale, width);
    let values = F::polynomials(&each!(i => Long::input(&arena, row[i])));
    if longest <= USUAL_DIGITS {
        finish_long::<F, USUAL_DIGITS>(&values, format, answer)
    } else {
        finish_long::<F, MOST_DIGITS>(&values, format, answer)
    }
}

/// Out of line, so that only the rows that need a large stack frame touch one.
#[inline(never)]
fn finish_long<F: Formula, const CAPACITY: usize>(
    values: &F::Polynomials<Long<'_>>,
    format: Format,
    answer: &mut [f64],
) -> Status {
    finish::<F, CAPACITY>(&each!(i => values[i].magnitude()), format, answer)
}

#[inline(always)]
fn finish<F: Formula, const CAPACITY: usize>(
    values: &F::Polynomials<Magnitude<CAPACITY>>,
    format: Format,
    answer: &mut [f64],
) -> Status {
    let mut rounding = ExactRounding::new(format);
    answer.copy_from_slice(F::answer(&mut rounding, values).as_ref());
    rounding.status()
}
