//! Files that bend their format, and that other readers take: the right mesh, and a note where there is doubt.

use base64::{Engine, prelude::BASE64_STANDARD};
use cofactor_io::mesh::{self, BinaryStl, CellKind, Field};

use crate::{all_files, assert_same, edited, file, gzipped, parsed, summary};

/// A file, a text in it, what replaces that without changing the mesh, and a part of the only note, if there is one.
#[rustfmt::skip]
const EDITS: &[[&str; 4]] = &[
    ["surface_typed.stl", "1.25", "1,25", ""],
    ["surface_typed.stl", "outer loop", "", ""],
    ["surface_typed.stl", "endloop", "END LOOP", ""],
    ["surface_typed.stl", "endloop", "# a vertex\nendloop", ""],
    ["surface_typed.stl", "normal 0 0 1", "normal -1.#IND00e+000 ***** 1.#J", ""],
    ["surface_typed.stl", "normal 0 0 1", "normal", ""],
    ["surface_typed.stl", "endfacet", "endfacet\ncolor 1 0 0", "line 9: a line that is no part of a facet"],
    ["surface_typed.obj", "f 3 4 5", "F 3 4 5", ""],
    ["surface_typed.obj", "v 0 1 0", "\u{feff}v 0,0 1,0 0,0", ""],
    ["surface_typed.obj", "v 0 1 0", "\u{feff} v 0 1 0", ""],
    ["surface_typed.ply", "property double z", "property\u{a0}double\u{a0}z", ""],
    ["solid_typed.vtk", "VECTORS flow double", "VECTORS\u{a0}flow\u{a0}double", ""],
    ["surface_typed.obj", "v 0 1 0", "v 0 1 0 1.#INF # weight", ""],
    ["surface_typed.obj", "v 0 1 0", "Ka 1 1 1\nKd 1\nv 0 1 0", "line 6: an unknown statement is passed over (and 1 more"],
    ["surface_typed.obj", "usemtl", "surf 0 1 \\\n 2 3", "line 13: a free-form curve or surface is left out"],
    ["surface_typed.off", "3 2 3 4", "3 2\n3\n\n4", ""],
    ["surface_typed.off", "5 2 0", "5\n2 0", ""],
    ["surface_typed.off", "3 2 3 4", "3 2 3 4\nend", "line 11: the file goes on after the faces"],
    ["surface_typed.ply", "end_header", "Made by hand\nend_header", "line 12: a line of the header is not understood"],
    ["surface_typed.ply", "0 12 1 0", "comment next\n0 12 1 0 # third", ""],
    ["surface_typed.ply", "0 12 1 0", "0 12 1 0 255", "line 15: a row has more values"],
    ["surface_typed.ply", "0 12 1 0", "0 12\n1 0", "the values are read in turn"],
    ["surface_typed.ply", "3 2 3 4", "3 2\n3 4", ""],
    ["surface_typed.ply", "vertex_indices", "corners", "its only list of integers is taken"],
    ["solid_typed.vtk", "CELLS", "# the cells\ncells", ""],
    ["solid_typed.vtk", "CELLS", "7 7 7\nCELLS", "line 11: there are more values than declared"],
    ["solid_typed.vtk", "CELLS", "now the cells\nCELLS", "line 11: a line that begins with no keyword"],
    ["solid_typed.vtk", "POINTS", "POINTS 1 float64 9 9 9\nPOINTS", "this section comes again"],
    ["solid_typed.vtk", "POINTS", "CELL_DATA 0\nPOINTS", ""],
    ["solid_typed.vtk", "LOOKUP_TABLE warm\n", "", ""],
    ["solid_typed.vtk", "POINT_DATA", "FIELD f 1\nTIME 1 1 double\n3\nPOINT_DATA", r#""TIME" is left out"#],
    ["solid_text.vtu", "1.25", "1.<!-- 7 -->25", ""],
    ["solid_text.vtu", " 1.25", "&#10;<![CDATA[1.25]]>", ""],
    ["solid_text.vtu", "format=\"ascii\"", "format=\"ASCII\"", ""],
    ["solid_text.vtu", "format=\"ascii\"", "", ""],
    ["solid_text.vtu", "Float64", "FLOAT64", ""],
    ["solid_text.vtu", "<PointData", "<PointData/><CellData/><PointData", ""],
    ["solid_text.vtu", "4 8\n", "0 4 8\n", ""],
    ["solid_text.vtu", "-2.5 7", "-2.5 7 9", r#"the array "load" holds more values"#],
    ["solid_text.vtu", "<Points>", "<Points><DataArray/></Points><Points>", "more than once, and the last is read"],
    ["solid_typed_22.msh", "$Nodes", "# nodes\n$NODES", ""],
    ["solid_typed_22.msh", "$Nodes", "the nodes\n$Nodes", "line 4: a line outside any section"],
    ["solid_typed_22.msh", "$EndElements", "1 15 0 7\n$EndElements", "a section holds more than it declares"],
    ["solid_typed_22.msh", "$Elements", "$Nodes\n1\n8 0 1 0\n$EndNodes\n$Elements", ""],
    ["solid_typed_22.msh", "7 8 12 11", "7 8\n12 11", ""],
    ["solid_typed_41.msh", "4.1 0 8", "4 0 8", ""],
];

#[test]
fn each_oddity_leaves_the_mesh_as_it_was() {
    for &[name, old, new, note] in EDITS {
        println!("{name}: {new:?}");
        let (usual, odd) = (parsed(name, file(name)), parsed(name, edited(name, old, new)));
        assert_same(&odd, &usual);
        let notes: Vec<_> = odd.notes().iter().filter(|note| !usual.notes().contains(note)).collect();
        assert!(
            notes.len() == usize::from(!note.is_empty()) && notes.iter().all(|new| new.contains(note)),
            "{notes:?}"
        );
    }
}

#[test]
fn every_format_may_be_packed_or_padded() {
    for (name, bytes) in all_files() {
        let usual = parsed(&name, &bytes);
        assert!(mesh::is_mesh_path(format!("{name}.gz")) && !mesh::is_mesh_path("a.csv.gz"));
        for packed_name in [&format!("{name}.GZ"), &name, "packed"] {
            assert_same(&parsed(packed_name, gzipped(&bytes)), &usual);
        }
        for padding in [&b"\0\0\0"[..], b"\x1a", b"\r\n", &[0; 100]] {
            assert_same(&parsed(&name, [&bytes, padding].concat()), &usual);
        }
    }
}

#[test]
fn text_may_be_one_line_or_one_word_to_a_line() {
    for (name, first) in
        [("surface_typed.stl", "facet"), ("surface_typed.ply", "0 10"), ("solid_typed_22.msh", "$Nodes")]
    {
        let text = String::from_utf8(file(name)).unwrap();
        let (head, rest) = text.split_at(text.find(first).unwrap());
        let (body, tail) = rest.split_at(rest.find("endsolid").or(rest.find("$NodeData")).unwrap_or(rest.len()));
        for blank in [" ", "\n"] {
            let body = body.split_whitespace().collect::<Vec<_>>().join(blank);
            assert_same(&parsed(name, format!("{head}{body}\n{tail}")), &parsed(name, &text));
        }
    }
    let off = parsed("a.off", "OFF 3 1 0 0 0 0 1 0 0 0 1 0 3 2 1 0\n");
    assert_eq!((off.vertices().len(), off.triangles().unwrap().vertices()), (9, &[[2, 1, 0]][..]));
}

#[test]
fn a_binary_stl_is_read_by_its_size_where_the_count_is_wrong() {
    let whole = file("surface_binary.stl");
    let with = |count: u32, spare: &[u8]| [&whole[..80], &count.to_le_bytes(), &whole[84..], spare].concat();
    let path = tempfile::NamedTempFile::with_suffix(".stl").unwrap();
    for (bytes, note) in [
        (with(0, b""), "declares 0 triangles, but the file holds 2"),
        (with(1, b""), "declares 1 triangles, but the file holds 2"),
        (with(u32::MAX, b""), "but the file holds 2"),
        (with(2, &[0; 100]), "the 100 bytes after them are left out"),
        (with(2, &b"trailer".repeat(9)), "the 63 bytes after them are left out"),
    ] {
        let mesh = parsed("a.stl", &bytes);
        assert_same(&mesh, &parsed("a.stl", &whole));
        assert!(mesh.notes()[0].contains(note), "{:?}", mesh.notes());
        std::fs::write(&path, bytes).unwrap();
        let stl = BinaryStl::open(&path).unwrap().unwrap();
        assert_eq!((stl.len(), stl.notes()), (2, mesh.notes()));
    }
    assert_eq!(parsed("-", with(0, b"")).cells().len(), 2);
    assert!(mesh::parse(&with(0, b"")[..150], "a.stl").is_err());
    std::fs::write(&path, gzipped(&whole)).unwrap();
    assert!(BinaryStl::open(&path).unwrap().is_none());
}

#[test]
fn binary_data_that_were_copied_as_text_are_refused() {
    let values = [f32::from_bits(0x3f80_0a00); 12].map(f32::to_le_bytes).concat();
    let stl = [&[0; 80][..], &[1, 0, 0, 0], &values, &[0; 2]].concat();
    let axes = "property float x\nproperty float y\nproperty float z";
    let header = format!("ply\nformat binary_little_endian 1.0\nelement vertex 4\n{axes}\nend_header\n");
    for (name, bytes) in [("a.stl", stl), ("a.ply", [header.as_bytes(), &values].concat())] {
        assert!(parsed(name, &bytes).notes().is_empty());
        let copy = bytes.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]);
        assert!(mesh::parse(&copy, name).unwrap_err().to_string().ends_with("copied as text"), "{name}");
    }
}

