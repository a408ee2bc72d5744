//! What a path given as an output really is, and whether writing there would destroy something.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The kernel's own limit.
const MOST_LINKS: usize = 40;

#[derive(Debug, PartialEq)]
pub enum Place {
    StandardOutput,
    /// A pipe, a device or an open descriptor: written as it is, never replaced.
    Stream(PathBuf),
    /// A regular file, present or not, by its absolute path with all links followed.
    File(PathBuf),
}

impl Place {
    pub fn of(path: &Path) -> Result<Self> {
        Self::follow(path).map_err(Error::io("write", path))
    }

    fn follow(given: &Path) -> io::Result<Self> {
        if is_dash(given) {
            return Ok(Self::StandardOutput);
        }
        if given.is_dir() || given.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let mut path = given.to_owned();
        for _ in 0..MOST_LINKS {
            path = in_real_folder(&path)?;
            let folder = folder_of(&path);
            if folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd")) {
                let ours = Path::new("/dev/fd").canonicalize().is_ok_and(|own| path == own.join("1"));
                return Ok(if ours { Self::StandardOutput } else { Self::Stream(given.to_owned()) });
            }
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&path)?),
                Ok(found) if !found.is_file() => return Ok(Self::Stream(path)),
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => return Ok(Self::File(path)),
            }
        }
        Err(io::Error::from_raw_os_error(libc::ELOOP))
    }

    fn metadata(&self) -> io::Result<Metadata> {
        match self {
            Self::StandardOutput => standard_output()?.metadata(),
            Self::Stream(path) | Self::File(path) => fs::metadata(path),
        }
    }
}

/// The size and time of a regular file, which show that it was written to or replaced.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    pub bytes: u64,
    seconds: i64,
    nanoseconds: i64,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let found = fs::metadata(path).ok().filter(|found| found.is_file() && !is_dash(path))?;
        Some(Self { bytes: found.len(), seconds: found.mtime(), nanoseconds: found.mtime_nsec() })
    }

    pub fn time(self) -> (i64, i64) {
        (self.seconds, self.nanoseconds)
    }
}

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Standard output without the standard library's line buffer.
pub fn standard_output() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The absolute path, with the links among its folders followed but not the file's own.
pub fn in_real_folder(path: &Path) -> io::Result<PathBuf> {
    let name = path.file_name().ok_or(io::ErrorKind::NotFound)?;
    Ok(folder_of(path).canonicalize()?.join(name))
}

/// The way from `folder` to `path`, both absolute and with real folders.
pub fn relative_to(folder: &Path, path: &Path) -> PathBuf {
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    folder.components().skip(shared).map(|_| Component::ParentDir).chain(path.components().skip(shared)).collect()
}

/// Refuses an output that is an input or another output, under whatever name.
pub fn refuse_overlap(inputs: &[&Path], outputs: &[&Path]) -> Result<()> {
    let identity = |found: &Metadata| (found.dev(), found.ino());
    let read = |path: &Path| match is_dash(path) {
        true => File::from(io::stdin().as_fd().try_clone_to_owned()?).metadata(),
        false => fs::metadata(path),
    };
    let mut earlier = Vec::new();
    for &output in outputs {
        let place = Place::of(output)?;
        let found = place.metadata().ok();
        // One terminal or socket may serve both ways, and /dev/null any number of outputs.
        let kind = found.as_ref().map(|found| found.mode() as libc::mode_t & libc::S_IFMT);
        let id = found.as_ref().filter(|_| !matches!(kind, Some(libc::S_IFCHR | libc::S_IFSOCK))).map(identity);
        if let Some(input) = inputs.iter().find(|input| read(input).is_ok_and(|found| Some(identity(&found)) == id)) {
            let (output, input) = (name_of(output, "standard output"), name_of(input, "standard input"));
            return Err(Error::Usage(format!(
                "writing {output} would overwrite the input {input}; name another output"
            )));
        }
        let clashes = |(_, other, other_id): &&(&Path, Place, _)| match place {
            Place::Stream(_) if id.is_none() => false,
            _ => *other == place || (id.is_some() && *other_id == id),
        };
        if let Some((other, ..)) = earlier.iter().find(clashes) {
            let [one, other] = [*other, output].map(|path| name_of(path, "standard output"));
            return Err(Error::Usage(format!("two outputs, {one} and {other}, are the same file")));
        }
        earlier.push((output, place, id));
    }
    Ok(())
}

/// A path as messages give it, with `dash` standing for `-`.
pub fn name_of(path: &Path, dash: &str) -> String {
    if is_dash(path) { dash.to_owned() } else { path.display().to_string() }
}

#[test]
fn relative_paths_climb_to_the_shared_folder() {
    let way = |folder, path| relative_to(Path::new(folder), Path::new(path));
    assert_eq!(way("/a/b", "/a/b/c"), Path::new("c"));
    assert_eq!(way("/a/b", "/a/d/c"), Path::new("../d/c"));
    assert_eq!(way("/", "/c"), Path::new("c"));
}
