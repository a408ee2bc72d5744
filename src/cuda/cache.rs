//! Compiled kernels on disk, for any number of jobs that share a home folder.
//!
//! There are no locks, which network file systems honour badly. A file is written under a private name and renamed
//! into place, and starts with a checksum; one that is missing, cut off or damaged is compiled again.

use std::hash::Hasher;
use std::io::{self, Write};
use std::path::PathBuf;

use twox_hash::XxHash3_64;

use super::driver::Card;
use super::embedded::SOURCES;
use super::entry::{COMPILER_OPTIONS, Kernel};
use super::toolkits::folders_in_variable;

/// The cache's folder, if the environment names one.
pub(crate) fn folder() -> Option<PathBuf> {
    let chosen = std::env::var_os("COFACTOR_CACHE_DIR").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let below = |variable, path| folders_in_variable(variable).first().map(|folder| folder.join(path));
    chosen.or_else(|| below("XDG_CACHE_HOME", "cofactor")).or_else(|| below("HOME", ".cache/cofactor"))
}

/// The file for one kernel on one kind of card and driver.
pub(super) struct Entry {
    folder: PathBuf,
    name: String,
}

impl Entry {
    /// The compiler is no part of the key: any one gives the same bits, and a hit then needs none.
    pub fn new(kernel: &Kernel, card: &Card) -> Option<Self> {
        let mut key = XxHash3_64::new();
        let files = SOURCES.iter().flat_map(|&(name, text)| [name, text]);
        for part in files.chain(COMPILER_OPTIONS).chain([kernel.source.as_str()]) {
            key.write(part.as_bytes());
            key.write_u8(0);
        }
        let name = format!("{}-sm_{}-cuda{}-{:016x}", kernel.name, card.architecture, card.driver, key.finish());
        Some(Self { folder: folder()?, name })
    }

    pub fn read(&self) -> Option<Vec<u8>> {
        let file = std::fs::read(self.folder.join(&self.name)).ok()?;
        let (checksum, image) = file.split_first_chunk()?;
        (*checksum == XxHash3_64::oneshot(image).to_le_bytes()).then(|| image.to_vec())
    }

    pub fn write(&self, image: &[u8]) -> io::Result<()> {
        std::fs::create_dir_all(&self.folder)?;
        let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
        file.write_all(&XxHash3_64::oneshot(image).to_le_bytes())?;
        file.write_all(image)?;
        file.persist(self.folder.join(&self.name))?;
        Ok(())
    }
}
