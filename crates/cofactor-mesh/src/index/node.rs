//! The two records of the index. `kernels/probe.cu` reads the same bytes.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f32x8, i16x16, i32x8, prelude::*, u32x8};

use super::grid::{Bounds, Grid};

/// The children of a node.
pub(crate) const FAN: usize = 16;
/// The cells of a leaf.
pub(crate) const LEAF_CELLS: usize = 8;
/// Stands for the cell of a point that has none. It is above every index.
pub const NO_CELL: u32 = u32::MAX;

/// The boxes of up to 16 children, on the grid over all of them.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Node {
    grid: Grid,
    low: [[i16; FAN]; 3],
    high: [[i16; FAN]; 3],
}

impl Node {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, children: &[Bounds]) -> (Self, Bounds) {
        let bounds = children.iter().fold(Bounds::EMPTY, Bounds::union);
        let grid = Grid::over(&bounds);
        // No step lies below −32767, so an absent child overlaps nothing.
        let mut node = Self { grid, low: [[i16::MAX; FAN]; 3], high: [[i16::MIN; FAN]; 3] };
        for (lane, child) in children.iter().enumerate() {
            let (low, high) = (grid.step(simd, &child.low), grid.step(simd, &child.high));
            for axis in 0..3 {
                node.low[axis][lane] = low[axis];
                node.high[axis][lane] = high[axis];
            }
        }
        (node, bounds)
    }

    /// A bit for each child that may contain `point`.
    #[inline(always)]
    pub fn children_near<S: Simd>(&self, simd: S, point: &[f64; 4]) -> u16 {
        let mut outside = i16x16::splat(simd, 0);
        for (axis, step) in self.grid.step(simd, point).into_iter().enumerate() {
            let step = i16x16::splat(simd, step);
            outside |= step.saturating_sub(i16x16::load_array_ref(simd, &self.low[axis]))
                | i16x16::load_array_ref(simd, &self.high[axis]).saturating_sub(step);
        }
        outside.simd_gt(-1).to_bitmask() as u16
    }

    /// For each child, a distance from `point` within which it has nothing; NaN for an absent child.
    pub fn clearances(&self, point: &[f64; 4]) -> [f64; FAN] {
        let [x, y, z] = std::array::from_fn(|axis| self.grid.gaps(axis, point, &self.low[axis], &self.high[axis]));
        std::array::from_fn(|k| {
            let square = x[k] * x[k] + y[k] * y[k] + z[k] * z[k];
            let distance = if square.is_normal() { square.sqrt() } else { x[k].max(y[k]).max(z[k]).min(f64::MAX) };
            if self.low[0][k] > self.high[0][k] { f64::NAN } else { distance * (1.0 - 64.0 * f64::EPSILON) }
        })
    }
}

/// Up to 8 cells, each inside four integer half-spaces `a·x + b·y + c·z − 2¹⁵·d ≥ 0` on the leaf's grid.
///
/// The normal `n = (a, b, c)` is only roughly a face's; the proof needs nothing of it but `‖n‖₁ ≤ 2¹⁴`. A point `p`
/// of a cell is a convex combination of its vertices `v`, so `n·L(p) ≥ min n·L(v)` for the grid's affine map `L`.
/// Steps are within 0.51 of `L`, so `n·step(p) ≥ min n·step(v) − 1.02·‖n‖₁ > min n·step(v) − 2¹⁵`. Hence
/// `d = ⌊min n·step(v) / 2¹⁵⌋ − 1` keeps every point of the cell. Each sum stays under 2³¹, so the test is exact.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(32))]
pub(crate) struct Leaf {
    grid: Grid,
    /// For each face, the pairs `(a, b)` of all cells, then their pairs `(c, d)`; the first of a pair is its low half.
    faces: [[[i32; LEAF_CELLS]; 2]; 4],
    /// In rising order, so that the first lane to pass is the lowest cell.
    pub cells: [u32; LEAF_CELLS],
}

/// The 1-norm that normals are scaled to: under 2¹⁴ with room for the rounding of the scaling.
const NORMAL_SIZE: f32 = 16_000.0;

