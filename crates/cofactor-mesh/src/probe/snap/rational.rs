//! Squared distances as fractions of big integers, for the ties that rounding cannot order.

use std::cmp::Ordering;

use num_bigint::BigInt;

/// `numerator`/`denominator`·4^`exponent`, with a positive denominator.
pub(super) struct SquaredDistance {
    numerator: BigInt,
    denominator: BigInt,
    exponent: i32,
}

impl SquaredDistance {
    /// The square of a finite `distance`.
    pub fn of(distance: f64) -> Self {
        Self::to_span(&[[distance, 0.0, 0.0]], &[0.0; 4])
    }

    /// From `point` to the span of `corners`, which are affinely independent. It is the ratio of the Gram determinant
    /// of the edges and the point to that of the edges: the last pivot of the Gram matrix, by Bareiss's elimination.
    pub fn to_span(corners: &[[f64; 3]], point: &[f64; 4]) -> Self {
        let coordinates = || corners.as_flattened().iter().chain(&point[..3]).copied().map(significand_and_exponent);
        let exponent = coordinates().filter(|&(digits, _)| digits != 0).map(|(_, power)| power).min().unwrap_or(0);
        let integers: Vec<BigInt> =
            coordinates().map(|(digits, power)| BigInt::from(digits) << (power - exponent).max(0)).collect();
        let (origin, others) = integers.split_at(3);
        let edges: Vec<Vec<BigInt>> =
            others.chunks(3).map(|end| end.iter().zip(origin).map(|(to, from)| to - from).collect()).collect();
        let dot = |a: &[BigInt], b: &[BigInt]| a.iter().zip(b).map(|(a, b)| a * b).sum::<BigInt>();
        let mut gram: Vec<Vec<BigInt>> = edges.iter().map(|a| edges.iter().map(|b| dot(a, b)).collect()).collect();
        let (mut denominator, last) = (BigInt::from(1), edges.len() - 1);
        for k in 0..last {
            for (i, j) in (k + 1..=last).flat_map(|i| (k + 1..=last).map(move |j| (i, j))) {
                gram[i][j] = (&gram[i][j] * &gram[k][k] - &gram[i][k] * &gram[k][j]) / &denominator;
            }
            denominator = gram[k][k].clone();
        }
        Self { numerator: gram[last][last].clone(), denominator, exponent }
    }
}

fn significand_and_exponent(x: f64) -> (i64, i32) {
    let (fraction, biased) = (x.to_bits() as i64 & ((1 << 52) - 1), (x.to_bits() >> 52 & 0x7ff) as i32);
    let digits = if biased == 0 { fraction } else { fraction | 1 << 52 };
    (if x < 0.0 { -digits } else { digits }, biased.max(1) - 1075)
}

impl PartialOrd for SquaredDistance {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let lower = self.exponent.min(other.exponent);
        let scaled = |a: &Self, b: &Self| (&a.numerator * &b.denominator) << (2 * (a.exponent - lower));
        Some(scaled(self, other).cmp(&scaled(other, self)))
    }
}

impl PartialEq for SquaredDistance {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}
