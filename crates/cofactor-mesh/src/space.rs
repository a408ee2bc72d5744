//! The space that a mesh's cells fill, which decides how a point is tested.

use cofactor_core::Precision;
use cofactor_core::table::{Orient2, Orient3};

use crate::face::{Face, evaluate};
use crate::formulas::HasArea;
use crate::mesh::{CellKind, Mesh};

/// What the cells of a mesh make up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    /// Tetrahedra.
    Solid,
    /// Triangles on which one coordinate is constant.
    Plane {
        /// That coordinate's number.
        normal: usize,
        /// Its value.
        level: f64,
    },
    /// Any other triangles.
    Surface,
}

impl Space {
    pub(crate) fn of(mesh: &Mesh<'_>) -> Self {
        if mesh.kind() == CellKind::Tetrahedron {
            return Self::Solid;
        }
        let first = mesh.cells().first().map_or([0.0; 4], |&vertex| mesh.vertex(vertex));
        let is_constant = |&axis: &usize| mesh.cells().iter().all(|&vertex| mesh.vertex(vertex)[axis] == first[axis]);
        (0..3).rev().find(is_constant).map_or(Self::Surface, |normal| Self::Plane { normal, level: first[normal] })
    }

    /// The axes along which weights vary; in a plane, the first two.
    pub fn axes(self) -> [usize; 3] {
        match self {
            Self::Plane { normal: 0, .. } => [1, 2, 0],
            Self::Plane { normal: 1, .. } => [0, 2, 1],
            _ => [0, 1, 2],
        }
    }

    /// A point in space, padded to one vector. Two coordinates are those within the plane.
    #[inline(always)]
    pub fn lift(self, point: &[f64]) -> [f64; 4] {
        match (point, self) {
            (&[x, y, z], _) => [x, y, z, 0.0],
            (&[y, z], Self::Plane { normal: 0, level }) => [level, y, z, 0.0],
            (&[x, z], Self::Plane { normal: 1, level }) => [x, level, z, 0.0],
            (&[x, y], Self::Plane { level, .. }) => [x, y, level, 0.0],
            _ => [f64::NAN; 4],
        }
    }

    /// Whether a cell has exactly no volume, or no area.
    #[inline(always)]
    pub(crate) fn is_flat(self, corners: &[[f64; 4]]) -> bool {
        let [u, v, _] = self.axes();
        let sign = match (self, corners) {
            (Self::Plane { .. }, [a, b, c]) => {
                cofactor_cpu::one::<Orient2, f64>(&[a[u], a[v], b[u], b[v], c[u], c[v]], Precision::Exact).0[0]
            }
            (_, [a, b, c]) => evaluate::<HasArea>(&[[a[0], a[1], a[2]], [b[0], b[1], b[2]]], c, &[]).0[0],
            (_, [a, b, c, d, ..]) => {
                evaluate::<Orient3>(&[[a[0], a[1], a[2]], [b[0], b[1], b[2]], [c[0], c[1], c[2]]], d, &[]).0[0]
            }
            _ => 0.0,
        };
        sign == 0.0
    }

    /// The smallest face of `cell` that contains `point`, if the cell does.
    pub(crate) fn carrier(self, cell: &Face, point: &[f64; 4]) -> Option<Face> {
        let in_span = match self {
            Self::Solid => true,
            Self::Plane { normal, level } => point[normal] == level,
            Self::Surface => evaluate::<Orient3>(&cell.positions()[..3], point, &[]).0[0] == 0.0,
        };
        in_span.then(|| cell.carrier(point)).flatten()
    }
}
