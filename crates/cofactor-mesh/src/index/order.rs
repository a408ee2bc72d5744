//! Orders the cells so that every run that becomes a leaf or a node is compact in space.
//!
//! Runs are split at the median, moved to the nearest boundary between children. Medians need no precision and no
//! scale, so a graded mesh gives the same balanced tree as a uniform one. Nothing here affects an answer.

use bytemuck::Zeroable;

use super::grid::{Bounds, larger, smaller};
use super::node::{FAN, LEAF_CELLS};

/// What the ordering knows of a cell.
#[derive(Clone, Copy, Debug, Zeroable)]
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
            shape: std::array::from_fn(|axis| round_within(width[axis] * scale, 255.0) as u8),
            octave: (largest.to_bits() >> 52) as u8,
        }
    }

    /// The Chebyshev distance from `point`.
    fn distance(&self, point: [f64; 3]) -> f64 {
        let [x, y, z] = std::array::from_fn(|axis| (self.centre[axis] - point[axis]).abs());
        larger(larger(x, y), z)
    }
}

/// `x` as an integer from 0 to `most`, without the branches of a saturating cast. NaN gives 0.
#[inline(always)]
fn round_within(x: f64, most: f64) -> i32 {
    (smaller(larger(x, 0.0), most) + (1u64 << 52) as f64).to_bits() as i32
}

/// A run of at most this many cells is ordered by one thread, in its cache.
pub(super) const SHORT_RUN: usize = 1 << PLACE_BITS;
const PLACE_BITS: u32 = 11;
/// About this many cells of a run choose how to split it.
const SAMPLE: usize = 32;
/// A run whose cells differ in size by this many powers of two is graded.
const GRADED_OCTAVES: i16 = 6;

/// Also records the first splits in `splits`, as a complete binary tree in order: the box that holds the left side.
pub(super) fn arrange(items: &mut [Item], splits: &mut [Bounds]) {
    if items.len() <= SHORT_RUN {
        let mut keys: Vec<i32> = (0..items.len() as i32).collect();
        arrange_keys(items, &mut keys);
        let arranged: Vec<Item> = keys.iter().map(|&key| items[place(key)]).collect();
        return items.copy_from_slice(&arranged);
    }
    let (middle, mut left_side) = (middle(items.len()), Bounds::EVERYTHING);
    if let Some(focus) = focus(items) {
        let radius = items.select_nth_unstable_by_key(middle, |item| item.distance(focus).to_bits()).1.distance(focus);
        for (axis, centre) in focus.into_iter().enumerate() {
            (left_side.low[axis], left_side.high[axis]) = (centre - radius, centre + radius);
        }
    } else {
        let (axis, _) = most_crowded_axis(sample(items));
        left_side.high[axis] = items.select_nth_unstable_by_key(middle, |item| rank(item.centre[axis])).1.centre[axis];
    }
    let (left, right) = items.split_at_mut(middle);
    let (left_splits, rest) = splits.split_at_mut(splits.len() / 2);
    let right_splits = rest.split_first_mut().map(|(this, right_splits)| {
        *this = left_side;
        right_splits
    });
    rayon::join(|| arrange(left, left_splits), || arrange(right, right_splits.unwrap_or_default()));
}

/// Orders a short run without moving its items. A key holds an item's place, under its position along an axis.
fn arrange_keys(items: &[Item], keys: &mut [i32]) {
    const STEPS: f64 = ((i32::MAX >> PLACE_BITS) - 1) as f64;
    if keys.len() <= LEAF_CELLS {
        return;
    }
    let (axis, [low, high]) = most_crowded_axis(sample(keys).map(|&key| &items[place(key)]));
    let (scale, middle) = (STEPS / (high - low), middle(keys.len()));
    for key in keys.iter_mut() {
        let position = round_within((items[place(*key)].centre[axis] - low) * scale, STEPS);
        *key = position << PLACE_BITS | place(*key) as i32;
    }
    match keys.len() {
        ..=16 => sort_distinct::<_, 16>(keys),
        17..=32 => sort_distinct::<_, 32>(keys),
        _ => _ = keys.select_nth_unstable(middle),
    }
    let (left, right) = keys.split_at_mut(middle);
    arrange_keys(items, left);
    arrange_keys(items, right);
}

fn place(key: i32) -> usize {
    key as usize % SHORT_RUN
}

/// Sorts at most `N` distinct keys by counting the smaller ones, which runs in vector lanes and has no branch to miss.
#[inline(always)]
pub(super) fn sort_distinct<T: Copy + Default + Ord, const N: usize>(keys: &mut [T]) {
    let (mut padded, mut ranks) = ([T::default(); N], [0u32; N]);
    padded[..keys.len()].copy_from_slice(keys);
    for &key in &*keys {
        for lane in 0..N {
            ranks[lane] += u32::from(key < padded[lane]);
        }
    }
    for lane in 0..keys.len() {
        keys[ranks[lane] as usize] = padded[lane];
    }
}

/// Where to split a run of more than one leaf: between two of its children, near the middle.
fn middle(count: usize) -> usize {
    let child_bits = LEAF_CELLS.ilog2() + ((count - 1) / LEAF_CELLS).ilog2() / FAN.ilog2() * FAN.ilog2();
    ((((count - 1) >> child_bits) + 1) >> 1) << child_bits
}

fn sample<T>(run: &[T]) -> impl Iterator<Item = &T> {
    run.iter().step_by((run.len() / SAMPLE).max(1))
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

/// The axis along which the most cells lie side by side, and their extent on it: a cut across it meets the fewest.
/// For the thin cells of a boundary layer that is not the longest axis.
#[inline(always)]
fn most_crowded_axis<'a>(sample: impl Iterator<Item = &'a Item>) -> (usize, [f64; 2]) {
    let (mut low, mut high, mut width) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3], [1; 3]);
    for item in sample {
        for axis in 0..3 {
            low[axis] = smaller(low[axis], item.centre[axis]);
            high[axis] = larger(high[axis], item.centre[axis]);
            width[axis] += u32::from(item.shape[axis]);
        }
    }
    let crowd: [f64; 3] = std::array::from_fn(|axis| (high[axis] - low[axis]) / f64::from(width[axis]));
    let axis = (1..3).fold(0, |best, axis| if crowd[axis] > crowd[best] { axis } else { best });
    (axis, [low[axis], high[axis]])
}
