//! Whether a folder's parts make up one whole job, and if not, what to run.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::Shard;
use super::folder::PartFolder;
use super::manifest::{Identity, Manifest, Times};
use super::part::{PartError, PartReader};
use super::slurm::ArrayLayout;
use crate::error::{Error, Result};

const FAULTS_LISTED: usize = 10;

/// A job whose parts are all present, with sound manifests that agree.
pub struct Survey {
    pub job: Identity,
    pub count: u64,
    /// Each task may have read its own copies.
    pub input_paths: BTreeSet<PathBuf>,
    layout: ArrayLayout,
}

pub fn survey(out: &Path, folder: &PartFolder, times: Times) -> Result<Survey> {
    let present = folder.list()?;
    let (mut sound, mut faults) = (Vec::<Manifest>::new(), Vec::new());
    for &shard in &present {
        match PartReader::open(&folder.part(shard)) {
            Ok((_, found)) if found.shard == shard && !found.job.outputs.is_empty() => sound.push(found),
            Ok((_, found)) => faults.push((shard, PartError::Damaged(format!("it holds part {}", found.shard)))),
            Err(fault) => faults.push((shard, fault)),
        }
    }
    refuse_strangers(folder, &sound, times)?;

    // Any whole split of one job gives the same bytes. Failing that, the fullest is the one to complete.
    let splits = present.chunk_by(|a, b| a.count == b.count);
    let Some(split) = splits.max_by_key(|split| (split.len() as u64 == split[0].count, split.len())) else {
        let merged = if out.exists() {
            format!("; {} exists, perhaps from an earlier merge", out.display())
        } else {
            String::new()
        };
        return Err(Error::Failed(format!("there are no parts in {}{merged}", folder.path().display())));
    };
    let count = split[0].count;
    sound.retain(|found| found.shard.count == count);
    faults.retain(|(shard, _)| shard.count == count);
    let layout = Manifest::array_of(sound.iter().rev());
    if sound.len() as u64 != count {
        return Err(incomplete(folder, count, layout, sound.iter().map(|found| found.shard.index), &faults));
    }
    let input_paths = sound.iter().flat_map(|found| &found.job.inputs).map(|input| input.path.clone().into()).collect();
    Ok(Survey { job: sound.swap_remove(0).job, count, input_paths, layout })
}

impl Survey {
    /// The error for a damaged part, naming the damaged ones after it too, so that one more run mends them all.
    pub fn damage_from(&self, folder: &PartFolder, first: Shard, fault: PartError) -> Error {
        let later = (first.index + 1..self.count).map(|index| Shard { index, ..first });
        let verify =
            |shard| Some((shard, PartReader::open(&folder.part(shard)).and_then(|(part, _)| part.verify()).err()?));
        let faults: Vec<_> = [(first, fault)].into_iter().chain(later.filter_map(verify)).collect();
        let sound =
            (0..self.count).filter(|index| faults.binary_search_by_key(index, |(shard, _)| shard.index).is_err());
        incomplete(folder, self.count, self.layout, sound, &faults)
    }
}

fn refuse_strangers(folder: &PartFolder, parts: &[Manifest], times: Times) -> Result<()> {
    let Some(first) = parts.first() else { return Ok(()) };
    let stranger = |other| Some((other, first.job.difference(&(other as &Manifest).job, times)?));
    let Some((other, difference)) = parts.iter().find_map(stranger) else { return Ok(()) };
    let cure = match first.job.difference(&other.job, Times::Ignore) {
        None => "If the tasks read copies of the same file, pass --ignore-times. If not, run them all again",
        Some(_) if first.shard.count == other.shard.count => {
            "Run all the tasks again: those that are right are skipped"
        }
        Some(_) => "Delete the parts that you do not want",
    };
    let (there, here) = (folder.part(other.shard), folder.part(first.shard));
    Err(Error::Failed(format!(
        "compared with {}, {} belongs to {difference}.\n{cure}.",
        here.display(),
        there.display()
    )))
}

/// `sound` is in ascending order.
fn incomplete(
    folder: &PartFolder,
    count: u64,
    layout: ArrayLayout,
    sound: impl Iterator<Item = u64>,
    faults: &[(Shard, PartError)],
) -> Error {
    let gaps = gaps(count, sound);
    let lacking: u64 = gaps.iter().map(|gap| gap.end() - gap.start() + 1).sum();
    let state = if faults.is_empty() { "missing" } else { "missing or damaged" };
    let (verb, numbers) = (if lacking == 1 { "is" } else { "are" }, array_ids(&gaps, ArrayLayout::PLAIN));
    let mut message = format!("{lacking} of {count} parts in {} {verb} {state}: {numbers}\n", folder.path().display());
    for (shard, fault) in faults.iter().take(FAULTS_LISTED) {
        let _ = writeln!(message, "{} {fault}", folder.part(*shard).display());
    }
    let ids = array_ids(&gaps, layout);
    let _ = write!(message, "Run each with --shard K/{count}, or submit the job array again with --array={ids}");
    Error::Failed(message)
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
