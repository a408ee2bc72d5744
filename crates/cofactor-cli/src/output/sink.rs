//! One output being written, to a file or a stream.

use std::fs::File;
use std::io::{self, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use super::place::{self, Place};
use super::staged::{self, StagedFile};
use crate::error::{Error, Result};

/// An output being written. Dropped without [`commit`], it leaves an existing file as it was.
pub struct Sink {
    name: PathBuf,
    to: Destination,
}

enum Destination {
    File(StagedFile),
    Stream(File),
    /// A stream whose first bytes are known last, so that everything waits in a nameless file.
    Spool {
        spool: File,
        stream: File,
    },
}

impl Sink {
    /// `-` is standard output.
    pub fn create(path: &Path) -> Result<Self> {
        let name = PathBuf::from(place::name_of(path, "standard output"));
        let to = match Place::of(path)? {
            Place::StandardOutput => place::standard_output().map(Destination::Stream),
            Place::Stream(path) => File::options().append(true).open(path).map(Destination::Stream),
            Place::File(path) => {
                refuse_protected(&path).and_then(|()| StagedFile::create(&path)).map(Destination::File)
            }
        };
        let to = to.map_err(Error::io("write", &name))?;
        Ok(Self { name, to })
    }

    /// Leaves room for first bytes that [`Self::fill_start`] gives later.
    pub fn reserve_start(mut self, length: usize) -> Result<Self> {
        if let Destination::Stream(stream) = self.to {
            let spool = tempfile::tempfile().map_err(Error::io("write in", &std::env::temp_dir()))?;
            self.to = Destination::Spool { spool, stream };
        }
        self.append(&vec![0; length])?;
        Ok(self)
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.to {
            Destination::File(file) => file.write_all(bytes).map_err(Error::io("write", &self.name)),
            Destination::Stream(stream) => stream.write_all(bytes).map_err(Error::io("write", &self.name)),
            Destination::Spool { spool, .. } => {
                spool.write_all(bytes).map_err(Error::io("write in", &std::env::temp_dir()))
            }
        }
    }

    /// The last write after [`Self::reserve_start`].
    pub fn fill_start(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.to {
            Destination::File(file) => file.overwrite_start(bytes),
            Destination::Stream(_) => Err(io::ErrorKind::NotSeekable.into()),
            Destination::Spool { spool, stream } => stream
                .write_all(bytes)
                .and_then(|()| spool.seek(io::SeekFrom::Start(bytes.len() as u64)))
                .and_then(|_| io::copy(spool, stream).map(drop)),
        }
        .map_err(Error::io("write", &self.name))
    }

    /// Waits until a file is on the disk.
    pub fn sync(&self) -> Result<()> {
        if let Destination::File(file) = &self.to { file.sync() } else { Ok(()) }
    }

    /// Whether the file that this would replace has the same bytes.
    pub fn changes_nothing(&self) -> bool {
        matches!(&self.to, Destination::File(file) if file.equals_target().unwrap_or(false))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.to, Destination::Stream(stream) if stream.is_terminal())
    }
}

/// Renaming needs no right to the old file, but whoever made it read-only meant it to stay.
fn refuse_protected(path: &Path) -> io::Result<()> {
    match File::options().write(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Err(error),
        _ => Ok(()),
    }
}

/// Puts all the outputs in place or none, the first one last.
pub fn commit(sinks: impl IntoIterator<Item = Sink>) -> Result<()> {
    let files = sinks.into_iter().filter_map(|sink| match sink.to {
        Destination::File(file) => Some(file),
        _ => None,
    });
    staged::publish(files.collect())
}
