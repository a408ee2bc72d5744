//! Columns of floats, cut into columns of small integers whose dot products a double holds exactly.
//!
//! A limb is an integer of magnitude at most 2^22, stored as a double. A dot product over 512 = 2^9 rows is then an
//! integer of magnitude at most 2^53 at every step, so no operation rounds, in whatever order or lanes it is done and
//! whether or not it is fused. The limbs of one column lie 23 bits apart, and there are as many as its values need:
//! usually three for `f64` and two for `f32`.
//!
//! Everything is inlined so that it is compiled for the caller's SIMD level.

use std::ops::Range;

use cofactor_core::power_of_two;
use cofactor_cpu::simd::prelude::*;

pub(crate) const BLOCK_ROWS: usize = 512;
const LIMB_BITS: i32 = 22;
/// Rounding to nearest leaves at most half a unit, which gains a bit for the next limb.
const STEP: i32 = LIMB_BITS + 1;
const _: () = assert!(2 * LIMB_BITS as u32 + BLOCK_ROWS.ilog2() <= f64::MANTISSA_DIGITS);

/// What one column of limbs stands for.
#[derive(Clone, Copy)]
pub(crate) struct Limb {
    /// The column that it is a part of.
    pub column: usize,
    /// Its integers count units of 2^`exponent`.
    pub exponent: i32,
    /// The sum of its integers.
    pub total: f64,
}

/// The limbs of the columns of one block, in order of column.
pub(crate) struct Limbs<S: Simd> {
    simd: S,
    /// Vectors in a column of this block.
    height: usize,
    pub limbs: Vec<Limb>,
    integers: Vec<S::f64s>,
}

/// The nearest integer to |x| ≤ 2^51: beside 1.5 · 2^52 a double has no bits for a fraction.
#[inline(always)]
fn nearest_integer<S: Simd>(x: S::f64s) -> S::f64s {
    const SHIFTER: f64 = 1.5 * power_of_two(52);
    (x + SHIFTER) - SHIFTER
}

/// An e with 0 < x < 2^e, the least unless x is subnormal.
#[inline(always)]
fn exponent_above(x: f64) -> i32 {
    (x.to_bits() >> 52) as i32 - 1022
}

impl<S: Simd> Limbs<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { simd, height: 0, limbs: Vec::new(), integers: Vec::new() }
    }

    #[inline(always)]
    pub fn start_block(&mut self, height: usize) {
        self.height = height;
        self.limbs.clear();
    }

    #[inline(always)]
    fn span(&self, limb: usize) -> Range<usize> {
        // The spare vector keeps columns from lying 4 KiB apart, where they would compete for the same cache sets.
        let start = limb * (self.height + 1);
        start..start + self.height
    }

    #[inline(always)]
    pub fn integers(&self, limb: usize) -> &[S::f64s] {
        &self.integers[self.span(limb)]
    }

    /// Room for the integers of the limb that is pushed next.
    #[inline(always)]
    fn vacant(&mut self) -> &mut [S::f64s] {
        let span = self.span(self.limbs.len());
        if self.integers.len() < span.end {
            self.integers.resize(span.end, S::f64s::splat(self.simd, 0.0));
        }
        &mut self.integers[span]
    }

    /// Appends the limbs of the finite `values`, whose greatest magnitude is `largest`, and leaves zeros in them.
    #[inline(always)]
    pub fn push_column(&mut self, column: usize, values: &mut [S::f64s], mut largest: f64) {
        /// Tiny values are held multiplied by 2^LIFT, so that the scale factors below are normal doubles.
        const LIFT: i32 = 600;
        let zero = S::f64s::splat(self.simd, 0.0);
        let mut lift = 0;
        let mut exponent = exponent_above(largest) - LIMB_BITS;
        while largest != 0.0 {
            if largest < power_of_two(-900) {
                for value in values.iter_mut() {
                    *value *= power_of_two(LIFT);
                }
                largest *= power_of_two(LIFT);
                lift = LIFT;
            }
            // Passes over limbs that would be all zeros.
            while exponent_above(largest) - lift < exponent {
                exponent -= STEP;
            }
            let (to_units, minus_half_unit) = (power_of_two(-exponent - lift), -power_of_two(exponent + lift - 1));
            let (mut total, mut largest_rest) = (zero, zero);
            for (value, slot) in values.iter_mut().zip(self.vacant()) {
                let integer = nearest_integer::<S>(*value * to_units);
                // Taken off in two halves, as the whole could round up to 2^1024. Each difference is exact: it is no
                // larger than the value, and a multiple of the value's last bit.
                let rest = integer.mul_add(minus_half_unit, integer.mul_add(minus_half_unit, *value));
                (*value, *slot) = (rest, integer);
                total += integer;
                largest_rest = largest_rest.max(rest.abs());
            }
            self.limbs.push(Limb { column, exponent, total: total.reduce_sum() });
            largest = largest_rest.reduce_max();
            exponent -= STEP;
        }
    }

    /// Appends the limbs of the row-by-row product of the column `of_a` in `a` and the one column in `b`.
    ///
    /// This is long multiplication from the lowest place up. A column has at most 93 limbs, so the products and the
    /// carry of one place stay below 2^51.
    #[inline(always)]
    pub fn push_product(&mut self, a: &Self, of_a: Range<usize>, b: &Self, carry: &mut [S::f64s]) {
        let (Some(a_low), Some(b_low)) = (a.limbs[of_a.clone()].last(), b.limbs.last()) else { return };
        let zero = S::f64s::splat(self.simd, 0.0);
        let highest = a.limbs[of_a.start].exponent + b.limbs[0].exponent;
        let mut exponent = a_low.exponent + b_low.exponent;
        let mut carrying = false;
        carry.fill(zero);
        while exponent <= highest || carrying {
            for i in of_a.clone() {
                let wanted = exponent - a.limbs[i].exponent;
                if let Ok(j) = b.limbs.binary_search_by(|limb| wanted.cmp(&limb.exponent)) {
                    for ((sum, &x), &y) in carry.iter_mut().zip(a.integers(i)).zip(b.integers(j)) {
                        *sum = x.mul_add(y, *sum);
                    }
                    carrying = true;
                }
            }
            if carrying {
                let (mut total, mut largest_carry) = (zero, zero);
                for (sum, slot) in carry.iter_mut().zip(self.vacant()) {
                    let above = nearest_integer::<S>(*sum * power_of_two(-STEP));
                    *slot = above.mul_add(-power_of_two(STEP), *sum);
                    *sum = above;
                    total += *slot;
                    largest_carry = largest_carry.max(above.abs());
                }
                self.limbs.push(Limb { column: a_low.column, exponent, total: total.reduce_sum() });
                carrying = largest_carry.reduce_max() != 0.0;
            }
            exponent += STEP;
        }
    }
}
