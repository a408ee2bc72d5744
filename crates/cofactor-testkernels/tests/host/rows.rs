//! Every row kernel.

use cofactor_core::{Float, Form, Precision, Rows, Status};
use cofactor_testkernels::bindings::{COFACTOR_UNDECIDED, CofactorBatch, CofactorOperand};
use cofactor_testkernels::catalogue::Kernel;
use cofactor_testkit::Answers;
use cofactor_testkit::rows::{Family, hard_rows};

use crate::Array;

/// Runs a kernel, and holds each row that it decides against the Rust path. Returns how many are undecided.
fn left_by<T: Float>(form: Form, precision: Precision, rows: &[T], mut batch: CofactorBatch) -> usize {
    let count = rows.len() / form.inputs();
    let name = Kernel::of_form(form, size_of::<T>(), precision).name;
    let mut expected = Answers::<T>::blank(form, count);
    // 99 is no code, so a row that the kernel skips is seen.
    let (values, codes) = (Array::new(&expected.values), Array::new(&vec![99_u8; count]));
    (batch.rows, batch.values, batch.statuses) = (count as u64, values.pointer(), codes.pointer());
    // SAFETY: each array has the size that the batch implies.
    unsafe { cofactor_testkernels::launch(&name, &batch) };

    cofactor_cpu::run(Rows::packed(form, rows).unwrap(), precision, &mut expected.values, &mut expected.statuses);
    let (mut found, mut undecided) = (expected.clone(), 0);
    for (row, &code) in codes.iter().enumerate() {
        if u32::from(code) == COFACTOR_UNDECIDED {
            undecided += 1;
            continue;
        }
        let outputs = row * form.outputs()..(row + 1) * form.outputs();
        found.values[outputs.clone()].copy_from_slice(&values[outputs]);
        found.statuses[row] = Status::from_code(code).unwrap_or_else(|| panic!("{name} gave row {row} code {code}"));
    }
    expected.assert_same(form, rows, &found.values, &found.statuses, &name);
    undecided
}

fn undecided_of_packed<T: Float>(form: Form, precision: Precision, rows: &[T]) -> usize {
    let input = Array::new(rows);
    let mut batch = CofactorBatch { packed: 1, ..CofactorBatch::default() };
    batch.operands[0].values = input.pointer();
    left_by(form, precision, rows, batch)
}

/// Half a million for each type. Only the rows that a kernel decides are compared, so only those count.
fn half_a_million_hard_rows<T: Float>() {
    let (mut offered, mut compared) = (0, 0);
    for (&form, seed) in Form::ALL.iter().zip(1..) {
        for (precision, count) in [(Precision::Exact, 13_000), (Precision::Fast, 3_000)] {
            offered += count;
            compared += count - undecided_of_packed(form, precision, &hard_rows::<T>(form, count, seed));
        }
    }
    println!("the kernels decided {compared} of {offered} hard rows");
    assert!(compared >= 500_000, "only {compared} of {offered} rows were compared");
}

#[test]
fn hard_rows_match_in_f32() {
    half_a_million_hard_rows::<f32>();
}

#[test]
fn hard_rows_match_in_f64() {
    half_a_million_hard_rows::<f64>();
}

/// The exact path would hide a kernel that decides nothing.
#[test]
fn kernels_decide_nearly_all_ordinary_rows() {
    fn check<T: Float>(form: Form) {
        const ROWS: usize = 500;
        for (family, precision) in
            [(Family::Random, Precision::Exact), (Family::Random, Precision::Fast), (Family::Grid, Precision::Exact)]
        {
            let undecided = undecided_of_packed(form, precision, &family.rows::<T>(form, ROWS, 7));
            assert!(
                undecided <= ROWS / 200,
                "{form} {precision:?} could not decide {undecided} {family:?} rows of {}",
                size_of::<T>()
            );
        }
    }
    for &form in Form::ALL {
        check::<f32>(form);
        check::<f64>(form);
    }
}

/// Each operand takes its turn at being one for each row, one for all rows, and indexed with a stride.
#[test]
fn operands_are_found_in_separate_arrays() {
    fn check<T: Float>(form: Form, turn: usize) {
        const ROWS: usize = 21;
        let indices = Array::new(&Vec::from_iter((0..=3 * (ROWS - 1)).map(|place| (place * 5 % ROWS) as u32)));
        let numbers = Family::Random.rows::<T>(form, ROWS, 3);
        let (mut batch, mut arrays, mut rows) = (CofactorBatch::default(), Vec::new(), vec![Vec::new(); ROWS]);
        let mut unused = &numbers[..];
        for (position, operand) in form.operands().iter().enumerate() {
            let (items, stride) = [(ROWS, 1), (1, 0), (ROWS, 3)][(position + turn) % 3];
            let array = Array::new(unused.split_off(..items * operand.width).unwrap());
            for (index, row) in rows.iter_mut().enumerate() {
                let item = if stride == 3 { indices[index * stride] as usize } else { index * stride };
                row.extend_from_slice(&array[item * operand.width..][..operand.width]);
            }
            let indices = if stride == 3 { indices.pointer() } else { std::ptr::null_mut() };
            batch.operands[position] = CofactorOperand { values: array.pointer(), indices, stride: stride as u64 };
            arrays.push(array);
        }
        for precision in [Precision::Exact, Precision::Fast] {
            assert!(left_by(form, precision, &rows.concat(), batch) <= 1, "{form}");
        }
    }
    for (&form, turn) in Form::ALL.iter().flat_map(|form| [0, 1, 2].map(|turn| (form, turn))) {
        check::<f32>(form, turn);
        check::<f64>(form, turn);
    }
}
