//! Which share of which job a task does.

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

    /// Its share of `total` rows or bytes, cut at multiples of `block`.
    pub fn share(self, total: u64, block: u64) -> Range<u64> {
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
    /// By the job array, the step or both, whichever the environment has.
    Slurm,
    SlurmArray,
    SlurmStep,
}

impl FromStr for ShardChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "slurm" => Ok(Self::Slurm),
            "slurm-array" => Ok(Self::SlurmArray),
            "slurm-step" => Ok(Self::SlurmStep),
            _ => text.parse().map(Self::Given),
        }
    }
}

/// What the tasks of one submission share, such as the id of their array. It is fit for a file's name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JobId(String);

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for JobId {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let plain = text.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'/');
        match text.len() {
            1..=100 if plain => Ok(Self(text.to_owned())),
            _ => Err("expected 1 to 100 ASCII characters, with no space or slash"),
        }
    }
}

#[test]
fn shards_tile_the_rows_evenly_at_block_boundaries() {
    for total in [0, 1, 7, 64, 1000, u64::MAX] {
        for (count, block) in [(1, 1), (3, 1), (9, 1), (3, 64), (40, 64)] {
            let mut next = 0;
            for index in 0..count {
                let rows = Shard { index, count }.share(total, block);
                assert_eq!(rows.start, next);
                assert!(rows.end.is_multiple_of(block) || rows.end == total);
                assert!((rows.end - rows.start).abs_diff(total / count) <= 2 * block);
                next = rows.end;
            }
            assert_eq!(next, total);
        }
    }
}
