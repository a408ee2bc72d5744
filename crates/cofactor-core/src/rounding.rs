//! The decisions that turn polynomials into an answer.

use crate::lanes::Mask;
use crate::{Status, each};

/// The sign of a value in each lane.
#[derive(Clone, Copy)]
pub struct Sign<M> {
    /// Where it is below zero.
    pub negative: M,
    /// Where it is above zero.
    pub positive: M,
}

impl<M: Mask> Sign<M> {
    /// Where it is not zero.
    #[inline(always)]
    pub fn nonzero(self) -> M {
        self.negative | self.positive
    }
}

/// Takes signs of polynomials and rounds them.
///
/// The filter cannot always be sure of a result. It then marks that lane undecided and carries on, so an answer is
/// written as if every call were right. A call affects only the lanes in which its result is `wanted`.
pub trait Rounding {
    /// A polynomial's value.
    type Value: Copy;
    /// An output.
    type Rounded: Copy;
    /// A truth value for each lane.
    type Mask: Mask;

    /// The sign of `value`.
    fn sign(&mut self, value: &Self::Value, wanted: Self::Mask) -> Sign<Self::Mask>;

    /// `value` rounded, and where it is not exactly zero.
    fn round(&mut self, value: &Self::Value) -> (Self::Rounded, Self::Mask);

    /// [`round`](Rounding::round) for values that mean the same after scaling, so that exponents may be normalised.
    #[inline(always)]
    fn round_scalable<const K: usize>(&mut self, values: &[Self::Value; K]) -> [(Self::Rounded, Self::Mask); K] {
        each!(i => self.round(&values[i]))
    }

    /// Each numerator over the denominator, rounded once; NaN where not `wanted`. Wherever they are wanted, the
    /// denominator is not zero.
    fn quotients<const K: usize>(
        &mut self,
        numerators: &[Self::Value; K],
        denominator: &Self::Value,
        wanted: Self::Mask,
    ) -> [Self::Rounded; K];

    /// The square root of the numerator over the denominator, rounded once; NaN where not `wanted`. Wherever it is
    /// wanted, the numerator is not negative and the denominator is positive.
    fn root(&mut self, numerator: &Self::Value, denominator: &Self::Value, wanted: Self::Mask) -> Self::Rounded;

    /// An output that is the same in every lane.
    fn constant(value: f64) -> Self::Rounded;

    /// `yes` where `mask` is true, `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self::Rounded, no: Self::Rounded) -> Self::Rounded;

    /// The statuses given so far.
    fn masks(&mut self) -> &mut StatusMasks<Self::Mask>;
}

/// The lanes that have a geometric status. Where they overlap, the first field wins.
#[derive(Clone, Copy)]
pub struct StatusMasks<M> {
    /// [`Status::Degenerate`].
    pub degenerate: M,
    /// [`Status::AtInfinity`].
    pub at_infinity: M,
    /// [`Status::Miss`].
    pub miss: M,
}

impl<M: Mask> StatusMasks<M> {
    #[inline(always)]
    pub(crate) fn none() -> Self {
        Self { degenerate: M::splat(false), at_infinity: M::splat(false), miss: M::splat(false) }
    }

    /// Each status with its lanes, which do not overlap.
    #[inline(always)]
    pub fn lanes(self) -> [(Status, M); 3] {
        [
            (Status::Degenerate, self.degenerate),
            (Status::AtInfinity, self.at_infinity & !self.degenerate),
            (Status::Miss, self.miss & !(self.degenerate | self.at_infinity)),
        ]
    }
}

impl StatusMasks<bool> {
    /// The status of the only lane.
    #[inline]
    pub fn status(self) -> Option<Status> {
        self.lanes().into_iter().find_map(|(status, marked)| marked.then_some(status))
    }
}
