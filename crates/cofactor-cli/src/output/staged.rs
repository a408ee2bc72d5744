//! A file that takes its name only once it is complete.
//!
//! Where the file system allows, it has no name until then, so nothing is left however the process ends. Elsewhere it
//! has a hidden, random name beside its target, and is locked. The kernel drops the lock of a process that dies, which
//! is how a later run tells litter from the work of a live twin.

use std::ffi::{CString, OsStr, OsString};
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::place::folder_of;
use crate::error::{Error, Result};
use crate::sync::lock;

const SUFFIX: &str = ".cofactor-tmp";
const RANDOM_DIGITS: usize = 16;
/// Leaves room for the rest of the hidden name within the usual limit of 255 bytes.
const LONGEST_STEM: usize = 200;
const WRITEBACK_BYTES: u64 = 4 << 20;

/// The hidden names of this process.
static HIDDEN: Mutex<Vec<CString>> = Mutex::new(Vec::new());
/// Held while files get names, so that a signal does not end the process half way.
static NAMING: Mutex<()> = Mutex::new(());

/// Removes every unfinished file. None is created or published while the guard lives.
pub fn discard_unfinished() -> impl Sized {
    let guard = lock(&NAMING);
    unlink_all(&lock(&HIDDEN));
    guard
}

/// The same for a signal handler: it neither waits nor allocates.
pub fn discard_unfinished_at_once() {
    if let Ok(names) = HIDDEN.try_lock() {
        unlink_all(&names);
    }
}

fn unlink_all(names: &[CString]) {
    for name in names {
        // SAFETY: the pointer is to a live C string.
        unsafe { libc::unlink(name.as_ptr()) };
    }
}

fn c_string(path: &Path) -> io::Result<CString> {
    Ok(CString::new(path.as_os_str().as_bytes())?)
}

/// A random name beside a target. Whatever has that name is removed with it.
struct HiddenName(PathBuf);

impl HiddenName {
    fn beside(target: &Path) -> io::Result<Self> {
        let mut name = hidden_prefix(target);
        name.push(format!("{:0RANDOM_DIGITS$x}{SUFFIX}", fastrand::u64(..)));
        let path = folder_of(target).join(name);
        let listed = c_string(&path)?;
        lock(&HIDDEN).push(listed);
        Ok(Self(path))
    }
}

impl Drop for HiddenName {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
        lock(&HIDDEN).retain(|name| name.as_bytes() != self.0.as_os_str().as_bytes());
    }
}

pub struct StagedFile {
    file: File,
    hidden: Option<HiddenName>,
    target: PathBuf,
    written: u64,
    sent_to_disk: u64,
}

impl StagedFile {
    pub fn create(target: &Path) -> io::Result<Self> {
        sweep(target, Unlockable::Keep);
        let (file, hidden) = match create_nameless(folder_of(target)) {
            Some(file) => (file, None),
            None => create_hidden(target).map(|(file, name)| (file, Some(name)))?,
        };
        if let Ok(old) = fs::metadata(target) {
            let _ = std::os::unix::fs::fchown(&file, None, Some(old.gid()));
            let _ = file.set_permissions(old.permissions());
        }
        Ok(Self { file, hidden, target: target.to_owned(), written: 0, sent_to_disk: 0 })
    }

    pub fn overwrite_start(&self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all_at(bytes, 0)
    }

    /// A network file system may report a full disk no earlier than this.
    pub fn sync(&self) -> Result<()> {
        self.file.sync_all().map_err(Error::io("write", &self.target))
    }

