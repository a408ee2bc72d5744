//! Rationals that a formula can run on.

use std::ops::{Neg, Sub};

use cofactor_core::Number;
use cofactor_testkit::Rational;

thread_local! {
    static VALUES: std::cell::RefCell<Vec<Rational>> = const { std::cell::RefCell::new(Vec::new()) };
}

/// A rational that is `Copy`: its place in `VALUES`.
#[derive(Clone, Copy)]
pub struct True(usize);

impl True {
    pub fn forget_all() {
        VALUES.with_borrow_mut(Vec::clear);
    }

    pub fn new(value: Rational) -> Self {
        VALUES.with_borrow_mut(|values| {
            values.push(value);
            Self(values.len() - 1)
        })
    }

    pub fn get(self) -> Rational {
        VALUES.with_borrow(|values| values[self.0].clone())
    }
}

impl Neg for True {
    type Output = Self;

    #[inline(never)]
    fn neg(self) -> Self {
        Self::new(-&self.get())
    }
}

impl Sub for True {
    type Output = Self;

    #[inline(never)]
    fn sub(self, other: Self) -> Self {
        Self::new(&self.get() - &other.get())
    }
}

impl Number for True {
    #[inline(never)]
    fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
        Self::new(cofactor_testkit::oracle::dot(&a.map(Self::get), &b.map(Self::get)))
    }

    fn sum<const K: usize>(terms: [Self; K]) -> Self {
        Self::dot(terms, [terms[0].one(); K])
    }

    #[inline(never)]
    fn one(self) -> Self {
        Self::new(1.0.into())
    }
}
