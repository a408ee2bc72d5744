use cofactor_fit::Moments;
use fastrand::Rng;

use crate::{cloud, fit, moments};

fn unique_flats(points: &[[f64; 3]]) -> [bool; 3] {
    [0, 1, 2].map(|flat| fit(points, flat).unique)
}

fn corners(sides: [f64; 3]) -> Vec<[f64; 3]> {
    (0..8).map(|corner| [0, 1, 2].map(|axis| f64::from(corner >> axis & 1) * sides[axis])).collect()
}

#[test]
fn equal_spreads_are_a_tie_only_across_the_cut() {
    assert_eq!(unique_flats(&corners([1.0, 1.0, 1.0])), [true, false, false]);
    assert_eq!(unique_flats(&corners([2.0, 2.0, 1.0])), [true, false, true]);
    assert_eq!(unique_flats(&corners([1.0, 2.0, 1.0])), [true, true, false]);
    assert_eq!(unique_flats(&corners([1.0, 1.0 + 1e-14, 1.0 + 2e-14])), [true, true, true]);
    assert_eq!(unique_flats(&corners([1e100, 1.0, 1e-100])), [true, true, true]);
}

#[test]
fn one_point_repeated_has_only_a_centroid() {
    let points = [[0.1, 0.2, 0.3]; 5];
    assert_eq!(unique_flats(&points), [true, false, false]);
    let line = fit(&points, 1);
    assert_eq!((line.centroid, line.basis, line.rms), (points[0].to_vec(), vec![vec![1.0, 0.0, 0.0]], 0.0));
}

#[test]
fn rounding_noise_does_not_single_out_a_flat() {
    for offset in [0.0, 1.0, 1e9] {
        let line: Vec<[f64; 3]> = (0..50).map(|i| [0.1, 0.7, -0.3].map(|d| offset + d * f64::from(i))).collect();
        assert!(fit(&line, 1).rms > 0.0);
        assert_eq!(unique_flats(&line), [true, true, false]);

        let angles = (0..12).map(|i| 0.3 + f64::from(i) * std::f64::consts::TAU / 12.0);
        let circle: Vec<[f64; 3]> = angles.map(|a| [offset + a.cos(), offset + a.sin(), offset]).collect();
        assert_eq!(unique_flats(&circle), [true, false, true]);
    }
}

#[test]
fn singles_are_judged_by_their_own_precision() {
    let line: Vec<f32> = (0..50u8).flat_map(|i| [0.1, 0.7, -0.3].map(|d| d * f32::from(i))).collect();
    let mut moments = Moments::new(3).unwrap();
    moments.add(&line).unwrap();
    let saved = Moments::from_bytes(&moments.to_bytes()).unwrap();
    assert_eq!([1, 2].map(|flat| saved.fit(flat).unwrap().unique), [true, false]);
}

#[test]
fn thin_and_distant_clouds_are_unique() {
    let mut random = Rng::with_seed(1);
    for (spreads, offset) in [([1.0, 1e-9, 0.0], 0.0), ([1e9, 1.0, 1e-3], 1e9), ([1.0, 1e-4, 0.0], 1e9)] {
        let moments = moments(3, &cloud(&mut random, 1000, &spreads, offset), None);
        assert!(moments.fit(1).unwrap().unique && moments.fit(2).unwrap().unique, "{spreads:?}");
    }
}
