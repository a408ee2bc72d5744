//! The items of `cofactor_io::mesh`.

use cofactor_io::mesh::*;

use crate::prelude::*;

numbers! {
    CellKind: Empty Vertex PolyVertex Line PolyLine Triangle TriangleStrip Polygon Pixel Quad Tetrahedron
        Voxel Hexahedron Wedge Pyramid PentagonalPrism HexagonalPrism QuadraticLine QuadraticTriangle
        QuadraticQuad QuadraticTetrahedron QuadraticHexahedron QuadraticWedge QuadraticPyramid BiquadraticQuad
        TriquadraticHexahedron QuadraticLinearQuad QuadraticLinearWedge BiquadraticWedge BiquadraticHexahedron
        BiquadraticTriangle CubicLine QuadraticPolygon TriquadraticPyramid ConvexPointSet Polyhedron
        LagrangeLine LagrangeTriangle LagrangeQuad LagrangeTetrahedron LagrangeHexahedron LagrangeWedge
        LagrangePyramid BezierLine BezierTriangle BezierQuad BezierTetrahedron BezierHexahedron BezierWedge
        BezierPyramid HighOrderLine HighOrderTriangle HighOrderQuad HighOrderTetrahedron HighOrderHexahedron
        HighOrderWedge HighOrderPyramid;
}

fields! {
    Error: Error::Read { path: PathBuf, cause: std::io::Error }, Error::Malformed { path: PathBuf, place: Place, cause:
        String }, Error::NotAMesh { path: PathBuf, cause: String }, Error::UnsupportedCell { path: PathBuf,
        cell: usize, kind: CellKind, cause: &'static str }, Error::Invalid { 0: String }, Error::Write { 0:
        std::io::Error };
    Floats: Floats::F32 { 0: Vec<f32> }, Floats::F64 { 0: Vec<f64> };
    Place: Place::Line { 0: usize }, Place::Byte { 0: u64 }, Place::Array { 0: String };
    Cell<'static>: Cell { kind: CellKind, vertices: &'static [u32] };
    Field: Field { name: String, components: usize, values: Floats };
}

traits! {
    CellKind: Clone + Copy + Debug + Display + PartialEq + Eq + Hash + Send + Sync + Unpin + UnwindSafe +
        RefUnwindSafe;
    Error: Debug + Display + Send + Sync + Unpin + StdError;
    Floats: Clone + Debug + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Place: Clone + Debug + Display + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    BinaryStl: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Cell<'static>: Clone + Copy + Debug + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Cells: Clone + Debug + Default + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Field: Clone + Debug + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Mesh: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Simplices<'static, 3>: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
}

calls! {
    [] CellKind::name(this: CellKind) -> &'static str;
    [] CellKind::dimension(this: CellKind) -> usize;
    [] CellKind::vtk_type(this: CellKind) -> Option<u8>;
    [] Floats::len(this: &Floats) -> usize;
    [] Floats::is_empty(this: &Floats) -> bool;
    ['s] Floats::to_f64(this: &'s Floats) -> Cow<'s, [f64]>;
    [] Floats::into_f64(this: Floats) -> Vec<f64>;
    [] is_mesh_path(path: impl AsRef<Path>) -> bool;
    [] parse(bytes: &[u8], name: impl AsRef<Path>) -> Result<Mesh, Error>;
    [] read(path: impl AsRef<Path>) -> Result<Mesh, Error>;
    [] BinaryStl::open(path: impl AsRef<Path>) -> Result<Option<BinaryStl>, Error>;
    [] BinaryStl::len(this: &BinaryStl) -> u64;
    [] BinaryStl::is_empty(this: &BinaryStl) -> bool;
    [] BinaryStl::read_into(this: &BinaryStl, rows: Range<u64>, coordinates: &mut Vec<f32>) -> Result<(),
        Error>;
    [const N: usize] Cells::uniform(kind: CellKind, cells: Vec<[u32; N]>) -> Cells;
    [] Cells::push(this: &mut Cells, kind: CellKind, vertices: &[u32]) -> ();
    [] Cells::len(this: &Cells) -> usize;
    [] Cells::is_empty(this: &Cells) -> bool;
    ['s] Cells::get(this: &'s Cells, index: usize) -> Option<Cell<'s>>;
    ['s] Cells::iter(this: &'s Cells) -> impl ExactSizeIterator<Item = Cell<'s>>;
    [] Cells::dimension(this: &Cells) -> Option<usize>;
    [] Field::new(name: impl Into<String>, components: usize, values: impl Into<Floats>) -> Field;
    [] Mesh::new(dimension: usize, vertices: impl Into<Floats>, cells: Cells) -> Result<Mesh, Error>;
    [] Mesh::set_point_field(this: &mut Mesh, field: Field) -> Result<(), Error>;
    [] Mesh::set_cell_field(this: &mut Mesh, field: Field) -> Result<(), Error>;
    [] Mesh::dimension(this: &Mesh) -> usize;
    [] Mesh::vertex_count(this: &Mesh) -> usize;
    ['s] Mesh::vertices(this: &'s Mesh) -> &'s Floats;
    [] Mesh::into_vertices(this: Mesh) -> Floats;
    ['s] Mesh::cells(this: &'s Mesh) -> &'s Cells;
    ['s] Mesh::point_fields(this: &'s Mesh) -> &'s [Field];
    ['s] Mesh::cell_fields(this: &'s Mesh) -> &'s [Field];
    ['s] Mesh::cell_tags(this: &'s Mesh) -> &'s [Field];
    ['s] Mesh::notes(this: &'s Mesh) -> &'s [String];
    ['s] Mesh::triangles(this: &'s Mesh) -> Result<Simplices<'s, 3>, Error>;
    [] Mesh::quads_to_polygons(this: &mut Mesh) -> ();
    ['s] Mesh::tetrahedra(this: &'s Mesh) -> Result<Simplices<'s, 4>, Error>;
    [] Mesh::check_vtu(this: &Mesh) -> Result<(), Error>;
    [] Mesh::write_vtu(this: &Mesh, output: impl Write) -> Result<(), Error>;
    ['a, const N: usize] Simplices::len(this: &Simplices<'a, N>) -> usize;
    ['a, const N: usize] Simplices::is_empty(this: &Simplices<'a, N>) -> bool;
    ['s, 'a, const N: usize] Simplices::vertices(this: &'s Simplices<'a, N>) -> &'s [[u32; N]];
    ['a, const N: usize] Simplices::cell(this: &Simplices<'a, N>, simplex: usize) -> usize;
    ['s, 'a, const N: usize] Simplices::passed_over(this: &'s Simplices<'a, N>) -> &'s [(CellKind, usize)];
    ['s, 'a, const N: usize] Simplices::tangled(this: &'s Simplices<'a, N>) -> &'s [usize];
}
