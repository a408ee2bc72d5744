//! Counts of the rows that were hard.

use std::iter::Sum;
use std::ops::AddAssign;

/// How much of a batch needed more than the first stage of the filter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Rows that the first stage left undecided.
    pub refined_rows: u64,
    /// Rows that took the exact path.
    pub exact_rows: u64,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.refined_rows += other.refined_rows;
        self.exact_rows += other.exact_rows;
    }
}

impl Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        let mut total = Self::default();
        tallies.for_each(|tally| total += tally);
        total
    }
}
