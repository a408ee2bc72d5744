//! The 4,000 signs of Nanevski et al., as the robust-predicates project publishes them.

use bytemuck::{Pod, cast_slice};
use cofactor::*;

use crate::public_file;

/// A line holds its number, the coordinates and the sign.
fn assert_signs<Points: Pod>(name: &str, form: Form, sign_of: fn(Points) -> f64) {
    let Some(path) = public_file(&format!("predicates/{name}.txt")) else { return };
    let (mut rows, mut signs) = (Vec::new(), Vec::new());
    for line in std::fs::read_to_string(path).unwrap().lines() {
        rows.extend(line.split_whitespace().skip(1).map(|word| word.parse::<f64>().unwrap()));
        signs.extend(rows.pop());
    }
    assert_eq!(signs.len(), 1000);
    assert_eq!(cast_slice(&rows).iter().map(|&points| sign_of(points)).collect::<Vec<_>>(), signs, "{name}");
    assert_eq!(Engine::cpu().run(Rows::packed(form, &rows).unwrap()).unwrap().values, signs, "{name} as a batch");
}

#[test]
fn published_signs_agree() {
    assert_signs("orient2d", Form::Orient2, |points: [Point2<f64>; 3]| orient(points));
    assert_signs("orient3d", Form::Orient3, |points: [Point3<f64>; 4]| orient(points));
    assert_signs("incircle", Form::Incircle, |[a, b, c, p]: [Point2<f64>; 4]| incircle([a, b, c], p));
    assert_signs("insphere", Form::Insphere, |[a, b, c, d, p]: [Point3<f64>; 5]| insphere([a, b, c, d], p));
}
