//! AVX-512: eight doubles or sixteen singles.

use std::arch::x86_64::*;
use std::ops::{Neg, Not};

use cofactor_core::lanes::{DoubleLanes, Lanes, Mask};
use cofactor_core::{each, unroll};

use super::block::{Block, Register, Sink, Source};
use super::{avx2, intrinsics, operators};

super::entry_points!(
    #[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512vl")]
    Doubles,
    Singles
);

// SAFETY: vector registers have no padding and no invalid bits.
unsafe impl Register for __m512 {}
// SAFETY: as above.
unsafe impl Register for __m512d {}

/// A vector type and its mask, which has a bit for each lane.
macro_rules! lanes {
    (
        $vector:ident, $mask:ident, $register:ty, $float:ty, $bits:ty:
        $splat:ident $add:ident $sub:ident $mul:ident $div:ident $fma:ident $compare:ident $blend:ident
    ) => {
        #[derive(Clone, Copy)]
        struct $vector($register);
        operators!($vector: Add add $add, Sub sub $sub, Mul mul $mul, Div div $div);

        impl Neg for $vector {
            type Output = Self;
            intrinsics! { fn neg(self) -> Self { Self::splat(-0.0) - self } }
        }

        impl Lanes for $vector {
            type Mask = $mask;
            intrinsics! {
                fn splat(value: f64) -> Self { Self($splat(value as $float)) }
                fn mul_add(self, factor: Self, addend: Self) -> Self { Self($fma(self.0, factor.0, addend.0)) }
                fn less(self, other: Self) -> $mask { $mask($compare::<_CMP_LT_OQ>(self.0, other.0)) }
                fn equal(self, other: Self) -> $mask { $mask($compare::<_CMP_EQ_OQ>(self.0, other.0)) }
                fn select(mask: $mask, yes: Self, no: Self) -> Self { Self($blend(mask.0, no.0, yes.0)) }
            }
        }

        #[derive(Clone, Copy)]
        struct $mask($bits);
        operators!(
            $mask: BitAnd bitand std::ops::BitAnd::bitand, BitOr bitor std::ops::BitOr::bitor,
            BitXor bitxor std::ops::BitXor::bitxor
        );

        impl Not for $mask {
            type Output = Self;
            intrinsics! { fn not(self) -> Self { Self(!self.0) } }
        }

        impl Mask for $mask {
            intrinsics! {
                fn splat(value: bool) -> Self { Self(if value { !0 } else { 0 }) }
                fn bits(self) -> u32 { self.0.into() }
            }
        }
    };
}

lanes!(
    Doubles, DoublesMask, __m512d, f64, u8:
    _mm512_set1_pd _mm512_add_pd _mm512_sub_pd _mm512_mul_pd _mm512_div_pd _mm512_fmadd_pd
    _mm512_cmp_pd_mask _mm512_mask_blend_pd
);
lanes!(
    Singles, SinglesMask, __m512, f32, u16:
    _mm512_set1_ps _mm512_add_ps _mm512_sub_ps _mm512_mul_ps _mm512_div_ps _mm512_fmadd_ps
    _mm512_cmp_ps_mask _mm512_mask_blend_ps
);

impl DoubleLanes for Doubles {
    intrinsics! {
        fn abs(self) -> Self { Self(_mm512_abs_pd(self.0)) }
        fn at_most(self, other: Self) -> DoublesMask { DoublesMask(_mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0)) }
        fn min_or(self, other: Self) -> Self { Self(_mm512_min_pd(self.0, other.0)) }
        fn and_bits(self, other: Self) -> Self { Self(_mm512_and_pd(self.0, other.0)) }
        fn predecessor(self) -> Self {
            Self(_mm512_castsi512_pd(_mm512_sub_epi64(_mm512_castpd_si512(self.0), _mm512_set1_epi64(1))))
        }
        fn equal_as_f32(self, other: Self) -> DoublesMask {
            DoublesMask(_mm256_cmp_ps_mask::<_CMP_EQ_OQ>(_mm512_cvtpd_ps(self.0), _mm512_cvtpd_ps(other.0)))
        }
    }
}

impl Doubles {
    intrinsics! {
        fn widen(singles: avx2::Singles) -> Self { Self(_mm512_cvtps_pd(singles.0)) }
        fn narrow(self) -> avx2::Singles { avx2::Singles(_mm512_cvtpd_ps(self.0)) }
        fn join(low: __m256d, high: __m256d) -> __m512d { _mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low), high) }
        fn halves(whole: __m512d) -> [__m256d; 2] {
            [_mm512_castpd512_pd256(whole), _mm512_extractf64x4_pd::<1>(whole)]
        }
        fn columns_of(rows: [__m512d; 4]) -> [Self; 4] {
            let [r02, r13, r46, r57] = rows;
            let (even_low, even_high) = (_mm512_unpacklo_pd(r02, r13), _mm512_unpacklo_pd(r46, r57));
            let (odd_low, odd_high) = (_mm512_unpackhi_pd(r02, r13), _mm512_unpackhi_pd(r46, r57));
            [
                Self(_mm512_shuffle_f64x2::<0x88>(even_low, even_high)),
                Self(_mm512_shuffle_f64x2::<0x88>(odd_low, odd_high)),
                Self(_mm512_shuffle_f64x2::<0xdd>(even_low, even_high)),
                Self(_mm512_shuffle_f64x2::<0xdd>(odd_low, odd_high)),
            ]
        }
        fn rows_of(columns: [Self; 4]) -> [__m512d; 4] {
            let [Self(a), Self(b), Self(c), Self(d)] = columns;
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
    }
}

/// Between columns and rows, four registers of doubles hold rows 0 and 2, 1 and 3, 4 and 6, 5 and 7.
impl Block for Doubles {
    const LANES: usize = 8;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        if const { T::IS_F32 } {
            let columns = avx2::Singles::transpose_in(rows);
            each!(i => Self::widen(columns[i]))
        } else {
            Self::columns_of(each!(i => Self::join(rows.read(i / 2 * 4 + i % 2), rows.read(i / 2 * 4 + i % 2 + 2))))
        }
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        if const { T::IS_F32 } {
            avx2::Singles::transpose_out(each!(i => columns[i].narrow()), rows);
        } else {
            let pairs = Self::rows_of(columns);
            unroll!(row in 0..8 => rows.write(row, Self::halves(pairs[row / 4 * 2 + row % 2])[row / 2 % 2]));
        }
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        if const { T::IS_F32 } { self.narrow().write_column(sink) } else { sink.write(0, self.0) }
    }
}

impl Singles {
    intrinsics! {
        fn join(quarters: [__m128; 4]) -> __m512 {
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
}

impl Block for Singles {
    const LANES: usize = 16;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        let columns = Self::transpose_each_quarter(each!(row => Self::join(each!(i => rows.read(row + 4 * i)))));
        each!(i => Self(columns[i]))
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        let fours = Self::transpose_each_quarter(each!(i => columns[i].0));
        unroll!(row in 0..16 => rows.write(row, Self::quarters(fours[row % 4])[row / 4]));
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        sink.write(0, self.0);
    }
}
