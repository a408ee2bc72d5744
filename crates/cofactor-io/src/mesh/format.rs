//! Tells a file's format from its content, and from its name only where the content has no signature.

use std::{borrow::Cow, path::Path};

use super::{
    cursor::Cursor,
    error::{Fault, Parsed},
    stl,
};

/// How much of a file's start decides its format.
pub(super) const SNIFFED: usize = 4096;

const EXTENSIONS: [(&str, Format); 9] = [
    ("stl", Format::TextStl),
    ("obj", Format::Obj),
    ("ply", Format::Ply),
    ("off", Format::Off),
    ("vtu", Format::VtkXml),
    ("vtp", Format::VtkXml),
    ("vtk", Format::VtkLegacy),
    ("msh", Format::Gmsh),
    ("npz", Format::Npz),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    BinaryStl,
    TextStl,
    Obj,
    Ply,
    Off,
    VtkXml,
    VtkLegacy,
    Gmsh,
    Npz,
}

impl Format {
    pub fn by_extension(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|&(_, format)| format)
    }

    /// The format of a file of `size` bytes that begins with `start`, or why it has none.
    pub fn of(start: &[u8], size: u64, path: &Path) -> Result<Self, &'static str> {
        let start = &start[..start.len().min(SNIFFED)];
        let is_binary = |bytes: &[u8]| bytes.iter().any(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31));
        let text = utf16_units(start)
            .map_or(Cow::Borrowed(start), |units| String::from_utf16_lossy(&units).into_bytes().into());
        let text = without_marks(&text);
        let named = Self::by_extension(path);
        let signed = Self::by_signature(text);
        // A binary STL's header is free text, and often begins with "solid".
        let may_be_stl = named == Some(Self::TextStl) || matches!(signed, None | Some(Self::TextStl));
        if may_be_stl && is_binary(start) && stl::size_fits(start, size) {
            return Ok(Self::BinaryStl);
        }
        match start {
            [] => Err("the file is empty"),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Ok(Self::Npz),
            [0x1f, 0x8b, ..] => Err("the file is compressed with gzip: unpack it first"),
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
                Err("one .npy array is not a mesh: give a folder or an .npz with the arrays \"points\" and \"cells\"")
            }
            _ if text.starts_with(b"version https://git-lfs") => Err("this is a Git LFS pointer: run `git lfs pull`"),
            _ => match signed.or(named) {
                Some(Self::TextStl) if stl::has_text_facet(text) => Ok(Self::TextStl),
                Some(Self::TextStl | Self::Obj) if named != Some(Self::Obj) && is_binary(text) => Ok(Self::BinaryStl),
                Some(format) => Ok(format),
                None => Err("not a mesh in a known format: STL, OBJ, PLY, OFF, VTU, VTP, legacy VTK, Gmsh or .npz"),
            },
        }
    }

    fn by_signature(text: &[u8]) -> Option<Self> {
        let mut cursor = Cursor::new(text);
        if cursor.accept("#") && cursor.accept("vtk") && cursor.accept("DataFile") {
            return Some(Self::VtkLegacy);
        }
        let word = Cursor::new(text).next_uncommented_line()?.next_word()?.to_ascii_lowercase();
        match &word[..] {
            b"solid" => Some(Self::TextStl),
            b"ply" => Some(Self::Ply),
            b"$meshformat" | b"$comments" | b"$nod" => Some(Self::Gmsh),
            b"v" | b"vn" | b"vt" | b"o" | b"g" | b"mtllib" => Some(Self::Obj),
            b"off" | b"coff" | b"noff" | b"cnoff" | b"stoff" => Some(Self::Off),
            b"<?xml" | b"<vtkfile" => Some(Self::VtkXml),
            _ => None,
        }
    }
}

/// The code units of text that is UTF-16 by its byte-order mark, or by the zeros between its first letters.
fn utf16_units(bytes: &[u8]) -> Option<Vec<u16>> {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, 1..=127, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, 0, 1..=127, ..] => u16::from_be_bytes,
        _ => return None,
    };
    Some(bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect())
}

fn without_marks(mut text: &[u8]) -> &[u8] {
    while let Some(rest) = text.strip_prefix("\u{feff}".as_bytes()) {
        text = rest;
    }
    text
}

/// The file as the readers want it: UTF-16 turned into UTF-8, and no byte-order mark.
pub(super) fn decoded(bytes: &[u8]) -> Parsed<Cow<'_, [u8]>> {
    let Some(units) = utf16_units(bytes) else { return Ok(Cow::Borrowed(without_marks(bytes))) };
    if bytes.len() % 2 == 1 {
        let cause = "the file ends in the middle of a UTF-16 character".into();
        return Err(Fault { offset: bytes.len(), binary: true, cause });
    }
    Ok(Cow::Owned(without_marks(String::from_utf16_lossy(&units).as_bytes()).to_vec()))
}
