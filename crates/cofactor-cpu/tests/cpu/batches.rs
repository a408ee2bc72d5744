//! Lengths, layouts and threads change nothing.

use cofactor_core::{Column, Float, Form, Precision, Rows};
use cofactor_cpu::Level;
use cofactor_testkit::rows::hard_rows;
use cofactor_testkit::{Answers, oracle};

use crate::{answers_at, for_every_form};

#[test]
fn every_length_around_the_lane_count() {
    fn check<T: Float>(form: Form) {
        let all = hard_rows::<T>(form, 35, 6);
        let fast = answers_at(Level::available()[0], form, Precision::Fast, &all).0;
        for (precision, whole) in [(Precision::Exact, oracle::answers(form, &all)), (Precision::Fast, fast)] {
            for (level, len) in Level::available().into_iter().flat_map(|level| (0..=35).map(move |len| (level, len))) {
                let rows = all[..len * form.inputs()].to_vec();
                let (got, _) = answers_at(level, form, precision, &rows);
                let (values, statuses) = (&whole.values[..len * form.outputs()], &whole.statuses[..len]);
                got.assert_same(form, &rows, values, statuses, &format!("{level}, {len} rows"));
            }
        }
    }
    for_every_form!(check);
}

#[test]
fn separate_shared_and_indexed_operands_on_any_number_of_threads() {
    let (form, len) = (Form::PlaneFromPoints, 20_011);
    let vertices = hard_rows::<f32>(form, 100, 7);
    let each = &hard_rows::<f32>(form, len, 8)[..3 * len];
    let corners: Vec<u32> = (0..2 * len as u32).map(|i| i * 7 % 300).collect();
    let indexed = Column::Indexed { values: &vertices, indices: &corners[1..], stride: 2 };
    let rows = Rows::columns(form, len, &[Column::Each(each), Column::Same(&[1.0, 2.0, 3.0]), indexed]).unwrap();
    let packed: Vec<f32> = (0..len)
        .flat_map(|i| {
            [&each[3 * i..][..3], &[1.0, 2.0, 3.0], &vertices[3 * corners[2 * i + 1] as usize..][..3]].concat()
        })
        .collect();
    let want = Answers::by_row(form, &packed, cofactor_core::exact_row);
    for threads in [1, 2, 5] {
        for rows in [rows, Rows::packed(form, &packed).unwrap()] {
            let mut got = Answers::blank(form, len);
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| cofactor_cpu::run(rows, Precision::Exact, &mut got.values, &mut got.statuses));
            want.assert_same(form, &packed, &got.values, &got.statuses, &format!("{threads} threads"));
        }
    }
}

#[test]
fn every_form_takes_separate_operands() {
    for &form in Form::ALL {
        let row = hard_rows::<f64>(form, 1, 9);
        let mut rest = &row[..];
        let columns: Vec<_> =
            form.operands().iter().map(|o| Column::Same(rest.split_off(..o.width).unwrap())).collect();
        let mut got = Answers::blank(form, 1);
        cofactor_cpu::run(
            Rows::columns(form, 1, &columns).unwrap(),
            Precision::Exact,
            &mut got.values,
            &mut got.statuses,
        );
        oracle::answers(form, &row).assert_same(form, &row, &got.values, &got.statuses, "separate operands");
    }
}

#[test]
fn bad_shapes_are_named() {
    let numbers = [0f64; 7];
    let message =
        |len, second| Rows::columns(Form::Cross3, len, &[Column::Same(&numbers[..3]), second]).unwrap_err().to_string();
    let indexed = |values, indices, stride| Column::Indexed { values, indices, stride };
    assert_eq!(message(3, Column::Each(&numbers[..6])), "operand b has 6 numbers, but 9 are needed");
    assert_eq!(message(3, Column::Same(&numbers[..2])), "operand b has 2 numbers, but 3 are needed");
    assert_eq!(message(1, indexed(&numbers, &[0], 1)), "operand b has 7 numbers, but 9 are needed");
    assert_eq!(message(2, indexed(&numbers[..6], &[0, 0], 2)), "operand b has 2 indices, but 3 are needed");
    assert_eq!(
        message(2, indexed(&numbers[..6], &[1, 9, 2], 2)),
        "operand b has index 2 in row 1, but there are only 2 values"
    );
    assert_eq!(
        Rows::<f64>::columns(Form::Cross3, 0, &[]).unwrap_err().to_string(),
        "cross3 takes 2 operands, but 0 were given"
    );
    let partial = Rows::packed(Form::Cross3, &numbers).unwrap_err().to_string();
    assert_eq!(partial, "cross3 takes rows of 6 numbers, but 7 numbers were given");
}
