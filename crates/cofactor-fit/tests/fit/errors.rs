use cofactor_fit::{FitError, Moments};

use crate::moments;

#[test]
fn shapes_are_checked() {
    assert_eq!(Moments::new(0), Err(FitError::Dimension(0)));
    assert_eq!(Moments::new(65), Err(FitError::Dimension(65)));
    let mut three = Moments::new(3).unwrap();
    assert_eq!(three.add(&[1.0; 7]), Err(FitError::PartialPoint { values: 7, dimension: 3 }));
    assert_eq!(three.add_weighted(&[1.0; 6], &[1.0]), Err(FitError::WeightCount { points: 2, weights: 1 }));
    assert_eq!(three.merge(&Moments::new(2).unwrap()), Err(FitError::MixedDimensions(3, 2)));
    assert_eq!(three.fit(3), Err(FitError::FlatDimension { flat: 3, space: 3 }));
}

#[test]
fn too_few_points_are_refused() {
    let message = |moments: Moments, flat| moments.fit(flat).unwrap_err().to_string();
    assert_eq!(message(moments(3, &[], None), 0), "too few points: a flat of dimension 0 needs at least 1, found 0");
    assert_eq!(
        message(moments(3, &[1.0; 9], Some(&[1.0, -0.0, 2.0])), 2),
        "too few points: a flat of dimension 2 needs at least 3, found 2 (and 1 of weight zero)"
    );
}

#[test]
fn the_first_bad_row_is_named_and_nothing_is_added() {
    const ROWS: usize = 70_003;
    let mut kept = moments(2, &[1.0, 2.0], None);
    let before = kept.clone();
    for row in [0, 7, 512, 40_000, ROWS - 1] {
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let mut points = vec![1.0; 2 * ROWS];
            points[2 * row + 1] = bad;
            points[2 * ROWS - 1] = bad;
            let error = kept.add(&points).unwrap_err();
            assert!(matches!(error, FitError::NotFinite { row: r, column: 1, .. } if r == row), "{error}");
        }
        for bad in [f64::NAN, f64::INFINITY, -5e-324] {
            let mut weights = vec![1.0; ROWS];
            weights[row] = bad;
            let error = kept.add_weighted(&vec![1.0; 2 * ROWS], &weights).unwrap_err();
            assert!(matches!(error, FitError::Weight { row: r, .. } if r == row), "{error}");
        }
    }
    assert_eq!(kept, before);
}

#[test]
fn damaged_bytes_are_refused() {
    let bytes = moments(2, &[0.1, 0.2, 0.3, 0.5], None).to_bytes();
    for place in 0..bytes.len() {
        assert_eq!(Moments::from_bytes(&bytes[..place]), Err(FitError::Damaged));
        let mut flipped = bytes.clone();
        flipped[place] ^= 4;
        assert!(Moments::from_bytes(&flipped).is_err());
    }
    let mut later = bytes;
    later[8] = 2;
    assert_eq!(Moments::from_bytes(&later), Err(FitError::Version(2)));
}
