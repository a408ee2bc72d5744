//! The files that a job reads, as they were when it began.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::error::{Error, Result};
use crate::output::place;

pub struct InputFiles(Vec<(PathBuf, Option<Stamp>)>);

/// The size and time of a regular file, which show that it was written to.
type Stamp = (u64, SystemTime);

impl InputFiles {
    pub fn new(given: &[&Path]) -> Result<Self> {
        if given.iter().filter(|path| place::is_dash(path)).count() > 1 {
            return Err(Error::Usage("only one input can be standard input".into()));
        }
        let files = given.iter().flat_map(|&path| arrays_in(path).unwrap_or_else(|| vec![path.to_owned()]));
        Ok(Self(files.map(|path| (path.clone(), stamp(&path))).collect()))
    }

    pub fn paths(&self) -> Vec<&Path> {
        self.0.iter().map(|(path, _)| path.as_path()).collect()
    }

    /// An input that can be read only once. One that is absent is left for its reader to report.
    pub fn first_stream(&self) -> Option<&Path> {
        let (path, _) =
            self.0.iter().find(|(path, stamp)| stamp.is_none() && (place::is_dash(path) || path.exists()))?;
        Some(path)
    }

    /// A result of half one input and half another must not pass for either's.
    pub fn refuse_changed(&self) -> Result<()> {
        match self.0.iter().find(|(path, before)| before.zip(stamp(path)).is_some_and(|(before, now)| before != now)) {
            Some((path, _)) => Err(Error::Failed(format!("{} changed while it was being read", path.display()))),
            None => Ok(()),
        }
    }
}

/// A mesh may be a folder of arrays.
fn arrays_in(folder: &Path) -> Option<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).ok().filter(|_| !place::is_dash(folder))?.flatten().map(|entry| entry.path());
    let is_array = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy"));
    let mut arrays: Vec<_> = entries.filter(is_array).collect();
    arrays.sort();
    Some(arrays)
}

fn stamp(path: &Path) -> Option<Stamp> {
    let found = fs::metadata(path).ok().filter(|found| found.is_file() && !place::is_dash(path))?;
    Some((found.len(), found.modified().ok()?))
}
