//! The result of a stage.

use crate::lanes::{Lanes, Mask};
use crate::{Formula, StatusMasks};

/// What a stage makes of the rows in its lanes.
pub struct Verdict<F: Formula, V: Lanes> {
    /// The outputs, where decided. For `f32` rows in lanes of doubles, they are yet to be converted.
    pub answer: F::Answer<V>,
    /// The lanes whose status is not `Ok`, where decided.
    pub masks: StatusMasks<V::Mask>,
    /// The lanes whose outputs and status are certain.
    pub decided: V::Mask,
}

/// True in the lanes where `condition` holds, and in those whose result is not wanted.
#[inline(always)]
pub(super) fn where_wanted<M: Mask>(condition: M, wanted: M) -> M {
    condition | !wanted
}
