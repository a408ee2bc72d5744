//! AVX-512: eight doubles or sixteen singles.

use std::arch::x86_64::*;

use cofactor_core::{Float, each, unroll};
use fearless_simd::{Avx2, Avx512, SimdInto, f64x8, kernel, mask64x8};

use super::block::{Block, Register, Sink, Source};
use super::vectors::{Doubles, Instructions, Singles, token};

// SAFETY: vector registers have no padding and no invalid bits.
unsafe impl Register for __m512 {}
// SAFETY: as above.
unsafe impl Register for __m512d {}

impl Instructions for Avx512 {
    #[inline(always)]
    unsafe fn assume_supported() -> Self {
        // SAFETY: passed on to the caller.
        unsafe { Self::assume_supported() }
    }

    #[inline(always)]
    fn min_or(self, a: f64x8<Self>, b: f64x8<Self>) -> f64x8<Self> {
        min(self, a.into(), b.into()).simd_into(self)
    }

    #[inline(always)]
    fn equal_as_f32(self, a: f64x8<Self>, b: f64x8<Self>) -> mask64x8<Self> {
        equal_as_f32(self, a.into(), b.into()).simd_into(self)
    }
}

intrinsics! {
    Avx512:
    fn min(a: __m512d, b: __m512d) -> __m512d { _mm512_min_pd(a, b) }
    fn equal_as_f32(a: __m512d, b: __m512d) -> __mmask8 {
        _mm256_cmp_ps_mask::<_CMP_EQ_OQ>(_mm512_cvtpd_ps(a), _mm512_cvtpd_ps(b))
    }
    fn widen(singles: __m256) -> __m512d { _mm512_cvtps_pd(singles) }
    fn narrow(doubles: __m512d) -> __m256 { _mm512_cvtpd_ps(doubles) }
    fn join_halves(low: __m256d, high: __m256d) -> __m512d { _mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low), high) }
    fn halves(whole: __m512d) -> [__m256d; 2] { [_mm512_castpd512_pd256(whole), _mm512_extractf64x4_pd::<1>(whole)] }
    fn columns_of(rows: [__m512d; 4]) -> [__m512d; 4] {
        let [r02, r13, r46, r57] = rows;
        let (even_low, even_high) = (_mm512_unpacklo_pd(r02, r13), _mm512_unpacklo_pd(r46, r57));
        let (odd_low, odd_high) = (_mm512_unpackhi_pd(r02, r13), _mm512_unpackhi_pd(r46, r57));
        [
            _mm512_shuffle_f64x2::<0x88>(even_low, even_high),
            _mm512_shuffle_f64x2::<0x88>(odd_low, odd_high),
            _mm512_shuffle_f64x2::<0xdd>(even_low, even_high),
            _mm512_shuffle_f64x2::<0xdd>(odd_low, odd_high),
        ]
    }
    fn rows_of(columns: [__m512d; 4]) -> [__m512d; 4] {
        let [a, b, c, d] = columns;
        let (low, high) = (_mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11), _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15));
        let (ab_even, cd_even) = (_mm512_unpacklo_pd(a, b), _mm512_unpacklo_pd(c, d));
        let (ab_odd, cd_odd) = (_mm512_unpackhi_pd(a, b), _mm512_unpackhi_pd(c, d));
        [
            _mm512_permutex2var_pd(ab_even, low, cd_even),
            _mm512_permutex2var_pd(ab_odd, low, cd_odd),
            _mm512_permutex2var_pd(ab_even, high, cd_even),
            _mm512_permutex2var_pd(ab_odd, high, cd_odd),
        ]
    }
    fn join_quarters(quarters: [__m128; 4]) -> __m512 {
        let half = _mm512_insertf32x4::<1>(_mm512_castps128_ps512(quarters[0]), quarters[1]);
        _mm512_insertf32x4::<3>(_mm512_insertf32x4::<2>(half, quarters[2]), quarters[3])
    }
    fn quarters(whole: __m512) -> [__m128; 4] {
        let (first, second) = (_mm512_castps512_ps128(whole), _mm512_extractf32x4_ps::<1>(whole));
        [first, second, _mm512_extractf32x4_ps::<2>(whole), _mm512_extractf32x4_ps::<3>(whole)]
    }
    fn transpose_each_quarter(rows: [__m512; 4]) -> [__m512; 4] {
        let [a, b, c, d] = rows;
        let (ab01, cd01) = (_mm512_unpacklo_ps(a, b), _mm512_unpacklo_ps(c, d));
        let (ab23, cd23) = (_mm512_unpackhi_ps(a, b), _mm512_unpackhi_ps(c, d));
        let (first, second) = (_mm512_shuffle_ps::<0x44>(ab01, cd01), _mm512_shuffle_ps::<0xee>(ab01, cd01));
        [first, second, _mm512_shuffle_ps::<0x44>(ab23, cd23), _mm512_shuffle_ps::<0xee>(ab23, cd23)]
    }
}

/// Eight doubles as singles, which AVX2 transposes.
#[inline(always)]
fn narrowed(doubles: Doubles<Avx512>) -> Singles<Avx2> {
    Singles(narrow(doubles.0.simd, doubles.0.into()).simd_into(token::<Avx2>()))
}

/// Between columns and rows, four registers of doubles hold rows 0 and 2, 1 and 3, 4 and 6, 5 and 7.
impl Block for Doubles<Avx512> {
    const LANES: usize = 8;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        let simd = token();
        let columns: [__m512d; 4] = if const { T::IS_F32 } {
            let columns = Singles::<Avx2>::transpose_in(rows);
            each!(i => widen(simd, columns[i].0.into()))
        } else {
            columns_of(
                simd,
                each!(i => join_halves(simd, rows.read(i / 2 * 4 + i % 2), rows.read(i / 2 * 4 + i % 2 + 2))),
            )
        };
        each!(i => Self(columns[i].simd_into(simd)))
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        if const { T::IS_F32 } {
            Singles::<Avx2>::transpose_out(each!(i => narrowed(columns[i])), rows);
        } else {
            let simd = columns[0].0.simd;
            let pairs = rows_of(simd, each!(i => columns[i].0.into()));
            unroll!(row in 0..8 => rows.write(row, halves(simd, pairs[row / 4 * 2 + row % 2])[row / 2 % 2]));
        }
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        if const { T::IS_F32 } { narrowed(self).write_column(sink) } else { sink.write(0, __m512d::from(self.0)) }
    }
}

impl Block for Singles<Avx512> {
    const LANES: usize = 16;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        let simd = token();
        let columns =
            transpose_each_quarter(simd, each!(row => join_quarters(simd, each!(i => rows.read(row + 4 * i)))));
        each!(i => Self(columns[i].simd_into(simd)))
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        let simd = columns[0].0.simd;
        let fours = transpose_each_quarter(simd, each!(i => columns[i].0.into()));
        unroll!(row in 0..16 => rows.write(row, quarters(simd, fours[row % 4])[row / 4]));
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        sink.write(0, __m512::from(self.0));
    }
}
