//! The filter's stages over blocks of rows, for each instruction set.
//!
//! The vector types never leave this module. Their methods call intrinsics without checking the processor, which is
//! sound because they are only ever inlined into the entry points that [`entry_points!`] makes, and a [`Stages`] is
//! built only from a [`Level`].

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod block;
#[cfg(target_arch = "aarch64")]
mod neon;
mod passes;
mod portable;

use cofactor_core::{Float, Formula, Status};

use crate::Level;
use crate::level::Isa;

pub(crate) const MAX_LANES: usize = 16;

/// Whole blocks of rows, a block being as many as there are lanes.
pub(crate) struct Blocks<'a, T> {
    pub rows: &'a [T],
    pub values: &'a mut [T],
    pub statuses: &'a mut [Status],
    /// For each block, a bit for each row that is not answered yet. Its length is the number of blocks.
    pub undecided: &'a mut [u16],
}

/// Unsafe to call only in that the processor must have its instructions. It returns whether any row is undecided.
type Pass<T> = unsafe fn(Blocks<'_, T>) -> bool;

#[derive(Clone, Copy)]
pub(crate) struct Stages<T> {
    /// A power of two.
    pub lanes: usize,
    first: Pass<T>,
    second: Option<Pass<T>>,
}

impl<T> Stages<T> {
    /// Answers what it can of every block, and returns whether any row is left.
    pub fn first(&self, blocks: Blocks<'_, T>) -> bool {
        // SAFETY: `self` was built from a `Level`, so the processor has the instructions.
        unsafe { (self.first)(blocks) }
    }

    /// Tries again on the blocks that have rows left, and returns whether any still are.
    pub fn second(&self, blocks: Blocks<'_, T>) -> bool {
        // SAFETY: as in `first`.
        self.second.is_none_or(|second| unsafe { second(blocks) })
    }
}

macro_rules! dispatch {
    ($level:expr, $stages:ident) => {
        match $level.0 {
            Isa::Portable => portable::$stages::<F, T>(),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => avx2::$stages::<F, T>(),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => avx512::$stages::<F, T>(),
            #[cfg(target_arch = "aarch64")]
            Isa::Neon => neon::$stages::<F, T>(),
        }
    };
}

#[inline]
pub(crate) fn exact_stages<F: Formula, T: Float>(level: Level) -> Stages<T> {
    dispatch!(level, exact_stages)
}

#[inline]
pub(crate) fn fast_stages<F: Formula, T: Float>(level: Level) -> Stages<T> {
    dispatch!(level, fast_stages)
}

/// The functions in which an instruction set is enabled, given its vectors of doubles and of singles.
macro_rules! entry_points {
    ($(#[$features:meta])? $doubles:ty, $singles:ty) => {
        use cofactor_core::filter::{self, Enclosure};
        use cofactor_core::{Float, Formula};

        use super::{Blocks, Stages, passes};

        #[inline]
        pub(super) fn exact_stages<F: Formula, T: Float>() -> Stages<T> {
            Stages { lanes: <$doubles as Block>::LANES, first: first::<F, T>, second: Some(second::<F, T>) }
        }

        #[inline]
        pub(super) fn fast_stages<F: Formula, T: Float>() -> Stages<T> {
            let lanes = if T::IS_F32 { <$singles as Block>::LANES } else { <$doubles as Block>::LANES };
            Stages { lanes, first: fast::<F, T>, second: None }
        }

        $(#[$features])?
        fn first<F: Formula, T: Float>(blocks: Blocks<'_, T>) -> bool {
            passes::over_all::<F, T, $doubles>(blocks, true, #[inline(always)] |row| filter::first_stage::<F, T, _>(row))
        }

        $(#[$features])?
        fn fast<F: Formula, T: Float>(blocks: Blocks<'_, T>) -> bool {
            if const { T::IS_F32 } {
                passes::over_all::<F, T, $singles>(blocks, false, #[inline(always)] |row| filter::fast::<F, _>(row))
            } else {
                passes::over_all::<F, T, $doubles>(blocks, false, #[inline(always)] |row| filter::fast::<F, _>(row))
            }
        }

        $(#[$features])?
        fn second<F: Formula, T: Float>(blocks: Blocks<'_, T>) -> bool {
            passes::over_undecided::<F, T, $doubles>(blocks, enclose_finely::<F>)
        }

        /// Out of line, so that both float types share it.
        $(#[$features])?
        #[inline(never)]
        fn enclose_finely<F: Formula>(row: &F::Row<$doubles>) -> Enclosure<F, $doubles> {
            passes::align_stack::<$doubles>();
            filter::enclose_finely::<F, _>(row)
        }
    };
}
use entry_points;

/// Implements methods whose bodies call intrinsics.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(fn $name:ident($($parameters:tt)*) -> $output:ty $body:block)+) => {$(
        #[inline(always)]
        #[allow(unused_unsafe, reason = "which intrinsics are safe depends on the target's baseline")]
        fn $name($($parameters)*) -> $output {
            // SAFETY: the processor has the instructions; see the module's documentation. None touches memory.
            unsafe { $body }
        }
    )+};
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use intrinsics;

/// Implements binary operators on a wrapper of one register.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! operators {
    ($vector:ident: $($operator:ident $method:ident $intrinsic:path),+) => {$(
        impl std::ops::$operator for $vector {
            type Output = Self;
            super::intrinsics! { fn $method(self, other: Self) -> Self { Self($intrinsic(self.0, other.0)) } }
        }
    )+};
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use operators;
