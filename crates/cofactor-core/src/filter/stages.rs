//! The two stages.

use super::ball::{Ball, BallRounding};
use super::double::BoundedDouble;
use super::double_double::BoundedDoubleDouble;
use super::lowest_bit::LowestBit;
use super::range::{CEILING, F32_CEILING, F32_LEAST_RADIUS, FLOOR_EXPONENT};
use super::recentre;
use super::verdict::Verdict;
use crate::float::power_of_two;
use crate::growth::Growth;
use crate::lanes::{DoubleLanes, Lanes};
use crate::{Float, Formula, each, unroll};

/// An interval around each polynomial.
pub struct Enclosure<F: Formula, V: Lanes> {
    /// The intervals.
    pub balls: F::Polynomials<Ball<V>>,
    /// The lanes where nothing left the range in which the bounds hold.
    pub valid: V::Mask,
}

/// Decides nearly all rows in general position. `row` holds values of type `T`.
#[inline(always)]
pub fn first_stage<F: Formula, T: Float, V: DoubleLanes>(row: &F::Row<V>) -> Verdict<F, V> {
    if const { T::IS_F32 || F::SIGN_ONLY } {
        verdict::<F, V, false, false>(&enclose_in_doubles::<F, T, V>(row))
    } else {
        verdict::<F, V, true, false>(&enclose_in_double_doubles::<F, V>(row))
    }
}

/// Decides rows from what [`enclose_finely`] gave.
#[inline(always)]
pub fn second_stage<F: Formula, T: Float, V: DoubleLanes>(fine: &Enclosure<F, V>) -> Verdict<F, V> {
    let balls = each!(i => Ball::new(fine.balls[i].high, fine.balls[i].low, fine.balls[i].radius));
    if const { T::IS_F32 || F::SIGN_ONLY } {
        let balls: F::Polynomials<Ball<V>> = balls;
        verdict::<F, V, false, true>(&Enclosure { balls: each!(i => balls[i].collapsed()), valid: fine.valid })
    } else {
        verdict::<F, V, true, true>(&Enclosure { balls, valid: fine.valid })
    }
}

/// The polynomials in plain doubles.
#[inline(always)]
pub fn enclose_in_doubles<F: Formula, T: Float, V: DoubleLanes>(row: &F::Row<V>) -> Enclosure<F, V> {
    let values = F::polynomials(&each!(i => BoundedDouble::input(row[i], T::IS_F32)));
    let (least_radius, ceiling) = if F::SIGN_ONLY { (-0.0, CEILING) } else { (F32_LEAST_RADIUS, F32_CEILING) };
    let valid = below::<F, V>(ceiling, &each!(i => values[i].magnitude));
    Enclosure { balls: each!(i => values[i].ball(least_radius)), valid }
}

/// The polynomials in double-doubles.
#[inline(always)]
pub fn enclose_in_double_doubles<F: Formula, V: DoubleLanes>(row: &F::Row<V>) -> Enclosure<F, V> {
    in_double_doubles::<F, V, true>(row)
}

/// The polynomials in normalised double-doubles, with a radius of zero where they are provably exact.
#[inline(always)]
pub fn enclose_finely<F: Formula, V: DoubleLanes>(row: &F::Row<V>) -> Enclosure<F, V> {
    let row = &recentre::recentred::<F, V>(row);
    let in_range = above_floor::<F, V>(row);
    let Enclosure { balls, valid } = in_double_doubles::<F, V, false>(row);
    let lowest_bits = F::polynomials(&each!(i => LowestBit::input(row[i])));
    Enclosure { balls: each!(i => lowest_bits[i].sharpen(balls[i])), valid: valid & in_range }
}

#[inline(always)]
fn in_double_doubles<F: Formula, V: DoubleLanes, const FLOORED: bool>(row: &F::Row<V>) -> Enclosure<F, V> {
    let values = F::polynomials(&each!(i => BoundedDoubleDouble::<V, FLOORED>::input(row[i])));
    Enclosure { balls: each!(i => values[i].ball()), valid: below::<F, V>(CEILING, &each!(i => values[i].anchor)) }
}

#[inline(always)]
fn verdict<F: Formula, V: DoubleLanes, const DOUBLED: bool, const ZEROS: bool>(
    enclosure: &Enclosure<F, V>,
) -> Verdict<F, V> {
    let mut rounding = BallRounding::<V, DOUBLED, ZEROS>::new(enclosure.valid);
    let answer = F::answer(&mut rounding, &enclosure.balls);
    Verdict { answer, masks: rounding.masks, decided: rounding.decided }
}

/// Where every input is zero or large enough that no product of them has a bit below the floor.
#[inline(always)]
fn above_floor<F: Formula, V: DoubleLanes>(row: &F::Row<V>) -> V::Mask {
    let limit = V::splat(power_of_two(FLOOR_EXPONENT / Growth::of::<F>().degree as i32 + 52));
    // The predecessor of zero is NaN, which the minimum passes over. Two chains halve the latency.
    let mut least = [limit; 2];
    unroll!(i in 0..F::INPUTS => least[i % 2] = row[i].abs().predecessor().min_or(least[i % 2]));
    limit.at_most(least[0].min_or(least[1]))
}

/// Where all are below `ceiling`. An overflow, or an input that is not finite, reaches one as infinity or NaN.
#[inline(always)]
fn below<F: Formula, V: DoubleLanes>(ceiling: f64, magnitudes: &F::Polynomials<V>) -> V::Mask {
    let mut total = magnitudes[0];
    unroll!(i in 1..F::POLYNOMIALS => total = total + magnitudes[i]);
    total.less(V::splat(ceiling))
}
