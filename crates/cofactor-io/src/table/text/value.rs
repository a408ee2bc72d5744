//! What a cell holds.

use super::lines::is_spreadsheet_error;
use crate::number::is_number;

/// Whether a cell is a number, a damaged number or a stand-in for a missing one, and so no column's name.
pub(super) fn is_value(cell: &[u8]) -> bool {
    const MISSING: [&[u8]; 6] = [b"na", b"n/a", b"null", b"none", b"-", b"?"];
    let lead = cell.iter().take_while(|byte| b"+-.([{<>~$= \"".contains(byte)).count();
    cell.get(lead).is_some_and(u8::is_ascii_digit)
        || is_number(cell)
        || is_spreadsheet_error(cell)
        || cell.starts_with(b"***")
        || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}
