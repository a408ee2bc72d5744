//! The kinds of cell, in one table.

use std::fmt;

macro_rules! cell_kinds {
    ($($kind:ident: $name:literal, $dimension:literal, $vertices:expr, $vtk:expr;)*) => {
        /// The shape and order of a cell. Its vertices are in VTK's order, except in the `HighOrder` kinds, which
        /// only Gmsh files have and which keep Gmsh's.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum CellKind {
            $(#[doc = concat!("The ", $name, ".")] $kind,)*
        }

        const KINDS: &[Row] = &[$(
            Row { kind: CellKind::$kind, name: $name, dimension: $dimension, vertices: $vertices, vtk: $vtk },
        )*];
    };
}

struct Row {
    kind: CellKind,
    name: &'static str,
    dimension: usize,
    vertices: Vertices,
    vtk: Option<u8>,
}

#[derive(Clone, Copy)]
enum Vertices {
    Exactly(usize),
    AtLeast(usize),
}
use Vertices::{AtLeast, Exactly};

cell_kinds! {
    Empty: "empty cell", 0, AtLeast(0), Some(0);
    Vertex: "vertex", 0, Exactly(1), Some(1);
    PolyVertex: "poly-vertex", 0, AtLeast(0), Some(2);
    Line: "line", 1, Exactly(2), Some(3);
    PolyLine: "polyline", 1, AtLeast(0), Some(4);
    Triangle: "triangle", 2, Exactly(3), Some(5);
    TriangleStrip: "triangle strip", 2, AtLeast(3), Some(6);
    Polygon: "polygon", 2, AtLeast(3), Some(7);
    Pixel: "pixel", 2, Exactly(4), Some(8);
    Quad: "quadrilateral", 2, Exactly(4), Some(9);
    Tetrahedron: "tetrahedron", 3, Exactly(4), Some(10);
    Voxel: "voxel", 3, Exactly(8), Some(11);
    Hexahedron: "hexahedron", 3, Exactly(8), Some(12);
    Wedge: "wedge", 3, Exactly(6), Some(13);
    Pyramid: "pyramid", 3, Exactly(5), Some(14);
    PentagonalPrism: "pentagonal prism", 3, Exactly(10), Some(15);
    HexagonalPrism: "hexagonal prism", 3, Exactly(12), Some(16);
    QuadraticLine: "quadratic line", 1, Exactly(3), Some(21);
    QuadraticTriangle: "quadratic triangle", 2, Exactly(6), Some(22);
    QuadraticQuad: "quadratic quadrilateral", 2, Exactly(8), Some(23);
    QuadraticTetrahedron: "quadratic tetrahedron", 3, Exactly(10), Some(24);
    QuadraticHexahedron: "quadratic hexahedron", 3, Exactly(20), Some(25);
    QuadraticWedge: "quadratic wedge", 3, Exactly(15), Some(26);
    QuadraticPyramid: "quadratic pyramid", 3, Exactly(13), Some(27);
    BiquadraticQuad: "biquadratic quadrilateral", 2, Exactly(9), Some(28);
    TriquadraticHexahedron: "triquadratic hexahedron", 3, Exactly(27), Some(29);
    QuadraticLinearQuad: "quadratic-linear quadrilateral", 2, Exactly(6), Some(30);
    QuadraticLinearWedge: "quadratic-linear wedge", 3, Exactly(12), Some(31);
    BiquadraticWedge: "biquadratic-quadratic wedge", 3, Exactly(18), Some(32);
    BiquadraticHexahedron: "biquadratic-quadratic hexahedron", 3, Exactly(24), Some(33);
    BiquadraticTriangle: "biquadratic triangle", 2, Exactly(7), Some(34);
    CubicLine: "cubic line", 1, Exactly(4), Some(35);
    QuadraticPolygon: "quadratic polygon", 2, AtLeast(6), Some(36);
    TriquadraticPyramid: "triquadratic pyramid", 3, Exactly(19), Some(37);
    ConvexPointSet: "convex point set", 3, AtLeast(1), Some(41);
    Polyhedron: "polyhedron", 3, AtLeast(1), Some(42);
    LagrangeLine: "Lagrange line", 1, AtLeast(2), Some(68);
    LagrangeTriangle: "Lagrange triangle", 2, AtLeast(3), Some(69);
    LagrangeQuad: "Lagrange quadrilateral", 2, AtLeast(4), Some(70);
    LagrangeTetrahedron: "Lagrange tetrahedron", 3, AtLeast(4), Some(71);
    LagrangeHexahedron: "Lagrange hexahedron", 3, AtLeast(8), Some(72);
    LagrangeWedge: "Lagrange wedge", 3, AtLeast(6), Some(73);
    LagrangePyramid: "Lagrange pyramid", 3, AtLeast(5), Some(74);
    BezierLine: "Bezier line", 1, AtLeast(2), Some(75);
    BezierTriangle: "Bezier triangle", 2, AtLeast(3), Some(76);
    BezierQuad: "Bezier quadrilateral", 2, AtLeast(4), Some(77);
    BezierTetrahedron: "Bezier tetrahedron", 3, AtLeast(4), Some(78);
    BezierHexahedron: "Bezier hexahedron", 3, AtLeast(8), Some(79);
    BezierWedge: "Bezier wedge", 3, AtLeast(6), Some(80);
    BezierPyramid: "Bezier pyramid", 3, AtLeast(5), Some(81);
    HighOrderLine: "high-order line", 1, AtLeast(2), None;
    HighOrderTriangle: "high-order triangle", 2, AtLeast(3), None;
    HighOrderQuad: "high-order quadrilateral", 2, AtLeast(4), None;
    HighOrderTetrahedron: "high-order tetrahedron", 3, AtLeast(4), None;
    HighOrderHexahedron: "high-order hexahedron", 3, AtLeast(8), None;
    HighOrderWedge: "high-order wedge", 3, AtLeast(6), None;
    HighOrderPyramid: "high-order pyramid", 3, AtLeast(5), None;
}

