use std::sync::{Arc, Mutex};

use cofactor_io::points::{self, Coordinates, Coordinates::*};
use cofactor_io::table::{Chunk, ReadOptions, npy_header};

use crate::{assert_says, columns, expected, file, gzip, lines, piped, samples, saved};

/// The width, the numbers and the warnings.
#[track_caller]
fn read(
    name: &str,
    bytes: impl AsRef<[u8]>,
    options: &ReadOptions,
    coordinates: Coordinates,
) -> (usize, Vec<f64>, String) {
    let mut table = piped(name, bytes, options, coordinates).unwrap();
    (table.width().unwrap(), table.read_to_end().unwrap(), table.take_warnings().join("\n"))
}

#[track_caller]
fn refusal(name: &str, bytes: impl AsRef<[u8]>) -> String {
    saved(name, bytes, &ReadOptions::default())
        .and_then(|mut table| table.read_to_end::<f64>())
        .unwrap_err()
        .to_string()
}

fn meshes() -> Vec<(String, Vec<u8>)> {
    let properties = "property float x\nproperty float y\nproperty float z\nproperty uchar red\n";
    let coloured = lines(0..40, |p| format!("{} {} {} 255\n", p[0], p[1], p[2]));
    let ply = format!("ply\nformat ascii 1.0\nelement vertex 40\n{properties}end_header\n{coloured}");
    let obj = lines(0..40, |p| format!("v {} {} {}\n", p[0], p[1], p[2])) + "f 1 2 3\n";
    vec![("cloud.ply".into(), ply.into()), ("mesh.obj".into(), obj.into())]
}

#[test]
fn every_format_gives_the_same_points_from_a_file_a_pipe_and_gzip() {
    let options = ReadOptions::default();
    for (name, bytes) in samples().into_iter().chain(meshes()) {
        let packed = if name.ends_with(".gz") { bytes.clone() } else { gzip(&bytes) };
        let tables = [
            saved(&name, &bytes, &options),
            saved(&format!("{name}.gz"), &packed, &options),
            piped("pipe", &bytes, &options, Any),
            piped("pipe", &packed, &options, Any),
        ];
        for table in tables {
            let mut table = table.unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!((table.width(), table.count_rows().unwrap()), (Some(3), 40), "{name}");
            assert_eq!(table.is_f32(), ["pcd", "unnamed.npz", "ply"].iter().any(|end| name.ends_with(end)), "{name}");
            let (mut chunk, mut found) = (Chunk::<f64>::default(), expected()[..21].to_vec());
            assert_eq!(table.skip(7).unwrap(), 7);
            while table.cut(16, &mut chunk).unwrap() > 0 {
                found.extend(chunk.decode().unwrap());
            }
            assert_eq!(found, expected(), "{name}");
            assert_eq!(table.take_warnings().len(), if name == "locale.csv" { 2 } else { 0 }, "{name}");
        }
    }
}

