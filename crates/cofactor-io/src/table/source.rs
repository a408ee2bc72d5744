//! The bytes of a table: a regular file that can be read anywhere, or a stream that is read once.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::gzip::{Unpacker, is_gzip};

/// Is told the offset and the bytes of each read from a file, on whichever thread reads.
pub type Watcher = Arc<dyn Fn(u64, &[u8]) + Send + Sync + RefUnwindSafe>;

pub(crate) type Stream = Box<dyn Read + Send>;

pub(crate) enum Source {
    File(FileReader),
    /// Read in order. If it is unpacked from a regular file, it can be begun again.
    Stream(Stream, Option<Origin>),
}

/// What messages call the input at `path`.
pub(crate) fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

impl Source {
    /// `-` is standard input.
    pub fn open(path: &Path, watcher: Option<Watcher>) -> io::Result<Self> {
        if path == Path::new("-") {
            return Self::of_reader(io::stdin());
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(io::Error::new(io::ErrorKind::IsADirectory, "this is a directory; expected a file"));
        }
        // Pipes and the files of /proc have no length.
        if !metadata.is_file() || metadata.len() == 0 {
            return Self::of_reader(file);
        }
        let file = FileReader { watcher, ..FileReader::new(file, metadata.len()) };
        let (start, source) = Self::File(file.clone()).peek(3)?;
        Ok(if is_gzip(&start) { Self::unpacking(file) } else { source })
    }

    pub fn of_reader(reader: impl Read + Send + 'static) -> io::Result<Self> {
        let (start, source) = Self::Stream(Box::new(reader), None).peek(3)?;
        Ok(if is_gzip(&start) { Self::Stream(Box::new(Unpacker::new(source)), None) } else { source })
    }

    fn unpacking(file: FileReader) -> Self {
        let passed = Arc::new(AtomicU64::new(0));
        let stream = Unpacker::new(Metered { file: file.clone(), passed: passed.clone() });
        Self::Stream(Box::new(stream), Some(Origin::Gzip { file, passed }))
    }

    pub fn origin(&self) -> Option<Origin> {
        match self {
            Self::File(file) => Some(Origin::Plain(file.at(0))),
            Self::Stream(_, origin) => origin.clone(),
        }
    }

    /// Whether a watcher is told of every read.
    pub fn is_watched(&self) -> bool {
        self.origin().is_some_and(|(Origin::Plain(file) | Origin::Gzip { file, .. })| file.watcher.is_some())
    }

    /// Up to `count` bytes, which will be read again.
    pub fn peek(self, count: u64) -> io::Result<(Vec<u8>, Self)> {
        let mut head = Vec::new();
        match self {
            Self::File(file) => {
                file.clone().take(count).read_to_end(&mut head)?;
                Ok((head, Self::File(file)))
            }
            Self::Stream(mut stream, origin) => {
                // A terminal ends its input once, and would wait if it were asked again.
                let ended = (stream.by_ref().take(count).read_to_end(&mut head)? as u64) < count;
                let rest = if ended { Box::new(io::empty()) } else { stream };
                Ok((head.clone(), Self::Stream(Box::new(Cursor::new(head).chain(rest)), origin)))
            }
        }
    }

    /// The rest as a file, for formats that cannot be read in order. A stream is copied to a temporary one.
    pub fn into_file(self) -> io::Result<FileReader> {
        match self {
            Self::File(file) => Ok(file),
            Self::Stream(stream, _) => FileReader::spool(stream),
        }
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(buffer),
            Self::Stream(stream, _) => stream.read(buffer),
        }
    }
}

/// The regular file that a source comes from.
#[derive(Clone)]
pub(crate) enum Origin {
    Plain(FileReader),
    /// `passed` counts the stored bytes that have been read.
    Gzip {
        file: FileReader,
        passed: Arc<AtomicU64>,
    },
}

impl Origin {
    /// The source again, from its start.
    pub fn reopen(&self) -> Source {
        match self {
            Self::Plain(file) => Source::File(file.clone()),
            Self::Gzip { file, .. } => Source::unpacking(file.clone()),
        }
    }

    /// How much of the file lies before the source's byte `offset`.
    pub fn fraction(&self, offset: u64) -> f64 {
        let (passed, length) = match self {
            Self::Plain(file) => (offset, file.length),
            Self::Gzip { file, passed } => (passed.load(Relaxed), file.length),
        };
        (passed as f64 / length as f64).min(1.0)
    }
}

struct Metered {
    file: FileReader,
    passed: Arc<AtomicU64>,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|_| self.passed.store(self.file.position, Relaxed))
    }
}

/// A position in a shared file. Clones read independently.
#[derive(Clone)]
pub(crate) struct FileReader {
    file: Arc<File>,
    position: u64,
    pub length: u64,
    watcher: Option<Watcher>,
}

impl FileReader {
    fn new(file: File, length: u64) -> Self {
        Self { file: Arc::new(file), position: 0, length, watcher: None }
    }

    /// A copy of `stream` in a temporary file.
    pub fn spool(mut stream: impl Read) -> io::Result<Self> {
        let mut file = tempfile::tempfile().map_err(|cause| {
            io::Error::new(cause.kind(), format!("cannot make a temporary copy in TMPDIR: {cause}"))
        })?;
        let length = io::copy(&mut stream, &mut file)?;
        Ok(Self::new(file, length))
    }

    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }

    pub fn pass(&mut self, count: u64) {
        self.position = self.position.saturating_add(count).min(self.length);
    }

    pub fn bytes_left(&self) -> u64 {
        self.length.saturating_sub(self.position)
    }

    /// For reads that no result depends on.
    pub fn unwatched(&self) -> Self {
        Self { watcher: None, ..self.clone() }
    }
}

impl Read for FileReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(&*self.file, buffer, self.position)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(&*self.file, buffer, self.position)?;
        if let Some(watcher) = &self.watcher {
            watcher(self.position, &buffer[..count]);
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for FileReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.filter(|&position| position <= i64::MAX as u64).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl fmt::Debug for FileReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileReader").field("position", &self.position).finish_non_exhaustive()
    }
}

/// Reads until `buffer` is full or the input ends, and returns how much was read.
pub(crate) fn fill(input: &mut (impl Read + ?Sized), buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match input.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}
