//! The .vtu writer. `scripts/check-meshes` has VTK read its files too.

use std::io::{self, Write};

use cofactor_io::mesh::{self, CellKind, Cells, Error, Field, Floats, Mesh};

use crate::{all_files, file, mutation::peak_of, parsed, summary};

fn written(mesh: &Mesh) -> String {
    let mut bytes = Vec::new();
    mesh.write_vtu(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn every_mesh_comes_back_with_its_new_field() {
    for (name, bytes) in all_files() {
        let mut mesh = parsed(&name, bytes);
        let values: Vec<f64> = (0..2 * mesh.vertex_count()).map(|index| 1.0 / index as f64).collect();
        mesh.set_point_field(Field::new("<a b=\"c\">\t'&amp;'\r\n温度", 2, values)).unwrap();
        let copy = parsed("copy.vtu", written(&mesh));
        assert_eq!((copy.vertices(), copy.cells()), (mesh.vertices(), mesh.cells()), "{name}");
        assert_eq!(copy.point_fields(), mesh.point_fields(), "{name}");
        assert_eq!(copy.cell_fields(), [mesh.cell_fields(), mesh.cell_tags()].concat(), "{name}");
    }
}

#[test]
fn integers_keep_their_type_until_the_field_is_replaced() {
    let mut mesh = parsed("a.ply", file("surface_typed.ply"));
    assert!(written(&mesh).contains(r#"type="UInt8" Name="red""#));
    let mut halves = mesh.point_fields()[0].clone();
    halves.values = Floats::F64(vec![0.5; 5]);
    mesh.set_point_field(halves).unwrap();
    assert_eq!(summary(parsed("copy.vtu", written(&mesh)).point_fields()), [("red", 1, vec![0.5; 5])]);
}

#[test]
fn a_cloud_in_the_plane_gets_a_third_coordinate_and_cells() {
    let copy = parsed("copy.vtu", written(&Mesh::new(2, vec![1f32, 2., 3., 4.], Cells::default()).unwrap()));
    assert_eq!(copy.vertices(), &Floats::F32(vec![1., 2., 0., 3., 4., 0.]));
    assert_eq!(copy.cells(), &Cells::uniform(CellKind::Vertex, vec![[0], [1]]));
    let nothing = Mesh::new(3, Vec::<f64>::new(), Cells::default()).unwrap();
    assert_eq!(parsed("copy.vtu", written(&nothing)).vertex_count(), 0);
}

#[test]
fn what_cannot_be_written_is_refused_before_the_first_byte() {
    let polyhedron = Mesh::new(3, vec![0.0; 12], Cells::uniform(CellKind::Polyhedron, vec![[0, 1, 2, 3]])).unwrap();
    let mut bell = parsed("a.off", file("surface_typed.off"));
    bell.set_point_field(Field::new("\x07", 1, vec![0.0; 5])).unwrap();
    for (mesh, expected) in [(polyhedron, "cell 0 (polyhedron)"), (bell, r#"called "\u{7}""#)] {
        let mut bytes = Vec::new();
        assert!(mesh.write_vtu(&mut bytes).unwrap_err().to_string().contains(expected));
        assert!(bytes.is_empty());
    }
}

#[test]
fn a_full_output_is_an_error() {
    let mesh = parsed("a.off", file("surface_typed.off"));
    assert!(matches!(mesh.write_vtu(&mut [0; 100][..]), Err(Error::Write(_))));
}

#[test]
fn streamed_fields_give_the_bytes_of_held_ones_without_being_held() {
    const VERTICES: usize = 10_000;
    let mut mesh = Mesh::new(2, vec![0.5f32; 2 * VERTICES], Cells::default()).unwrap();
    for name in ["a <replaced> one", "kept"] {
        mesh.set_point_field(Field::new(name, 1, vec![1f32; VERTICES])).unwrap();
    }
    let fields = [("new", 1), ("RationalWeights", 1), ("a <replaced> one", 2), ("new", 5)];
    let fields = fields.map(|(name, components)| (name.to_owned(), components));
    let values = |field: usize| (0..VERTICES * fields[field].1).map(move |index| (field + 1) as f64 / index as f64);
    let write = |field, out: &mut dyn Write| values(field).try_for_each(|value| out.write_all(&value.to_le_bytes()));
    let (plain, mut copy) = (written(&mesh), Vec::with_capacity(1 << 21));
    let ((), peak) = peak_of(|| mesh::copy_vtu_with_point_fields(plain.as_bytes(), &fields, write, &mut copy).unwrap());
    assert!(peak < 200_000, "{peak}");
    for (field, (name, components)) in fields.iter().enumerate() {
        mesh.set_point_field(Field::new(name, *components, Vec::from_iter(values(field)))).unwrap();
    }
    assert!(copy == written(&mesh).as_bytes());
}

#[test]
fn a_copy_refuses_a_cut_source_and_fields_of_the_wrong_size() {
    let plain = written(&parsed("a.ply", file("surface_typed.ply")));
    let copy = |vtu: &str, name: &str, components: usize, bytes: usize| {
        let write = |_, out: &mut dyn Write| out.write_all(&vec![0; bytes]);
        mesh::copy_vtu_with_point_fields(vtu.as_bytes(), &[(name.into(), components)], write, io::sink())
    };
    copy(&plain, "T", 1, 40).unwrap();
    (0..plain.len()).for_each(|length| assert!(copy(&plain[..length], "T", 1, 40).is_err(), "{length}"));
    for (name, components, bytes) in [("T", 1, 39), ("T", 1, 48), ("T", 0, 0), ("T", usize::MAX, 0), ("", 1, 40)] {
        assert!(matches!(copy(&plain, name, components, bytes), Err(Error::Invalid(_))), "{components} {bytes}");
    }
}
