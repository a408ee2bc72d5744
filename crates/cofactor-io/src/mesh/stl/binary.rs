//! STL in binary: a header, and a record of fixed size for each triangle.

use std::convert::Infallible;

use super::soup::separate_triangles;
use crate::{
    memory,
    mesh::{
        data::Mesh,
        error::{Fault, Parsed},
        text::{COPIED_AS_TEXT, SNIFFED, was_copied_as_text},
    },
};

/// 80 bytes of free text, then the number of triangles.
pub const HEADER: usize = 84;
/// A normal, three vertices and two spare bytes.
pub const RECORD: usize = 50;

/// What writers that cannot go back to the header leave there.
const NO_COUNT: [u64; 2] = [0, u32::MAX as u64];

/// The number of triangles in the header, how many a file of `size` bytes has room for, and the bytes left after those.
fn counts(start: &[u8], size: u64) -> Option<(u64, u64, u64)> {
    let declared = u32::from_le_bytes(*start.get(..HEADER)?.last_chunk()?).into();
    let body = size.checked_sub(HEADER as u64)?;
    Some((declared, body / RECORD as u64, body % RECORD as u64))
}

/// Whether a file of `size` bytes that begins with `start` has room for just the triangles that it declares.
pub fn size_fits(start: &[u8], size: u64) -> bool {
    counts(start, size).is_some_and(|(declared, held, _)| declared == held)
}

/// Whether it consists of whole records after a header that does not count them.
pub fn is_uncounted(start: &[u8], size: u64) -> bool {
    counts(start, size).is_some_and(|(declared, _, left)| NO_COUNT.contains(&declared) && left == 0)
}

/// The number of triangles, and a note if header and size disagree. `record_at` reads the record at an offset.
pub fn triangle_count<E>(
    start: &[u8],
    size: u64,
    record_at: impl FnOnce(u64, &mut [u8; RECORD]) -> Result<(), E>,
) -> Result<Parsed<(u64, Option<String>)>, E> {
    let Some((declared, held, left)) = counts(start, size) else {
        let cause = format!("expected a binary STL header of {HEADER} bytes, but the file ends");
        return Ok(Err(Fault::at_byte(size as usize, cause)));
    };
    let end_of = |count: u64| HEADER as u64 + count * RECORD as u64;
    let mut next = [0; RECORD];
    if declared < held {
        record_at(end_of(declared), &mut next)?;
    }
    // Padding repeats one byte.
    let has_more = next.iter().any(|&byte| byte != next[0]) || declared != held && NO_COUNT.contains(&declared);
    let declares = format!("the binary STL header declares {declared} triangles");
    let first_records = &start[HEADER..(start.len().min(SNIFFED) as u64).min(end_of(declared)) as usize];
    Ok(if declared == held && left == 0 {
        Ok((declared, None))
    } else if declared <= held && was_copied_as_text(first_records) {
        Err(Fault::at_byte(end_of(declared) as usize, COPIED_AS_TEXT))
    } else if has_more && left == 0 {
        Ok((held, Some(format!("{declares}, but the file holds {held}, and all are read"))))
    } else if declared > held || has_more && declared == 0 {
        let part = if left > 0 && declared < held { " and a part of one more" } else { "" };
        Err(Fault::at_byte(end_of(held) as usize, format!("{declares}, but the file ends after {held}{part}")))
    } else {
        Ok((declared, Some(format!("{declares}, and the {} bytes after them are left out", size - end_of(declared)))))
    })
}

/// Appends nine coordinates for each record.
#[inline]
pub fn decode(records: &[u8], coordinates: &mut Vec<f32>) {
    for record in records.as_chunks::<RECORD>().0 {
        coordinates.extend(record[12..48].as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)));
    }
}

pub fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let Ok(counted) = triangle_count(bytes, bytes.len() as u64, |offset, record| {
        record.copy_from_slice(&bytes[offset as usize..][..RECORD]);
        Ok::<(), Infallible>(())
    });
    let (count, note) = counted?;
    let mut coordinates = memory::with_capacity(count as usize * 9)?;
    decode(&bytes[HEADER..][..count as usize * RECORD], &mut coordinates);
    separate_triangles(coordinates.into(), note.into_iter().collect())
}
