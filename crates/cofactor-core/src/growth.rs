//! A number type that measures a formula instead of evaluating it.

use std::cell::Cell;
use std::ops::{Neg, Sub};

use crate::{Formula, Number, each};

pub(crate) const MAX_DEGREE: usize = 16;
const MAX_TERMS: usize = 8;
/// Each factor adds at most this many bits beyond its own to a polynomial, as a degree of k allows 8ᵏ monomials.
pub(crate) const HEADROOM_BITS: i32 = 3;

/// How large the values of a formula grow.
#[derive(Clone, Copy)]
pub(crate) struct Growth {
    /// The highest degree of any value.
    pub degree: usize,
    /// The degrees of all the values that an evaluation makes, added up.
    pub total_degree: usize,
    /// The most terms of any sum.
    pub terms: usize,
    pub uses_one: bool,
}

impl Growth {
    /// Measures `F`, and asserts the rules of [`Number`]. It folds to a constant.
    #[inline]
    pub fn of<F: Formula>() -> Self {
        let growth = Cell::new(Self { degree: 1, total_degree: F::INPUTS, terms: 1, uses_one: false });
        F::polynomials(&each!(_ => Shape { growth: &growth, degree: 1, monomials: 1 }));
        growth.get()
    }
}

#[derive(Clone, Copy)]
struct Shape<'a> {
    growth: &'a Cell<Growth>,
    degree: usize,
    monomials: u64,
}

impl Shape<'_> {
    #[inline]
    fn is_input(self) -> bool {
        self.degree == 1 && self.monomials == 1
    }
}

impl Neg for Shape<'_> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self
    }
}

impl Sub for Shape<'_> {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sub(self, other: Self) -> Self {
        assert!(self.is_input() && other.is_input(), "a formula subtracts something other than two inputs");
        Self::sum([self, other])
    }
}

impl Number for Shape<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        Self::sum::<K>(each!(i => Self {
            degree: a[i].degree + b[i].degree,
            monomials: a[i].monomials.saturating_mul(b[i].monomials),
            ..a[i]
        }))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        let Self { growth, degree, .. } = terms[0];
        let monomials = terms.iter().map(|term| term.monomials).fold(0, u64::saturating_add);
        assert!(terms.iter().all(|term| term.degree == degree), "a formula adds terms of different degrees");
        assert!(K <= MAX_TERMS && degree <= MAX_DEGREE, "a formula has too many terms or too high a degree");
        assert!(monomials <= 1 << (HEADROOM_BITS as usize * degree), "a formula has too many monomials");
        growth.update(|old| Growth {
            degree: old.degree.max(degree),
            total_degree: old.total_degree + degree,
            terms: old.terms.max(K),
            ..old
        });
        Self { growth, degree, monomials }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn one(self) -> Self {
        assert!(self.is_input(), "a formula takes its 1 from something other than an input");
        self.growth.update(|old| Growth { uses_one: true, ..old });
        Self::sum([self])
    }
}
