//! The bytes of a table: a regular file that can be read anywhere, or a stream that is read once.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

pub(super) type Stream = Box<dyn Read + Send>;

pub(super) enum Source {
    File(FileReader),
    Stream(Stream),
}

impl Source {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(io::Error::new(io::ErrorKind::IsADirectory, "this is a directory; expected a file"));
        }
        // Pipes and the files of /proc have no length.
        if metadata.is_file() && metadata.len() > 0 {
            Ok(Self::File(FileReader::new(file, metadata.len())))
        } else {
            Ok(Self::Stream(Box::new(file)))
        }
    }

    /// Up to `count` bytes, which will be read again.
    pub fn peek(self, count: u64) -> io::Result<(Vec<u8>, Self)> {
        let mut head = Vec::new();
        match self {
            Self::File(file) => {
                file.clone().take(count).read_to_end(&mut head)?;
                Ok((head, Self::File(file)))
            }
            Self::Stream(mut stream) => {
                // A terminal ends its input once, and would wait if it were asked again.
                let ended = (stream.by_ref().take(count).read_to_end(&mut head)? as u64) < count;
                let rest = if ended { Box::new(io::empty()) } else { stream };
                Ok((head.clone(), Self::Stream(Box::new(Cursor::new(head).chain(rest)))))
            }
        }
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(buffer),
            Self::Stream(stream) => stream.read(buffer),
        }
    }
}

/// A position in a shared file. Clones read independently.
#[derive(Clone, Debug)]
pub(super) struct FileReader {
    file: Arc<File>,
    position: u64,
    pub length: u64,
}

impl FileReader {
    pub fn new(file: File, length: u64) -> Self {
        Self { file: Arc::new(file), position: 0, length }
    }

    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }
}

impl Read for FileReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(&*self.file, buffer, self.position)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(&*self.file, buffer, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

/// Reads until `buffer` is full or the input ends, and returns how much was read.
pub(super) fn fill(input: &mut (impl Read + ?Sized), buffer: &mut [u8]) -> io::Result<usize> {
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
