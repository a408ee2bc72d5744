//! The same two meshes in every format, and what each format has of its own.

use std::{fs, io::Cursor};

use cofactor_io::mesh::{self, CellKind, Floats};

use crate::{POINTS, all_files, assert_same, edited, file, files, parsed, samples, summary};

#[test]
fn every_solid_file_holds_the_same_mesh() {
    let flow: Vec<f64> = POINTS.as_flattened().iter().map(|coordinate| coordinate * 0.1).collect();
    for (name, bytes) in files("solid") {
        let mesh = parsed(&name, bytes);
        assert_eq!(mesh.vertices(), &Floats::F64(POINTS.concat()), "{name}");
        assert_eq!(mesh.tetrahedra().unwrap().vertices(), [[0, 1, 2, 3], [1, 2, 3, 4]], "{name}");
        assert_eq!(summary(mesh.point_fields()), [("flow", 3, flow.clone())], "{name}");
        assert_eq!(summary(mesh.cell_fields()), [("load", 1, vec![-2.5, 7.0])], "{name}");
        assert!(mesh.notes().is_empty(), "{name}");
    }
}

#[test]
fn every_surface_file_holds_the_same_triangles() {
    for (name, bytes) in files("surface") {
        let mesh = parsed(&name, bytes);
        let (vertices, triangles) = (mesh.vertices().to_f64(), mesh.triangles().unwrap());
        let corner = |&vertex: &u32| vertices.as_chunks::<3>().0[vertex as usize];
        let corners: Vec<_> = triangles.vertices().as_flattened().iter().map(corner).collect();
        assert_eq!(corners, [0, 1, 2, 2, 3, 4].map(|vertex| POINTS[vertex]), "{name}");
        let is_single = matches!(name.as_str(), "surface_binary.stl" | "surface_typed.vtk");
        assert_eq!(matches!(mesh.vertices(), Floats::F32(_)), is_single, "{name}");
    }
}

#[test]
fn a_longer_strip_has_its_triangles_in_every_format() {
    for (name, bytes) in samples::every_format(300) {
        let mesh = parsed(name, bytes);
        assert_eq!(
            (mesh.triangles().unwrap().len(), mesh.notes().len()),
            (298, usize::from(name == "a.msh")),
            "{name}"
        );
    }
}

#[test]
fn content_tells_the_format_whatever_the_name() {
    for (name, bytes) in all_files() {
        for other_name in ["mesh", "mesh.stl", "mesh.obj", "MESH.VTK"] {
            assert_same(&parsed(other_name, &bytes), &parsed(&name, &bytes));
        }
    }
}

#[test]
fn a_binary_stl_may_begin_with_anything_and_end_in_padding() {
    let expected = parsed("a.stl", file("surface_binary.stl"));
    for start in [&b"solid part\nfacet"[..], b"ply\n", b"\xff\xfes\0", b"PK\x03\x04", b"S\0T\0L\0", b"o 1"] {
        for padding in [0, 2] {
            let mut bytes = file("surface_binary.stl");
            bytes[..start.len()].copy_from_slice(start);
            bytes.resize(bytes.len() + padding, 0);
            assert_same(&parsed("a.stl", bytes), &expected);
        }
    }
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    for (name, bytes) in [files("solid_typed"), files("solid_text"), files("surface_typed")].concat() {
        let text = String::from_utf8(bytes).unwrap();
        let marked = format!("\u{feff}{text}");
        let copies: [Vec<u8>; 9] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(' ', "\t").into(),
            text.replace("1.25", "+0.125D+01").into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
            text.replace("0 ", "0\u{a0}").into(),
            marked.into(),
        ];
        copies.iter().for_each(|copy| assert_same(&parsed(&name, copy), &parsed(&name, &text)));
    }
}

#[test]
fn text_declared_single_is_rounded_once() {
    // The nearest double is a tie between two singles, and the tie would go down.
    let mesh = parsed("a.vtk", edited("surface_typed.vtk", "1.5", "1.00000005960464477539063"));
    assert_eq!(mesh.vertices().to_f64()[12], f64::from(1f32.next_up()));
}

#[test]
fn ply_properties_become_fields() {
    let mesh = parsed("a.ply", file("surface_typed.ply"));
    assert_eq!(summary(mesh.point_fields()), [("red", 1, vec![10., 11., 12., 13., 14.])]);
    assert_eq!(summary(mesh.cell_fields()), [("quality", 1, vec![0.5, 0.25])]);
}

#[test]
fn big_endian_ply_with_strips_in_the_plane() {
    let header = "ply\rformat binary_big_endian 1.0\relement vertex 4\rproperty short x\rproperty short y\r\
                  element tristrips 1\rproperty list short short vertex_indices\rend_header\r";
    let numbers = [0x0a00, 0, 1, 0, 0, 1, 1, 1, 8, 0, 1, 2, 3, -1, 3, 2, 0].map(i16::to_be_bytes);
    let mesh = parsed("a.ply", [header.as_bytes(), numbers.as_flattened()].concat());
    assert_eq!((mesh.dimension(), &mesh.vertices().to_f64()[..3]), (2, &[2560., 0., 1.][..]));
    assert_eq!(mesh.triangles().unwrap().vertices(), [[0, 1, 2], [2, 1, 3], [3, 2, 0]]);
}

#[test]
fn off_headers_of_every_style() {
    for header in ["OFF 3 1 0", "OFF3 1 0", "COFF\n\n3 1", "3 1 3", "nOFF\n3\n3 1 0"] {
        let mesh = parsed("a.off", format!("{header}\n0 0 0 1\n1 0 0 1\n0 1 0 1\n3 2 1 0\n"));
        assert_eq!((mesh.vertices().len(), mesh.triangles().unwrap().vertices()), (9, &[[2, 1, 0]][..]));
    }
}

