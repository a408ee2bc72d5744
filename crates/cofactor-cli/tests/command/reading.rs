//! Missing cells, files of points, and inputs that may not be what they seem.

use serde_json::{Value, json};

use crate::support::{Folder, assert_says, exits, npy};

const TETRAHEDRON: &str = "# vtk DataFile Version 3.0\nt\nASCII\nDATASET UNSTRUCTURED_GRID\n\
    POINTS 4 double\n0 0 0  4 0 0  0 4 0  0 0 4\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10\n\
    POINT_DATA 4\nFIELD f 4\nt 1 4 double\n0 4 40 400\nstatus 1 4 double\n1 1 1 1\n\
    v 2 4 double\n2 3 2 3 2 3 2 3\nv_0 1 4 double\n4 4 4 4\n";

fn fit(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_str(&folder.ok(&format!("fit {arguments}")).out).unwrap()
}

#[test]
fn rows_of_delimiters_never_shift_one_input_against_another() {
    let folder = Folder::new();
    // Short files are judged as they are opened, and long ones as they end.
    for filler in [0, 5000] {
        let before = "1,0\n".repeat(filler);
        folder.write("a.csv", format!("{before}1,0\n,\n2,0\n3,0\n"));
        folder.write("b.csv", format!("{before}0,1\n0,2\n,\n0,3\n"));
        for shard in ["", "--shard 0/2"] {
            folder.fails(1, &format!("det a.csv b.csv -o out.npy {shard}"), &["--missing nan"]);
        }
        let printed = folder.ok("det a.csv b.csv --missing nan").out;
        assert!(printed.ends_with("1,ok\nnan,not-finite\nnan,not-finite\n9,ok\n"), "{printed}");
        assert_says(&folder.ok("fit a.csv --dim 1").err, &["warning", "--missing nan"]);
    }
    folder.ok("fit a.csv --dim 1 -o out.json --shard 0/2");
    folder.ok("fit a.csv --dim 1 -o out.json --shard 1/2 --missing nan --skip-invalid");
    folder.fails(1, "merge out.json", &["--missing"]);
}

#[test]
fn fit_and_probe_read_the_same_files_of_points() {
    let folder = Folder::new();
    folder.write("tet.vtk", TETRAHEDRON);
    let lines = "0 0 0\n1 0 0\n0 1 0\n1 1 2\n";
    let each = |form: fn(&str) -> String| lines.lines().map(form).collect::<String>();
    folder.write("p.xyz", lines);
    folder.write("p.obj", each(|line| format!("v {line}\n")) + "f 1 2 3\n");
    let colours = "property uchar red\nproperty uchar green\nproperty uchar blue";
    let ply = format!(
        "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n{colours}\nend_header\n"
    );
    folder.write("p.ply", ply + &each(|line| format!("{line} 255 0 9\n")));
    let pcd =
        "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 4\nHEIGHT 1\nPOINTS 4\nDATA ascii\n";
    folder.write("p.pcd", format!("{pcd}{lines}"));
    folder.write("p.pts", format!("4\n{}", each(|line| format!("{line} -900 1 2 3\n"))));
    folder.write_npy("p.npy", &[2, 3], &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 2.0]);
    exits(0, &mut folder.shell("gzip -k p.xyz p.ply"));
    for name in ["p.xyz", "p.obj", "p.ply", "p.pcd", "p.pts", "p.npy", "p.xyz.gz", "p.ply.gz"] {
        let found = fit(&folder, &format!("{name} --dim 1"));
        assert_eq!([&found["centroid"], &found["count"]], [&json!([0.5, 0.5, 0.5]), &json!(4)], "{name}");
        for shard in 0..3 {
            folder.ok(&format!("probe tet.vtk {name} --field t -o out.csv --shard {shard}/3"));
        }
        folder.ok("merge out.csv");
        assert_eq!(folder.read("out.csv"), b"t,status\n0,ok\n1,ok\n10,ok\n211,ok\n", "{name}");
    }
}

