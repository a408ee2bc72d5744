//! One lane, for any processor. Where it has no FMA, the C library's gives the same bits, slowly.

use cofactor_core::Float;

use super::block::{Block, Register, Sink, Source};

// SAFETY: floats have no padding and no invalid bits.
unsafe impl<T: Float> Register for [T; 4] {}

macro_rules! one_lane {
    ($($float:ty),+) => {$(
        impl Block for $float {
            const LANES: usize = 1;

            #[inline(always)]
            fn transpose_in<T: Float>(rows: Source<T>) -> [Self; 4] {
                rows.read::<[T; 4]>(0).map(|x| x.to_f64() as Self)
            }

            #[inline(always)]
            fn transpose_out<T: Float>(columns: [Self; 4], rows: Sink<T>) {
                rows.write(0, columns.map(|x| T::from_f64(x.to_f64())));
            }

            #[inline(always)]
            fn write_column<T: Float>(self, sink: Sink<T>) {
                Self::transpose_out([self; 4], sink);
            }
        }
    )+};
}
one_lane!(f32, f64);
