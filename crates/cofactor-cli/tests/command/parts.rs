//! The part format: damage is always found, and version 1 is always read.

use std::fs;
use std::path::Path;

use crate::shards::{JOB, assert_merges, run_shards, with_systems};
use crate::support::{Folder, assert_says, npy};

/// The parts in tests/fixtures were written by release 0.1.0 and must never be made again.
fn with_version_1(job: &str, out: &str) -> Folder {
    let folder = Folder::new();
    fs::create_dir(folder.path(&format!("{out}.parts"))).unwrap();
    for name in ["0-of-2.part", "1-of-2.part"] {
        folder.write(&format!("{out}.parts/{name}"), fixture(&format!("{job}/{name}")));
    }
    folder
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)).unwrap()
}

#[test]
fn a_vtu_of_version_1_still_merges() {
    let folder = with_version_1("version-1-vtu", "out.vtu");
    folder.ok("merge out.vtu");
    assert_eq!(folder.read("out.vtu"), fixture("version-1-vtu/expected.vtu"));
}

#[test]
fn a_fit_of_version_1_merges_alone_and_with_version_2() {
    for mixed in [false, true] {
        let folder = with_version_1("version-1-fit", "fit.json");
        folder.write("p.csv", "x,y,z\n0,0,1\n4,0,1\n0,2,1\n4,2,1\n");
        if mixed {
            fs::remove_file(folder.path("fit.json.parts/1-of-2.part")).unwrap();
            assert_says(&folder.ok("fit p.csv --dim 2 -o fit.json --shard 0/2").err, &["already finished"]);
            folder.ok("fit p.csv --dim 2 -o fit.json --shard 1/2");
        }
        folder.ok("merge fit.json");
        assert_eq!(folder.read("fit.json"), folder.ok("fit p.csv --dim 2").out.as_bytes());
        assert_eq!(folder.list(""), "fit.json p.csv");
    }
}

#[test]
fn parts_of_version_1_still_merge() {
    let folder = with_version_1("version-1", "x.npy");
    assert_says(&folder.ok("merge x.npy").err, &["3 rows", "2 ok, 1 at-infinity"]);
    assert_eq!(folder.read("x.npy"), npy(&[2], &[0.8, 1.4, f64::NAN, f64::NAN, 1.5, -0.25]));
    assert_eq!(folder.read("status.npy"), npy::<u8>(&[], &[0, 2, 0]));
}

#[test]
fn any_changed_lost_or_added_byte_is_found() {
    let folder = with_systems(8);
    run_shards(&folder, JOB, 0..2, 2);
    let name = "out.npy.parts/1-of-2.part";
    let sound = folder.read(name);
    // Every byte of the fixed fields at both ends, and a sample between.
    let places = (0..sound.len()).filter(|&at| at < 33 || at % 13 == 0 || at + 3 > sound.len());
    let flipped = |at: usize| [&sound[..at], &[sound[at] ^ (1 << (at % 8))], &sound[at + 1..]].concat();
    let damaged = places.flat_map(|at| [flipped(at), sound[..at].to_vec()]);
    for bytes in damaged.chain([[&sound[..], &[0]].concat(), folder.read("out.npy.parts/0-of-2.part")]) {
        folder.write(name, bytes);
        folder.fails(1, "merge out.npy", &["1-of-2.part", "damaged", "--array=1\n"]);
        assert_eq!(folder.list(""), "in.npy out.npy.parts");
    }
}

#[test]
fn all_damaged_parts_are_named_at_once_and_a_second_run_mends_them() {
    let folder = with_systems(1000);
    run_shards(&folder, JOB, 0..4, 4);
    for name in ["out.npy.parts/1-of-4.part", "out.npy.parts/3-of-4.part"] {
        let mut bytes = folder.read(name);
        bytes[2000] ^= 1;
        folder.write(name, bytes);
    }
    folder.fails(1, "merge out.npy", &["checksum", "--array=1,3\n"]);
    run_shards(&folder, JOB, [1, 3], 4);
    assert_merges(&folder);
}
