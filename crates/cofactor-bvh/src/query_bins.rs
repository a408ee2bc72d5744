//! Groups queries by the part of a large hierarchy that they fall in, so that each part is read from memory once.
//!
//! The order of queries changes no answer.

use cofactor_cpu::Level;
use cofactor_cpu::simd::{Simd, dispatch};

use crate::aabb::Point;
use crate::step_boxes::WIDTH;
use crate::subtree::{Partition, Subtree};

/// A subtree whose leaves take at most this many bytes is a bin, unless the tree is [`MOST_BINS`] times as large.
const BYTES_IN_A_BIN: usize = 128 << 10;
const MOST_BINS: usize = 512;
/// A run of points in no more bins than this stays in the cache as it is.
const FEW_BINS: usize = 64;
/// The points that are classified side by side.
const RUN: usize = 256;

/// The partitions at the top of the tree. Their lowest boxes are the bins.
#[derive(Debug)]
pub struct QueryBins {
    partitions: Vec<Partition>,
    /// For each box of each partition, the place of the partition that divides it, or [`BIN`] plus its bin.
    targets: Vec<[u32; WIDTH]>,
    bins: usize,
}

const BIN: u32 = 1 << 31;

impl QueryBins {
    /// `None` for a tree that fits the cache, where each primitive takes this many `bytes`.
    pub(crate) fn new(tree: &Subtree, bytes: usize) -> Option<Self> {
        let (all, in_a_bin) = (tree.primitives(), BYTES_IN_A_BIN.div_ceil(bytes.max(1)));
        let mut bins = Self { partitions: Vec::new(), targets: Vec::new(), bins: 0 };
        bins.add(tree, in_a_bin.max(all / MOST_BINS));
        (all > FEW_BINS / 2 * in_a_bin && bins.bins > FEW_BINS).then_some(bins)
    }

    /// Adds a subtree, numbering its bins depth first. Returns its target.
    fn add(&mut self, subtree: &Subtree, in_a_bin: usize) -> u32 {
        match subtree {
            Subtree::Nodes(children, Some(partition)) if subtree.primitives() > in_a_bin => {
                let place = self.partitions.len();
                self.partitions.push(**partition);
                self.targets.push([BIN; WIDTH]);
                // Small neighbours share a bin.
                let mut room = 0;
                for (k, child) in children.iter().enumerate() {
                    let size = child.primitives();
                    self.targets[place][k] =
                        if size <= room { self.targets[place][k - 1] } else { self.add(child, in_a_bin) };
                    room = if size <= room { room - size } else { in_a_bin.saturating_sub(size) };
                }
                place as u32
            }
            _ => {
                self.bins += 1;
                BIN + self.bins as u32 - 1
            }
        }
    }

    /// The numbers of `count` points, bin by bin, unless their own order looks good enough. There must be fewer than
    /// 2³² points, and they may hold anything.
    pub fn order(&self, count: usize, point: impl Fn(usize) -> Point) -> Option<Vec<u32>> {
        if count < 16 * self.bins {
            return None;
        }
        let level = Level::current().vectors();
        let classify = |start: usize, bins: &mut [u32]| {
            let points: [_; RUN] = std::array::from_fn(|k| point((start + k).min(count - 1)));
            dispatch!(level, simd => self.classify(simd, &points, bins));
        };
        let mut sample = vec![0; RUN];
        classify(count / 2, &mut sample);
        sample.sort_unstable();
        sample.dedup();
        if sample.len() <= FEW_BINS {
            return None;
        }
        let mut bins = vec![0; count];
        bins.chunks_mut(RUN).enumerate().for_each(|(run, bins)| classify(run * RUN, bins));
        let mut next = vec![0; self.bins + 1];
        bins.iter().for_each(|&bin| next[(bin - BIN) as usize + 1] += 1);
        (1..next.len()).for_each(|bin| next[bin] += next[bin - 1]);
        let mut order = vec![0; count];
        for (point, &bin) in bins.iter().enumerate() {
            let slot = &mut next[(bin - BIN) as usize];
            order[*slot] = point as u32;
            *slot += 1;
        }
        Some(order)
    }

    /// Moves each point from the root, target 0, into the box that holds it, until all are in bins.
    #[inline(always)]
    fn classify<S: Simd>(&self, simd: S, points: &[Point; RUN], targets: &mut [u32]) {
        let (mut descending, mut count): ([u8; RUN], _) = (std::array::from_fn(|k| k as u8), targets.len());
        while count > 0 {
            for slot in 0..std::mem::take(&mut count) {
                let k = descending[slot];
                let place = targets[usize::from(k)] as usize;
                let Partition { boxes, quantiser } = &self.partitions[place];
                let child = boxes.containing(simd, quantiser.steps(simd, &points[usize::from(k)])).trailing_zeros();
                let target = self.targets[place][child as usize % WIDTH];
                (targets[usize::from(k)], descending[count]) = (target, k);
                count += usize::from(target < BIN);
            }
        }
    }
}
