//! The cells that VTK's probe passes over: hidden ones, and ghosts, which copy the cells of another partition.

use super::floats::Field;

/// Bits for each cell, of which 1 marks a ghost and 32 a hidden cell.
const FLAGS: &str = "vtkGhostType";
const PASSED_OVER: u8 = 1 | 32;
/// The older form: how many layers outside its partition a cell lies.
const LEVELS: &str = "vtkGhostLevels";

/// Whether a cell field says which cells are hidden. Zero, or no such field, means that a cell is not.
pub(super) fn marks_cells(field: &Field) -> bool {
    field.components == 1 && [FLAGS, LEVELS].contains(&field.name.as_str())
}

/// The fields of a mesh that hide cells.
pub(super) struct Hidden<'a>(Vec<&'a Field>);

impl<'a> Hidden<'a> {
    pub fn new(cell_fields: &'a [Field]) -> Self {
        let hides_any = |field: &&Field| (0..field.values.len()).any(|cell| hides(field, cell));
        Self(cell_fields.iter().filter(|field| marks_cells(field)).filter(hides_any).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, cell: usize) -> bool {
        self.0.iter().any(|field| hides(field, cell))
    }
}

fn hides(field: &Field, cell: usize) -> bool {
    let value = field.values.at(cell);
    if field.name == FLAGS { value as i64 as u8 & PASSED_OVER != 0 } else { value > 0.0 }
}

pub(super) fn note(cell_fields: &[Field]) -> Option<String> {
    let hidden = Hidden::new(cell_fields);
    let Field { name, values, .. } = hidden.0.first()?;
    let count = (0..values.len()).filter(|&cell| hidden.contains(cell)).count();
    Some(format!("{name} marks {count} of {} cells as ghosts or as hidden, so they are passed over", values.len()))
}
