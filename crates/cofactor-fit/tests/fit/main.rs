//! The fit, through its public interface.

mod accuracy;
mod errors;
mod oracle;
mod sameness;
mod uniqueness;

use cofactor_fit::{Fit, Moments};
use fastrand::Rng;

fn moments(dimension: usize, points: &[f64], weights: Option<&[f64]>) -> Moments {
    let mut moments = Moments::new(dimension).unwrap();
    match weights {
        Some(weights) => moments.add_weighted(points, weights).unwrap(),
        None => moments.add(points).unwrap(),
    }
    moments
}

fn fit<const N: usize>(points: &[[f64; N]], flat: usize) -> Fit {
    moments(N, points.as_flattened(), None).fit(flat).unwrap()
}

/// Points with about the given spreads along axes in general position, around (offset, …, offset).
fn cloud(random: &mut Rng, count: usize, spreads: &[f64], offset: f64) -> Vec<f64> {
    let mirror: Vec<f64> = spreads.iter().map(|_| random.f64() + 0.1).collect();
    let square: f64 = mirror.iter().map(|x| x * x).sum();
    let mut points = Vec::new();
    for _ in 0..count {
        let point: Vec<f64> = spreads.iter().map(|spread| spread * (random.f64() - 0.5)).collect();
        let along: f64 = point.iter().zip(&mirror).map(|(x, m)| x * m).sum();
        points.extend(point.iter().zip(&mirror).map(|(x, m)| x - 2.0 * along / square * m + offset));
    }
    points
}

/// A finite double with every exponent as likely as any other, and the ends of the range more so.
fn any_double(random: &mut Rng) -> f64 {
    let size = match random.usize(..8) {
        0 => [0.0, f64::MAX, f64::MIN_POSITIVE, 5e-324, 1.0][random.usize(..5)],
        1 => f64::from_bits(random.u64(..1 << 53)),
        _ => f64::from_bits(random.u64(..=f64::MAX.to_bits())),
    };
    if random.bool() { size } else { -size }
}
