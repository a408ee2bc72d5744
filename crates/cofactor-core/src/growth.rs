//! A number type that measures a formula instead of evaluating it.

use std::ops::{Neg, Sub};

use crate::{Formula, Number, each};

pub(crate) const MAX_DEGREE: usize = 8;
const MAX_TERMS: usize = 6;
/// Each factor adds at most this many bits beyond its own to a polynomial, as a degree of k allows 8ᵏ monomials.
pub(crate) const HEADROOM_BITS: i32 = 3;

/// How large a value can grow.
#[derive(Clone, Copy)]
pub(crate) struct Growth {
    pub degree: usize,
    pub uses_one: bool,
    monomials: u64,
}

impl Growth {
    const INPUT: Self = Self { degree: 1, uses_one: false, monomials: 1 };

    /// The worst over all polynomials of `F`, after asserting the rules of [`Number`]. It folds to a constant.
    #[inline]
    pub fn of<F: Formula>() -> Self {
        let polynomials = F::polynomials(&each!(_ => Self::INPUT));
        polynomials.as_ref().iter().fold(Self::INPUT, |worst, next| Self {
            degree: worst.degree.max(next.degree),
            uses_one: worst.uses_one | next.uses_one,
            monomials: worst.monomials.max(next.monomials),
        })
    }
}

impl Neg for Growth {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self
    }
}

impl Sub for Growth {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        let is_input = |x: Self| x.degree == 1 && x.monomials == 1;
        assert!(is_input(self) && is_input(other), "a formula subtracts something other than two inputs");
        Self::sum([self, other])
    }
}

impl Number for Growth {
    #[inline]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        Self::sum::<K>(each!(i => Self {
            degree: a[i].degree + b[i].degree,
            uses_one: a[i].uses_one | b[i].uses_one,
            monomials: a[i].monomials * b[i].monomials,
        }))
    }

    #[inline]
    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        let mut total = terms[0];
        for term in &terms[1..] {
            assert!(term.degree == total.degree, "a formula adds terms of different degrees");
            total.uses_one |= term.uses_one;
            total.monomials += term.monomials;
        }
        assert!(K <= MAX_TERMS && total.degree <= MAX_DEGREE, "a formula has too many terms or too high a degree");
        assert!(total.monomials <= 1 << (HEADROOM_BITS as usize * total.degree), "a formula has too many monomials");
        total
    }

    #[inline]
    fn one(self) -> Self {
        assert!(self.degree == 1, "a formula takes its 1 from something other than an input");
        Self { uses_one: true, ..Self::INPUT }
    }
}
