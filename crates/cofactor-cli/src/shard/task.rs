//! One task of a split job: finding its shard, skipping it if it is finished, and writing its part.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use super::folder::PartFolder;
use super::manifest::{Fingerprint, Identity, Manifest, OutputRecord, Times};
use super::part::{PartError, PartReader, PartWriter};
use super::slurm::{ArrayLayout, Slurm};
use super::{Shard, ShardChoice};
use crate::console;
use crate::error::{Error, Result};
use crate::job::{Counts, Output};
use crate::output::{self, place};

pub fn identify<'a>(
    operation: &str,
    settings: &BTreeMap<String, String>,
    inputs: impl Iterator<Item = &'a Path>,
    outputs: &[Output],
    rows: u64,
) -> Result<Identity> {
    let absolute = |output: &Output| place::in_real_folder(&output.path).map_err(Error::io("write", &output.path));
    let out = absolute(&outputs[0])?;
    let record = |(index, output): (usize, &Output)| {
        let path = (index > 0).then_some(place::relative_to(place::folder_of(&out), &absolute(output)?));
        Ok(OutputRecord { role: output.role.to_owned(), format: output.format.clone(), path })
    };
    Ok(Identity {
        operation: operation.to_owned(),
        settings: settings.clone(),
        rows,
        inputs: inputs.map(|path| Fingerprint::of(path).map_err(Error::io("read", path))).collect::<Result<_>>()?,
        outputs: outputs.iter().enumerate().map(record).collect::<Result<_>>()?,
    })
}

pub struct Task {
    manifest: Manifest,
    path: PathBuf,
}

impl Task {
    pub fn new(choice: ShardChoice, out: &Path, job: Identity) -> Result<Self> {
        let (folder, slurm) = (PartFolder::of(out), Slurm::from_environment());
        let present = folder.list()?;
        let (shard, array) = match choice {
            ShardChoice::Given(shard) => (shard, slurm.layout_giving(shard)),
            ShardChoice::Slurm => slurm.shard(earlier_split(&folder, &present, &job))?,
        };
        if let Some(other) = present.iter().find(|other| other.count != shard.count) {
            let (folder, count) = (folder.path().display(), other.count);
            console::warn(format_args!(
                "{folder} also holds parts of a split in {count}, which do not join with {shard}"
            ));
        }
        folder.open_for_work()?;
        let written_by = format!("cofactor {}", env!("CARGO_PKG_VERSION"));
        Ok(Self { manifest: Manifest { written_by, job, shard, array }, path: folder.part(shard) })
    }

    pub fn shard(&self) -> Shard {
        self.manifest.shard
    }

    pub fn total_rows(&self) -> u64 {
        self.manifest.job.rows
    }

    /// The counts of this task's part, if it is there, whole and of this job. Warns of one that will be replaced.
    pub fn already_finished(&self) -> Option<Counts> {
        self.check()
            .inspect(|_| output::sweep_finished(&self.path))
            .inspect_err(|fault| {
                if let Some(fault) = fault {
                    console::warn(format_args!("{} {fault}; making it again", self.path.display()));
                }
            })
            .ok()
    }

    /// The error is what is wrong with the part, or None if there is no part.
    fn check(&self) -> Result<Counts, Option<String>> {
        let fault = |error| match error {
            PartError::Io(error) if error.kind() == io::ErrorKind::NotFound => None,
            error => Some(error.to_string()),
        };
        let (part, found) = PartReader::open(&self.path).map_err(fault)?;
        match self.manifest.job.difference(&found.job, Times::Compare) {
            Some(difference) => Err(Some(format!("belongs to {difference}"))),
            None if found.shard != self.shard() => Err(Some(format!("holds part {}", found.shard))),
            None => part.verify().map_err(fault),
        }
    }

    pub fn begin(self) -> Result<OpenPart> {
        let writer = PartWriter::create(&self.path, &self.manifest).map_err(Error::io("write", &self.path))?;
        Ok(OpenPart { task: self, writer })
    }
}

/// The split that this job's finished parts have.
fn earlier_split(folder: &PartFolder, present: &[Shard], job: &Identity) -> Option<(u64, ArrayLayout)> {
    let consulted = present.iter().rev().take(Manifest::CONSULTED);
    let manifests = consulted.filter_map(|&shard| Some(PartReader::open(&folder.part(shard)).ok()?.1));
    let mut ours: Vec<_> = manifests.filter(|found| job.difference(&found.job, Times::Ignore).is_none()).collect();
    let count = ours.first()?.shard.count;
    ours.retain(|found| found.shard.count == count);
    Some((count, Manifest::array_of(ours.iter())))
}

pub struct OpenPart {
    task: Task,
    writer: PartWriter,
}

impl OpenPart {
    pub fn append(&mut self, output: usize, bytes: &[u8]) -> Result<()> {
        self.writer.append(output, bytes).map_err(Error::io("write", &self.task.path))
    }

    pub fn commit(self, counts: &Counts) -> Result<Shard> {
        let Self { task, writer } = self;
        let file = writer.finish(counts).map_err(Error::io("write", &task.path))?;
        match output::publish(&[file]) {
            // Where there are no locks, a twin that finishes first takes our file for litter. Its part is ours too.
            Err(error) if task.check().is_err() => Err(error),
            _ => Ok(task.shard()),
        }
    }
}
