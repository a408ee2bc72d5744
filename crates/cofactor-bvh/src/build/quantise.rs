//! Turns primitives into items.
//!
//! The box of all is not known until each has been read, and reading one is a gather from memory. So each block is
//! quantised over its own box first, and its items then move to the steps of the whole, which are no finer.

use cofactor_cpu::simd::{dispatch, f32x4, i32x4, prelude::*};
use cofactor_cpu::{Level, in_default_float_mode};
use rayon::prelude::*;

use super::item::Item;
use super::sah::Measure;
use crate::aabb::Aabb;
use crate::primitives::{Heuristic, Primitives};
use crate::quantiser::Quantiser;

/// The primitives whose boxes stay in the first-level cache.
const BLOCK: usize = 128;
const BLOCKS_IN_A_TASK: usize = 32;

/// Fills the items of the `chosen` primitives, in the steps of a quantiser over just them.
pub(super) fn quantise(
    primitives: &impl Primitives,
    heuristic: Heuristic,
    chosen: &[u32],
    items: &mut [Item],
) -> Measure {
    const TASK: usize = BLOCK * BLOCKS_IN_A_TASK;
    let (level, mut boxes) = (Level::current().vectors(), vec![Aabb::EMPTY; chosen.len().div_ceil(BLOCK)]);
    let tasks = items.par_chunks_mut(TASK).zip(boxes.par_chunks_mut(BLOCKS_IN_A_TASK));
    tasks.zip(chosen.par_chunks(TASK)).for_each(|((items, boxes), chosen)| {
        in_default_float_mode(|| dispatch!(level, simd => fill_blocks(simd, primitives, chosen, items, boxes)));
    });
    let whole = dispatch!(level, simd => Quantiser::over(simd, &Aabb::union_of(simd, &boxes)));
    items.par_chunks_mut(TASK).zip(boxes.par_chunks(BLOCKS_IN_A_TASK)).for_each(|(items, boxes)| {
        in_default_float_mode(|| dispatch!(level, simd => move_blocks(simd, &whole, items, boxes)));
    });
    Measure::new(heuristic, &whole)
}

#[inline(always)]
fn fill_blocks<S: Simd>(
    simd: S,
    primitives: &impl Primitives,
    chosen: &[u32],
    items: &mut [Item],
    blocks: &mut [Aabb],
) {
    let mut boxes = [Aabb::EMPTY; BLOCK];
    for ((chosen, items), block) in chosen.chunks(BLOCK).zip(items.chunks_mut(BLOCK)).zip(blocks) {
        let mut all = Aabb::EMPTY;
        for (aabb, &primitive) in boxes.iter_mut().zip(chosen) {
            *aabb = primitives.aabb(simd, primitive);
            all = all.union(simd, aabb);
        }
        let quantiser = Quantiser::over(simd, &all);
        for ((item, aabb), &primitive) in items.iter_mut().zip(&boxes).zip(chosen) {
            *item = Item::new(simd, &quantiser, aabb, primitive);
        }
        *block = all;
    }
}

#[inline(always)]
fn move_blocks<S: Simd>(simd: S, whole: &Quantiser, items: &mut [Item], blocks: &[Aabb]) {
    for (items, block) in items.chunks_mut(BLOCK).zip(blocks) {
        let part = Quantiser::over(simd, block);
        // The fourth lanes hold the primitive's number, which times 1 plus 0 leaves as it is.
        let (mut ratio, mut offset) = ([1.0; 4], [0.0; 4]);
        for axis in 0..3 {
            ratio[axis] = (whole.scale[axis] / part.scale[axis]).max(1e-9) as f32;
            offset[axis] = ((part.centre[axis] - whole.centre[axis]) * whole.scale[axis]) as f32;
        }
        let (ratio, offset) = (f32x4::load_array(simd, ratio), f32x4::load_array(simd, offset));
        for item in items {
            let (centre, half_widths) = item.lanes(simd).widen();
            let centre: i32x4<S> = (centre.to_float::<f32x4<S>>() * ratio + offset).to_int();
            let half_widths: i32x4<S> = (half_widths.to_float::<f32x4<S>>() * ratio).to_int();
            *item = Item(centre.saturating_narrow(half_widths).to_array());
        }
    }
}
