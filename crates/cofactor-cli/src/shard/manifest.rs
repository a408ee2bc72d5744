//! What a part says about the job that it belongs to. The fields are those of docs/part-format.md.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use super::Shard;
use super::slurm::ArrayLayout;

/// A larger .npy is sampled, for a task must not have to read the other tasks' rows.
const LARGEST_WHOLE_NPY: u64 = 1 << 20;
const SAMPLES: u64 = 16;
const SAMPLE_BYTES: usize = 4096;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub written_by: String,
    pub job: Identity,
    pub shard: Shard,
    pub array: Option<ArrayLayout>,
}

/// All that decides the bytes of the outputs. Devices and threads do not.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Identity {
    pub operation: String,
    pub settings: BTreeMap<String, String>,
    pub rows: u64,
    pub inputs: Vec<Fingerprint>,
    pub outputs: Vec<OutputRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutputRecord {
    pub role: String,
    pub format: String,
    /// From the folder of OUT, so that a job can be moved. None for OUT itself.
    pub path: Option<PathBuf>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fingerprint {
    /// Not compared, as each node may have its own copy. A merge will not overwrite it.
    pub path: String,
    pub bytes: u64,
    pub hash: String,
    /// Stands in for the bytes that were not hashed, if there are any.
    pub modified: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Times {
    Compare,
    Ignore,
}

impl Manifest {
    /// How many parts a task looks at, so that thousands of tasks do not each open thousands of files.
    pub const CONSULTED: usize = 8;

    /// The array behind one split's parts, given from the last back. A part made by hand records none. The merge and
    /// the tasks both ask here, so that the ids which the merge prints mean the same to the tasks.
    pub fn array_of<'a>(parts: impl Iterator<Item = &'a Self>) -> ArrayLayout {
        parts.take(Self::CONSULTED).find_map(|part| part.array).unwrap_or(ArrayLayout::PLAIN)
    }
}

impl Fingerprint {
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let found = file.metadata()?;
        let mut hasher = XxHash3_64::new();
        let mut sample = [0; SAMPLE_BYTES];
        let sampled = found.len() > LARGEST_WHOLE_NPY && {
            file.read_exact_at(&mut sample, 0)?;
            sample.starts_with(b"\x93NUMPY")
        };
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
    /// How `other` differs, in words that follow "belongs to", or None for the same job.
    pub fn difference(&self, other: &Self, times: Times) -> Option<String> {
        if self.operation != other.operation {
            return Some(format!("another operation: {}, not {}", other.operation, self.operation));
        }
        if self.inputs.len() != other.inputs.len() {
            return Some(format!("another input: {} files, not {}", other.inputs.len(), self.inputs.len()));
        }
        let inputs = || self.inputs.iter().zip(&other.inputs);
        if let Some((ours, theirs)) = inputs().find(|(a, b)| (a.bytes, &a.hash) != (b.bytes, &b.hash)) {
            return Some(match ours.path == theirs.path {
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
            return Some(format!("another input: {} rows, not {}", other.rows, self.rows));
        }
        if self.outputs != other.outputs {
            return Some(format!(
                "other options: it has the outputs {}, not {}",
                other.list_outputs(),
                self.list_outputs()
            ));
        }
        let (_, theirs) = inputs().find(|(a, b)| times == Times::Compare && a.modified != b.modified)?;
        Some(format!("another input: {} had another time of modification", theirs.path))
    }

    fn list_outputs(&self) -> String {
        let describe = |output: &OutputRecord| match &output.path {
            Some(path) => format!("{} in {}", output.role, path.display()),
            None => format!("{} as {}", output.role, output.format),
        };
        format!("[{}]", self.outputs.iter().map(describe).collect::<Vec<_>>().join(", "))
    }
}
