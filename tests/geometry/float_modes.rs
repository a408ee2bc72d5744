//! What another library may have done to the thread changes no answer.

use std::cmp::Ordering;
use std::hint::black_box;

use cofactor::*;
use cofactor_testkit::float_mode::FloatMode;

#[test]
fn subnormals_count_in_every_call() {
    let matrix = black_box([[1e-310, 0.0], [0.0, 1e300]]);
    let (tiny, short) = black_box((5e-324, 1e-45_f32));
    let calls = || {
        let batch = Engine::cpu().map(op::Det, &[matrix]).unwrap();
        let numbers = (
            batch.values[0],
            det2(matrix),
            cross3_matrix([tiny, 0.1, 0.0]),
            cross4_matrix([1.0, 0.0, 0.0, 0.0], [0.0, short, 0.0, 0.0]),
        );
        let signs =
            (orient([[0.0, 0.0], [tiny, 0.0], [0.0, 1e300]]), sign::orient2([0.0, 0.0], [short, 0.0], [0.0, 1e30]));
        let (point, line) = (HPoint2::new(1.0, 0.0, tiny), Line2::new(short, 0.0, 0.0));
        let questions = [point.is_at_infinity(), line.is_degenerate(), !line.same_as(Line2::new(1.0, 0.0, 0.0))];
        let nearer = point.compare_distances(HPoint2::new(1.0, 0.0, 1.0), HPoint2::new(0.0, 0.0, 1.0));
        (numbers, signs, questions, nearer, line.normalize_exponent())
    };
    let want = calls();
    assert_eq!((want.0.0, want.1, want.2), (1e-310 * 1e300, (1.0, Some(Ordering::Greater)), [false; 3]));
    for mode in FloatMode::UNUSUAL {
        // As text, which tells −0 from +0.
        assert_eq!(format!("{:?}", mode.during(calls)), format!("{want:?}"), "{mode:?}");
    }
}
