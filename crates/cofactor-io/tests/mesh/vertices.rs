//! The vertices of any file, streamed or held, are those of its mesh.

use std::{fs, io::Cursor};

use cofactor_io::mesh::{self, Error, Floats, Vertices};

use crate::{all_files, file, gzipped, mutation::peak_of, parsed, samples};

/// Every coordinate, read `step` vertices at a time, and the notes.
pub fn drained(mut vertices: Vertices, step: usize) -> Result<(Vec<f64>, Vec<String>), Error> {
    let mut all = Vec::new();
    while vertices.read_into(step, &mut all)? > 0 {}
    assert_eq!(all.len() as u64, vertices.len() * vertices.dimension() as u64);
    Ok((all, vertices.notes().to_vec()))
}

pub fn streamed(name: &str, bytes: &[u8]) -> Result<(Vec<f64>, Vec<String>), Error> {
    drained(Vertices::from_reader(Cursor::new(bytes.to_vec()), name)?, 1000)
}

#[test]
fn every_file_gives_the_vertices_of_its_mesh() {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in all_files() {
        let (mesh, path) = (parsed(&name, &bytes), folder.path().join(&name));
        for bytes in [gzipped(&bytes), bytes.clone()] {
            fs::write(&path, &bytes).unwrap();
            let vertices = Vertices::open(&path).unwrap();
            assert_eq!(vertices.is_f32(), matches!(mesh.vertices(), Floats::F32(_)), "{name}");
            assert_eq!(drained(vertices, 2).unwrap().0, *mesh.vertices().to_f64(), "{name}");
            assert_eq!(streamed("-", &bytes).unwrap().0, *mesh.vertices().to_f64(), "{name}");
        }
        let has_signature = !name.ends_with(".npz") && name != "surface_binary.stl";
        assert_eq!(mesh::is_mesh_content(&bytes), has_signature, "{name}");
    }
    for table in
        ["1 2 3\n", "v u w\n1 2 3\n", "o g\n1 2\n", "solid x y\n1 2 3\n", "off x y\n0 1 2\n", "ply x\n1 2\n", ""]
    {
        assert!(!mesh::is_mesh_content(table.as_bytes()), "{table}");
    }
}

#[test]
fn a_gmsh_file_without_elements_has_vertices_but_is_no_mesh() {
    let text = String::from_utf8(file("solid_typed_22.msh")).unwrap();
    let nodes = &text.as_bytes()[..text.find("$Elements").unwrap()];
    let (coordinates, notes) = streamed("a.msh", nodes).unwrap();
    assert!(coordinates.len() == 15 && notes[0].contains("cut off") && mesh::parse(nodes, "a.msh").is_err());
}

#[test]
fn a_long_ply_is_streamed_in_constant_memory() {
    let text = String::from_utf8(samples::text_ply(30_000)).unwrap();
    for bytes in [samples::binary_ply(30_000), gzipped(text.replace('\n', "\r\n").as_bytes())] {
        let input = Cursor::new(bytes);
        let (sum, peak) = peak_of(|| {
            let (mut vertices, mut batch, mut sum) = (Vertices::from_reader(input, "a").unwrap(), Vec::new(), 0.0);
            while vertices.read_into(500, &mut batch).unwrap() > 0 {
                sum += batch.drain(..).sum::<f64>();
            }
            sum
        });
        assert_eq!(sum, samples::coordinates(30_000).sum::<f64>());
        assert!(peak < 400_000, "{peak}");
    }
}

#[test]
fn a_streamed_ply_has_the_notes_and_errors_of_a_held_one() {
    let (text, binary) = (String::from_utf8(samples::text_ply(4000)).unwrap(), samples::binary_ply(4000));
    assert!(text.len().min(binary.len()) > 1 << 16);
    let copies: [Vec<u8>; 8] = [
        text.replace("\n3 3990 ", "\n3 3990\n").into(),
        text.replace("\n3 3990 ", "\n3 4990 ").replace('\n', "\r\n").into(),
        text.replace("\n3995 ", "\n3995 7 ").replace('\n', "\r").into(),
        [&text, "more\n\0"].concat().into(),
        text[..text.len() - 30].into(),
        binary[..binary.len() - 1].into(),
        [&binary[..], &[7; 70_000]].concat(),
        gzipped(&binary).split_last().unwrap().1.into(),
    ];
    for (index, bytes) in copies.iter().enumerate() {
        let held = mesh::parse(bytes, "a.ply").map(|mesh| (mesh.vertices().to_f64().to_vec(), mesh.notes().to_vec()));
        let [held, streamed] = [held, streamed("a.ply", bytes)].map(|read| {
            read.map(|(coordinates, mut notes)| (coordinates.len(), notes.sort(), notes))
                .map_err(|error| error.to_string())
        });
        assert_eq!(streamed, held, "{index}");
        assert_eq!(held.is_ok_and(|(.., notes)| notes.is_empty()), index == 0, "{index}");
    }
}
