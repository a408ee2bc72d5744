//! NEON: two doubles or four singles.

use std::arch::aarch64::*;

use cofactor_core::{Float, each, unroll};
use fearless_simd::{Neon, SimdBase, SimdInto, f64x2, kernel, mask64x2};

use super::block::{Block, Register, Sink, Source};
use super::vectors::{Doubles, Instructions, Singles, token};

// SAFETY: vector registers have no padding and no invalid bits.
unsafe impl Register for float32x2_t {}
// SAFETY: as above.
unsafe impl Register for float32x4_t {}
// SAFETY: as above.
unsafe impl Register for float64x2_t {}
// SAFETY: as above.
unsafe impl Register for [float64x2_t; 2] {}

impl Instructions for Neon {
    #[inline(always)]
    unsafe fn assume_supported() -> Self {
        // SAFETY: passed on to the caller.
        unsafe { Self::assume_supported() }
    }

    #[inline(always)]
    fn min_or(self, a: f64x2<Self>, b: f64x2<Self>) -> f64x2<Self> {
        a.min_precise(b)
    }

    #[inline(always)]
    fn equal_as_f32(self, a: f64x2<Self>, b: f64x2<Self>) -> mask64x2<Self> {
        equal_as_f32(self, a.into(), b.into()).simd_into(self)
    }
}

intrinsics! {
    Neon:
    fn equal_as_f32(a: float64x2_t, b: float64x2_t) -> int64x2_t {
        vmovl_s32(vreinterpret_s32_u32(vceq_f32(vcvt_f32_f64(a), vcvt_f32_f64(b))))
    }
    fn widen(row: float32x4_t) -> [float64x2_t; 2] { [vcvt_f64_f32(vget_low_f32(row)), vcvt_high_f64_f32(row)] }
    fn narrow(row: [float64x2_t; 2]) -> float32x4_t { vcvt_high_f32_f64(vcvt_f32_f64(row[0]), row[1]) }
    fn narrow_column(column: float64x2_t) -> float32x2_t { vcvt_f32_f64(column) }
    fn transpose_doubles(a: float64x2_t, b: float64x2_t) -> [float64x2_t; 2] { [vzip1q_f64(a, b), vzip2q_f64(a, b)] }
    fn transpose_singles(rows: [float32x4_t; 4]) -> [float32x4_t; 4] {
        let [a, b, c, d] = rows;
        let (ac01, bd01, ac23, bd23) = (vzip1q_f32(a, c), vzip1q_f32(b, d), vzip2q_f32(a, c), vzip2q_f32(b, d));
        [vzip1q_f32(ac01, bd01), vzip2q_f32(ac01, bd01), vzip1q_f32(ac23, bd23), vzip2q_f32(ac23, bd23)]
    }
}

impl Block for Doubles<Neon> {
    const LANES: usize = 2;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        let simd = token();
        let [a, b]: [[float64x2_t; 2]; 2] =
            each!(i => if T::IS_F32 { widen(simd, rows.read(i)) } else { rows.read(i) });
        each!(i => Self(transpose_doubles(simd, a[i / 2], b[i / 2])[i % 2].simd_into(simd)))
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        let simd = columns[0].0.simd;
        let [front, back]: [[float64x2_t; 2]; 2] =
            each!(i => transpose_doubles(simd, columns[2 * i].0.into(), columns[2 * i + 1].0.into()));
        unroll!(row in 0..2 => {
            let quad = [front[row], back[row]];
            if T::IS_F32 { rows.write(row, narrow(simd, quad)) } else { rows.write(row, quad) }
        });
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        let column: float64x2_t = self.0.into();
        if const { T::IS_F32 } { sink.write(0, narrow_column(self.0.simd, column)) } else { sink.write(0, column) }
    }
}

impl Block for Singles<Neon> {
    const LANES: usize = 4;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        let simd = token();
        let columns = transpose_singles(simd, each!(row => rows.read(row)));
        each!(i => Self(columns[i].simd_into(simd)))
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        let quads = transpose_singles(columns[0].0.simd, each!(i => columns[i].0.into()));
        unroll!(row in 0..4 => rows.write(row, quads[row]));
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        sink.write(0, float32x4_t::from(self.0));
    }
}
