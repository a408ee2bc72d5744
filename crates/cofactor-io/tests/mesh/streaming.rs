//! Binary STL by ranges.

use std::{
    fs,
    io::{Seek, SeekFrom, Write},
};

use cofactor_io::mesh::{self, BinaryStl, Floats};
use tempfile::NamedTempFile;

use crate::{all_files, mutation::peak_of};

fn header(count: u32) -> Vec<u8> {
    [format!("{:80}", "solid though binary").as_bytes(), &count.to_le_bytes()].concat()
}

fn record(coordinates: &[f32]) -> Vec<u8> {
    [vec![0; 12], coordinates.iter().flat_map(|value| value.to_le_bytes()).collect(), vec![0; 2]].concat()
}

#[test]
fn any_range_agrees_with_the_whole() {
    let all: Vec<f32> = (0..9 * 2500).map(|value| value as f32).collect();
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, [header(2500), all.chunks(9).flat_map(record).collect()].concat()).unwrap();
    assert_eq!(mesh::read(&file).unwrap().into_vertices(), Floats::F32(all.clone()));
    let stl = BinaryStl::open(&file).unwrap().unwrap();
    let mut found = Vec::new();
    for (start, end) in [(0, 2500), (0, 0), (7, 1031), (1, 2050), (2499, 2500), (2500, 2500)] {
        stl.read_into(start..end, &mut found).unwrap();
        assert_eq!(found, all[9 * start as usize..9 * end as usize]);
    }
    assert!(stl.read_into(2499..2501, &mut found).is_err());
    file.as_file().set_len(1000).unwrap();
    assert!(stl.read_into(0..100, &mut found).is_err());
}

#[cfg(unix)]
#[test]
fn a_sparse_file_of_ten_gigabytes_takes_a_few_kilobytes() {
    const COUNT: u32 = 200_000_000;
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(&header(COUNT)).unwrap();
    file.seek(SeekFrom::Current(50 * i64::from(COUNT - 1))).unwrap();
    file.write_all(&record(&[2.5; 9])).unwrap();
    let mut found = Vec::new();
    let ((), peak) = peak_of(|| {
        let stl = BinaryStl::open(&file).unwrap().unwrap();
        stl.read_into(stl.len() - 2..stl.len(), &mut found).unwrap();
    });
    assert_eq!(found, [[0.0; 9], [2.5; 9]].concat());
    assert!(peak < 1 << 16, "{peak}");
}

#[test]
fn other_formats_are_left_to_read_and_a_cut_file_is_refused_at_once() {
    let file = NamedTempFile::new().unwrap();
    for (name, bytes) in all_files() {
        fs::write(&file, bytes).unwrap();
        assert_eq!(BinaryStl::open(&file).unwrap().is_some(), name == "surface_binary.stl", "{name}");
    }
    fs::write(&file, [header(2), record(&[1.0; 9])].concat()).unwrap();
    assert!(BinaryStl::open(&file).unwrap_err().to_string().contains("declares 2 triangles"));
}
