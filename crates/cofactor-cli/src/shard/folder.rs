//! The folder `OUT.parts`, where the finished parts of a job wait for the merge.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::Shard;
use crate::error::{Error, Result};
use crate::output;

/// Present from the end of a merge until the parts are gone, so that a merge killed meanwhile misses none.
const MERGED_MARK: &str = "merged";

pub struct PartFolder(PathBuf);

impl PartFolder {
    pub fn of(out: &Path) -> Self {
        let mut path = out.as_os_str().to_owned();
        path.push(".parts");
        Self(path.into())
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn part(&self, shard: Shard) -> PathBuf {
        self.0.join(format!("{}-of-{}.part", shard.index, shard.count))
    }

    /// Makes the folder ready for a task.
    pub fn open_for_work(&self) -> Result<()> {
        unless(io::ErrorKind::AlreadyExists, fs::create_dir(&self.0)).map_err(Error::io("create", &self.0))?;
        remove(&self.0.join(MERGED_MARK))
    }

    /// The parts present, by the size of their split and then by index.
    pub fn list(&self) -> Result<Vec<Shard>> {
        let shard_in = |path: PathBuf| {
            let name = path.file_name()?.to_str()?.strip_suffix(".part")?.replace("-of-", "/");
            name.parse().ok().filter(|&shard| self.part(shard) == path)
        };
        let mut shards: Vec<Shard> = self.entries()?.into_iter().filter_map(shard_in).collect();
        shards.sort_by_key(|shard| (shard.count, shard.index));
        Ok(shards)
    }

    pub fn is_merged(&self) -> bool {
        self.0.join(MERGED_MARK).exists()
    }

    /// Removes the parts, what killed tasks left, and the folder unless it holds something else.
    pub fn clear(&self) -> Result<()> {
        let mark = self.0.join(MERGED_MARK);
        // On a full disk the mark cannot be made, and removing the parts matters all the more.
        let _ = fs::write(&mark, "");
        let parts = self.list()?.into_iter().map(|shard| self.part(shard));
        let litter = self.entries()?.into_iter().filter(|path| path.file_name().is_some_and(output::is_hidden_name));
        parts.chain(litter).chain([mark]).try_for_each(|path| remove(&path))?;
        let _ = fs::remove_dir(&self.0);
        Ok(())
    }

    fn entries(&self) -> Result<Vec<PathBuf>> {
        let paths = fs::read_dir(&self.0).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        unless(io::ErrorKind::NotFound, paths).map_err(Error::io("read", &self.0))
    }
}

fn remove(path: &Path) -> Result<()> {
    unless(io::ErrorKind::NotFound, fs::remove_file(path)).map_err(Error::io("remove", path))
}

fn unless<T: Default>(harmless: io::ErrorKind, result: io::Result<T>) -> io::Result<T> {
    result.or_else(|error| if error.kind() == harmless { Ok(T::default()) } else { Err(error) })
}
