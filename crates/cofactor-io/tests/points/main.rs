//! Points: every format gives the same points, and a damaged file gives an error.

mod damage;
mod formats;
#[cfg(feature = "laz")]
mod laz_chunks;
#[path = "../common/mutation.rs"]
mod mutation;

use std::io::{Cursor, Read};
use std::path::Path;

use cofactor_io::points::{self, Coordinates};
use cofactor_io::table::{Error, ReadOptions, Table};

/// The points that `files/make.py` writes.
fn expected() -> Vec<f64> {
    (0..40).flat_map(|i| [f64::from(i) / 4.0, f64::from(100 - i % 7), f64::from(i % 3) / 8.0 - 2.0]).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()).read_to_end(&mut packed).unwrap();
    packed
}

fn file(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/points/files").join(name)).unwrap()
}

/// A line for each of some expected points.
fn lines(rows: std::ops::Range<usize>, line: impl Fn(&[f64]) -> String) -> String {
    expected()[3 * rows.start..3 * rows.end].chunks(3).map(line).collect()
}

/// Files of the expected points, by name: those of real writers, and others that are typed here.
fn samples() -> Vec<(String, Vec<u8>)> {
    let mut written = vec!["format_1.las", "format_7.las", "ascii.pcd", "binary.pcd", "binary_compressed.pcd"];
    written.extend(["unnamed.npz", "packed.npz", "grid_fortran.npy", "numbered.csv", "named.csv.gz"]);
    written.extend(["format_3.laz", "format_8.laz"].into_iter().filter(|_| cfg!(feature = "laz")));
    let scan = |rows| lines(rows, |p| format!("{} {} {} -1200 9 9 9\r\n", p[0], p[1], p[2]));
    let typed = [
        ("scans.pts", format!("15\r\n{}25\r\n{}", scan(0..15), scan(15..40))),
        ("labels.tsv", format!("x\ty\tz\n{}", lines(0..40, |p| format!("\"a\nb\"\t{}\t{}\t{}\n", p[0], p[1], p[2])))),
        (
            "locale.csv",
            format!(
                "Survey\nx;y;z\n[m];[m];[m]\n{}",
                lines(0..40, |p| format!("{};{};{}\n", p[0], p[1], p[2]).replace('.', ","))
            ),
        ),
    ];
    let typed = typed.map(|(name, text)| (name.to_owned(), text.into_bytes()));
    written.into_iter().map(|name| (name.to_owned(), file(name))).chain(typed).collect()
}

fn piped(name: &str, bytes: impl AsRef<[u8]>, options: &ReadOptions, coordinates: Coordinates) -> Result<Table, Error> {
    points::from_reader(name, Cursor::new(bytes.as_ref().to_vec()), options, coordinates)
}

fn saved(name: &str, bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Table, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    points::open(folder.path().join(name), options, Coordinates::Spatial)
}

fn columns(choice: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.columns = Some(choice.parse().unwrap());
    options
}

#[track_caller]
fn assert_says(message: &str, expected: &str) {
    assert!(message.contains(expected), "{message:?} does not say {expected:?}");
}
