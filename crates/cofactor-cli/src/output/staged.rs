//! A file that takes its name only once it is complete.
//!
//! It is written under a hidden, random name beside its target, and locked meanwhile. The kernel drops the lock of a
//! process that dies, which is how a later run tells litter from the work of a live twin.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::place::folder_of;
use crate::error::{Error, Result};

const SUFFIX: &str = ".cofactor-tmp";
const RANDOM_DIGITS: usize = 16;
/// Leaves room for the rest of the hidden name within the usual limit of 255 bytes.
const LONGEST_STEM: usize = 200;
const WRITEBACK_BYTES: u64 = 4 << 20;

/// The hidden files of this process. Holding the lock keeps a signal from ending it.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file. None is created or published while the guard lives.
pub fn discard_unfinished() -> impl Sized {
    let paths = unfinished();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    paths
}

pub struct StagedFile {
    file: File,
    hidden: PathBuf,
    target: PathBuf,
    written: u64,
    sent_to_disk: u64,
}

impl StagedFile {
    pub fn create(target: &Path) -> io::Result<Self> {
        sweep(target, Unlockable::Keep);
        loop {
            let mut name = hidden_prefix(target);
            name.push(format!("{:0RANDOM_DIGITS$x}{SUFFIX}", fastrand::u64(..)));
            let hidden = folder_of(target).join(name);
            let file = {
                let mut paths = unfinished();
                match File::options().write(true).create_new(true).open(&hidden) {
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => continue,
                    other => other.inspect(|_| paths.push(hidden.clone()))?,
                }
            };
            let staged = Self { file, hidden, target: target.to_owned(), written: 0, sent_to_disk: 0 };
            // Until it is locked, a twin's sweep may take it. Some cluster file systems have no locks at all.
            if matches!(staged.file.try_lock(), Err(TryLockError::WouldBlock)) || !staged.hidden.try_exists()? {
                continue;
            }
            if let Ok(old) = fs::metadata(target) {
                let _ = std::os::unix::fs::fchown(&staged.file, None, Some(old.gid()));
                let _ = staged.file.set_permissions(old.permissions());
            }
            return Ok(staged);
        }
    }

    pub fn overwrite_start(&self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all_at(bytes, 0)
    }

    /// Has the disk work while we compute, so that little is left to wait for at the end.
    fn start_writeback(&mut self) {
        #[cfg(target_os = "linux")]
        {
            let descriptor = std::os::fd::AsRawFd::as_raw_fd(&self.file);
            let (from, length) = (self.sent_to_disk as _, (self.written - self.sent_to_disk) as _);
            // SAFETY: the descriptor is open and no memory is passed. A failure shows again in `publish`.
            unsafe { libc::sync_file_range(descriptor, from, length, libc::SYNC_FILE_RANGE_WRITE) };
        }
        self.sent_to_disk = self.written;
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.written += count as u64;
        if self.written - self.sent_to_disk >= WRITEBACK_BYTES {
            self.start_writeback();
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for StagedFile {
    fn drop(&mut self) {
        let mut paths = unfinished();
        let _ = fs::remove_file(&self.hidden);
        paths.retain(|path| *path != self.hidden);
    }
}

/// Gives the files their names, none before all are on the disk, and the first one last.
pub fn publish(files: &[StagedFile]) -> Result<()> {
    // A network file system may report a full disk no earlier than this.
    for staged in files {
        staged.file.sync_all().map_err(Error::io("write", &staged.target))?;
    }
    {
        let _no_signals = unfinished();
        for staged in files.iter().rev() {
            fs::rename(&staged.hidden, &staged.target).map_err(Error::io("write", &staged.target))?;
        }
    }
    for staged in files {
        // Not every file system can synchronise a folder.
        let _ = File::open(folder_of(&staged.target)).and_then(|folder| folder.sync_all());
        sweep_finished(&staged.target);
    }
    Ok(())
}

/// Removes what killed runs left beside a target that is now complete.
pub fn sweep_finished(target: &Path) {
    sweep(target, Unlockable::Remove);
}

pub fn is_hidden_name(name: &OsStr) -> bool {
    name.as_bytes().starts_with(b".") && name.as_bytes().ends_with(SUFFIX.as_bytes())
}

/// What to do with a hidden file where the file system cannot tell whether its writer lives.
#[derive(PartialEq)]
enum Unlockable {
    Keep,
    Remove,
}

fn sweep(target: &Path, unlockable: Unlockable) {
    let prefix = hidden_prefix(target);
    for entry in fs::read_dir(folder_of(target)).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let ours = is_hidden_name(&name)
            && name.as_bytes().starts_with(prefix.as_bytes())
            && name.len() == prefix.len() + RANDOM_DIGITS + SUFFIX.len();
        // NFS locks a file only if it is open for writing.
        if ours && let Ok(file) = File::options().write(true).open(entry.path()) {
            let abandoned = match file.try_lock() {
                Ok(()) => true,
                Err(TryLockError::WouldBlock) => false,
                Err(TryLockError::Error(_)) => unlockable == Unlockable::Remove,
            };
            if abandoned {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

fn hidden_prefix(target: &Path) -> OsString {
    let name = target.file_name().unwrap_or_default().to_string_lossy();
    let stem: String = name.char_indices().take_while(|&(at, _)| at < LONGEST_STEM).map(|(_, c)| c).collect();
    format!(".{stem}.").into()
}