#[test]
fn a_face_of_two_vertices_is_a_line() {
    let mesh = parsed("a.obj", edited("surface_typed.obj", "f 3 4 5", "f 3 4"));
    assert_eq!(mesh.triangles().unwrap().passed_over(), [(CellKind::Line, 1)]);
    assert!(mesh.notes()[0].starts_with("line 14: a face or line has too few vertices"));
}

#[test]
fn faces_may_come_in_two_elements() {
    let face = "element face 1\nproperty list uchar int vertex_indices\nproperty int tag\n";
    let header = format!("ply\nformat ascii 1.0\nelement vertex 3\nproperty int x\nproperty int y\n{face}{face}");
    let mesh = parsed("a.ply", header + "end_header\n0 0\n1 0\n0 1\n3 0 1 2 5\n3 2 1 0 6\n");
    assert_eq!(mesh.triangles().unwrap().vertices(), [[0, 1, 2], [2, 1, 0]]);
    assert_eq!(summary(mesh.cell_fields()), [("tag", 1, vec![5., 6.])]);
}

fn with_cell_array(attributes: &str, values: &str) -> Vec<u8> {
    let array = format!("<CellData><DataArray {attributes}>{values}</DataArray></CellData></Piece>");
    edited("solid_text.vtu", "</Piece>", array)
}

