use cofactor_fit::Moments;
use cofactor_testkit::float_mode::FloatMode;
use fastrand::Rng;

use crate::{cloud, moments};

#[test]
fn threads_do_not_change_a_bit() {
    let mut random = Rng::with_seed(1);
    let points = cloud(&mut random, 150_001, &[3.0, 2.0, 1.0], 0.0);
    let weights: Vec<f64> = (0..150_001).map(|_| random.f64()).collect();
    for weights in [None, Some(&weights[..])] {
        let mut streamed = Moments::new(3).unwrap();
        for (index, chunk) in points.chunks(3000).enumerate() {
            let weights = weights.map(|weights| &weights[index * 1000..][..chunk.len() / 3]);
            streamed.merge(&moments(3, chunk, weights)).unwrap();
        }
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            assert_eq!(pool.install(|| moments(3, &points, weights)), streamed);
        }
    }
}

#[test]
fn order_and_splits_do_not_change_a_bit() {
    let mut random = Rng::with_seed(2);
    let mut points = cloud(&mut random, 3000, &[1e3, 1.0, 1e-3, 1e-6], 5.0);
    let whole = moments(4, &points, None);
    for _ in 0..10 {
        random.shuffle(points.as_chunks_mut::<4>().0);
        let mut rest = &points[..];
        let mut parts = Vec::new();
        while !rest.is_empty() {
            let part = rest.split_off(..rest.len().min(4 * random.usize(..900))).unwrap();
            parts.push(moments(4, part, None).to_bytes());
        }
        random.shuffle(&mut parts);
        let mut merged = Moments::new(4).unwrap();
        parts.iter().for_each(|part| merged.merge(&Moments::from_bytes(part).unwrap()).unwrap());
        assert_eq!(merged.to_bytes(), whole.to_bytes());
        assert_eq!(merged.fit(2), whole.fit(2));
    }
}

#[test]
fn a_whole_weight_is_that_many_copies() {
    let mut random = Rng::with_seed(3);
    let points = cloud(&mut random, 100, &[3.0, 2.0, 1.0], 1e6);
    let weights: Vec<f64> = (0..100).map(|_| random.u8(..4).into()).collect();
    let copies: Vec<f64> = points.chunks(3).zip(&weights).flat_map(|(point, &w)| point.repeat(w as usize)).collect();
    let mut weighted = moments(3, &points, Some(&weights)).fit(1).unwrap();
    assert_eq!(weighted.count, 100);
    weighted.count = copies.len() as u64 / 3;
    assert_eq!(weighted, moments(3, &copies, None).fit(1).unwrap());
}

#[test]
fn singles_give_the_fit_of_the_same_numbers_as_doubles() {
    let singles: Vec<f32> =
        cloud(&mut Rng::with_seed(4), 999, &[3.0, 2.0, 1.0], 0.0).iter().map(|&x| x as f32).collect();
    let doubles: Vec<f64> = singles.iter().map(|&x| x.into()).collect();
    let mut of_singles = Moments::new(3).unwrap();
    of_singles.add(&singles).unwrap();
    assert_eq!(of_singles.fit(2), moments(3, &doubles, None).fit(2));
}

#[test]
fn scaling_by_a_power_of_two_scales_the_answer() {
    let points = cloud(&mut Rng::with_seed(5), 50, &[3.0, 2.0, 1.0], 10.0);
    let plain = moments(3, &points, None).fit(1).unwrap();
    for factor in [-1001, -1, 3, 1010].map(|exponent| 2f64.powi(exponent)) {
        let times = |values: &[f64]| values.iter().map(|x| x * factor).collect::<Vec<_>>();
        let scaled = moments(3, &times(&points), None).fit(1).unwrap();
        assert_eq!((&scaled.basis, &scaled.normals, scaled.unique), (&plain.basis, &plain.normals, true));
        assert_eq!((scaled.centroid, scaled.rms), (times(&plain.centroid), plain.rms * factor));
    }
}

#[test]
fn floating_point_modes_do_not_change_a_bit() {
    let mut random = Rng::with_seed(4);
    let weights: Vec<f64> = (0..70_000).map(|_| random.f64() * 1e-310).collect();
    let usual = cloud(&mut random, 70_000, &[3.0, 2.0, 1.0], 5.0);
    let tiny: Vec<f64> = usual[..3000].iter().map(|x| x * 1e-309).collect();
    for (points, weights) in [(&usual, None), (&usual, Some(&weights[..])), (&tiny, None)] {
        let sum_and_fit = || {
            let moments = moments(3, points, weights);
            (moments.fit(2), moments)
        };
        let want = sum_and_fit();
        for &mode in FloatMode::UNUSUAL {
            let pool =
                rayon::ThreadPoolBuilder::new().num_threads(2).start_handler(move |_| mode.set()).build().unwrap();
            assert_eq!(pool.install(sum_and_fit), want, "{mode:?}");
            assert_eq!(pool.broadcast(|_| FloatMode::current()), [mode; 2]);
        }
    }
    let refused = FloatMode::UNUSUAL[2].during(|| Moments::new(1).unwrap().add_weighted(&[1.0], &[-5e-324]));
    assert!(refused.is_err());
}
