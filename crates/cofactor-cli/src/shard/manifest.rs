//! What a part says about the job that it belongs to. The fields are those of docs/part-format.md.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use super::slurm::ArrayLayout;
use super::split::{JobId, Shard};
use crate::error::{Error, Result};
use crate::output::place::{self, Stamp};
use crate::output::{ArrayHead, Output};

/// A larger input is sampled if its reads are logged, for a task must not have to read the other tasks' rows.
pub const LARGEST_HASHED_WHOLE: u64 = 1 << 20;
const SAMPLES: u64 = 16;
const SAMPLE_BYTES: usize = 4096;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub written_by: String,
    pub job: Identity,
    pub shard: Shard,
    pub array: Option<ArrayLayout>,
    pub id: Option<JobId>,
    /// None in format 1.
    pub site: Option<Site>,
}

/// All that decides the bytes of the outputs. Devices and threads do not.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Identity {
    pub operation: String,
    pub settings: BTreeMap<String, String>,
    /// None where the tasks share out bytes of text, so that only the merge can count the rows.
    pub rows: Option<u64>,
    pub inputs: Vec<Fingerprint>,
    pub outputs: Vec<OutputRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutputRecord {
    pub role: String,
    pub format: String,
    /// From the folder of OUT, so that a job can be moved. None for OUT itself.
    pub path: Option<PathBuf>,
    /// The header that the merge must write, where no task knew the number of rows.
    pub array: Option<ArrayHead>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fingerprint {
    /// Not compared, as each node may have its own copy. A merge will not overwrite it.
    pub path: String,
    pub bytes: u64,
    pub hash: String,
    /// Present if the hash is only of samples.
    pub modified: Option<String>,
}

/// Where a job ran, which tells a merge whether it has been moved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Site {
    /// The folder of OUT.
    pub folder: String,
    /// For each output, the file that stood under its name.
    pub replaced: Vec<Option<Stamp>>,
}

impl Manifest {
    /// Whether a merge can rely on its numbers.
    pub fn is_sound(&self) -> bool {
        self.shard.index < self.shard.count && !self.job.outputs.is_empty()
    }

    /// Whether both are from one submission of one job.
    pub fn is_same_run(&self, other: &Self) -> bool {
        (&self.id, self.shard.count) == (&other.id, other.shard.count) && self.job.difference(&other.job).is_none()
    }
}

fn absolute(output: &Output) -> Result<PathBuf> {
    place::in_real_folder(&output.path).map_err(Error::io("write", &output.path))
}

impl OutputRecord {
    /// The main output comes first.
    pub fn of_all(outputs: &[Output], rows_known: bool) -> Result<Vec<Self>> {
        let out = absolute(&outputs[0])?;
        let record = |(index, output): (usize, &Output)| {
            let path = (index > 0).then_some(place::relative_to(place::folder_of(&out), &absolute(output)?));
            let array = output.head.array().filter(|_| !rows_known);
            Ok(Self { role: output.role.to_owned(), format: output.format.clone(), path, array })
        };
        outputs.iter().enumerate().map(record).collect()
    }
}

impl Site {
    pub fn of(outputs: &[Output]) -> Result<Self> {
        let folder = place::folder_of(&absolute(&outputs[0])?).to_string_lossy().into_owned();
        Ok(Self { folder, replaced: outputs.iter().map(|output| Stamp::of(&output.path)).collect() })
    }

    pub fn is_folder_of(&self, out: &Path) -> bool {
        place::folder_of(out).canonicalize().is_ok_and(|folder| folder.to_string_lossy() == self.folder)
    }
}

impl Fingerprint {
    /// The fingerprint of `path`, taken as this one was, if it has the same size and hash.
    pub fn matches(&self, path: &Path) -> io::Result<Option<Self>> {
        if path.metadata()?.len() != self.bytes {
            return Ok(None);
        }
        Ok(Some(Self::of(path, self.modified.is_some())?).filter(|found| found.hash == self.hash))
    }

    pub fn of(path: &Path, may_sample: bool) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let found = file.metadata()?;
        let mut hasher = XxHash3_64::new();
        let mut sample = [0; SAMPLE_BYTES];
        let sampled = may_sample && found.len() > LARGEST_HASHED_WHOLE;
        if sampled {
            let span = u128::from(found.len() - SAMPLE_BYTES as u64);
            for index in 0..SAMPLES {
                file.read_exact_at(&mut sample, (span * u128::from(index) / u128::from(SAMPLES - 1)) as u64)?;
                std::hash::Hasher::write(&mut hasher, &sample);
            }
        } else {
            let mut block = vec![0; 1 << 18];
            while let count @ 1.. = file.read(&mut block)? {
                std::hash::Hasher::write(&mut hasher, &block[..count]);
            }
        }
        Ok(Self {
            path: path.canonicalize()?.to_string_lossy().into_owned(),
            bytes: found.len(),
            hash: format!("{:016x}", std::hash::Hasher::finish(&hasher)),
            modified: sampled.then(|| format!("{}.{:09}", found.mtime(), found.mtime_nsec())),
        })
    }
}

impl Identity {
    /// How `other` differs, in words that follow "belongs to", or None for the same job. Times do not count.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if self.operation != other.operation {
            return Some(format!("another operation: {}, not {}", other.operation, self.operation));
        }
        if self.inputs.len() != other.inputs.len() {
            return Some(format!("another input: {} files, not {}", other.inputs.len(), self.inputs.len()));
        }
        let mut inputs = self.inputs.iter().zip(&other.inputs);
        if let Some((ours, theirs)) = inputs.find(|(a, b)| (a.bytes, &a.hash) != (b.bytes, &b.hash)) {
            return Some(match ours.path == theirs.path {
                _ if ours.modified.is_some() != theirs.modified.is_some() && ours.bytes == theirs.bytes => {
                    format!("a release that split {} in another way", theirs.path)
                }
                true => format!("another input: {} had other contents", ours.path),
                false => format!("another input: {}, not {}", theirs.path, ours.path),
            });
        }
        for name in self.settings.keys().chain(other.settings.keys()) {
            let [ours, theirs] = [self, other].map(|job| job.settings.get(name).map_or("not set", String::as_str));
            if ours != theirs {
                return Some(format!("other options: {name} is {theirs} there and {ours} here"));
            }
        }
        if self.rows != other.rows {
            return Some("another input, with another number of rows".into());
        }
        if self.outputs != other.outputs {
            return Some(format!(
                "other options: it has the outputs {}, not {}",
                other.list_outputs(),
                self.list_outputs()
            ));
        }
        None
    }

    /// For each input, its time of modification if it is known only by samples.
    pub fn times(&self) -> impl Iterator<Item = Option<&str>> {
        self.inputs.iter().map(|input| input.modified.as_deref())
    }

    fn list_outputs(&self) -> String {
        let describe = |output: &OutputRecord| match &output.path {
            Some(path) => format!("{} in {}", output.role, path.display()),
            None => format!("{} as {}", output.role, output.format),
        };
        format!("[{}]", self.outputs.iter().map(describe).collect::<Vec<_>>().join(", "))
    }
}
