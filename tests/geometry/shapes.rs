//! Forms, types and broadcasting from shapes that are known only at run time.

use cofactor::shape::{self, Dtype, FormError, InputShape};
use cofactor::{Engine, Form, Operation, Rows};
use cofactor_testkit::{oracle, rows::hard_rows};

#[test]
fn the_width_of_a_row_tells_the_form() {
    for &form in Form::ALL {
        let whole = [InputShape::of_width(form.inputs())];
        let rivals = shape::candidates(form.operation(), form.homogeneous()).unwrap();
        assert_eq!(Vec::from_iter(rivals.into_iter().filter(|rival| shape::fits(rival.operands(), &whole))), [form]);
        assert_eq!(shape::choose_form(form.operation(), form.homogeneous(), &whole), Ok(form));
    }
}

#[test]
fn a_matrix_is_not_read_askew() {
    let choose = |axes: &[u64]| shape::choose_form(Operation::Cross, false, &[InputShape::of_axes(axes)]);
    assert_eq!([choose(&[3, 4]), choose(&[1, 3, 4, 1]), choose(&[12, 1])], [const { Ok(Form::Cross4) }; 3]);
    let message = choose(&[4, 3]).unwrap_err().to_string();
    assert!(message.starts_with("the inputs have 4×3 numbers in a row; cross expects"), "{message}");
    assert!(message.contains("a (4), b (4), c (4)"), "{message}");
    assert!(choose(&[u64::MAX, 5]).is_err() && choose(&[0, 0]).is_err());
}

#[test]
fn a_misfit_names_the_form_with_the_other_kind_of_point() {
    let error = shape::choose_form(Operation::Orient, false, &[InputShape::of_width(9)]).unwrap_err();
    assert!(matches!(error, FormError::Misfit { other: Some(Form::Orient2H), .. }));
}

#[test]
fn a_vector_is_a_row_unless_it_can_be_a_last_scalar() {
    let of = |operation: Operation, place, inputs| shape::vector_is_a_row(operation.forms(), place, inputs);
    assert_eq!(
        [of(Operation::Lerp, 0, 1), of(Operation::Lerp, 1, 3), of(Operation::Lerp, 2, 3), of(Operation::Cross, 1, 2)],
        [true, true, false, true]
    );
}

#[test]
fn answers_are_f32_only_if_every_input_is() {
    use Dtype::{F32, F64};
    let found = [(None, [F32, F32]), (None, [F32, F64]), (Some(F32), [F64, F64]), (Some(F64), [F32, F32])];
    assert_eq!(found.map(|(requested, inputs)| Dtype::of_answers(requested, inputs)), [F32, F64, F32, F64]);
}

#[test]
fn inputs_of_one_row_serve_every_row() {
    assert_eq!(
        [&[1, 5, 1, 5][..], &[1, 1], &[1, 0], &[1, 5, 4]].map(|rows| shape::broadcast_rows(rows.iter().copied())),
        [Ok(5), Ok(1), Ok(0), Err([1, 2])]
    );
    for &form in Form::ALL {
        let all = hard_rows::<f64>(form, 5, 4);
        // The first input holds `split` operands, and is shared.
        for split in 1..form.operands().len() {
            let width: usize = form.operands()[..split].iter().map(|operand| operand.width).sum();
            let rest = Vec::from_iter(all.chunks(form.inputs()).flat_map(|row| &row[width..]).copied());
            let packed =
                Vec::from_iter(rest.chunks(form.inputs() - width).flat_map(|row| [&all[..width], row].concat()));
            let rows = Rows::broadcast(form, &[(&all[..width], width), (&rest, form.inputs() - width)]).unwrap();
            let got = Engine::cpu().run(rows).unwrap();
            oracle::answers(form, &packed).assert_same(form, &packed, &got.values, &got.statuses, "broadcast");
        }
    }
}

#[test]
fn inputs_that_do_not_make_rows_are_refused() {
    let message = |inputs: &[(&[f64], usize)]| Rows::broadcast(Form::Cross3, inputs).unwrap_err().to_string();
    assert_eq!(message(&[(&[0.0; 6], 3), (&[0.0; 9], 3)]), "operand b has 9 numbers, but 6 are needed");
    assert_eq!(message(&[(&[0.0; 2], 3), (&[0.0; 9], 3)]), "operand a has 2 numbers, but 3 are needed");
    let widths = "cross3 takes operands of the widths [3, 3], which inputs of the widths [2, 4] do not make up";
    assert_eq!(message(&[(&[0.0; 2], 2), (&[0.0; 4], 4)]), widths);
}
