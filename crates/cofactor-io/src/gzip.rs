//! gzip, told by content and unpacked as it is read.

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::GzDecoder;

use crate::memory;

/// The two bytes of the magic number, and the only method of compression that is defined.
const SIGNATURE: &[u8] = b"\x1f\x8b\x08";

/// Whether a file that begins with `start` is compressed with gzip.
pub(crate) fn is_gzip(start: &[u8]) -> bool {
    start.starts_with(SIGNATURE)
}

/// The name of what a file holds: `bunny.ply` for `bunny.ply.gz`, and any other name as it is.
pub(crate) fn inner_name(path: &Path) -> PathBuf {
    let is_packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    if is_packed { path.with_extension("") } else { path.into() }
}

/// All that `bytes` hold, or an error if they are damaged or unpack past the memory available.
pub(crate) fn unpack(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut unpacked = Vec::new();
    memory::read_to_end(Unpacker::new(bytes), &mut unpacked)?;
    Ok(unpacked)
}

/// Reads the members of a gzip stream one after another, as `zcat` does, and checks the checksum of each.
pub(crate) struct Unpacker<R> {
    /// `None` after the last member.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Unpacker<R> {
    pub fn new(packed: R) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::with_capacity(1 << 16, packed))) }
    }
}

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer).map_err(explained)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = skip_zeros(member.get_mut())?;
            self.member = self.member.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Tapes and some archivers pad with zeros. Returns whether anything follows them.
fn skip_zeros(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

fn explained(error: io::Error) -> io::Error {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    match error.kind() {
        UnexpectedEof => io::Error::new(InvalidData, "the file is cut off: its gzip data do not end"),
        InvalidData | InvalidInput => io::Error::new(InvalidData, format!("the gzip data are damaged: {error}")),
        _ => error,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(text: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        flate2::read::GzEncoder::new(text.as_bytes(), flate2::Compression::fast()).read_to_end(&mut bytes).unwrap();
        bytes
    }

    #[test]
    fn members_are_joined_and_padding_is_passed_over() {
        let bytes = [packed("1,2\n"), packed(""), packed("3,4\n"), vec![0; 500]].concat();
        assert!(is_gzip(&bytes));
        assert_eq!(unpack(&bytes).unwrap(), b"1,2\n3,4\n");
        assert_eq!(inner_name(Path::new("a/b.ply.GZ")), Path::new("a/b.ply"));
    }

    #[test]
    fn damage_is_named() {
        let bytes = packed("1,2\n3,4\n");
        for length in 1..bytes.len() {
            assert!(unpack(&bytes[..length]).unwrap_err().to_string().contains("gzip"), "{length}");
        }
        let mut wrong_sum = bytes.clone();
        wrong_sum[bytes.len() - 6] ^= 1;
        assert!(unpack(&wrong_sum).unwrap_err().to_string().contains("damaged"));
        assert!(unpack(&[&bytes[..], b"5,6\n7,8\n9,10\n"].concat()).unwrap_err().to_string().contains("damaged"));
    }
}