#[test]
fn columns_are_chosen_from_clouds_and_meshes() {
    let weighted: Vec<_> =
        expected().chunks(3).zip(0..).flat_map(|(p, index)| [p[2], p[0], f64::from(index)]).collect();
    for (name, bytes) in samples().into_iter().filter(|(name, _)| name.contains(".la") || name.ends_with(".pcd")) {
        assert_eq!(read(&name, bytes, &columns("z,x,intensity"), Any).1, weighted, "{name}");
    }
    let (name, obj) = &meshes()[1];
    assert_eq!(read(name, obj, &columns("y,x"), Any).1[..4], [100.0, 0.0, 99.0, 0.25]);
    // The lines of a mesh as a table.
    assert_eq!(read("a.inp", "*Node\n1, 4, 5, 6\n", &columns("2-4"), Any).1, [4.0, 5.0, 6.0]);
    assert_eq!(read(name, "v 1 2 3\nv 4 5 6\n", &columns("2-4"), Any).1, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_says(&piped("a", file("binary.pcd"), &columns("w"), Any).unwrap_err().to_string(), "\"intensity\", \"x\"");
}

#[test]
fn a_watcher_sees_every_byte_that_is_read() {
    for (name, bytes) in samples() {
        let (folder, seen) = (tempfile::tempdir().unwrap(), Arc::new(Mutex::new(vec![0; bytes.len()])));
        std::fs::write(folder.path().join(&name), &bytes).unwrap();
        let copy = seen.clone();
        let watcher = Arc::new(move |at: u64, read: &[u8]| {
            copy.lock().unwrap()[at as usize..][..read.len()].copy_from_slice(read)
        });
        let mut table = points::open_watched(folder.path().join(&name), &ReadOptions::default(), Any, watcher).unwrap();
        assert_eq!(table.read_to_end::<f64>().unwrap(), expected());
        assert!(table.is_watched() && *seen.lock().unwrap() == bytes, "{name}");
    }
}

fn array(shape: &[usize]) -> Vec<u8> {
    let numbers: Vec<_> = (0..shape.iter().product()).map(|index: usize| index as f64).collect();
    [&npy_header::<f64>(shape[0] as u64, &shape[1..]), bytemuck::cast_slice(&numbers)].concat()
}

#[test]
fn an_array_whose_last_axis_fits_is_a_list_of_points() {
    let plain = ReadOptions::default();
    for (shape, coordinates, width, warning) in [
        (&[1, 4, 3][..], Spatial, 3, ""),
        (&[2, 3, 4, 2], Any, 2, ""),
        (&[1, 30_000, 3], Any, 3, ""),
        (&[2, 5, 4], AnyThenWeight, 4, ""),
        (&[4, 3, 1], Spatial, 3, ""),
        (&[3], Spatial, 3, ""),
        (&[3], Any, 1, "3 points of one coordinate"),
        (&[3, 9], Any, 9, "transpose"),
    ] {
        let (found, numbers, warnings) = read("a", array(shape), &plain, coordinates);
        assert_eq!((found, warnings.is_empty()), (width, warning.is_empty()), "{shape:?}");
        assert!(numbers.into_iter().eq((0..shape.iter().product()).map(|index: usize| index as f64)));
        assert_says(&warnings, warning);
    }
    assert_eq!(piped("a", array(&[2, 5, 3]), &plain, Any).unwrap().shape(), Some(&[10, 3][..]));
    let (_, numbers, warnings) = read("a", array(&[2, 2, 3]), &columns("4-6"), Spatial);
    assert_eq!(numbers, [3.0, 4.0, 5.0, 9.0, 10.0, 11.0]);
    assert_says(&warnings, "2 rows that --columns picks from");
}

#[test]
fn columns_that_are_no_coordinates_are_reported_with_the_choice_that_leaves_them_out() {
    for (text, coordinates, choice) in [
        ("//X,Y,Z,R,G,B\n1,2,3,255,0,0\n", Any, "X,Y,Z"),
        ("id,y,x,z\n7,2,1,3\n", Any, "x,y,z"),
        ("nx ny nz x y z\n0 0 1 1 2 3\n", Any, "x,y,z"),
        ("T,Points:0,Points:1,Points:2\n9,1,2,3\n", Spatial, "Points:0,Points:1,Points:2"),
        ("x [m],y [m],z [m],t [s]\n1,2,3,9\n", Any, "1-3"),
        ("1 2 3 255 0 0\n", Any, "1-3"),
        ("1 2 3 0.6 0.8 0\n", Any, "1-3"),
        ("x,y,t,mass\n1,2,9,3\n", AnyThenWeight, "x,y,mass"),
    ] {
        let warnings = read("a", text, &ReadOptions::default(), coordinates).2;
        assert!(warnings.ends_with(&format!("pass --columns {choice}")), "{text:?}: {warnings}");
        assert_eq!(read("a", text, &columns(choice), coordinates), (3, vec![1.0, 2.0, 3.0], String::new()));
    }
    for (text, coordinates) in
        [("x,y,z,mass\n1,2,3,4\n", AnyThenWeight), ("a,b,c,d\n1,2,3,4\n", Any), ("1 2 3 4 5 6\n", Any)]
    {
        assert_eq!(read("a", text, &ReadOptions::default(), coordinates).2, "", "{text:?}");
    }
}

#[test]
fn pts_and_pcd_are_read_as_other_systems_save_them() {
    let pcd = "# .PCD v.7\nFIELDS x y z h\nSIZE 4 4 8 1\nTYPE F F F U\nCOUNT 1 1 1 2\nWIDTH 1\nHEIGHT 2\nDATA ascii\n";
    let first = f64::from(0.1f32);
    for (head, x) in [("2\n", 0.1), ("\n2 \n\n", 0.1), (pcd, first)] {
        let text = format!("{head}0.1 2 0.1 0 0\n4 5 6 0 0\n");
        let forms = [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").replace(" 0", "\t0").into(),
            format!("\u{feff}{}", text.replace("0.1", "0,1").trim_end()).into(),
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for bytes in forms {
            let found = read("a.pts", &bytes, &ReadOptions::default(), Any);
            assert_eq!(found, (3, vec![x, 2.0, 0.1, 4.0, 5.0, 6.0], String::new()), "{}", bytes.escape_ascii());
        }
    }
    assert_eq!(read("a", "1,,\n1,2,3\n", &ReadOptions::default(), Any).1, [1.0, 2.0, 3.0]);
    assert_eq!(read("a.pts", "1 2\n3 4\n", &ReadOptions::default(), Any).0, 2);
    assert_eq!(read("a.pts", "0\n", &ReadOptions::default(), Any).1, []);
    let mut advised = columns("1-3");
    advised.skip_lines = 1;
    assert_eq!(read("a.pts", "5\n1 2 3 4\n", &advised, Any).1, [1.0, 2.0, 3.0]);
}

#[test]
fn faults_name_their_cause() {
    let pcd = |entries: &str, body: &str| format!("FIELDS x y z\n{entries}\nDATA {body}").into_bytes();
    let changed = |name: &str, at: usize, byte: u8| {
        let mut bytes = file(name);
        bytes[at] = byte;
        bytes
    };
    for (name, bytes, cause) in [
        ("a.pts", "3\n1 2 3\n4 5 6\n".into(), "announces 3 points, and 2 follow. If only the count is wrong"),
        ("a.pts", "1\n1 2 3\n4 5 6\n".into(), "line 3: more follows the 1 points"),
        ("a.pts", "2\n1 2 3\n4 x 6\n".into(), "line 3, column 2"),
        ("a.pcd", pcd("POINTS 2", "ascii\n1 2 3\n"), "announces 2 points, and 1 follow"),
        ("a.pcd", pcd("POINTS 1", "ascii\n1 2 3\n7\n"), "line 5: more follows"),
        ("a.pcd", pcd("POINTS 1", "ascii\n1 2\n"), "line 4: expected 3 columns"),
        ("a.pcd", pcd("POINTS 2", "binary\n123456789012"), "announces 2 points, and 1 follow"),
        ("a.pcd", pcd("POINTS 2", "zipped\n"), "line 3: expected ascii, binary or binary_compressed"),
        ("a.pcd", pcd("SIZE 4 4\nPOINTS 0", "ascii\n"), "line 2: expected 3 counts"),
        ("a.pcd", pcd("SIZE 4 4 3\nPOINTS 0", "ascii\n"), "no number type"),
        ("a.pcd", pcd("WIDTH 2\nPOINTS 3", "ascii\n"), "WIDTH times HEIGHT is 2"),
        ("a.las", changed("format_1.las", 24, 2), "version 2.2 of LAS"),
        ("a.las", changed("format_1.las", 105, 8), "records of 8 bytes"),
        ("a.las", changed("format_1.las", 107, 41), "announces 41 points, and 40 follow"),
        ("a.npz", changed("unnamed.npz", 300, 1), "checksum"),
        ("a.node", "2 3 0 0\n1 0 0 0\n2 1 0 0\n".into(), "TetGen"),
        ("a.inp", "*Node\n1, 0, 0, 0\n".into(), "Abaqus"),
        ("a.med", b"\x89HDF\r\n".into(), "MED"),
        ("a.h5", b"\x89HDF\r\n".into(), "save the table as"),
        ("a.obj", "v 1 2 3\nv 1 x 3\n".into(), "a.obj, line 2: expected"),
    ] {
        assert_says(&refusal(name, bytes), cause);
    }
    assert_says(&read("a", changed("format_1.las", 107, 39), &ReadOptions::default(), Any).2, "more follows the 39");
}

#[test]
fn pcd_may_be_padded_as_pcl_writes_it() {
    let head = "FIELDS x _ y\nSIZE 4 1 4\nTYPE F U F\nCOUNT 1 4 1\nPOINTS 1\nDATA binary";
    let [x, y] = [1.5f32, 2.5].map(f32::to_le_bytes);
    let binary = [head.as_bytes(), b"\n", &x, &[7; 4], &y, &[0; 4000]].concat();
    let packed = [head.as_bytes(), b"_compressed\n\x09\0\0\0\x08\0\0\0\x07", &x, &y, &[0; 100]].concat();
    for bytes in [binary, packed] {
        assert_eq!(read("a", bytes, &ReadOptions::default(), Any), (2, vec![1.5, 2.5], String::new()));
    }
}
