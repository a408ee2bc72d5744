//! `cofactor fit`.

use cofactor::fit::Moments;
use serde_json::{Value, json};

use crate::support::{Folder, assert_says, csv, exits};

const RECTANGLE: &str = "x,y,z\n0,0,1\n4,0,1\n0,2,1\n4,2,1\n";

fn cloud(seed: u64, count: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|i| random.f64() * (1 + i % 3) as f64).collect()
}

fn printed(folder: &Folder, line: &str) -> Value {
    serde_json::from_str(&folder.ok(line).out).unwrap()
}

#[test]
fn a_plane_through_a_rectangle() {
    let folder = Folder::new();
    folder.write("p.csv", RECTANGLE);
    let expected = json!({
        "centroid": [2.0, 1.0, 1.0], "basis": [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], "normals": [[0.0, 0.0, 1.0]],
        "rms": 0.0, "spreads": [2.0, 1.0, 0.0], "count": 4, "unique": true,
    });
    assert_eq!(printed(&folder, "fit p.csv --dim 2"), expected);
    let piped = exits(0, &mut folder.shell("cat p.csv | cofactor fit - --dim 2 -q"));
    assert_eq!((piped.out, piped.err), (folder.ok("fit p.csv --dim 2").out, String::new()));
    assert_eq!(printed(&folder, "fit p.csv --dim 1 --columns y,x")["basis"], json!([[0.0, 1.0]]));
}

#[test]
fn weights_come_from_a_file_or_the_last_column() {
    let folder = Folder::new();
    folder.write("p.csv", "0,0\n4,0\n9,9\n");
    folder.write("w.csv", "3\n1\n0\n");
    folder.write("both.csv", "x,y,w\n0,0,3\n4,0,1\n9,9,0\n");
    let fit = printed(&folder, "fit p.csv --dim 1 --weights w.csv");
    assert_eq!([&fit["centroid"], &fit["rms"], &fit["count"]], [&json!([1.0, 0.0]), &json!(0.0), &json!(3)]);
    assert_eq!(printed(&folder, "fit both.csv --dim 1 --weighted"), fit);
    assert_eq!(printed(&folder, "fit both.csv --dim 1 --weights both.csv --columns x,y --columns w"), fit);
}

#[test]
fn formats_threads_levels_and_shards_give_the_library_s_bytes() {
    let folder = Folder::new();
    let (points, weights) = (cloud(1, 3 * 25_001), cloud(2, 25_001));
    folder.write_npy("p.npy", &[3], &points);
    folder.write("p.csv", csv(&points, 3));
    folder.write_npy("w.npy", &[], &weights);

    for option in ["", "--weights w.npy"] {
        let mut moments = Moments::new(3).unwrap();
        if option.is_empty() { moments.add(&points) } else { moments.add_weighted(&points, &weights) }.unwrap();
        folder.ok(&format!("fit p.npy --dim 1 {option} --threads 1 -o one.json"));
        let normals = format!("\"normals\": {}", json!(moments.fit(1).unwrap().normals));
        assert_says(&String::from_utf8(folder.read("one.json")).unwrap(), &[&normals]);

        folder.ok(&format!("COFACTOR_SIMD=portable fit p.csv --dim 1 {option} --threads 3 -o other.json"));
        folder.assert_same("one.json", "other.json");
        for (input, shards) in [("p.npy", 3), ("p.csv", 2)] {
            for shard in (0..shards).rev() {
                folder.ok(&format!("fit {input} --dim 1 {option} -o merged.json --shard {shard}/{shards}"));
            }
            folder.ok("merge merged.json");
            folder.assert_same("one.json", "merged.json");
        }
    }
}

