//! The kernels that carry undecided rows of resident arrays to the host and back.

use cofactor_testkernels::bindings::{COFACTOR_UNDECIDED, CofactorOperand, CofactorUndecidedRows};
use cofactor_testkernels::launch;

use crate::Array;

#[test]
fn undecided_rows_go_to_slots_and_their_answers_come_back() {
    const ROWS: u32 = 40;
    const SLOTS: usize = 6;
    let is_undecided = |row: u32| row % 4 == 3;
    let (each, same) = (Array::new(&Vec::from_iter(0..2 * ROWS)), Array::new(&[777_u32]));
    let statuses =
        Array::new(&Vec::from_iter((0..ROWS).map(|row| if is_undecided(row) { COFACTOR_UNDECIDED as u8 } else { 0 })));
    let (values, found) = (Array::new(&[0_u32; 3 * ROWS as usize]), Array::new(&[0_u32]));
    let (slot_rows, slot_words) = (Array::new(&[0_u64; SLOTS]), Array::new(&[0_u32; 3 * SLOTS]));
    let slot_statuses = Array::new(&[2_u8; SLOTS]);

    let mut undecided = CofactorUndecidedRows {
        operand_words: [2, 1, 0, 0, 0, 0, 0, 0],
        input_words: 3,
        output_words: 3,
        begin: 4,
        end: ROWS.into(),
        slots: SLOTS as u64,
        found: found.pointer(),
        slot_rows: slot_rows.pointer(),
        slot_words: slot_words.pointer(),
        slot_statuses: slot_statuses.pointer(),
        ..CofactorUndecidedRows::default()
    };
    (undecided.batch.rows, undecided.batch.values, undecided.batch.statuses) =
        (ROWS.into(), values.pointer(), statuses.pointer());
    undecided.batch.operands[0] = CofactorOperand { values: each.pointer(), stride: 1, ..CofactorOperand::default() };
    undecided.batch.operands[1] = CofactorOperand { values: same.pointer(), stride: 0, ..CofactorOperand::default() };
    // SAFETY: each array has the size that the parameter implies. A gathered row serves as its own answer.
    unsafe {
        launch("gather_undecided_rows", &undecided);
        launch("scatter_undecided_rows", &CofactorUndecidedRows { begin: 0, end: SLOTS as u64, ..undecided });
    }

    assert_eq!(found[0], 9);
    assert_eq!(statuses.iter().filter(|status| **status == 2).count(), SLOTS);
    for (row, (answer, &status)) in (0..).zip(values.chunks(3).zip(statuses.iter())) {
        let has_slot = slot_rows.contains(&row.into());
        assert!(!has_slot || is_undecided(row) && row >= 4);
        assert_eq!(status == 2, has_slot);
        assert_eq!(answer, if has_slot { [2 * row, 2 * row + 1, 777] } else { [0; 3] });
    }
}
