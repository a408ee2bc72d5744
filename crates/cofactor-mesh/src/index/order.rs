//! Orders the cells so that every run that becomes a leaf or a node is compact in space.

use super::grid::{Bounds, larger, smaller};
use super::node::{FAN, LEAF_CELLS};

/// What the ordering knows of a cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    centre: [f64; 3],
    pub cell: u32,
    /// The box's width along each axis, in 255ths of the largest.
    shape: [u8; 3],
    /// The binary exponent of the largest width, modulo 256.
    octave: u8,
}

impl Item {
    #[inline(always)]
    pub fn new(cell: u32, bounds: &Bounds) -> Self {
        let width: [f64; 3] = std::array::from_fn(|axis| bounds.high[axis] / 2.0 - bounds.low[axis] / 2.0);
        let largest = larger(larger(width[0], width[1]), width[2]);
        let scale = 255.0 / largest;
        Self {
            centre: std::array::from_fn(|axis| bounds.low[axis] + width[axis]),
            cell,
            shape: width.map(|width| (width * scale) as u8),
            octave: (largest.to_bits() >> 52) as u8,
        }
    }

    /// A key that rises with the Chebyshev distance from `point`.
    fn distance(&self, point: [f64; 3]) -> u64 {
        let [x, y, z] = std::array::from_fn(|axis| (self.centre[axis] - point[axis]).abs());
        larger(larger(x, y), z).to_bits()
    }
}

/// Runs shorter than this are not worth handing to another thread.
const PARALLEL_ITEMS: usize = 2048;
/// About this many cells of a run choose its axis.
const SAMPLE: usize = 32;
/// A run whose cells differ in size by this many powers of two is graded.
const GRADED_OCTAVES: i16 = 6;

/// Splits at the median, moved to the nearest boundary between children. Medians need no precision and no scale, so a
/// graded mesh gives the same balanced tree as a uniform one.
pub(crate) fn arrange(items: &mut [Item]) {
    let count = items.len();
    if count <= LEAF_CELLS {
        return;
    }
    let mut child = LEAF_CELLS;
    while child < count.div_ceil(FAN) {
        child *= FAN;
    }
    let middle = count.div_ceil(child) / 2 * child;
    if let Some(focus) = (count > PARALLEL_ITEMS).then(|| focus(items)).flatten() {
        items.select_nth_unstable_by_key(middle, |item| item.distance(focus));
    } else {
        let axis = most_crowded_axis(items);
        items.select_nth_unstable_by_key(middle, |item| rank(item.centre[axis]));
    }
    let (left, right) = items.split_at_mut(middle);
    if count < PARALLEL_ITEMS {
        arrange(left);
        arrange(right);
    } else {
        rayon::join(|| arrange(left), || arrange(right));
    }
}

/// An integer in the order of `x`.
fn rank(x: f64) -> i64 {
    let bits = x.to_bits() as i64;
    bits ^ ((bits >> 63) & i64::MAX)
}

/// Where the smallest cells of a graded run lie. A plane through the fine region would leave large cells on both
/// sides, whose boxes cover it, so such a run is split into near and far instead.
fn focus(items: &[Item]) -> Option<[f64; 3]> {
    let octave = |item: &Item| i16::from(item.octave.wrapping_sub(items[0].octave) as i8);
    let mut sample: [&Item; 2 * SAMPLE] = std::array::from_fn(|k| &items[k * (items.len() / (2 * SAMPLE))]);
    sample.sort_by_key(|item| octave(item));
    let (small, large) = (sample[SAMPLE / 4], sample[2 * SAMPLE - SAMPLE / 8 - 1]);
    (octave(large) - octave(small) >= GRADED_OCTAVES).then_some(sample[0].centre)
}

/// The axis along which the most cells lie side by side: a cut across it meets the fewest. For the thin cells of a
/// boundary layer that is not the longest axis.
fn most_crowded_axis(items: &[Item]) -> usize {
    let (mut low, mut high, mut width) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3], [1; 3]);
    for item in items.iter().step_by((items.len() / SAMPLE).max(1)) {
        for axis in 0..3 {
            low[axis] = smaller(low[axis], item.centre[axis]);
            high[axis] = larger(high[axis], item.centre[axis]);
            width[axis] += u32::from(item.shape[axis]);
        }
    }
    let crowd: [f64; 3] = std::array::from_fn(|axis| (high[axis] - low[axis]) / f64::from(width[axis]));
    (1..3).fold(0, |best, axis| if crowd[axis] > crowd[best] { axis } else { best })
}
