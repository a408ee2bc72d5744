//! The folder `OUT.parts`: the finished parts, and the notes that say which job they should belong to.

use std::cmp::Reverse;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::manifest::Manifest;
use super::part::PartReader;
use super::split::{JobId, Shard};
use crate::error::{Error, Result};
use crate::output::place::Stamp;
use crate::output::staged::{self, StagedFile};

/// The manifest of the task that began last. Tasks and the merge both take the job and its split from here.
const PLAN: &str = "job.json";
/// Present from a task's start until it has opened its inputs, so it stays behind one that never got so far.
const STARTING_MARK: &str = "starting";
/// Present from the end of a merge until its parts are gone, so that a merge killed meanwhile can be run again.
const MERGED_MARK: &str = "merged";
/// How many parts stand in for a missing plan, so that thousands of tasks do not each open thousands of files.
const CONSULTED: usize = 8;

pub struct PartFolder(PathBuf);

/// What a merge has used up.
#[derive(Serialize, Deserialize)]
pub struct Merged {
    /// None in the empty mark of format 1.
    plan: Option<Manifest>,
    parts: Vec<(Shard, Stamp)>,
}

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

    pub fn create(&self) -> Result<()> {
        unless(io::ErrorKind::AlreadyExists, fs::create_dir(&self.0)).map_err(Error::io("create", &self.0))
    }

    /// Where there is no folder, there are no earlier parts to be mistaken for this job's.
    pub fn mark_starting(&self) {
        let words: Vec<_> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
        let _ = fs::write(self.0.join(STARTING_MARK), words.join(" "));
    }

    /// The arguments of the last task, if it has not got as far as [`Self::announce`].
    pub fn failed_start(&self) -> Option<String> {
        fs::read(self.0.join(STARTING_MARK)).ok().map(|call| String::from_utf8_lossy(&call).into_owned())
    }

    /// Makes a task's job and split the ones that a merge expects.
    pub fn announce(&self, manifest: &Manifest) -> Result<()> {
        self.create()?;
        remove(&self.0.join(MERGED_MARK))?;
        // The same bytes from each task, so that most need not write.
        let plan = Manifest { shard: Shard { index: 0, ..manifest.shard }, ..manifest.clone() };
        let bytes = serde_json::to_vec(&plan).map_err(Error::failed)?;
        for path in plan.id.iter().map(Some).chain([None]).map(|id| self.plan_path(id)) {
            if fs::read(&path).ok().as_ref() != Some(&bytes)
                && let Err(error) = write_whole(&path, &bytes)
                // Where there are no locks, a task that finishes first takes our file for litter.
                && !read_plan(&path).is_some_and(|found| found.is_same_run(&plan))
            {
                return Err(error);
            }
        }
        remove(&self.0.join(STARTING_MARK))
    }

    /// The job that began last, and its split. Parts that came without a plan speak for themselves: the newest one of
    /// the fullest split.
    pub fn plan(&self) -> Result<Option<Manifest>> {
        if let Some(plan) = self.written_plan(None) {
            return Ok(Some(plan));
        }
        let present = self.list()?;
        let mut splits: Vec<_> = present.chunk_by(|a, b| a.count == b.count).map(<[Shard]>::to_vec).collect();
        splits.sort_by_key(|split| Reverse((split.len() as u64 == split[0].count, split.len())));
        Ok(splits.into_iter().find_map(|mut split| {
            split.sort_by_cached_key(|&shard| Reverse(Stamp::of(&self.part(shard)).map(Stamp::time)));
            let readable = split.iter().filter_map(|&shard| {
                Some(PartReader::open(&self.part(shard)).ok()?.1).filter(|found| found.shard == shard)
            });
            // A part made by hand records no array.
            readable.take(CONSULTED).reduce(|newest, older| Manifest { array: newest.array.or(older.array), ..newest })
        }))
    }

    /// The plan of the job with this id, or of the last one.
    pub fn written_plan(&self, id: Option<&JobId>) -> Option<Manifest> {
        read_plan(&self.plan_path(id))
    }

    fn plan_path(&self, id: Option<&JobId>) -> PathBuf {
        self.0.join(id.map_or(PLAN.to_owned(), |id| format!("job-{id}.json")))
    }

    /// What a merge of the job with this id, or of the last one, was removing when it was killed.
    pub fn interrupted_merge(&self, id: Option<&JobId>) -> Result<Option<Merged>> {
        let mark = self.0.join(MERGED_MARK);
        let (Ok(bytes), Some(marked)) = (fs::read(&mark), Stamp::of(&mark)) else { return Ok(None) };
        let merged = match serde_json::from_slice(&bytes) {
            Ok(merged) => merged,
            Err(_) => {
                let stamped = |shard| Some((shard, Stamp::of(&self.part(shard))?));
                let parts: Vec<_> = self.list()?.into_iter().filter_map(stamped).collect();
                if parts.iter().any(|(_, stamp)| stamp.time() > marked.time()) {
                    return Ok(None);
                }
                Merged { plan: None, parts }
            }
        };
        let expected = match id {
            Some(id) => merged.plan.as_ref().is_some_and(|plan| plan.id.as_ref() == Some(id)),
            None => self.failed_start().is_none() && self.is_last(&merged),
        };
        Ok(expected.then_some(merged))
    }

    /// Removes the parts that went into the outputs of `plan`, and says how many others are left.
    pub fn retire(&self, plan: Manifest, parts: Vec<(Shard, Stamp)>) -> Result<usize> {
        let merged = Merged { plan: Some(plan), parts };
        // On a full disk the mark cannot be made, and removing the parts matters all the more.
        let _ = serde_json::to_vec(&merged).map(|bytes| write_whole(&self.0.join(MERGED_MARK), &bytes));
        self.finish_retiring(&merged)
    }

    pub fn finish_retiring(&self, merged: &Merged) -> Result<usize> {
        for &(shard, stamp) in &merged.parts {
            // A later job may have put its own part under that name.
            if Stamp::of(&self.part(shard)) == Some(stamp) {
                remove(&self.part(shard))?;
            }
        }
        staged::sweep_folder(&self.0);
        let left = self.list()?.len();
        // Beside other parts the plan must stay, or the next merge would take them for the last job's.
        if left == 0 && self.is_last(merged) {
            let is_plan = |name: &str| name == PLAN || (name.starts_with("job-") && name.ends_with(".json"));
            for path in self.entries()? {
                if path.file_name().and_then(|name| name.to_str()).is_some_and(is_plan) && read_plan(&path).is_some() {
                    remove(&path)?;
                }
            }
            remove(&self.0.join(STARTING_MARK))?;
        }
        remove(&self.0.join(MERGED_MARK))?;
        let _ = fs::remove_dir(&self.0);
        Ok(left)
    }

    /// Whether no other job has begun since.
    fn is_last(&self, merged: &Merged) -> bool {
        merged.plan.as_ref().zip(self.written_plan(None)).is_none_or(|(plan, last)| last.is_same_run(plan))
    }

    fn entries(&self) -> Result<Vec<PathBuf>> {
        let paths = fs::read_dir(&self.0).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        unless(io::ErrorKind::NotFound, paths).map_err(Error::io("read", &self.0))
    }
}

fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let file = StagedFile::create(path).and_then(|mut file| file.write_all(bytes).map(|()| file));
    staged::publish(vec![file.map_err(Error::io("write", path))?])
}

fn read_plan(path: &Path) -> Option<Manifest> {
    serde_json::from_slice(&fs::read(path).ok()?).ok().filter(Manifest::is_sound)
}

fn remove(path: &Path) -> Result<()> {
    unless(io::ErrorKind::NotFound, fs::remove_file(path)).map_err(Error::io("remove", path))
}

fn unless<T: Default>(harmless: io::ErrorKind, result: io::Result<T>) -> io::Result<T> {
    result.or_else(|error| if error.kind() == harmless { Ok(T::default()) } else { Err(error) })
}
