//! Meshes from other projects. `scripts/check-meshes` compares every number in them with VTK's or meshio's.

use cofactor_io::mesh;

/// The numbers of triangles and of tetrahedra that each file's source states.
const COUNTS: [(&str, Option<usize>, usize); 12] = [
    ("surface/featuretype.STL", Some(3476), 0),
    ("surface/fandisk.obj", Some(5750), 0),
    ("surface/shark.ply", Some(5116), 0),
    ("surface/ballA.off", Some(3796), 0),
    ("tri/annulus.msh", Some(98), 0),
    ("tri/ex28.msh", Some(1178), 0),
    ("tri/ascii.vtu", Some(22), 0),
    ("tri/opal_mound_fault.vtk", Some(3834), 0),
    ("tet/post.vtk", Some(0), 8750),
    ("tet/tetraMesh.vtk", Some(0), 160),
    ("tet/Tetrahedron.vtu", Some(0), 96),
    ("tet/box.msh", None, 1105),
];

#[test]
fn public_meshes_have_their_stated_cells() {
    let Some(folder) = cofactor_testkit::public_file("") else { return };
    for (name, triangles, tetrahedra) in COUNTS {
        let mesh = mesh::read(folder.join(name)).unwrap();
        let found = mesh.triangles().unwrap();
        assert!(triangles.is_none_or(|count| count == found.len()) && found.tangled().is_empty(), "{name}");
        assert_eq!(mesh.tetrahedra().unwrap().len(), tetrahedra, "{name}");
    }
}
