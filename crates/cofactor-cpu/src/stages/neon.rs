//! NEON: two doubles or four singles.

use std::arch::aarch64::*;
use std::ops::{Neg, Not};

use cofactor_core::lanes::{DoubleLanes, Lanes, Mask};
use cofactor_core::{each, unroll};

use super::block::{Block, Register, Sink, Source};
use super::{intrinsics, operators};

super::entry_points!(
    #[target_feature(enable = "neon")]
    Doubles,
    Singles
);

// SAFETY: vector registers have no padding and no invalid bits.
unsafe impl Register for float32x2_t {}
// SAFETY: as above.
unsafe impl Register for float32x4_t {}
// SAFETY: as above.
unsafe impl Register for float64x2_t {}
// SAFETY: as above.
unsafe impl Register for [float64x2_t; 2] {}

/// A vector type and its mask, which is a vector of integers of the same shape.
macro_rules! lanes {
    (
        $vector:ident($register:ty), $mask:ident($integers:ty), $float:ty, $weights:expr;
        $splat:ident $add:ident $sub:ident $mul:ident $div:ident $neg:ident $fma:ident $less:ident $equal:ident
        $blend:ident $splat_bits:ident $and:ident $or:ident $xor:ident $add_across:ident
    ) => {
        #[derive(Clone, Copy)]
        struct $vector($register);
        operators!($vector: Add add $add, Sub sub $sub, Mul mul $mul, Div div $div);

        impl Neg for $vector {
            type Output = Self;
            intrinsics! { fn neg(self) -> Self { Self($neg(self.0)) } }
        }

        impl Lanes for $vector {
            type Mask = $mask;
            intrinsics! {
                fn splat(value: f64) -> Self { Self($splat(value as $float)) }
                fn mul_add(self, factor: Self, addend: Self) -> Self { Self($fma(addend.0, self.0, factor.0)) }
                fn less(self, other: Self) -> $mask { $mask($less(self.0, other.0)) }
                fn equal(self, other: Self) -> $mask { $mask($equal(self.0, other.0)) }
                fn select(mask: $mask, yes: Self, no: Self) -> Self { Self($blend(mask.0, yes.0, no.0)) }
            }
        }

        #[derive(Clone, Copy)]
        struct $mask($integers);
        operators!($mask: BitAnd bitand $and, BitOr bitor $or, BitXor bitxor $xor);

        impl Not for $mask {
            type Output = Self;
            intrinsics! { fn not(self) -> Self { self ^ Self::splat(true) } }
        }

        impl Mask for $mask {
            intrinsics! {
                fn splat(value: bool) -> Self { Self($splat_bits(if value { !0 } else { 0 })) }
                fn bits(self) -> u32 { $add_across($and(self.0, $weights)) as u32 }
            }
        }
    };
}

lanes!(
    Doubles(float64x2_t), DoublesMask(uint64x2_t), f64, vcombine_u64(vcreate_u64(1), vcreate_u64(2));
    vdupq_n_f64 vaddq_f64 vsubq_f64 vmulq_f64 vdivq_f64 vnegq_f64 vfmaq_f64 vcltq_f64 vceqq_f64
    vbslq_f64 vdupq_n_u64 vandq_u64 vorrq_u64 veorq_u64 vaddvq_u64
);
lanes!(
    Singles(float32x4_t), SinglesMask(uint32x4_t), f32, vcombine_u32(vcreate_u32(2 << 32 | 1), vcreate_u32(8 << 32 | 4));
    vdupq_n_f32 vaddq_f32 vsubq_f32 vmulq_f32 vdivq_f32 vnegq_f32 vfmaq_f32 vcltq_f32 vceqq_f32
    vbslq_f32 vdupq_n_u32 vandq_u32 vorrq_u32 veorq_u32 vaddvq_u32
);

impl DoubleLanes for Doubles {
    intrinsics! {
        fn abs(self) -> Self { Self(vabsq_f64(self.0)) }
        fn at_most(self, other: Self) -> DoublesMask { DoublesMask(vcleq_f64(self.0, other.0)) }
        fn min_or(self, other: Self) -> Self { Self(vminnmq_f64(self.0, other.0)) }
        fn and_bits(self, other: Self) -> Self {
            Self(vreinterpretq_f64_u64(vandq_u64(vreinterpretq_u64_f64(self.0), vreinterpretq_u64_f64(other.0))))
        }
        fn predecessor(self) -> Self {
            Self(vreinterpretq_f64_u64(vsubq_u64(vreinterpretq_u64_f64(self.0), vdupq_n_u64(1))))
        }
        fn equal_as_f32(self, other: Self) -> DoublesMask {
            let equal = vreinterpret_s32_u32(vceq_f32(vcvt_f32_f64(self.0), vcvt_f32_f64(other.0)));
            DoublesMask(vreinterpretq_u64_s64(vmovl_s32(equal)))
        }
    }
}

impl Doubles {
    intrinsics! {
        fn widen(row: float32x4_t) -> [float64x2_t; 2] { [vcvt_f64_f32(vget_low_f32(row)), vcvt_high_f64_f32(row)] }
        fn narrow(row: [float64x2_t; 2]) -> float32x4_t { vcvt_high_f32_f64(vcvt_f32_f64(row[0]), row[1]) }
        fn narrow_column(self) -> float32x2_t { vcvt_f32_f64(self.0) }
        fn transpose(a: float64x2_t, b: float64x2_t) -> [float64x2_t; 2] { [vzip1q_f64(a, b), vzip2q_f64(a, b)] }
    }
}

impl Block for Doubles {
    const LANES: usize = 2;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        let [a, b]: [[float64x2_t; 2]; 2] =
            each!(i => if T::IS_F32 { Self::widen(rows.read(i)) } else { rows.read(i) });
        each!(i => Self(Self::transpose(a[i / 2], b[i / 2])[i % 2]))
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        let (front, back) = (Self::transpose(columns[0].0, columns[1].0), Self::transpose(columns[2].0, columns[3].0));
        unroll!(row in 0..2 => {
            let quad = [front[row], back[row]];
            if T::IS_F32 { rows.write(row, Self::narrow(quad)) } else { rows.write(row, quad) }
        });
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        if const { T::IS_F32 } { sink.write(0, self.narrow_column()) } else { sink.write(0, self.0) }
    }
}

impl Singles {
    intrinsics! {
        fn transpose(rows: [float32x4_t; 4]) -> [float32x4_t; 4] {
            let [a, b, c, d] = rows;
            let (ac01, bd01, ac23, bd23) = (vzip1q_f32(a, c), vzip1q_f32(b, d), vzip2q_f32(a, c), vzip2q_f32(b, d));
            [vzip1q_f32(ac01, bd01), vzip2q_f32(ac01, bd01), vzip1q_f32(ac23, bd23), vzip2q_f32(ac23, bd23)]
        }
    }
}

impl Block for Singles {
    const LANES: usize = 4;

    #[inline(always)]
    fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
        let columns = Self::transpose(each!(row => rows.read(row)));
        each!(i => Self(columns[i]))
    }

    #[inline(always)]
    fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
        let quads = Self::transpose(each!(i => columns[i].0));
        unroll!(row in 0..4 => rows.write(row, quads[row]));
    }

    #[inline(always)]
    fn write_column<T: Float>(self, sink: Sink<T>) {
        sink.write(0, self.0);
    }
}