#[test]
fn pieces_are_joined_and_partial_fields_noted() {
    let mesh = parsed("a.vtp", file("surface_typed.vtp"));
    assert_eq!(summary(mesh.point_fields()), [("a < b", 1, vec![1., 2., 3., 4., 5., 6.5])]);
    assert_eq!(mesh.notes(), ["the field \"first only\" is left out: not every piece has it"]);
}

#[test]
fn legacy_names_are_decoded_and_kept_apart() {
    let more = "SCALARS a%20%C3%A9 int 1\nLOOKUP_TABLE default\n1 2\nCOLOR_SCALARS load 1\n0.2 1\nPOINT_DATA";
    let mesh = parsed("a.vtk", edited("solid_typed.vtk", "POINT_DATA", more));
    assert_eq!(summary(&mesh.cell_fields()[1..]), [("a é", 1, vec![1., 2.]), ("load#2", 1, vec![51., 255.])]);
    let notes = parsed("a.vtk", file("surface_typed.vtk")).notes().join("");
    assert_eq!(notes, "the field \"labels\" is left out: it does not hold numbers");
}

#[test]
fn a_legacy_file_that_stops_early_gets_a_note() {
    let text = String::from_utf8(file("solid_typed.vtk")).unwrap();
    for lost in ["CELLS", "SCALARS", "VECTORS", "0001\n"] {
        let notes = parsed("a.vtk", &text[..text.find(lost).unwrap()]).notes().join("");
        assert!(notes.ends_with("may have been cut off"), "{lost}");
    }
}

#[test]
fn old_lagrange_hexahedra_are_put_in_todays_order() {
    let vertices = |version: &str| {
        let indices: String = (0..27).map(|index| format!(" {index}")).collect();
        let body = format!("POINTS 27 float\n{}\nCELLS 1 28\n27{indices}\nCELL_TYPES 1\n72\n", indices.repeat(3));
        let mesh =
            parsed("a.vtk", format!("# vtk DataFile Version {version}\n\nASCII\nDATASET UNSTRUCTURED_GRID\n{body}"));
        mesh.cells().get(0).unwrap().vertices[17..21].to_vec()
    };
    assert_eq!((vertices("4.2"), vertices("5.1")), (vec![17, 19, 18, 20], vec![17, 18, 19, 20]));
}

#[test]
fn gmsh_groups_are_tags() {
    for name in ["solid_typed_22.msh", "solid_typed_41.msh"] {
        assert_eq!(summary(parsed(name, file(name)).cell_tags())[0], ("gmsh:physical", 1, vec![30., 31.]));
    }
}

#[test]
fn gmsh_time_steps_and_partial_views() {
    let later = "$ElementData\n1\n\"load\"\n0\n3\n5\n1\n1\n4 8\n$EndElementData\n";
    let mesh = parsed("a.msh", [file("solid_typed_22.msh"), later.into()].concat());
    assert_eq!(
        format!("{:?}", summary(mesh.cell_fields())),
        r#"[("load@0", 1, [-2.5, 7.0]), ("load", 1, [NaN, 8.0])]"#
    );
    assert_eq!(mesh.notes(), ["the field \"load\" has no value for 1 of 2 elements, and is NaN there"]);
}

#[test]
fn big_endian_gmsh_with_a_quadratic_cell_in_vtk_order() {
    let integers = |values: &[i32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<u8>>();
    let mut bytes = [b"$MeshFormat\n2.2 1 8\n", &integers(&[1])[..], b"\n$EndMeshFormat\n$Nodes\n10\n"].concat();
    for tag in 1..=10 {
        bytes.extend(integers(&[tag]));
        bytes.extend([f64::from(tag), 0.5, 0.0].map(f64::to_be_bytes).as_flattened());
    }
    bytes.extend(b"\n$EndNodes\n$Elements\n1\n");
    bytes.extend(integers(&[11, 1, 0, 77, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]));
    bytes.extend(b"\n$EndElements\n");
    let mesh = parsed("a.msh", bytes);
    let cell = mesh.cells().get(0).unwrap();
    assert_eq!((cell.kind, cell.vertices), (CellKind::QuadraticTetrahedron, &[0, 1, 2, 3, 4, 5, 6, 7, 9, 8][..]));
    assert_eq!(mesh.vertices().to_f64()[27..], [10.0, 0.5, 0.0]);
}

#[test]
fn a_folder_of_arrays_reads_as_their_archive() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    zip::ZipArchive::new(Cursor::new(file("solid_packed.npz"))).unwrap().extract(&folder).unwrap();
    fs::write(path("README"), "not an array").unwrap();
    assert!(mesh::is_mesh_path(&folder) && mesh::is_mesh_path("a.NPZ") && !mesh::is_mesh_path("a.npy"));
    assert_same(&mesh::read(&folder).unwrap(), &parsed("a.npz", file("solid_packed.npz")));

    let refusal = || mesh::read(&folder).unwrap_err().to_string();
    fs::copy(path("cells.npy"), path("faces.npy")).unwrap();
    assert!(refusal().ends_with(r#"array "faces": there is also "cells": keep one of them"#));
    fs::remove_file(path("faces.npy")).unwrap();
    fs::rename(path("cells.npy"), path("triangles.npy")).unwrap();
    assert!(refusal().contains(r#"array "triangles": its shape is [2, 4], expected"#));
    fs::copy(path("flow.npy"), path("triangles.npy")).unwrap();
    assert!(refusal().ends_with("row 1: expected a vertex index, found 0.1"));
    fs::remove_file(path("triangles.npy")).unwrap();
    assert!(mesh::read(&folder).unwrap().notes()[0].starts_with(r#""load" is left out: its shape [2] fits neither"#));
}