#[test]
fn skipped_points_are_counted_through_shards_too() {
    let folder = Folder::new();
    folder.write("p.csv", "0,0,1\nnan,0,1\n4,0,3\n1,inf,1\n7,7,nan\n");
    folder.fails(1, "fit p.csv --dim 1", &["row 1,", "--skip-invalid"]);
    for (option, centroid) in [("", json!([2.0, 0.0, 2.0])), ("--weighted", json!([3.0, 0.0]))] {
        let job = format!("fit p.csv --dim 1 --skip-invalid {option}");
        assert_says(&folder.ok(&format!("{job} -o one.json")).err, &["5 rows", "3 skipped"]);
        let found = folder.json("one.json");
        assert_eq!([&found["centroid"], &found["count"], &found["skipped"]], [&centroid, &json!(2), &json!(3)]);
        (0..3).for_each(|shard| _ = folder.ok(&format!("{job} -o out.json --shard {shard}/3")));
        folder.ok("merge out.json --report report.json");
        folder.assert_same("out.json", "one.json");
        assert_eq!(folder.json("report.json")["skipped_rows"], 3);
    }
    folder.fails(1, "fit p.csv --dim 2 --skip-invalid", &["too few points", "skipping 3 points"]);
    folder.write("p.csv", "nan,0,1\n0,0,1\n4,0,-1\n");
    folder.fails(1, "fit p.csv --dim 1 --weighted --skip-invalid", &["weight of row 2"]);
}

#[test]
fn a_task_that_was_given_bytes_names_rows_from_the_top_of_the_file() {
    let folder = Folder::new();
    folder.write("p.csv", format!("x,y\n{}1,nan\n", format!("1,{:>100}\n", 2).repeat(12_000)));
    folder.fails(1, "fit p.csv --dim 1 -o out.json --shard 2/3", &["row 12000, column 1"]);
}

#[test]
fn output_columns_and_fields_have_distinct_names() {
    let folder = Folder::new();
    folder.write("tet.vtk", TETRAHEDRON);
    folder.write("p.csv", "1,0,0\n");
    let printed = folder.ok("probe tet.vtk p.csv");
    assert_eq!(printed.out, "t,status.1,v_0,v_1,v_0.1,status\n1,1,2,3,4,ok\n");
    assert_says(&printed.err, &["warning", "\"status.1\""]);
    assert_eq!(folder.ok("probe tet.vtk p.csv --field t --field t").out, "t,t.1,status\n1,1,ok\n");
    folder.write("p.obj", "v 1 0 0\n");
    folder.ok("probe tet.vtk p.obj --field t --field t -o out.vtu");
    let mesh = cofactor_io::mesh::read(folder.path("out.vtu")).unwrap();
    assert!(mesh.point_fields().iter().map(|field| &field.name).eq(["t", "t.1", "cofactor_status"]));
}

#[test]
fn an_empty_input_and_a_lone_matrix_get_a_warning() {
    let folder = Folder::new();
    folder.write("empty.csv", "");
    folder.write("header.csv", "a,b,c,d\n");
    folder.write_npy::<f64>("empty.npy", &[4], &[]);
    for name in ["empty.csv", "header.csv", "empty.npy"] {
        assert_eq!(folder.ok(&format!("det {name} -q")).err.matches("warning").count(), 1, "{name}");
    }
    folder.write_npy("four.npy", &[4], &[1.0, 0.0, 0.0, 1.0].repeat(4));
    assert_says(&folder.ok("det four.npy").err, &["warning", "4 rows", "1×4×4"]);
    folder.write("three.npy", npy(&[3], &[1.0; 9]));
    folder.fails(1, "det three.npy", &["1×3×3"]);
    folder.write_npy("five.npy", &[4], &[1.0; 20]);
    assert_eq!(folder.ok("det five.npy -q").err, "");
}