#[test]
fn shards_may_be_empty_but_must_agree() {
    let folder = Folder::new();
    folder.write("p.csv", RECTANGLE);
    folder.ok("fit p.csv --dim 2 -o one.json");
    (0..6).for_each(|shard| _ = folder.ok(&format!("fit p.csv --dim 2 -o merged.json --shard {shard}/6")));
    folder.ok("merge merged.json");
    folder.assert_same("one.json", "merged.json");

    folder.ok("fit p.csv --dim 2 -o mixed.json --shard 0/2");
    folder.ok("fit p.csv --dim 1 -o mixed.json --shard 1/2");
    folder.fails(1, "merge mixed.json", &["--dim"]);
}

#[test]
fn a_plane_through_a_line_is_not_unique_at_the_points_own_precision() {
    let folder = Folder::new();
    let line: Vec<f32> = (0..50u8).flat_map(|i| [0.1, 0.7, -0.3].map(|d| d * f32::from(i))).collect();
    folder.write_npy("line.npy", &[3], &line);
    folder.write("w.csv", "0.1\n".repeat(50));
    for option in ["", "--weights w.csv"] {
        let plane = folder.ok(&format!("fit line.npy --dim 2 -q {option}"));
        assert_says(&plane.out, &["\"unique\": false"]);
        assert_says(&plane.err, &["warning", "not unique"]);
        assert_eq!(printed(&folder, &format!("fit line.npy --dim 1 {option}"))["unique"], true);
    }
}

#[test]
fn bad_numbers_are_named_by_their_row_in_the_file() {
    let folder = Folder::new();
    let (mut points, mut weights) = (cloud(1, 3 * 30_000), vec![1.0; 30_000]);
    folder.write_npy("good.npy", &[3], &points);
    (points[3 * 20_000 + 1], points[3 * 29_999], weights[25_000]) = (f64::NAN, f64::INFINITY, -1.0);
    folder.write_npy("bad.npy", &[3], &points);
    folder.write_npy("w.npy", &[], &weights);
    folder.write("out.json", "old");
    for shard in ["", "--shard 1/2"] {
        folder.fails(1, &format!("fit bad.npy --dim 1 -o out.json {shard}"), &["bad.npy: row 20000, column 1", "NaN"]);
        folder.fails(1, &format!("fit good.npy --dim 1 --weights w.npy -o out.json {shard}"), &["w.npy", "row 25000"]);
    }
    assert_eq!(folder.read("out.json"), b"old");
}

#[test]
fn tables_that_do_not_fit_are_refused() {
    let folder = Folder::new();
    folder.write("p.csv", RECTANGLE);
    folder.write("two.csv", "1,2,3\n4,5,6\n");
    folder.write("single.csv", "1,2,3\n");
    folder.write("w.csv", "1\n2\n");
    folder.write("empty.csv", "");
    folder.write_npy("wide.npy", &[65], &[0.0; 130]);
    folder.write_npy("matrices.npy", &[3, 4], &[0.0; 24]);
    folder.fails(1, "fit two.csv --dim 2", &["two.csv: too few points", "at least 3, found 2"]);
    folder.fails(1, "fit empty.csv --dim 0", &["empty.csv holds no points"]);
    folder.fails(1, "fit wide.npy --dim 1", &["wide.npy has 65 columns", "1 to 64"]);
    folder.fails(1, "fit matrices.npy --dim 1", &["matrices.npy has the shape [2, 3, 4]"]);
    folder.fails(1, "fit p.csv --dim 1 --weights w.csv", &["p.csv has 4 rows and w.csv has 2"]);
    folder.fails(1, "fit single.csv --dim 0 --weights w.csv", &["w.csv must have one row for each"]);
    folder.fails(1, "fit p.csv --dim 1 --weights p.csv", &["3 columns, and weights take one"]);
    folder.ok("fit p.csv --dim 1 --device cpu");
    folder.fails(2, "fit p.csv --dim 1 --device cuda", &["auto, cpu"]);
    folder.fails(2, "fit p.csv --dim 3", &["--dim must be less than the 3 coordinates"]);
    folder.fails(2, "fit p.csv --dim 1 -o fit.npy", &["fit writes JSON"]);
}
