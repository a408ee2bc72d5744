use std::io::Cursor;

use cofactor_io::table::ReadOptions;
use laz::{LasZipCompressor, LazVlrBuilder};

use crate::{expected, file, saved};

/// A LAS sample packed in chunks of 9 points, or in chunks whose sizes vary.
pub fn chunked(format: u8, varies: bool) -> Vec<u8> {
    let las = file(&format!("format_{format}.las"));
    let (header_size, record_size) = (usize::from(u16::from_le_bytes([las[94], las[95]])), usize::from(las[105]));
    let builder = LazVlrBuilder::default().with_point_format(format, 0).unwrap();
    let vlr = if varies { builder.with_variable_chunk_size() } else { builder.with_fixed_chunk_size(9) }.build();
    let mut content = Vec::new();
    vlr.write_to(&mut content).unwrap();
    let ids = [22204, content.len() as u16].map(u16::to_le_bytes);
    let mut bytes = [&las[..header_size], b"\0\0laszip encoded\0\0", ids.as_flattened(), &[0; 32], &content].concat();
    let data_start = bytes.len() as u32;
    bytes[96..100].copy_from_slice(&data_start.to_le_bytes());
    (bytes[100], bytes[104]) = (1, format | 0x80);
    let mut output = Cursor::new(bytes);
    output.set_position(data_start.into());
    let mut packer = LasZipCompressor::new(output, vlr).unwrap();
    for (index, record) in las[header_size..].chunks(record_size).take(40).enumerate() {
        packer.compress_one(record).unwrap();
        if varies && [0, 4, 30].contains(&index) {
            packer.finish_current_chunk().unwrap();
        }
    }
    packer.done().unwrap();
    packer.into_inner().into_inner()
}

#[test]
fn any_row_of_any_chunk_can_come_next() {
    for (format, varies) in [(1, false), (1, true), (7, false), (7, true)] {
        for step in [0, 1, 8, 9, 31] {
            let mut table = saved("a.laz", chunked(format, varies), &ReadOptions::default()).unwrap();
            for point in expected().chunks(3).step_by(step + 1) {
                let mut found = [0.0; 3];
                assert_eq!((table.read::<f64>(&mut found).unwrap(), &found[..]), (1, point));
                table.skip(step as u64).unwrap();
            }
        }
    }
}
