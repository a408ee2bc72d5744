//! Groups points by the part of a large mesh that they fall in, so that each part is read from memory once.

use fearless_simd::{Simd, dispatch, f64x4, prelude::*};

use super::grid::Bounds;
use super::order::SHORT_RUN;
use crate::machine::simd_level;

/// The first splits of the cells' ordering, as a complete binary tree in order. Its leaves are the districts.
#[derive(Debug)]
pub(crate) struct Districts {
    pub(super) splits: Vec<Bounds>,
}

/// The points that are classified side by side.
const RUN: usize = 256;
/// A run of points in no more districts than this stays in the cache as it is.
const FEW_DISTRICTS: usize = 96;

impl Districts {
    /// Room for the splits of this many cells.
    pub(super) fn blank(cells: usize) -> Self {
        let districts = (cells / SHORT_RUN).next_power_of_two().min(1 << 12);
        Self { splits: vec![Bounds::EVERYTHING; if districts > FEW_DISTRICTS { districts - 1 } else { 0 }] }
    }

    /// Whether there are any. A mesh that fits the cache has none.
    pub fn exist(&self) -> bool {
        !self.splits.is_empty()
    }

    /// The numbers of `count` points, district by district, unless their own order looks good enough.
    pub fn order(&self, count: usize, point: impl Fn(usize) -> [f64; 4]) -> Option<Vec<u32>> {
        if !self.exist() || count < 16 * self.splits.len() {
            return None;
        }
        let level = simd_level();
        let classify = |start: usize, districts: &mut [u16]| {
            let points: [_; RUN] = std::array::from_fn(|k| point((start + k).min(count - 1)));
            dispatch!(level, simd => self.classify(simd, &points, districts));
        };
        let mut sample = vec![0; RUN];
        classify(count / 2, &mut sample);
        sample.sort_unstable();
        sample.dedup();
        if sample.len() <= FEW_DISTRICTS {
            return None;
        }
        let mut districts = vec![0; count];
        districts.chunks_mut(RUN).enumerate().for_each(|(run, districts)| classify(run * RUN, districts));
        let mut next = vec![0; self.splits.len() + 2];
        districts.iter().for_each(|&district| next[usize::from(district) + 1] += 1);
        (1..next.len()).for_each(|district| next[district] += next[district - 1]);
        let mut order = vec![0; count];
        for (point, &district) in districts.iter().enumerate() {
            order[next[usize::from(district)]] = point as u32;
            next[usize::from(district)] += 1;
        }
        Some(order)
    }

    /// A binary search for all points at once, from `districts` of zero.
    #[inline(always)]
    fn classify<S: Simd>(&self, simd: S, points: &[[f64; 4]], districts: &mut [u16]) {
        for depth in (0..(self.splits.len() + 1).ilog2()).rev() {
            for (point, district) in points.iter().zip(&mut *districts) {
                let (left, point) =
                    (&self.splits[usize::from(*district) + (1 << depth) - 1], f64x4::load_array_ref(simd, point));
                let outside = point.simd_lt(f64x4::load_array_ref(simd, &left.low))
                    | point.simd_gt(f64x4::load_array_ref(simd, &left.high));
                *district += u16::from(outside.any_true()) << depth;
            }
        }
    }
}
