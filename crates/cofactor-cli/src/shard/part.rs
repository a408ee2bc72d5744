//! The part file: a manifest, the pieces of each output, the log of reads and a summary, in checksummed frames.
//!
//! docs/part-format.md defines it. Every release must go on reading every earlier version.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use twox_hash::XxHash3_64;

use super::manifest::{Identity, Manifest};
use super::reads::{LoggedRead, ReadCheck};
use super::split::Shard;
use crate::counts::Counts;
use crate::error::Result;
use crate::output::staged::StagedFile;

const MAGIC: &[u8; 12] = b"COFACTORPART";
const VERSION: u32 = 2;
const READS: u32 = u32::MAX - 2;
const MANIFEST: u32 = u32::MAX - 1;
const SUMMARY: u32 = u32::MAX;
/// Bounds what a damaged length can make a reader allocate.
const LARGEST_FRAME: usize = 1 << 24;

#[derive(Debug, thiserror::Error)]
pub enum PartError {
    #[error("is damaged: {0}")]
    Damaged(String),
    #[error("has format version {0} and this release reads up to {VERSION}: it is damaged or from a newer Cofactor")]
    Version(u32),
    #[error("cannot be read: {0}")]
    Io(io::Error),
    #[error("belongs to {0}")]
    OtherJob(String),
    #[error("is stale: {} has changed since it was read", .0.display())]
    Stale(PathBuf),
    /// It may be stale.
    #[error("{0}")]
    Unproven(String),
}

impl From<io::Error> for PartError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Damaged("it is cut off".into()),
            _ => Self::Io(error),
        }
    }
}

/// Each checksum seeds the next, so that frames cannot be lost, repeated or swapped unnoticed.
fn chain(previous: u64, tag: u32, payload: &[u8]) -> u64 {
    XxHash3_64::oneshot_with_seed(previous ^ u64::from(tag), payload)
}

/// Ties the version to the checksums, so that a damaged one cannot pass for another.
fn first_seed(version: u32) -> u64 {
    u64::from(version - 1)
}

pub struct PartWriter {
    file: StagedFile,
    checksum: u64,
}

impl PartWriter {
    pub fn create(path: &Path, manifest: &Manifest) -> io::Result<Self> {
        let mut part = Self { file: StagedFile::create(path)?, checksum: first_seed(VERSION) };
        part.file.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat())?;
        part.frame(MANIFEST, &serde_json::to_vec(manifest)?)?;
        Ok(part)
    }

    pub fn append(&mut self, output: usize, bytes: &[u8]) -> io::Result<()> {
        bytes.chunks(LARGEST_FRAME).try_for_each(|payload| self.frame(output as u32, payload))
    }

    pub fn log(&mut self, reads: &[LoggedRead]) -> io::Result<()> {
        reads
            .chunks(LARGEST_FRAME / LoggedRead::BYTES)
            .try_for_each(|reads| self.frame(READS, &reads.iter().flat_map(|read| read.to_bytes()).collect::<Vec<_>>()))
    }

    pub fn finish(mut self, counts: &Counts) -> io::Result<StagedFile> {
        self.frame(SUMMARY, &serde_json::to_vec(counts)?)?;
        Ok(self.file)
    }

    fn frame(&mut self, tag: u32, payload: &[u8]) -> io::Result<()> {
        self.checksum = chain(self.checksum, tag, payload);
        let length = payload.len() as u32;
        self.file.write_all(&[&tag.to_le_bytes()[..], &length.to_le_bytes(), &self.checksum.to_le_bytes()].concat())?;
        self.file.write_all(payload)
    }
}

enum Piece<'a> {
    Bytes { output: usize, bytes: &'a [u8] },
    Reads(Vec<LoggedRead>),
    End(Counts),
}

pub struct PartReader {
    file: File,
    version: u32,
    checksum: u64,
    payload: Vec<u8>,
    inputs: usize,
    outputs: usize,
}

