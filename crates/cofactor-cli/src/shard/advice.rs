//! What a merge says when the parts do not make up its job, and what to run so that they do.

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::path::Path;

use super::folder::PartFolder;
use super::manifest::Manifest;
use super::part::{PartError, PartReader};
use super::slurm::ArrayLayout;
use super::split::Shard;
use crate::error::Error;

const FAULTS_LISTED: usize = 10;

/// `sound` is in ascending order.
pub fn incomplete(folder: &PartFolder, plan: &Manifest, sound: &[u64], faults: &[(Shard, PartError)]) -> Error {
    let (name, count) = (folder.path().display(), plan.shard.count);
    let gaps = gaps(count, sound.iter().copied());
    let lacking = count - sound.len() as u64;
    if lacking == 0 {
        return Error::Failed(format!("the parts in {name} changed during the merge; run it again"));
    }
    let state = if faults.is_empty() { "missing" } else { "missing, stale or damaged" };
    let (verb, numbers) = (if lacking == 1 { "is" } else { "are" }, array_ids(&gaps, ArrayLayout::PLAIN));
    let mut message = format!("{lacking} of {count} parts in {name} {verb} {state}: {numbers}\n");
    for (shard, fault) in faults.iter().take(FAULTS_LISTED) {
        let _ = writeln!(message, "{} {fault}", folder.part(*shard).display());
    }
    Error::Failed(message + &how_to_run(plan.shard.count, plan.array, &gaps))
}

pub fn input_changed(folder: &PartFolder, plan: &Manifest, input: &Path) -> Error {
    let (name, input, count) = (folder.path().display(), input.display(), plan.shard.count);
    let cure = how_to_run(count, plan.array, &[0..=count - 1]);
    Error::Failed(format!("all parts in {name} are stale: {input} has changed since it was read\n{cure}"))
}

/// For a folder with no plan, and no part whose manifest can be read.
pub fn unreadable(folder: &PartFolder, first: Shard) -> String {
    let fault = PartReader::open(&folder.part(first)).err().map_or("is misnamed".into(), |fault| fault.to_string());
    let cure = how_to_run(first.count, None, &[0..=first.count - 1]);
    format!("no part can be used: {} {fault}\n{cure}", folder.part(first).display())
}

fn how_to_run(count: u64, array: Option<ArrayLayout>, gaps: &[RangeInclusive<u64>]) -> String {
    let ids = array_ids(gaps, array.unwrap_or(ArrayLayout::PLAIN));
    format!("Run each with --shard K/{count}, or submit the job array again with --array={ids}")
}

/// The runs of `0..count` that are not in `present`.
fn gaps(count: u64, present: impl Iterator<Item = u64>) -> Vec<RangeInclusive<u64>> {
    let mut next = 0;
    let gap_before = |index: u64| {
        let start = std::mem::replace(&mut next, index.saturating_add(1));
        (start < index).then(|| start..=index - 1)
    };
    present.chain([count]).filter_map(gap_before).collect()
}

/// The array tasks that hold these shards, as `sbatch --array` takes them.
fn array_ids(gaps: &[RangeInclusive<u64>], layout: ArrayLayout) -> String {
    let mut runs: Vec<(u64, u64)> = Vec::new();
    for (first, last) in gaps.iter().filter_map(|gap| layout.id_of(*gap.start()).zip(layout.id_of(*gap.end()))) {
        match runs.last_mut() {
            Some((_, end)) if first - *end <= layout.step => *end = last,
            _ => runs.push((first, last)),
        }
    }
    let describe = |(first, last)| match layout.step {
        _ if first == last => format!("{first}"),
        1 => format!("{first}-{last}"),
        step => format!("{first}-{last}:{step}"),
    };
    runs.into_iter().map(describe).collect::<Vec<_>>().join(",")
}

#[test]
fn missing_parts_are_named_by_their_array_ids() {
    let missing = gaps(10, [1, 5, 6, 8].into_iter());
    assert_eq!(array_ids(&missing, ArrayLayout::PLAIN), "0,2-4,7,9");
    assert_eq!(array_ids(&missing, ArrayLayout { first: 5, step: 10, tasks: 1 }), "5,25-45:10,75,95");
    assert_eq!(array_ids(&missing, ArrayLayout { first: 1, step: 1, tasks: 2 }), "1-5");
    assert_eq!(gaps(u64::MAX, [0].into_iter()), [1..=u64::MAX - 1]);
}
