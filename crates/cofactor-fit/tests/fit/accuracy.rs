use cofactor_fit::{Fit, MAX_DIMENSION};
use fastrand::Rng;
use num_bigint::BigInt;

use crate::oracle::{Exact, UNIT, units};
use crate::{any_double, cloud, fit, moments};

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

fn assert_orthonormal(fit: &Fit) {
    let axes: Vec<_> = fit.basis.iter().chain(&fit.normals).collect();
    for (i, a) in axes.iter().enumerate() {
        for (j, b) in axes.iter().enumerate() {
            assert!((dot(a, b) - f64::from(i == j)).abs() <= 4.0 * f64::EPSILON, "axes {i} and {j} of {fit:?}");
        }
        assert!(a.iter().any(|x| a.iter().all(|y| y.abs() <= *x)), "the largest component of {a:?} is negative");
    }
}

fn assert_right(n: usize, points: &[f64], weights: Option<&[f64]>) {
    let exact = Exact::new(n, points, weights);
    let moments = moments(n, points, weights);
    let last = moments.fit(n - 1).unwrap();
    assert_eq!(last.centroid, exact.centroid);
    exact.assert_spreads(&last);
    exact.assert_axes(&last);
    assert_orthonormal(&last);
    for flat in 0..n {
        let fit = moments.fit(flat).unwrap();
        assert_eq!((fit.basis.len(), fit.normals.len(), &fit.spreads), (flat, n - flat, &last.spreads));
        let rms = fit.spreads[flat..].iter().rev().fold(0.0, |sum: f64, &x| sum.hypot(x));
        assert!((fit.rms - rms).abs() <= 2.0 * f64::EPSILON * rms, "{} for {rms}", fit.rms);
    }
}

/// The sums in the saved form, read as docs/fit.md describes it, in units of 2^(-3 · UNIT).
fn saved_sums(bytes: &[u8]) -> Vec<BigInt> {
    let mut rest = &bytes[30..bytes.len() - 8];
    let mut sums = Vec::new();
    while let Some(head) = rest.split_off(..8) {
        let [exponent, length] = [&head[..4], &head[4..]].map(|word| i32::from_le_bytes(word.try_into().unwrap()));
        sums.push(BigInt::from_signed_bytes_le(rest.split_off(..length as usize).unwrap()) << (exponent + 3 * UNIT));
    }
    sums
}

fn assert_sums_exact(n: usize, points: &[f64], weights: Option<&[f64]>) {
    let mut expected = vec![BigInt::ZERO; (n + 1) * (n + 2) / 2];
    for (row, point) in points.chunks(n).enumerate() {
        let weight = units(weights.map_or(1.0, |weights| weights[row]));
        let lifted: Vec<BigInt> = point.iter().chain(&[1.0]).map(|&x| units(x)).collect();
        let pairs = (0..=n).flat_map(|j| (0..=j).map(move |i| (i, j)));
        expected.iter_mut().zip(pairs).for_each(|(sum, (i, j))| *sum += &weight * &lifted[i] * &lifted[j]);
    }
    assert!(saved_sums(&moments(n, points, weights).to_bytes()) == expected, "{points:?} {weights:?}");
}

#[test]
fn sums_are_exact_over_the_whole_range_of_doubles() {
    let mut random = Rng::with_seed(1);
    for count in (0..40).chain([511, 512, 513]).chain([1, 2, 3].repeat(100)) {
        let n = random.usize(1..5);
        let points: Vec<f64> = (0..count * n).map(|_| any_double(&mut random)).collect();
        let weights: Vec<f64> = (0..count).map(|_| any_double(&mut random).abs()).collect();
        assert_sums_exact(n, &points, None);
        assert_sums_exact(n, &points, Some(&weights));
    }
}

#[test]
fn sums_are_exact_where_every_limb_is_at_its_limit() {
    let mut random = Rng::with_seed(2);
    let half_limbs = 1.0 + 2f64.powi(-22) - 2f64.powi(-45);
    for top in [2f64.next_down(), 2.0 - 2f64.powi(-21), half_limbs, f64::MAX, f64::MIN_POSITIVE.next_down()] {
        let values: Vec<f64> = (0..2200).map(|_| f64::from_bits(top.to_bits() - (random.u64(..2) << 31))).collect();
        assert_sums_exact(2, &values, None);
        assert_sums_exact(2, &values, Some(&values[..1100]));
    }
}

