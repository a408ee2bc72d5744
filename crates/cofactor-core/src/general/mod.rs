//! Numbers with the ordinary operators and none of a formula's rules, for one value at a time.
//!
//! | type | what it holds | for |
//! |---|---|---|
//! | [`Dyadic`] | any sum of products of floats, exactly; it allocates | ties, and rounding a quotient or a root once |
//! | [`Interval`] | two doubles around the true value | proving an enclosure, such as that of a root of a system |
//! | [`DoubleDouble`] | about 104 bits, with no bound | the last steps of an iteration |
//!
//! The last two are a [`Number`] too, so any formula runs on them.

mod double_double;
mod dyadic;
mod interval;

pub use double_double::DoubleDouble;
pub use dyadic::Dyadic;
pub use interval::Interval;

use crate::Number;

macro_rules! by_operators {
    ($($number:ty),+) => {$(
        impl Number for $number {
            #[inline]
            fn dot<const K: usize>(a: [Self; K], b: [Self; K]) -> Self {
                (1..K).fold(a[0] * b[0], |total, i| total + a[i] * b[i])
            }

            #[inline]
            fn sum<const K: usize>(terms: [Self; K]) -> Self {
                (1..K).fold(terms[0], |total, i| total + terms[i])
            }

            #[inline]
            fn one(self) -> Self {
                Self::from(1.0)
            }
        }
    )+};
}
by_operators!(DoubleDouble, Interval);
