//! A strip of triangles of any length, in each format.

use std::io::Read;

use cofactor_io::mesh::{self, Mesh};

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()).read_to_end(&mut packed).unwrap();
    packed
}

pub fn coordinates(count: usize) -> impl Iterator<Item = f64> {
    (0..count).flat_map(|vertex| [vertex as f64, (vertex % 2) as f64, 0.5])
}

fn vertex_lines(count: usize, start: impl Fn(usize) -> String) -> String {
    (0..count).map(|vertex| format!("{}{vertex} {} 0.5\n", start(vertex), vertex % 2)).collect()
}

/// Vertices are counted from `base`.
fn face_lines(count: usize, base: usize, start: impl Fn(usize) -> String) -> String {
    (base..base + count - 2).map(|first| format!("{}{first} {} {}\n", start(first), first + 1, first + 2)).collect()
}

fn counted_rows(count: usize) -> [String; 2] {
    [vertex_lines(count, |_| String::new()), face_lines(count, 0, |_| "3 ".into())]
}

fn ply_header(format: &str, count: usize) -> String {
    let axes = "property float x\nproperty float y\nproperty float z";
    let faces = format!("element face {}\nproperty list uchar int vertex_indices", count - 2);
    format!("ply\nformat {format} 1.0\nelement vertex {count}\n{axes}\n{faces}\nend_header\n")
}

pub fn text_ply(count: usize) -> Vec<u8> {
    (ply_header("ascii", count) + &counted_rows(count).concat()).into()
}

pub fn binary_ply(count: usize) -> Vec<u8> {
    let mut bytes = ply_header("binary_little_endian", count).into_bytes();
    bytes.extend(coordinates(count).flat_map(|value| (value as f32).to_le_bytes()));
    for first in 0..count as u32 - 2 {
        bytes.push(3);
        bytes.extend([first, first + 1, first + 2].map(u32::to_le_bytes).as_flattened());
    }
    bytes
}

fn vtu(mesh: &Mesh) -> Vec<u8> {
    let mut bytes = Vec::new();
    mesh.write_vtu(&mut bytes).unwrap();
    bytes
}

/// The name and bytes of a file of each format that is not compressed, with `count - 2` triangles.
pub fn every_format(count: usize) -> Vec<(&'static str, Vec<u8>)> {
    let ([vertices, faces], cells) = (counted_rows(count), count - 2);
    let obj = vertex_lines(count, |_| "v ".into()) + &face_lines(count, 1, |_| "f ".into());
    let facet = format!("facet outer loop\n{}endloop endfacet\n", vertex_lines(3, |_| "vertex ".into()));
    let nodes = vertex_lines(count, |vertex| format!("{} ", 2 * count - vertex));
    let elements = face_lines(count, count + 1, |tag| format!("{tag} 2 0 "));
    let view = format!("$NodeData\n0\n0\n3\n0\n1\n1\n{} 1\n$EndNodeData\n", 2 * count);
    let gmsh = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{count}\n{nodes}$EndNodes\n");
    let vtk = format!("# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS {count} float\n{vertices}");
    vec![
        ("a.vtu", vtu(&mesh::parse(obj.as_bytes(), "a.obj").unwrap())),
        ("wide.obj", obj.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("a.obj", obj.into()),
        ("a.off", format!("OFF\n{count} {cells} 0\n{vertices}{faces}").into()),
        ("text.ply", text_ply(count)),
        ("binary.ply", binary_ply(count)),
        ("text.stl", format!("solid\n{}endsolid\n", facet.repeat(cells)).into()),
        ("binary.stl", [&[0; 80][..], &(cells as u32).to_le_bytes(), &vec![0; 50 * cells]].concat()),
        ("a.msh", format!("{gmsh}$Elements\n{cells}\n{elements}$EndElements\n{view}").into()),
        ("a.vtk", format!("{vtk}POLYGONS {cells} {}\n{faces}", 4 * cells).into()),
    ]
}