impl CellKind {
    fn row(self) -> &'static Row {
        &KINDS[self as usize]
    }

    /// The name that messages use, such as "quadratic tetrahedron".
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// 0 for points, 1 for curves, 2 for surfaces and 3 for solids.
    pub fn dimension(self) -> usize {
        self.row().dimension
    }

    /// VTK's number for this kind, where it has one.
    pub fn vtk_type(self) -> Option<u8> {
        self.row().vtk
    }

    pub(super) fn from_vtk_type(number: u8) -> Result<Self, String> {
        let row = KINDS.iter().find(|row| row.vtk == Some(number));
        row.map(|row| row.kind).ok_or_else(|| format!("unknown VTK cell type {number}"))
    }

    /// The kind of a face of a surface format, where four vertices make a polygon and not a finite element.
    pub(super) fn of_face(vertices: usize) -> Self {
        match vertices {
            0 => Self::Empty,
            1 => Self::Vertex,
            2 => Self::Line,
            3 => Self::Triangle,
            _ => Self::Polygon,
        }
    }

    pub(super) fn of_chain(vertices: usize) -> Self {
        if vertices == 2 { Self::Line } else { Self::PolyLine }
    }

    pub(super) fn of_points(vertices: usize) -> Self {
        if vertices == 1 { Self::Vertex } else { Self::PolyVertex }
    }

    pub(super) fn of_strip(vertices: usize) -> Self {
        if vertices < 3 { Self::of_face(vertices) } else { Self::TriangleStrip }
    }

    #[inline]
    pub(super) fn allows_vertex_count(self, found: usize) -> bool {
        match self.row().vertices {
            Exactly(count) => found == count,
            AtLeast(count) => found >= count,
        }
    }

    pub(super) fn check_vertex_count(self, found: usize) -> Result<(), String> {
        match self.row().vertices {
            _ if self.allows_vertex_count(found) => Ok(()),
            Exactly(count) => Err(format!("has {found} vertices, expected {count}")),
            AtLeast(count) => Err(format!("has {found} vertices, expected at least {count}")),
        }
    }
}

impl fmt::Display for CellKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