#[test]
fn base64_may_have_spare_bits_and_values_and_lack_padding() {
    let exact = BASE64_STANDARD.encode([3, 0, 0, 0, 5, 6, 7]);
    for (text, is_long) in [("AgAAAAUG", false), ("AgAAAP==BQb=", false), ("AgAAAA==\n\tBQY", false), (&exact, true)] {
        let vtu = String::from_utf8(with_cell_array(r#"type="UInt8" Name="id" format="binary""#, text)).unwrap();
        let mesh = parsed("a.vtu", vtu.replace("vtkZLibDataCompressor", ""));
        assert_eq!(summary(&mesh.cell_fields()[1..]), [("id", 1, vec![5., 6.])], "{text}");
        assert_eq!(mesh.notes().len(), usize::from(is_long), "{text}");
    }
}

#[test]
fn xml_names_are_decoded_as_declared() {
    for (encoding, byte, name) in [("ISO-8859-1", 0xb0, "°"), ("windows-1251", 0xc6, "Ж"), ("UTF-8", 0x80, "€")] {
        for source in ["solid_text.vtu", "solid_lz4_raw.vtu"] {
            let bytes = edited(source, "Name=\"load", [b"Name=\"", &[byte][..]].concat());
            let root = memchr::memmem::find(&bytes, b"<VTKFile").unwrap();
            let declaration = format!("<?xml version='1.0' encoding='{encoding}'?>");
            let mesh = parsed(source, [declaration.as_bytes(), &bytes[root..]].concat());
            assert_eq!(summary(mesh.cell_fields()), [(name, 1, vec![-2.5, 7.0])]);
        }
    }
}

#[test]
fn ghosts_and_hidden_cells_are_passed_over_and_the_others_keep_their_numbers() {
    let marks = [("Type", 32, true), ("Type", 1, true), ("Type", 2 + 4 + 8 + 16, false), ("Levels", 2, true)];
    for (name, mark, is_hidden) in marks {
        let xml =
            with_cell_array(&format!(r#"type="UInt8" Name="vtkGhost{name}" format="ascii""#), &format!("{mark} 0"));
        let array = format!("FIELD f 1\nvtkGhost{name} 1 2 unsigned_char\n{mark} 0\nPOINT_DATA");
        for mesh in [parsed("a.vtu", xml), parsed("a.vtk", edited("solid_typed.vtk", "POINT_DATA", array))] {
            let (found, hidden) = (mesh.tetrahedra().unwrap(), usize::from(is_hidden));
            assert_eq!(
                (mesh.cells().len(), found.len(), found.hidden(), found.cell(0)),
                (2, 2 - hidden, hidden, hidden)
            );
            assert_eq!(found.vertices().last(), Some(&[1, 2, 3, 4]));
            assert_eq!(mesh.notes().iter().filter(|note| note.contains("marks 1 of 2 cells")).count(), hidden);
        }
    }
    let mut surface = parsed("a.off", file("surface_typed.off"));
    surface.set_cell_field(Field::new("vtkGhostType", 1, vec![32.0, 0.0])).unwrap();
    let found = surface.triangles().unwrap();
    assert_eq!((found.vertices(), found.cell(0)), (&[[2, 3, 4]][..], 1));
}

#[test]
fn a_piece_without_ghost_marks_does_not_erase_those_of_others() {
    let marked = with_cell_array(r#"type="UInt8" Name="vtkGhostType" format="ascii""#, "1 0");
    let [marked, plain] = [marked, file("solid_text.vtu")].map(|bytes| String::from_utf8(bytes).unwrap());
    let piece = &plain[plain.find("<Piece").unwrap()..plain.find("</UnstructuredGrid>").unwrap()];
    let mesh =
        parsed("a.vtu", marked.replace("<Piece", &format!("{piece}<Piece")).replace("</Uns", &format!("{piece}</Uns")));
    let found = mesh.tetrahedra().unwrap();
    assert_eq!(Vec::from_iter((0..found.len()).map(|simplex| found.cell(simplex))), [0, 1, 3, 4, 5]);
}

#[test]
fn gmsh_sections_add_up_and_the_highest_step_has_the_plain_name() {
    let view = |step, entries: &str| {
        format!("$NodeData\n1\n\"T\"\n0\n3\n{step}\n1\n{}\n{entries}\n$EndNodeData\n", entries.lines().count())
    };
    let text = [
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n",
        "$Elements\n1\n1 2 1 5 1 2 3\n$EndElements\n",
        &view(7, "1 1\n2 2\n3 3"),
        "$Nodes\n2\n3 0 1 0\n9 1 1 0\n$EndNodes\n$Elements\n2\n1 2 1 5 1 2 3\n2 2 1 6 2 9 3\n$EndElements\n",
        &view(7, "9 4\n8 4"),
        &view(2, "1 0\n2 0\n3 0\n9 0"),
    ];
    let mesh = parsed("a.msh", text.concat());
    assert_eq!((mesh.vertex_count(), mesh.triangles().unwrap().vertices()), (4, &[[0, 1, 2], [1, 3, 2]][..]));
    assert_eq!(summary(mesh.point_fields()), [("T", 1, vec![1., 2., 3., 4.]), ("T@2", 1, vec![0.; 4])]);
    assert_eq!(summary(mesh.cell_tags())[0].2, [5., 6.]);
    assert!(matches!(mesh.notes(), [note] if note.contains("a tag that the mesh lacks")), "{:?}", mesh.notes());
}

#[test]
fn gmsh_4_0_from_windows_has_counts_of_four_bytes() {
    let integers = |values: &[i32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>();
    let mut bytes = [b"$MeshFormat\n4 1 8\n", &integers(&[1])[..], b"\n$EndMeshFormat\n$Nodes\n"].concat();
    bytes.extend(integers(&[1, 2, 7, 1, 0, 2]));
    for tag in [4, 5] {
        bytes.extend([integers(&[tag]), [f64::from(tag), 0.5, 0.0].map(f64::to_le_bytes).concat()].concat());
    }
    bytes.extend(
        [b"\n$EndNodes\n$Elements\n", &integers(&[1, 1, 7, 1, 1, 1, 1, 5, 4])[..], b"\n$EndElements\n"].concat(),
    );
    let mesh = parsed("a.msh", bytes);
    assert_eq!(*mesh.vertices().to_f64(), [4.0, 0.5, 0.0, 5.0, 0.5, 0.0]);
    assert_eq!((mesh.cells().get(0).unwrap().vertices, &summary(mesh.cell_tags())[1].2[..]), (&[1, 0][..], &[7.0][..]));
}

#[test]
fn gmsh_1_has_its_own_names_for_sections() {
    let mesh = parsed("a", "$NOD\n3\n1 0 0 0\n2 1 0 0\n5 0 1 0\n$ENDNOD\n$ELM\n1\n1 2 8 9 3 5 2 1\n$ENDELM\n");
    assert_eq!(mesh.triangles().unwrap().vertices(), [[2, 1, 0]]);
    assert_eq!(summary(mesh.cell_tags())[0].2, [8.]);
}