impl Leaf {
    /// `corners[k]` holds the vertices of `cells[k]`: a triangle's if `CORNERS` is 3, a tetrahedron's if it is 4.
    #[inline(always)]
    pub fn new<S: Simd, const CORNERS: usize>(
        simd: S,
        cells: [u32; LEAF_CELLS],
        corners: &[[[f64; 4]; CORNERS]; LEAF_CELLS],
    ) -> (Self, Bounds) {
        let bounds = Bounds::around(simd, corners);
        let grid = Grid::over(&bounds);
        let mut steps = [[[0; LEAF_CELLS]; 3]; CORNERS];
        for (lane, cell) in corners.iter().enumerate() {
            for (corner, vertex) in cell.iter().enumerate() {
                for (axis, step) in grid.step(simd, vertex).into_iter().enumerate() {
                    steps[corner][axis][lane] = i32::from(step);
                }
            }
        }
        let absent = u32x8::load_array(simd, cells).simd_eq(NO_CELL);
        let mut faces = [[[0; LEAF_CELLS]; 2]; 4];
        for (face, normal) in faces.iter_mut().zip(inward_normals(simd, &steps)) {
            let size = (normal[0].abs() + normal[1].abs() + normal[2].abs()).max(1.0);
            let scale = f32x8::splat(simd, NORMAL_SIZE) / size;
            let [a, b, c]: [i32x8<S>; 3] =
                [(normal[0] * scale).to_int(), (normal[1] * scale).to_int(), (normal[2] * scale).to_int()];
            let mut least = i32x8::splat(simd, i32::MAX);
            for [x, y, z] in steps {
                let height = a * i32x8::load_array(simd, x) + b * i32x8::load_array(simd, y);
                least = least.min(height + c * i32x8::load_array(simd, z));
            }
            let d = absent.select(i32x8::splat(simd, i16::MAX.into()), (least >> 15) - 1);
            *face = [((a & 0xffff) | (b << 16)).to_array(), ((c & 0xffff) | (d << 16)).to_array()];
        }
        (Self { grid, faces, cells }, bounds)
    }

    /// A bit for each cell that may contain `point`.
    #[inline(always)]
    pub fn cells_near<S: Simd>(&self, simd: S, point: &[f64; 4]) -> u8 {
        let [xy, zw] = self.grid.pairs(simd, point);
        let mut signs = i32x8::splat(simd, 0);
        for [ab, cd] in &self.faces {
            let (ab, cd): (i16x16<S>, i16x16<S>) =
                (i32x8::load_array_ref(simd, ab).bitcast(), i32x8::load_array_ref(simd, cd).bitcast());
            signs |= ab.pairwise_dot_product(xy) + cd.pairwise_dot_product(zw);
        }
        signs.simd_gt(-1).to_bitmask() as u8
    }

    /// Whether any cell may reach into a box: each half-space is tried at the corner deepest in it.
    #[inline(always)]
    pub fn may_touch<S: Simd>(&self, simd: S, bounds: &Bounds) -> bool {
        let (low, high) = (self.grid.pairs(simd, &bounds.low), self.grid.pairs(simd, &bounds.high));
        let mut signs = i32x8::splat(simd, 0);
        for [ab, cd] in &self.faces {
            let (ab, cd): (i16x16<S>, i16x16<S>) =
                (i32x8::load_array_ref(simd, ab).bitcast(), i32x8::load_array_ref(simd, cd).bitcast());
            let xy = ab.simd_lt(0).select(low[0], high[0]);
            let zw = cd.simd_lt(0).select(low[1], high[1]);
            signs |= ab.pairwise_dot_product(xy) + cd.pairwise_dot_product(zw);
        }
        signs.simd_gt(-1).any_true()
    }
}

type Vector<S> = [f32x8<S>; 3];

/// Approximate normals, pointing inward: of a tetrahedron's faces, or of a triangle's edges and of its plane.
#[inline(always)]
fn inward_normals<S: Simd>(simd: S, steps: &[[[i32; LEAF_CELLS]; 3]]) -> [Vector<S>; 4] {
    let (ab, ac, bc) = (edge(simd, steps, 0, 1), edge(simd, steps, 0, 2), edge(simd, steps, 1, 2));
    let up = cross(ab, ac);
    if steps.len() == 3 {
        return [cross(up, bc), cross(ac, up), cross(up, ab), up];
    }
    let (ad, bd) = (edge(simd, steps, 0, 3), edge(simd, steps, 1, 3));
    let sign = f32x8::splat(simd, 1.0).copysign(up[0] * ad[0] + up[1] * ad[1] + up[2] * ad[2]);
    let mut normals = [cross(bd, bc), cross(ac, ad), cross(ad, ab), up];
    for component in normals.as_flattened_mut() {
        *component *= sign;
    }
    normals
}

#[inline(always)]
fn edge<S: Simd>(simd: S, steps: &[[[i32; LEAF_CELLS]; 3]], from: usize, to: usize) -> Vector<S> {
    let mut edge = [f32x8::splat(simd, 0.0); 3];
    for (axis, component) in edge.iter_mut().enumerate() {
        *component = (i32x8::load_array(simd, steps[to][axis]) - i32x8::load_array(simd, steps[from][axis])).to_float();
    }
    edge
}

#[inline(always)]
fn cross<S: Simd>(a: Vector<S>, b: Vector<S>) -> Vector<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
