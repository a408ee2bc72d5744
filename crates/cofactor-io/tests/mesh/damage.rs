//! Cut-off and corrupted files: an error or a sound mesh, with no panic and no great allocation.
//!
//! `COFACTOR_FUZZ_ROUNDS` and `COFACTOR_FUZZ_SEED` make a longer or another run.

use std::panic::catch_unwind;

use cofactor_io::mesh::{self, Error, Mesh};
use fastrand::Rng;

use crate::{all_files, allocations::peak_of, parsed};

const WORDS: [&str; 16] = [
    "0",
    "1",
    "-1",
    "3",
    "42",
    "255",
    "65536",
    "99999999",
    "2147483647",
    "4294967295",
    "4294967296",
    "9223372036854775807",
    "18446744073709551615",
    "1e300",
    "nan",
    "",
];

/// Reads and uses a damaged file.
fn try_out(name: &str, bytes: &[u8]) -> Result<Mesh, Error> {
    let work = || {
        mesh::parse(bytes, name).inspect(|mesh| {
            let in_range = |vertices: &[u32]| vertices.iter().all(|&vertex| (vertex as usize) < mesh.vertex_count());
            assert!(mesh.triangles().map_or(true, |found| in_range(found.vertices().as_flattened())));
            assert!(mesh.tetrahedra().map_or(true, |found| in_range(found.vertices().as_flattened())));
            assert_eq!(mesh.write_vtu(std::io::sink()).is_ok(), mesh.check_vtu().is_ok());
        })
    };
    let (result, peak) = peak_of(|| catch_unwind(work));
    let result = result.unwrap_or_else(|_| panic!("a panic on this {name}: b\"{}\"", bytes.escape_ascii()));
    // The LZMA dictionary has 8 MiB, however small the file.
    let allowed = if name.contains("lzma") { 9 << 20 } else { 1 << 20 } + 64 * bytes.len();
    assert!(peak <= allowed, "{peak} bytes held for this {name}: b\"{}\"", bytes.escape_ascii());
    if let Err(error) = &result {
        let message = error.to_string();
        assert!(message.starts_with(name) && message.len() < 2000, "{message}");
        assert!(!message.contains(char::is_control), "{message:?}");
    }
    result
}

fn mutate(bytes: &mut Vec<u8>, other: &[u8], rng: &mut Rng) {
    let at = rng.usize(..bytes.len());
    let end = bytes.len().min(at + rng.usize(1..64));
    match rng.u8(..8) {
        0 => bytes[at] ^= 1 << rng.u8(..8),
        1 => bytes[at] = rng.u8(..),
        2 => drop(bytes.drain(at..end)),
        3 => {
            let start = rng.usize(..other.len());
            bytes.splice(at..at, other[start..other.len().min(start + rng.usize(..200))].iter().copied());
        }
        4 => {
            let extreme = [u64::MAX, i64::MAX as u64, i32::MAX as u64, 1 << 28, 0x10, 0][rng.usize(..6)].to_le_bytes();
            bytes[at..].iter_mut().zip(&extreme[..4 << rng.u8(..2)]).for_each(|(byte, new)| *byte = *new);
        }
        _ => {
            let start = (at..bytes.len()).find(|&index| bytes[index].is_ascii_digit()).unwrap_or(at);
            let length = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            bytes.splice(start..start + length, WORDS[rng.usize(..WORDS.len())].bytes());
        }
    }
}

#[test]
fn corrupted_files_do_no_harm() {
    let setting = |name, default: u64| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let mut rng = Rng::with_seed(setting("COFACTOR_FUZZ_SEED", 1));
    let rounds = setting("COFACTOR_FUZZ_ROUNDS", 1000);
    let files = all_files();
    for (name, whole) in &files {
        let mut refused = 0;
        for _ in 0..rounds {
            let mut bytes = whole.clone();
            for _ in 0..rng.u8(1..4) {
                let other = if rng.bool() { whole } else { &files[rng.usize(..files.len())].1 };
                if !bytes.is_empty() {
                    mutate(&mut bytes, other, &mut rng);
                }
            }
            refused += u64::from(try_out(name, &bytes).is_err());
        }
        assert!(refused > rounds / 4, "only {refused} of {rounds} corrupted copies of {name} were refused");
    }
}

/// A cut can go unseen only where what is left is a whole file by its format's rules.
#[test]
fn every_cut_is_refused_or_noted_or_falls_between_parts() {
    for (name, bytes) in all_files() {
        let whole = parsed(&name, &bytes);
        let has_optional_parts = [".obj", ".vtk", ".msh", "typed.stl"].iter().any(|end| name.ends_with(end));
        for length in 0..bytes.len() {
            let Ok(part) = try_out(&name, &bytes[..length]) else { continue };
            if part.notes().iter().any(|note| note.contains("cut off")) {
                continue;
            }
            let place = format!("{name} cut to {length} bytes");
            assert!(whole.vertices().to_f64().starts_with(&part.vertices().to_f64()), "{place}");
            assert!(part.cells().iter().all(|cell| whole.cells().iter().any(|other| other == cell)), "{place}");
            let has_gaps = part.notes().iter().any(|note| note.contains("is NaN there"));
            assert!(has_gaps || whole.point_fields().starts_with(part.point_fields()), "{place}");
            assert!(whole.cell_fields().starts_with(part.cell_fields()), "{place}");
            if !has_optional_parts {
                crate::assert_same(&part, &whole);
            }
        }
    }
}
