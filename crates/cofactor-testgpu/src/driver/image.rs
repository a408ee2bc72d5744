//! Finds the PTX in what `cuModuleLoadData` is given. Machine code cannot run here, so it is refused.

use std::ffi::CStr;
use std::io::Read;

use super::code::{Code, Outcome};

const FATBIN_MAGIC: [u8; 4] = 0xBA55_ED50_u32.to_le_bytes();
const FATBIN_HEADER: usize = 16;
const ENTRY_IS_PTX: u64 = 1;
const ENTRY_IS_LZ4: u64 = 0x2000;
const ENTRY_IS_ZSTD: u64 = 0x8000;

pub enum Image<'a> {
    Ptx(&'a [u8]),
    Cubin { architecture: u32 },
    Fatbin { entries: &'a [u8] },
}

fn field(bytes: &[u8], offset: usize, size: usize) -> Result<u64, Code> {
    let bytes = bytes.get(offset..offset + size).ok_or(Code::InvalidImage)?;
    Ok(bytes.iter().rfold(0, |high, low| high << 8 | u64::from(*low)))
}

impl Image<'_> {
    /// # Safety
    /// `start` points to a whole cubin, a whole fatbin or a string that ends in a zero.
    pub unsafe fn at(start: *const u8) -> Result<Self, Code> {
        // SAFETY: each kind of image has a zero within its first bytes or at its end.
        let text = unsafe { CStr::from_ptr(start.cast()) }.to_bytes();
        // SAFETY: used only for lengths that the image's own header promises.
        let first = |length| unsafe { std::slice::from_raw_parts(start, length) };
        Ok(if text.starts_with(b"\x7FELF") {
            // The architecture is a byte of e_flags, which moved in version 8 of the ABI.
            let header = first(64);
            Self::Cubin { architecture: header[if header[8] < 8 { 48 } else { 49 }].into() }
        } else if text.starts_with(&FATBIN_MAGIC) {
            let length = field(first(FATBIN_HEADER), 8, 8)? as usize;
            Self::Fatbin { entries: &first(FATBIN_HEADER + length)[FATBIN_HEADER..] }
        } else {
            Self::Ptx(text)
        })
    }

    pub fn kind(&self) -> String {
        match self {
            Self::Ptx(_) => "ptx".into(),
            Self::Cubin { architecture } => format!("sm_{architecture}"),
            Self::Fatbin { .. } => "fatbin".into(),
        }
    }

    pub fn ptx(&self, architecture: u32) -> Outcome<String> {
        let bytes = match *self {
            Self::Ptx(text) => text.to_vec(),
            Self::Cubin { .. } => return Err(Code::NoBinaryForGpu.into()),
            Self::Fatbin { entries } => newest_ptx(entries, architecture)?,
        };
        let text = String::from_utf8(bytes).map_err(|_| Code::InvalidImage)?;
        Ok(text.trim_end_matches('\0').into())
    }
}

fn newest_ptx(mut entries: &[u8], architecture: u32) -> Outcome<Vec<u8>> {
    let mut usable = Vec::new();
    while !entries.is_empty() {
        let (header, payload) = (field(entries, 4, 4)? as usize, field(entries, 8, 8)? as usize);
        let end = header.saturating_add(payload);
        let (entry, rest) = entries.split_at_checked(end).filter(|_| header > 0).ok_or(Code::InvalidImage)?;
        let target = field(entry, 28, 4)?;
        if field(entry, 0, 2)? == ENTRY_IS_PTX && target <= architecture.into() {
            usable.push((target, field(entry, 40, 8)?, &entry[header..]));
        }
        entries = rest;
    }
    let (_, flags, payload) = usable.into_iter().max().ok_or(Code::NoBinaryForGpu)?;
    if flags & ENTRY_IS_LZ4 != 0 {
        return Err("a fatbin compressed with LZ4 is not implemented: use the nvcc of scripts/cuda-tools".into());
    }
    if flags & ENTRY_IS_ZSTD == 0 {
        return Ok(payload.to_vec());
    }
    let mut text = Vec::new();
    let mut decoder = ruzstd::decoding::StreamingDecoder::new(payload).map_err(|_| Code::InvalidImage)?;
    decoder.read_to_end(&mut text).map_err(|_| Code::InvalidImage)?;
    Ok(text)
}