#[test]
fn right_to_the_last_bit_far_from_the_origin_and_with_unequal_spreads() {
    let mut random = Rng::with_seed(3);
    let shapes: [&[f64]; 7] = [
        &[1.0],
        &[1.0, 1e-9],
        &[3.0, 2.0, 1.0],
        &[1e9, 1.0, 1e-3],
        &[1.0, 1e-9, 1e-15],
        &[1e6, 1e3, 1.0, 1e-3],
        &[7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0],
    ];
    for spreads in shapes {
        for offset in [0.0, 1e9] {
            let points = cloud(&mut random, 700, spreads, offset);
            let weights: Vec<f64> = (0..700).map(|_| (-30.0 * random.f64()).exp()).collect();
            assert_right(spreads.len(), &points, None);
            assert_right(spreads.len(), &points, Some(&weights));
        }
    }
}

#[test]
fn right_at_huge_tiny_and_mixed_scales() {
    let mut random = Rng::with_seed(4);
    for scales in [[1e307; 3], [1e-300; 3], [1e-200, 1e200, 1.0], [1e-20, 1.0, 1e-40]] {
        for weight in [1e-310, 1.0, 1e308] {
            let mut points = cloud(&mut random, 20, &[3.0, 2.0, 1.0], 1.0);
            points.iter_mut().zip(scales.iter().cycle()).for_each(|(x, scale)| *x *= scale);
            let weights: Vec<f64> = (0..20).map(|_| weight * random.f64()).collect();
            assert_right(3, &points, Some(&weights));
        }
    }
}

#[test]
fn the_centroid_is_rounded_once() {
    let mut random = Rng::with_seed(5);
    for _ in 0..2000 {
        let first = any_double(&mut random);
        // The mean of neighbours is a tie.
        let neighbour = f64::from_bits(first.to_bits() ^ 1);
        let points = [first, if random.bool() { neighbour } else { any_double(&mut random) }];
        let weights = [1.0, if random.bool() { 1.0 } else { any_double(&mut random).abs() }];
        let centroid = moments(1, &points, Some(&weights)).fit(0).unwrap().centroid;
        assert_eq!(centroid, Exact::new(1, &points, Some(&weights)).centroid, "{points:?} {weights:?}");
    }
}

#[test]
fn points_exactly_in_a_slanted_plane_have_no_residual() {
    let mut random = Rng::with_seed(6);
    let points: Vec<[f64; 3]> = (0..1000)
        .map(|_| [random.i32(-999..999), random.i32(-999..999)].map(f64::from))
        .map(|[s, t]| [1e9 + 3.0 * s, 1e9 + 2.0 * t - 2.0 * s, 1e9 - t])
        .collect();
    let plane = fit(&points, 2);
    assert_eq!(plane.normals, [[2.0 / 7.0, 3.0 / 7.0, 6.0 / 7.0]]);
    assert_eq!((plane.rms, plane.unique), (0.0, true));
}

#[test]
fn the_largest_dimension_agrees_with_the_points() {
    let mut random = Rng::with_seed(7);
    let n = MAX_DIMENSION;
    let spreads: Vec<f64> = (0..n).map(|i| 0.9f64.powi(i as i32)).collect();
    for count in [10, 600] {
        let points = cloud(&mut random, count, &spreads, 0.0);
        let fit = moments(n, &points, None).fit(9).unwrap();
        assert_orthonormal(&fit);
        assert_eq!(fit.spreads.iter().filter(|&&spread| spread > 0.0).count(), n.min(count - 1));
        // Along true axes the points are uncorrelated.
        let project = |axis: &Vec<f64>| points.chunks(n).map(|p| dot(p, axis) - dot(&fit.centroid, axis)).collect();
        let projections: Vec<Vec<f64>> = fit.basis.iter().chain(&fit.normals).map(project).collect();
        for (i, a) in projections.iter().enumerate() {
            for (j, b) in projections.iter().enumerate() {
                let expected = if i == j { fit.spreads[i].powi(2) } else { 0.0 };
                assert!((dot(a, b) / count as f64 - expected).abs() < 1e-15, "axes {i} and {j}");
            }
        }
    }
}
