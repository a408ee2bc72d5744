//! What a job reads and holds, and limits on its memory.
#![cfg(target_os = "linux")]

use crate::shards::{JOB, with_systems};
use crate::support::{Folder, assert_says, exits};

/// A shell's counters take in those of the children that it has waited for.
fn bytes_read(folder: &Folder, line: &str) -> usize {
    let counters = exits(0, &mut folder.shell(&format!("cofactor {line} --device cpu; cat /proc/$$/io; :"))).out;
    counters.lines().find_map(|line| line.strip_prefix("rchar: ")).unwrap().parse().unwrap()
}

#[test]
fn a_task_reads_little_more_than_its_own_rows() {
    let folder = with_systems(200_000);
    let (read, share) = (bytes_read(&folder, &format!("{JOB} --shard 17/40")), folder.read("in.npy").len() / 40);
    assert!((share..2 * share).contains(&read), "read {read} bytes for a share of {share}");
}

#[test]
fn a_task_reads_its_share_of_a_text_and_paired_texts_once() {
    const SIZE: usize = 60 << 20;
    let folder = Folder::new();
    folder.write("in.csv", format!("1,2,3,4,{}\n", "x".repeat(1015)).repeat(SIZE / 1024));
    let alone = bytes_read(&folder, "det in.csv --columns 1-4 -o out.npy --shard 37/40");
    assert!((SIZE / 40..SIZE / 4).contains(&alone), "read {alone} bytes of {SIZE}");
    folder.write_npy("b.npy", &[2], &vec![1.0; 2 * SIZE / 1024]);
    let paired = bytes_read(&folder, "det in.csv b.npy --columns 1-2 -o two.npy --shard 37/40");
    assert!((SIZE..SIZE + SIZE / 3).contains(&paired), "read {paired} bytes of {SIZE}");
}

#[test]
fn many_threads_fit_into_a_limit_on_the_address_space() {
    let folder = with_systems(150_000);
    folder.ok("cross in.npy -o expected.npy");
    for (limit, threads) in [("-v 1024000", 32), ("-v 500000", 1024), ("-d 300000", 256)] {
        let line = format!("ulimit {limit}; cofactor cross in.npy -o out.npy --device cpu --threads {threads}");
        assert_eq!(exits(0, &mut folder.shell(&line)).err.contains("limit on memory"), threads > 32);
        folder.assert_same("out.npy", "expected.npy");
    }
}

#[test]
fn a_merge_holds_little_of_a_vtu() {
    const COMPONENTS: usize = 400;
    let folder = Folder::new();
    let values = (0..4 * COMPONENTS).map(|index| format!("{} ", index % COMPONENTS)).collect::<String>();
    folder.write(
        "tet.vtk",
        format!(
            "# vtk DataFile Version 3.0\nt\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 double\n0 0 0 1 0 0 0 1 0 0 0 1\n\
            CELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10\nCELL_DATA 1\nFIELD f 1\nv {} 1 double\n{values}\n",
            4 * COMPONENTS
        ),
    );
    folder.write("cloud.obj", "v 0.25 0.25 0.25\nv 9 9 9\nv 9 9 9\n".repeat(1000));
    (0..2).for_each(|shard| _ = folder.ok(&format!("probe tet.vtk cloud.obj -o out.vtu --shard {shard}/2")));
    assert_says(&folder.ok("merge out.vtu --report report.json").err, &["1,000 ok, 2,000 miss"]);
    let (held, size) =
        (folder.json("report.json")["peak_memory_bytes"].as_u64().unwrap(), folder.read("out.vtu").len());
    assert!(held < size as u64 * 2 / 3, "held {held} bytes for {size}");

    let mesh = cofactor_io::mesh::read(folder.path("out.vtu")).unwrap();
    let [values, statuses] = [0, 1].map(|field| mesh.point_fields()[field].values.to_f64());
    assert_eq!(*statuses, [0.0, 6.0, 6.0].repeat(1000));
    for (vertex, row) in values.chunks(4 * COMPONENTS).enumerate() {
        let is_right = |(index, &value): (usize, &f64)| {
            if vertex % 3 == 0 { value == (index % COMPONENTS) as f64 } else { value.is_nan() }
        };
        assert!(row.iter().enumerate().all(is_right), "vertex {vertex}");
    }
}