    /// Whether the target holds these very bytes already.
    pub fn equals_target(&self) -> io::Result<bool> {
        const BLOCK: usize = 1 << 18;
        let old = File::open(&self.target)?;
        if old.metadata()?.len() != self.written {
            return Ok(false);
        }
        let (mut ours, mut theirs) = (vec![0; BLOCK], vec![0; BLOCK]);
        for offset in (0..self.written).step_by(BLOCK) {
            let length = (self.written - offset).min(BLOCK as u64) as usize;
            self.file.read_exact_at(&mut ours[..length], offset)?;
            old.read_exact_at(&mut theirs[..length], offset)?;
            if ours[..length] != theirs[..length] {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Has the disk work while we compute, so that little is left to wait for at the end.
    fn start_writeback(&mut self) {
        #[cfg(target_os = "linux")]
        {
            let (from, length) = (self.sent_to_disk as _, (self.written - self.sent_to_disk) as _);
            // SAFETY: the descriptor is open and no memory is passed. A failure shows again in `sync`.
            unsafe { libc::sync_file_range(self.file.as_raw_fd(), from, length, libc::SYNC_FILE_RANGE_WRITE) };
        }
        self.sent_to_disk = self.written;
    }

    /// Only a file with a name can replace another.
    fn take_hidden_name(&mut self) -> io::Result<HiddenName> {
        if let Some(name) = self.hidden.take() {
            return Ok(name);
        }
        let name = HiddenName::beside(&self.target)?;
        let _ = self.file.try_lock();
        let (from, to) = (c_string(&descriptor_path(&self.file))?, c_string(&name.0)?);
        // SAFETY: both pointers are to live C strings.
        match unsafe {
            libc::linkat(libc::AT_FDCWD, from.as_ptr(), libc::AT_FDCWD, to.as_ptr(), libc::AT_SYMLINK_FOLLOW)
        } {
            0 => Ok(name),
            _ => Err(io::Error::last_os_error()),
        }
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

fn descriptor_path(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

#[cfg(target_os = "linux")]
fn create_nameless(folder: &Path) -> Option<File> {
    use std::os::unix::fs::OpenOptionsExt;
    if std::env::var_os("COFACTOR_TMPFILE").is_some_and(|value| value == "0") {
        return None;
    }
    let file = File::options().read(true).write(true).custom_flags(libc::O_TMPFILE).open(folder).ok()?;
    // Without /proc it could never be given a name.
    descriptor_path(&file).exists().then_some(file)
}

#[cfg(not(target_os = "linux"))]
fn create_nameless(_: &Path) -> Option<File> {
    None
}

fn create_hidden(target: &Path) -> io::Result<(File, HiddenName)> {
    let _naming = lock(&NAMING);
    loop {
        let name = HiddenName::beside(target)?;
        let file = File::options().read(true).write(true).create_new(true).open(&name.0)?;
        // Until it is locked, a twin's sweep may take it. Some cluster file systems have no locks at all.
        if !matches!(file.try_lock(), Err(TryLockError::WouldBlock)) && name.0.try_exists()? {
            return Ok((file, name));
        }
    }
}

/// What a target was before, kept until all of a job's outputs are in place.
struct Backup<'a> {
    target: &'a Path,
    /// None where there was no file. The lock keeps a twin's sweep away.
    old: Option<(HiddenName, Option<File>)>,
}

impl<'a> Backup<'a> {
    fn of(target: &'a Path) -> io::Result<Self> {
        match fs::symlink_metadata(target) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self { target, old: None }),
            Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            found => _ = found?,
        }
        let name = HiddenName::beside(target)?;
        let locked = File::open(target).ok().filter(|old| old.try_lock_shared().is_ok());
        // Without hard links the target is absent for a moment.
        fs::hard_link(target, &name.0).or_else(|_| fs::rename(target, &name.0))?;
        Ok(Self { target, old: Some((name, locked)) })
    }

    fn restore(self) {
        let _ = match &self.old {
            Some((name, _)) => fs::rename(&name.0, self.target),
            None => fs::remove_file(self.target),
        };
    }
}

/// Gives all the files their names or none. All are on the disk first, and the first one is named last.
pub fn publish(mut files: Vec<StagedFile>) -> Result<()> {
    files.iter().try_for_each(StagedFile::sync)?;
    {
        let _naming = lock(&NAMING);
        let name = |staged: &mut StagedFile| staged.take_hidden_name().map_err(Error::io("write", &staged.target));
        let names = files.iter_mut().map(name).collect::<Result<Vec<_>>>()?;
        let mut backups = Vec::new();
        let renamed = files.iter().zip(&names).enumerate().rev().try_for_each(|(index, (staged, name))| {
            let failed = Error::io("write", &staged.target);
            if index > 0 {
                backups.push(Backup::of(&staged.target).map_err(&failed)?);
            }
            fs::rename(&name.0, &staged.target).map_err(failed)
        });
        if renamed.is_err() {
            backups.into_iter().for_each(Backup::restore);
            return renamed;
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

/// Removes what killed runs left in a folder, whatever their targets.
pub fn sweep_folder(folder: &Path) {
    remove_abandoned(folder, Unlockable::Keep, |_| true);
}

/// What to do with a hidden file where the file system cannot tell whether its writer lives.
#[derive(PartialEq)]
enum Unlockable {
    Keep,
    Remove,
}

fn sweep(target: &Path, unlockable: Unlockable) {
    let prefix = hidden_prefix(target);
    remove_abandoned(folder_of(target), unlockable, |name| {
        name.as_bytes().starts_with(prefix.as_bytes()) && name.len() == prefix.len() + RANDOM_DIGITS + SUFFIX.len()
    });
}

fn remove_abandoned(folder: &Path, unlockable: Unlockable, chosen: impl Fn(&OsStr) -> bool) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let hidden = name.as_bytes().starts_with(b".") && name.as_bytes().ends_with(SUFFIX.as_bytes());
        // NFS locks a file only if it is open for writing.
        if hidden
            && chosen(&name)
            && let Ok(file) = File::options().write(true).open(entry.path())
        {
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
