//! AVX2 with FMA: four doubles or eight singles.

use std::arch::x86_64::*;
use std::ops::{Neg, Not};

use cofactor_core::lanes::{DoubleLanes, Lanes, Mask};
use cofactor_core::{each, unroll};

use super::block::{Block, Register, Sink, Source};
use super::{intrinsics, operators};

super::entry_points!(
    #[target_feature(enable = "avx2,fma")]
    Doubles,
    Singles
);

// SAFETY: vector registers have no padding and no invalid bits.
unsafe impl Register for __m128 {}
// SAFETY: as above.
unsafe impl Register for __m256 {}
// SAFETY: as above.
unsafe impl Register for __m256d {}

/// A vector type and its mask, which is a vector of the same shape.
macro_rules! lanes {
    (
        $vector:ident, $mask:ident, $register:ty, $float:ty:
        $splat:ident $add:ident $sub:ident $mul:ident $div:ident $fma:ident
        $compare:ident $blend:ident $and:ident $or:ident $xor:ident $signs:ident
    ) => {
        #[derive(Clone, Copy)]
        pub(super) struct $vector(pub $register);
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
                fn select(mask: $mask, yes: Self, no: Self) -> Self { Self($blend(no.0, yes.0, mask.0)) }
            }
        }

        #[derive(Clone, Copy)]
        pub(super) struct $mask($register);
        operators!($mask: BitAnd bitand $and, BitOr bitor $or, BitXor bitxor $xor);

        impl Not for $mask {
            type Output = Self;
            intrinsics! { fn not(self) -> Self { self ^ Self::splat(true) } }
        }

        impl Mask for $mask {
            intrinsics! {
                fn splat(value: bool) -> Self { Self($splat(<$float>::from_bits(if value { !0 } else { 0 }))) }
                fn bits(self) -> u32 { $signs(self.0) as u32 }
            }
        }
    };
}

lanes!(
    Doubles, DoublesMask, __m256d, f64:
    _mm256_set1_pd _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_div_pd _mm256_fmadd_pd
    _mm256_cmp_pd _mm256_blendv_pd _mm256_and_pd _mm256_or_pd _mm256_xor_pd _mm256_movemask_pd
);
lanes!(
    Singles, SinglesMask, __m256, f32:
    _mm256_set1_ps _mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_div_ps _mm256_fmadd_ps
    _mm256_cmp_ps _mm256_blendv_ps _mm256_and_ps _mm256_or_ps _mm256_xor_ps _mm256_movemask_ps
);

impl DoubleLanes for Doubles {
    intrinsics! {
        fn abs(self) -> Self { Self(_mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0)) }
        fn at_most(self, other: Self) -> DoublesMask { DoublesMask(_mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0)) }
        fn min_or(self, other: Self) -> Self { Self(_mm256_min_pd(self.0, other.0)) }
        fn and_bits(self, other: Self) -> Self { Self(_mm256_and_pd(self.0, other.0)) }
        fn predecessor(self) -> Self {
            Self(_mm256_castsi256_pd(_mm256_sub_epi64(_mm256_castpd_si256(self.0), _mm256_set1_epi64x(1))))
        }
        fn equal_as_f32(self, other: Self) -> DoublesMask {
            let equal = _mm_cmp_ps::<_CMP_EQ_OQ>(_mm256_cvtpd_ps(self.0), _mm256_cvtpd_ps(other.0));
            DoublesMask(_mm256_castsi256_pd(_mm256_cvtepi32_epi64(_mm_castps_si128(equal))))
        }
    }
}

impl Doubles {
    intrinsics! {
        fn widen(singles: __m128) -> __m256d { _mm256_cvtps_pd(singles) }
        fn narrow(doubles: __m256d) -> __m128 { _mm256_cvtpd_ps(doubles) }
        fn transpose(rows: [__m256d; 4]) -> [__m256d; 4] {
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
    }
}

impl Block for Doubles {
    const LANES: usize = 4;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        if const { T::IS_F32 } {
            let columns = Self::transpose_singles(each!(row => rows.read(row)));
            each!(i => Self(Self::widen(columns[i])))
        } else {
            let columns = Self::transpose(each!(row => rows.read(row)));
            each!(i => Self(columns[i]))
        }
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        if const { T::IS_F32 } {
            let quads = Self::transpose_singles(each!(i => Self::narrow(columns[i].0)));
            unroll!(row in 0..4 => rows.write(row, quads[row]));
        } else {
            let quads = Self::transpose(each!(i => columns[i].0));
            unroll!(row in 0..4 => rows.write(row, quads[row]));
        }
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        if const { T::IS_F32 } { sink.write(0, Self::narrow(self.0)) } else { sink.write(0, self.0) }
    }
}

impl Singles {
    intrinsics! {
        fn join(low: __m128, high: __m128) -> __m256 { _mm256_set_m128(high, low) }
        fn halves(whole: __m256) -> [__m128; 2] { [_mm256_castps256_ps128(whole), _mm256_extractf128_ps::<1>(whole)] }
        fn transpose_each_half(rows: [__m256; 4]) -> [__m256; 4] {
            let [a, b, c, d] = rows;
            let (ab01, cd01) = (_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d));
            let (ab23, cd23) = (_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d));
            let (first, second) = (_mm256_shuffle_ps::<0x44>(ab01, cd01), _mm256_shuffle_ps::<0xee>(ab01, cd01));
            [first, second, _mm256_shuffle_ps::<0x44>(ab23, cd23), _mm256_shuffle_ps::<0xee>(ab23, cd23)]
        }
    }
}

impl Block for Singles {
    const LANES: usize = 8;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        let columns = Self::transpose_each_half(each!(row => Self::join(rows.read(row), rows.read(row + 4))));
        each!(i => Self(columns[i]))
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        let pairs = Self::transpose_each_half(each!(i => columns[i].0));
        unroll!(row in 0..8 => rows.write(row, Self::halves(pairs[row % 4])[row / 4]));
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        sink.write(0, self.0);
    }
}
