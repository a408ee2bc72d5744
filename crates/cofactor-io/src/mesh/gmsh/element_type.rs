//! Gmsh's element types, and how their nodes map to VTK's order.

use crate::mesh::kind::CellKind::{self, *};

#[derive(Clone, Copy)]
pub(super) struct ElementType {
    pub kind: CellKind,
    pub nodes: usize,
    /// For each of VTK's vertices, its position among Gmsh's nodes. Empty where the orders agree.
    pub vtk_order: &'static [u8],
}

const HEXAHEDRON_ORDER: [u8; 27] =
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26];
const WEDGE_ORDER: [u8; 18] = [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16];

/// For each shape, the type number and node count of each element that VTK has no fixed kind for.
#[rustfmt::skip]
const HIGH_ORDER: [(CellKind, &[(i32, usize)]); 7] = [
    (HighOrderLine, &[(27, 5), (28, 6), (62, 7), (63, 8), (64, 9), (65, 10), (66, 11)]),
    (HighOrderTriangle, &[
        (20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21), (42, 28), (43, 36), (44, 45), (45, 55), (46, 66),
        (52, 18), (53, 21), (54, 24), (55, 27), (56, 30),
    ]),
    (HighOrderQuad, &[
        (36, 16), (37, 25), (38, 36), (39, 12), (40, 16), (41, 20), (47, 49), (48, 64), (49, 81), (50, 100), (51, 121),
        (57, 24), (58, 28), (59, 32), (60, 36), (61, 40),
    ]),
    (HighOrderTetrahedron, &[
        (29, 20), (30, 35), (31, 56), (32, 22), (33, 28), (71, 84), (72, 120), (73, 165), (74, 220), (75, 286),
        (79, 34), (80, 40), (81, 46), (82, 52), (83, 58), (137, 16),
    ]),
    (HighOrderHexahedron, &[
        (92, 64), (93, 125), (94, 216), (95, 343), (96, 512), (97, 729), (98, 1000), (99, 32), (100, 44), (101, 56),
        (102, 68), (103, 80), (104, 92), (105, 104),
    ]),
    (HighOrderWedge, &[
        (90, 40), (91, 75), (106, 126), (107, 196), (108, 288), (109, 405), (110, 550), (111, 24), (112, 33),
        (113, 42), (114, 51), (115, 60), (116, 69), (117, 78),
    ]),
    (HighOrderPyramid, &[
        (14, 14), (118, 30), (119, 55), (120, 91), (121, 140), (122, 204), (123, 285), (124, 385), (125, 21),
        (126, 29), (127, 37), (128, 45), (129, 53), (130, 61), (131, 69),
    ]),
];

impl ElementType {
    pub fn from_number(number: i32) -> Option<Self> {
        let (kind, nodes, vtk_order): (_, _, &[u8]) = match number {
            1 => (Line, 2, &[]),
            2 => (Triangle, 3, &[]),
            3 => (Quad, 4, &[]),
            4 => (Tetrahedron, 4, &[]),
            5 => (Hexahedron, 8, &[]),
            6 => (Wedge, 6, &[]),
            7 => (Pyramid, 5, &[]),
            8 => (QuadraticLine, 3, &[]),
            9 => (QuadraticTriangle, 6, &[]),
            10 => (BiquadraticQuad, 9, &[]),
            11 => (QuadraticTetrahedron, 10, &[0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
            12 => (TriquadraticHexahedron, 27, &HEXAHEDRON_ORDER),
            13 => (BiquadraticWedge, 18, &WEDGE_ORDER),
            15 => (Vertex, 1, &[]),
            16 => (QuadraticQuad, 8, &[]),
            17 => (QuadraticHexahedron, 20, &HEXAHEDRON_ORDER[..20]),
            18 => (QuadraticWedge, 15, &WEDGE_ORDER[..15]),
            19 => (QuadraticPyramid, 13, &[0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12]),
            26 => (CubicLine, 4, &[]),
            _ => HIGH_ORDER.iter().find_map(|&(kind, types)| {
                types.iter().find(|(known, _)| *known == number).map(|&(_, nodes)| (kind, nodes, &[][..]))
            })?,
        };
        Some(Self { kind, nodes, vtk_order })
    }
}
