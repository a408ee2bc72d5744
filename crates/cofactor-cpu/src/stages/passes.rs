//! The loops over blocks, written once for every instruction set.

use std::mem::MaybeUninit;

use cofactor_core::filter::{self, Enclosure, Verdict};
use cofactor_core::lanes::{DoubleLanes, Mask};
use cofactor_core::{Float, Formula, Status};

use super::block::{Block, load, store};
use super::blocks::Blocks;
use crate::prefetch::{CACHE_LINE, prefetch_bytes};

/// How far ahead exact rows are fetched. The arithmetic of one block fills the reorder window, so without this the
/// loads of the next would not start until it is done.
const PREFETCH_BYTES: usize = 3072;
/// After this many blocks in a row that need the second stage, the rest of the tile is taken to need it too.
const LONGEST_STREAK: usize = 6;

/// Runs `stage` on every block. After a streak of undecided blocks, an `exact` one leaves the rest to the second stage.
#[inline(always)]
pub(super) fn over_all<F: Formula, T: Float, V: Block>(
    blocks: Blocks<'_, T>,
    exact: bool,
    stage: impl Fn(&F::Row<V>) -> Verdict<F, V>,
) -> bool {
    align_stack::<V>();
    let Some(last) = blocks.undecided.len().checked_sub(1) else { return false };
    let (row_step, value_step) = (F::INPUTS * V::LANES, F::OUTPUTS * V::LANES);
    assert!(blocks.rows.len() / row_step > last && blocks.values.len() / value_step > last);
    assert!(blocks.statuses.len() / V::LANES > last);
    let (mut any, mut streak, mut block) = (0, 0, 0);
    let mut next = load(blocks.rows);
    loop {
        // SAFETY: no index is past `last`, and the slices were just seen to hold that many blocks.
        let (ahead, values, statuses) = unsafe {
            let ahead = (block + 1).min(last);
            (
                blocks.rows.get_unchecked(ahead * row_step..(ahead + 1) * row_step),
                blocks.values.get_unchecked_mut(block * value_step..(block + 1) * value_step),
                blocks.statuses.get_unchecked_mut(block * V::LANES..(block + 1) * V::LANES),
            )
        };
        if exact {
            prefetch_ahead::<F, T, V>(ahead);
        } else {
            touch_in_order(ahead);
        }
        // The next block is transposed now, which takes that latency out of its chain of dependent instructions.
        let row = std::mem::replace(&mut next, load(ahead));
        let undecided = write(&stage(&row), values, statuses);
        blocks.undecided[block] = undecided;
        any |= undecided;
        streak = if undecided == 0 { 0 } else { streak + 1 };
        block += 1;
        if block > last || (exact && streak == LONGEST_STREAK) {
            leave_undecided(&mut blocks.undecided[block..], V::LANES);
            return any != 0;
        }
    }
}

/// Aligns the stack frame for `V`. LLVM otherwise aligns it to 16 bytes, and many spilled vectors straddle cache lines.
#[inline(always)]
pub(super) fn align_stack<V>() {
    std::hint::black_box(&mut MaybeUninit::<V>::uninit());
}

#[inline(never)]
fn leave_undecided(blocks: &mut [u16], lanes: usize) {
    blocks.fill(u16::MAX >> (16 - lanes));
}

/// Runs the second stage on the blocks that have undecided rows, in place of all that the first wrote for them.
#[inline(always)]
pub(super) fn over_undecided<F: Formula, T: Float, V: Block + DoubleLanes>(
    blocks: Blocks<'_, T>,
    enclose: impl Fn(&F::Row<V>) -> Enclosure<F, V>,
) -> bool {
    let mut any = 0;
    for (block, undecided) in blocks.undecided.iter_mut().enumerate() {
        if *undecided != 0 {
            let row = block * V::LANES;
            prefetch_ahead::<F, T, V>(&blocks.rows[row * F::INPUTS..]);
            let enclosure = enclose(&load(&blocks.rows[row * F::INPUTS..]));
            let (values, statuses) = (&mut blocks.values[row * F::OUTPUTS..], &mut blocks.statuses[row..]);
            *undecided = write(&filter::second_stage::<F, T, V>(&enclosure), values, statuses);
            any |= *undecided;
        }
    }
    any != 0
}

/// Writes a block's values and statuses, and returns its undecided lanes.
#[inline(always)]
fn write<F: Formula, T: Float, V: Block>(verdict: &Verdict<F, V>, values: &mut [T], statuses: &mut [Status]) -> u16 {
    store(&verdict.answer, values);
    let (statuses, masks) = (&mut statuses[..V::LANES], verdict.masks.lanes());
    if (verdict.masks.degenerate | verdict.masks.at_infinity | verdict.masks.miss).any() {
        let masks = [masks[0].1.bits(), masks[1].1.bits(), masks[2].1.bits()].into_iter().zip(masks);
        let mut codes = [0u64; 2];
        for (bits, (status, _)) in masks {
            codes[0] += bits_to_bytes(bits as u8) * u64::from(status.code());
            codes[1] += bits_to_bytes((bits >> 8) as u8) * u64::from(status.code());
        }
        let codes = [codes[0].to_le_bytes(), codes[1].to_le_bytes()];
        // SAFETY: the masks do not overlap, so each byte is zero or one status's code, and `statuses` is `LANES` long.
        unsafe { codes.as_ptr().cast::<Status>().copy_to_nonoverlapping(statuses.as_mut_ptr(), V::LANES) };
    } else {
        statuses.fill(Status::Ok);
    }
    (!verdict.decided).bits() as u16
}

/// Byte i of the result is bit i of `bits`.
#[inline(always)]
fn bits_to_bytes(bits: u8) -> u64 {
    const ONES: u64 = 0x0101_0101_0101_0101;
    ((((u64::from(bits) * ONES) & 0x8040_2010_0804_0201) + 0x7f * ONES) >> 7) & ONES
}

/// Reads a byte of each cache line, in rising order. Where memory sets the pace, the hardware prefetcher does better
/// than prefetch instructions, but it follows only rising reads, and a transposition reads out of order.
#[inline(always)]
fn touch_in_order<T: Float>(block: &[T]) {
    for line in 0..size_of_val(block).div_ceil(CACHE_LINE) {
        // SAFETY: the byte is within the block, and a float has no padding.
        unsafe { block.as_ptr().cast::<u8>().add(line * CACHE_LINE).read_volatile() };
    }
}

#[inline(always)]
fn prefetch_ahead<F: Formula, T, V: Block>(rows: &[T]) {
    prefetch_bytes(rows.as_ptr().cast::<u8>().wrapping_add(PREFETCH_BYTES), F::INPUTS * V::LANES * size_of::<T>());
}
