//! One job split among tasks: which rows are whose, the parts that they leave, and the merge.

pub mod folder;
pub mod manifest;
pub mod merge;
pub mod part;
pub mod slurm;
mod survey;
pub mod task;

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Part `index` of `count`, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn new(index: u64, count: u64) -> Result<Self, String> {
        match count {
            0 => Err("a job has at least one part".into()),
            _ if index >= count => {
                Err(format!("the parts of {count} are numbered from 0 to {}, not {index}", count - 1))
            }
            _ => Ok(Self { index, count }),
        }
    }

    /// Its share of `total` rows, cut at multiples of `block`.
    pub fn rows(self, total: u64, block: u64) -> Range<u64> {
        let blocks = u128::from(total.div_ceil(block));
        let cut = |index| (blocks * u128::from(index) / u128::from(self.count) * u128::from(block)).min(total.into());
        cut(self.index) as u64..cut(self.index + 1) as u64
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) => Self::new(index, count),
            _ => Err("expected K/N, such as 0/8, or slurm".into()),
        }
    }
}

/// The value of `--shard`.
#[derive(Clone, Copy, Debug)]
pub enum ShardChoice {
    Given(Shard),
    Slurm,
}

impl FromStr for ShardChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text == "slurm" { Ok(Self::Slurm) } else { text.parse().map(Self::Given) }
    }
}

#[test]
fn shards_tile_the_rows_evenly_at_block_boundaries() {
    for total in [0, 1, 7, 64, 1000, u64::MAX] {
        for (count, block) in [(1, 1), (3, 1), (9, 1), (3, 64), (40, 64)] {
            let mut next = 0;
            for index in 0..count {
                let rows = Shard { index, count }.rows(total, block);
                assert_eq!(rows.start, next);
                assert!(rows.end.is_multiple_of(block) || rows.end == total);
                assert!((rows.end - rows.start).abs_diff(total / count) <= 2 * block);
                next = rows.end;
            }
            assert_eq!(next, total);
        }
    }
}
