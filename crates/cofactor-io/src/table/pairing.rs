//! Tables that are read side by side.

use super::error::{Cause, Error};
use super::reader::Table;

/// Refuses tables whose rows would be paired wrongly because rows of delimiters only were passed over: tables that
/// are alike in length if those rows count, and have them in different places.
///
/// Only tables whose end has been seen are checked, so call it after opening, after counting and after the last row.
pub fn check_pairing<'a>(tables: impl IntoIterator<Item = &'a Table>) -> Result<(), Error> {
    let counted: Vec<_> = tables.into_iter().filter_map(|table| Some((table.name(), table.census()?))).collect();
    for (name, census) in &counted {
        if let Some(line) = census.first_empty_line
            && let Some((other, _)) = counted.iter().find(|(_, other)| census.is_shifted_against(other))
        {
            return Err(Cause::EmptyRows { other: other.to_string() }.on_line(line).in_file(name));
        }
    }
    Ok(())
}