impl PartReader {
    pub fn open(path: &Path) -> Result<(Self, Manifest), PartError> {
        let mut part =
            Self { file: File::open(path)?, version: 0, checksum: 0, payload: Vec::new(), inputs: 0, outputs: 0 };
        if part.bytes()? != *MAGIC {
            return Err(PartError::Damaged("it does not begin as a part does".into()));
        }
        match u32::from_le_bytes(part.bytes()?) {
            version @ 1..=VERSION => (part.version, part.checksum) = (version, first_seed(version)),
            other => return Err(PartError::Version(other)),
        }
        if part.frame()? != MANIFEST {
            return Err(PartError::Damaged("it has no manifest".into()));
        }
        let manifest: Manifest = part.json()?;
        if !manifest.is_sound() {
            return Err(PartError::Damaged("its manifest makes no sense".into()));
        }
        (part.inputs, part.outputs) = (manifest.job.inputs.len(), manifest.job.outputs.len());
        Ok((part, manifest))
    }

    /// Opens what should be this shard of this job.
    pub fn open_expecting(path: &Path, shard: Shard, job: &Identity) -> Result<(Self, Manifest), PartError> {
        let (part, found) = Self::open(path)?;
        match job.difference(&found.job) {
            _ if found.shard != shard => Err(PartError::Damaged(format!("it holds part {}", found.shard))),
            Some(difference) => Err(PartError::OtherJob(difference)),
            None => Ok((part, found)),
        }
    }

    pub fn logs_reads(&self) -> bool {
        self.version > 1
    }

    /// Hands over each output's bytes, and checks the part and the inputs on the way. The inner error is the part's
    /// fault; the outer one is not.
    pub fn copy(
        mut self,
        inputs: &mut ReadCheck,
        mut write: impl FnMut(usize, &[u8]) -> Result<()>,
    ) -> Result<Result<Counts, PartError>> {
        loop {
            match self.next_piece() {
                Ok(Piece::Bytes { output, bytes }) => write(output, bytes)?,
                Ok(Piece::Reads(reads)) => {
                    if let Some(path) = inputs.changed(&reads)? {
                        return Ok(Err(PartError::Stale(path)));
                    }
                }
                Ok(Piece::End(counts)) => return Ok(Ok(counts)),
                Err(fault) => return Ok(Err(fault)),
            }
        }
    }

    fn next_piece(&mut self) -> Result<Piece<'_>, PartError> {
        match self.frame()? {
            SUMMARY if self.file.read(&mut [0])? == 0 => Ok(Piece::End(self.json()?)),
            SUMMARY => Err(PartError::Damaged("it goes on after its end".into())),
            READS => {
                let (entries, rest) = self.payload.as_chunks();
                let reads: Option<_> = entries.iter().map(|entry| LoggedRead::from_bytes(entry, self.inputs)).collect();
                let reads = reads.filter(|_| rest.is_empty());
                reads.map(Piece::Reads).ok_or_else(|| PartError::Damaged("it logs an impossible read".into()))
            }
            tag if (tag as usize) < self.outputs => Ok(Piece::Bytes { output: tag as usize, bytes: &self.payload }),
            tag => Err(PartError::Damaged(format!("it has a frame of unknown kind {tag}"))),
        }
    }

    fn frame(&mut self) -> Result<u32, PartError> {
        let tag = u32::from_le_bytes(self.bytes()?);
        let length = u32::from_le_bytes(self.bytes()?) as usize;
        let recorded = u64::from_le_bytes(self.bytes()?);
        if length > LARGEST_FRAME {
            return Err(PartError::Damaged("a frame has an impossible length".into()));
        }
        self.payload.resize(length, 0);
        self.file.read_exact(&mut self.payload)?;
        self.checksum = chain(self.checksum, tag, &self.payload);
        if self.checksum != recorded {
            return Err(PartError::Damaged("a checksum does not match".into()));
        }
        Ok(tag)
    }

    fn json<T: DeserializeOwned>(&self) -> Result<T, PartError> {
        serde_json::from_slice(&self.payload).map_err(|error| PartError::Damaged(error.to_string()))
    }

    fn bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file.read_exact(&mut bytes).map(|()| bytes)
    }
}
