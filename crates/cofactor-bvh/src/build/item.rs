//! What the builder knows of a primitive: its box, in 16-bit steps. Nothing here affects an answer.

use bytemuck::{Pod, Zeroable};
use cofactor_cpu::simd::{f32x4, i16x8, prelude::*};

use crate::aabb::Aabb;
use crate::quantiser::Quantiser;

/// One vector: the box's centre, the low half of the primitive's number, the box's half-widths, and the high half.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(16))]
pub(super) struct Item(pub [i16; 8]);

impl Item {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, quantiser: &Quantiser, aabb: &Aabb, primitive: u32) -> Self {
        let (low, high) = (quantiser.wide_steps(simd, &aabb.low), quantiser.wide_steps(simd, &aabb.high));
        let mut lanes = ((low + high) >> 1).saturating_narrow((high - low) >> 1).to_array();
        (lanes[3], lanes[7]) = (primitive as i16, (primitive >> 16) as i16);
        Self(lanes)
    }

    #[inline(always)]
    pub fn primitive(&self) -> u32 {
        u32::from(self.0[3] as u16) | u32::from(self.0[7] as u16) << 16
    }

    #[inline(always)]
    pub fn centre(&self, axis: usize) -> i16 {
        self.0[axis % 4]
    }

    #[inline(always)]
    pub fn lanes<S: Simd>(&self, simd: S) -> i16x8<S> {
        i16x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn step_box<S: Simd>(&self, simd: S) -> StepBox<S> {
        let lanes = self.lanes(simd);
        StepBox(lanes.rotate_elements_left::<4>() + lanes * i16x8::load_array(simd, [-1, -1, -1, 0, 1, 1, 1, 0]))
    }
}

/// A box in steps: its low corner negated, then its high corner, so that a union is one maximum. Lanes 3 and 7 mean
/// nothing.
#[derive(Clone, Copy)]
pub(super) struct StepBox<S: Simd>(i16x8<S>);

impl<S: Simd> StepBox<S> {
    #[inline(always)]
    pub fn empty(simd: S) -> Self {
        Self(i16x8::splat(simd, i16::MIN))
    }

    #[inline(always)]
    pub fn around(simd: S, items: &[Item]) -> Self {
        let mut all = Self::empty(simd);
        for item in items {
            all = all.union(item.step_box(simd));
        }
        all
    }

    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline(always)]
    pub fn low(self, axis: usize) -> i32 {
        -i32::from(self.0[axis])
    }

    #[inline(always)]
    pub fn high(self, axis: usize) -> i32 {
        self.0[4 + axis].into()
    }

    /// The steps that it covers on each axis.
    #[inline(always)]
    pub fn widths(self) -> [f32; 4] {
        let (negated_low, high) = self.0.widen();
        (negated_low + high + 1).to_float::<f32x4<S>>().to_array()
    }

    /// Grown on every side by half its width.
    #[inline(always)]
    pub fn doubled(self) -> Self {
        let half = self.0 >> 1;
        Self(self.0.saturating_add(half + half.rotate_elements_left::<4>() + 2))
    }

    #[inline(always)]
    pub fn contains(self, other: Self) -> bool {
        other.0.simd_gt(self.0).to_bitmask() & 0x77 == 0
    }
}

/// The least and the greatest of each lane.
#[inline(always)]
pub(super) fn lane_ranges<S: Simd>(simd: S, items: &[Item]) -> [[i16; 8]; 2] {
    let (mut least, mut most) = (i16x8::splat(simd, i16::MAX), i16x8::splat(simd, i16::MIN));
    for item in items {
        (least, most) = (least.min(item.lanes(simd)), most.max(item.lanes(simd)));
    }
    [least.to_array(), most.to_array()]
}

/// Appends `count` items, or all if there are no more: one from each equal stretch. Its place in the stretch varies,
/// so that the sample cannot follow a period in the numbering of a structured mesh.
#[inline(always)]
pub(super) fn sample(items: &[Item], count: usize, into: &mut Vec<Item>) {
    if items.len() <= count {
        return into.extend_from_slice(items);
    }
    let stretch = ((items.len() as u64) << 16) / count as u64;
    into.extend((0..count as u64).map(|k| {
        let golden_fraction = u64::from((k as u16).wrapping_mul(40_503));
        items[((k * stretch + ((golden_fraction * stretch) >> 16)) >> 16) as usize]
    }));
}
