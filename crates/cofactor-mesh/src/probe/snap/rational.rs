//! Squared distances as exact fractions, for the ties that rounding cannot order.

use std::cmp::Ordering;

use cofactor_core::general::Dyadic;

type Vector = [Dyadic; 3];

/// The denominator is positive.
pub(super) struct SquaredDistance {
    numerator: Dyadic,
    denominator: Dyadic,
}

impl SquaredDistance {
    /// The square of a finite `distance`.
    pub fn of(distance: f64) -> Self {
        Self::to_span(&[[distance, 0.0, 0.0]], &[0.0; 4])
    }

    /// From a finite `point` to the span of `corners`, which are affinely independent.
    pub fn to_span(corners: &[[f64; 3]], point: &[f64; 4]) -> Self {
        let exact = |x: f64| Dyadic::of(x).expect("vertices and points are finite");
        let from_first = |to: &[f64]| -> Vector { std::array::from_fn(|k| &exact(to[k]) - &exact(corners[0][k])) };
        let offset = from_first(point);
        let (numerator, denominator) = match corners {
            [_] => (dot(&offset, &offset), exact(1.0)),
            [_, b] => {
                let along = from_first(b);
                let across = cross(&along, &offset);
                (dot(&across, &across), dot(&along, &along))
            }
            [_, b, c] => {
                let normal = cross(&from_first(b), &from_first(c));
                let height = dot(&normal, &offset);
                (&height * &height, dot(&normal, &normal))
            }
            _ => (exact(0.0), exact(1.0)),
        };
        Self { numerator, denominator }
    }
}

fn dot(a: &Vector, b: &Vector) -> Dyadic {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn cross(a: &Vector, b: &Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| &(&a[i] * &b[j]) - &(&a[j] * &b[i]))
}

impl PartialOrd for SquaredDistance {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some((&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator)))
    }
}

impl PartialEq for SquaredDistance {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}
