//! What `cuModuleLoadData` is given. Machine code cannot run here, so a cubin is refused as one for another card is.

use std::ffi::CStr;

use super::code::{Code, Outcome};

const FATBIN_MAGIC: [u8; 4] = 0xBA55_ED50_u32.to_le_bytes();

pub enum Image<'a> {
    Text(&'a [u8]),
    Cubin { architecture: u8 },
}

impl Image<'_> {
    /// # Safety
    /// `start` points to a whole cubin, or to bytes that end in a zero.
    pub unsafe fn at(start: *const u8) -> Self {
        // SAFETY: a cubin too has a zero, within its header.
        let text = unsafe { CStr::from_ptr(start.cast()) }.to_bytes();
        if !text.starts_with(b"\x7FELF") {
            return Self::Text(text);
        }
        // SAFETY: an ELF header has 64 bytes.
        let header = unsafe { std::slice::from_raw_parts(start, 64) };
        // The architecture is a byte of e_flags, which moved in version 8 of the ABI.
        Self::Cubin { architecture: header[if header[8] < 8 { 48 } else { 49 }] }
    }

    pub fn kind(&self) -> String {
        match self {
            Self::Text(_) => "ptx".into(),
            Self::Cubin { architecture } => format!("sm_{architecture}"),
        }
    }

    pub fn ptx(&self) -> Outcome<String> {
        match *self {
            Self::Text(text) if text.starts_with(&FATBIN_MAGIC) => Err("fatbins are not implemented".into()),
            Self::Text(text) => Ok(String::from_utf8(text.to_vec()).map_err(|_| Code::InvalidImage)?),
            Self::Cubin { .. } => Err(Code::NoBinaryForGpu.into()),
        }
    }
}
