//! The 16-bit grid that every node and leaf lays over its own box.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f64x4, i16x16, prelude::*};

/// One instruction, where `f64::min` would also look for NaN.
#[inline(always)]
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// An axis-aligned box. The fourth lane is padding, so that a corner is one vector.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub low: [f64; 4],
    pub high: [f64; 4],
}

impl Bounds {
    pub const EVERYTHING: Self = Self { low: [f64::NEG_INFINITY; 4], high: [f64::INFINITY; 4] };
    pub const EMPTY: Self = Self { low: [f64::INFINITY; 4], high: [f64::NEG_INFINITY; 4] };

    /// The box of some cells.
    #[inline(always)]
    pub fn around<S: Simd, const CORNERS: usize>(simd: S, cells: &[[[f64; 4]; CORNERS]]) -> Self {
        let (mut low, mut high) = (f64x4::splat(simd, f64::INFINITY), f64x4::splat(simd, f64::NEG_INFINITY));
        for cell in cells {
            // A cell at a time, which keeps the chain of dependent instructions short.
            let first = f64x4::load_array_ref(simd, &cell[0]);
            let (mut least, mut most) = (first, first);
            for corner in &cell[1..] {
                let corner = f64x4::load_array_ref(simd, corner);
                (least, most) = (least.min(corner), most.max(corner));
            }
            (low, high) = (low.min(least), high.max(most));
        }
        Self { low: low.to_array(), high: high.to_array() }
    }

    #[inline(always)]
    pub fn union(mut self, other: &Self) -> Self {
        for axis in 0..4 {
            self.low[axis] = smaller(self.low[axis], other.low[axis]);
            self.high[axis] = larger(self.high[axis], other.high[axis]);
        }
        self
    }
}

/// Maps space to integers: `step(x) = round(clamp((x − centre) · scale))` on each axis.
///
/// Two properties make the index conservative under rounding.
///
/// 1. `step` is monotone, because each floating-point operation in it is. So `low ≤ x ≤ high` implies
///    `step(low) ≤ step(x) ≤ step(high)`.
/// 2. Inside the box, `step(x)` is within 0.51 of the real affine map `L(x) = (x − centre) · scale`. There
///    `|L| < 2¹⁵`, so nothing overflows or is clamped, the two roundings add less than 2¹⁵ · 2⁻⁵¹, and rounding to an
///    integer adds ½.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Grid {
    centre: [f64; 4],
    scale: [f64; 4],
}

/// The steps from the centre of a box to its faces.
const REACH: f64 = 32_000.0;
/// Points outside the box stop here, beyond the reach of anything in it.
const LIMIT: f64 = i16::MAX as f64;
/// The fourth coordinate of every point.
const W: f64 = i16::MIN as f64;
/// Adding this rounds to an integer, and leaves that integer in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

impl Grid {
    #[inline(always)]
    pub fn over(bounds: &Bounds) -> Self {
        let mut grid = Self::zeroed();
        for axis in 0..3 {
            let (low, high) = (bounds.low[axis], bounds.high[axis]);
            let centre = low / 2.0 + high / 2.0;
            grid.centre[axis] = centre;
            grid.scale[axis] = (REACH / (high - centre).abs().max((centre - low).abs())).min(f64::MAX);
        }
        grid
    }

    /// The grid coordinates of a point without NaN.
    #[inline(always)]
    pub fn step<S: Simd>(&self, simd: S, point: &[f64; 4]) -> [i16; 3] {
        let steps = self.lanes(simd, point);
        [steps[0], steps[4], steps[8]]
    }

    /// The homogeneous point (x, y, z, −2¹⁵) on the grid, as the pairs (x, y) and (z, w), each in every 32-bit lane.
    #[inline(always)]
    pub fn pairs<S: Simd>(&self, simd: S, point: &[f64; 4]) -> [i16x16<S>; 2] {
        let steps = self.lanes(simd, point).to_array();
        let (mut xy, mut zw) = ([0; 16], [0; 16]);
        for lane in 0..16 {
            (xy[lane], zw[lane]) = (steps[lane % 2 * 4], steps[lane % 2 * 4 + 8]);
        }
        [i16x16::load_array(simd, xy), i16x16::load_array(simd, zw)]
    }

    /// x, y, z and w, in every fourth lane.
    #[inline(always)]
    fn lanes<S: Simd>(&self, simd: S, point: &[f64; 4]) -> i16x16<S> {
        let offset = f64x4::load_array_ref(simd, point) - f64x4::load_array_ref(simd, &self.centre);
        let scaled = offset * f64x4::load_array_ref(simd, &self.scale);
        let lowest = f64x4::load_array(simd, [-LIMIT, -LIMIT, -LIMIT, W]);
        let highest = f64x4::load_array(simd, [LIMIT, LIMIT, LIMIT, W]);
        (scaled.max(lowest).min(highest) + ROUNDER).bitcast()
    }

    /// A coordinate at or near which `axis` reaches `step`.
    pub fn position(&self, axis: usize, step: i32) -> f64 {
        self.centre[axis] + f64::from(step) / self.scale[axis]
    }

    /// How far `point` lies outside each of some intervals of steps on `axis`: at most 1 + 2⁻⁵⁰ times the true gap.
    ///
    /// What an interval holds lies within 0.51 steps of it. Widening it by a whole step absorbs the roundings where
    /// the point is near the box; far away, the gap is nearly the offset itself and its error is relative.
    #[inline(always)]
    pub fn gaps<const N: usize>(&self, axis: usize, point: &[f64; 4], low: &[i16; N], high: &[i16; N]) -> [f64; N] {
        let (offset, pitch) = ((point[axis] - self.centre[axis]).clamp(f64::MIN, f64::MAX), 1.0 / self.scale[axis]);
        std::array::from_fn(|k| {
            let (below, above) = ((f64::from(low[k]) - 1.0) * pitch, (f64::from(high[k]) + 1.0) * pitch);
            larger(larger(below - offset, offset - above), 0.0)
        })
    }
}

const _: () = assert!(cfg!(target_endian = "little"), "`Grid::step` reads the low bits of a double in place");
