//! AVX2 with FMA: four doubles or eight singles.

use std::arch::x86_64::*;

use cofactor_core::{Float, each, unroll};
use fearless_simd::{Avx2, SimdInto, f64x4, kernel, mask64x4};

use super::block::{Block, Register, Sink, Source};
use super::vectors::{Doubles, Instructions, Singles, token};

// SAFETY: vector registers have no padding and no invalid bits.
unsafe impl Register for __m128 {}
// SAFETY: as above.
unsafe impl Register for __m256 {}
// SAFETY: as above.
unsafe impl Register for __m256d {}

impl Instructions for Avx2 {
    #[inline(always)]
    unsafe fn assume_supported() -> Self {
        // SAFETY: passed on to the caller.
        unsafe { Self::assume_supported() }
    }

    #[inline(always)]
    fn min_or(self, a: f64x4<Self>, b: f64x4<Self>) -> f64x4<Self> {
        min(self, a.into(), b.into()).simd_into(self)
    }

    #[inline(always)]
    fn equal_as_f32(self, a: f64x4<Self>, b: f64x4<Self>) -> mask64x4<Self> {
        equal_as_f32(self, a.into(), b.into()).simd_into(self)
    }
}

intrinsics! {
    Avx2:
    fn min(a: __m256d, b: __m256d) -> __m256d { _mm256_min_pd(a, b) }
    fn equal_as_f32(a: __m256d, b: __m256d) -> __m256i {
        _mm256_cvtepi32_epi64(_mm_castps_si128(_mm_cmp_ps::<_CMP_EQ_OQ>(_mm256_cvtpd_ps(a), _mm256_cvtpd_ps(b))))
    }
    fn widen(singles: __m128) -> __m256d { _mm256_cvtps_pd(singles) }
    fn narrow(doubles: __m256d) -> __m128 { _mm256_cvtpd_ps(doubles) }
    fn join(low: __m128, high: __m128) -> __m256 { _mm256_set_m128(high, low) }
    fn halves(whole: __m256) -> [__m128; 2] { [_mm256_castps256_ps128(whole), _mm256_extractf128_ps::<1>(whole)] }
    fn transpose_doubles(rows: [__m256d; 4]) -> [__m256d; 4] {
        let [a, b, c, d] = rows;
        let (ac01, bd01) = (_mm256_permute2f128_pd::<0x20>(a, c), _mm256_permute2f128_pd::<0x20>(b, d));
        let (ac23, bd23) = (_mm256_permute2f128_pd::<0x31>(a, c), _mm256_permute2f128_pd::<0x31>(b, d));
        let (first, second) = (_mm256_unpacklo_pd(ac01, bd01), _mm256_unpackhi_pd(ac01, bd01));
        [first, second, _mm256_unpacklo_pd(ac23, bd23), _mm256_unpackhi_pd(ac23, bd23)]
    }
    fn transpose_singles(rows: [__m128; 4]) -> [__m128; 4] {
        let [mut a, mut b, mut c, mut d] = rows;
        _MM_TRANSPOSE4_PS(&mut a, &mut b, &mut c, &mut d);
        [a, b, c, d]
    }
    fn transpose_each_half(rows: [__m256; 4]) -> [__m256; 4] {
        let [a, b, c, d] = rows;
        let (ab01, cd01) = (_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d));
        let (ab23, cd23) = (_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d));
        let (first, second) = (_mm256_shuffle_ps::<0x44>(ab01, cd01), _mm256_shuffle_ps::<0xee>(ab01, cd01));
        [first, second, _mm256_shuffle_ps::<0x44>(ab23, cd23), _mm256_shuffle_ps::<0xee>(ab23, cd23)]
    }
}

impl Block for Doubles<Avx2> {
    const LANES: usize = 4;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        let simd = token();
        if const { T::IS_F32 } {
            let columns = transpose_singles(simd, each!(row => rows.read(row)));
            each!(i => Self(widen(simd, columns[i]).simd_into(simd)))
        } else {
            let columns = transpose_doubles(simd, each!(row => rows.read(row)));
            each!(i => Self(columns[i].simd_into(simd)))
        }
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        let simd = columns[0].0.simd;
        if const { T::IS_F32 } {
            let quads = transpose_singles(simd, each!(i => narrow(simd, columns[i].0.into())));
            unroll!(row in 0..4 => rows.write(row, quads[row]));
        } else {
            let quads = transpose_doubles(simd, each!(i => columns[i].0.into()));
            unroll!(row in 0..4 => rows.write(row, quads[row]));
        }
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        let column: __m256d = self.0.into();
        if const { T::IS_F32 } { sink.write(0, narrow(self.0.simd, column)) } else { sink.write(0, column) }
    }
}

impl Block for Singles<Avx2> {
    const LANES: usize = 8;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        let simd = token();
        let columns = transpose_each_half(simd, each!(row => join(simd, rows.read(row), rows.read(row + 4))));
        each!(i => Self(columns[i].simd_into(simd)))
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        let simd = columns[0].0.simd;
        let pairs = transpose_each_half(simd, each!(i => columns[i].0.into()));
        unroll!(row in 0..8 => rows.write(row, halves(simd, pairs[row % 4])[row / 4]));
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        sink.write(0, __m256::from(self.0));
    }
}
