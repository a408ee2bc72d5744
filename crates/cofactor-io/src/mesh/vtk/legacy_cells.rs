//! The lists of cells of a legacy VTK file.

use super::{
    connectivity::Connectivity,
    legacy_array::{read_number_type, skip_metadata},
};
use crate::{
    memory,
    mesh::{cells::Cells, cursor::Cursor, error::Parsed, growth, kind::CellKind},
    scalar::Scalar,
};

pub(super) fn read_types(file: &mut Cursor) -> Parsed<Vec<u8>> {
    let count = file.integer("the number of cells")?;
    read_indices(file, Scalar::I32, count, "a cell type")
}

fn read_indices<I: TryFrom<i128>>(file: &mut Cursor, scalar: Scalar, count: usize, what: &str) -> Parsed<Vec<I>> {
    file.start_data()?;
    let indices = file.indices(scalar, count, what)?;
    skip_metadata(file, 1)?;
    Ok(indices)
}

pub(super) fn read_cells(file: &mut Cursor) -> Parsed<Connectivity> {
    let count: usize = file.integer("the number of cells")?;
    let size: usize = file.integer("the size of the list of cells")?;
    let heading = file.clone();
    let cells = if file.accept("OFFSETS") {
        let scalar = read_number_type(file)?;
        let mut ends: Vec<usize> = read_indices(file, scalar, count, "an offset")?;
        if count > 0 && ends.remove(0) != 0 {
            return Err(heading.fault("the first offset is not 0"));
        }
        file.expect("CONNECTIVITY")?;
        let scalar = read_number_type(file)?;
        Connectivity::new(ends, read_indices(file, scalar, size, "a vertex index")?)
    } else {
        // Before version 5, each cell is its length and then its vertices.
        let mut vertices: Vec<u32> = read_indices(file, Scalar::I32, size, "a length or a vertex index")?;
        let mut ends = memory::with_capacity(count.min(size))?;
        let mut end = 0;
        for cell in 0..count {
            let start = end + cell + 1;
            let length =
                vertices.get(start - 1).map(|&length| length as usize).filter(|&length| length <= size - start);
            let length =
                length.ok_or_else(|| heading.fault(format!("cell {cell} runs past the {size} numbers declared")))?;
            vertices.copy_within(start..start + length, end);
            end += length;
            ends.push(end);
        }
        if end + count != size {
            return Err(heading.fault(format!("{count} cells take {} numbers, not the {size} declared", end + count)));
        }
        vertices.truncate(end);
        vertices.shrink_to_fit();
        Connectivity::new(ends, vertices)
    };
    cells.map_err(|cause| heading.fault(cause))
}

/// A polyhedron comes as the number of its faces, then each face's length and vertices. This keeps the vertices.
pub(super) fn without_face_lists(cells: Cells) -> Parsed<Cells> {
    if !cells.kinds.contains(&CellKind::Polyhedron) {
        return Ok(cells);
    }
    let mut plain = Cells::default();
    for (index, cell) in cells.iter().enumerate() {
        if cell.kind == CellKind::Polyhedron {
            let mut vertices = growth::collect(cell.vertices.iter().copied())?;
            keep_vertices(&mut vertices).ok_or_else(|| format!("cell {index} has a broken list of faces"))?;
            plain.add(cell.kind, &vertices)?;
        } else {
            plain.add(cell.kind, cell.vertices)?;
        }
    }
    Ok(plain)
}

fn keep_vertices(list: &mut Vec<u32>) -> Option<()> {
    let (mut read, mut kept) = (1, 0);
    for _ in 0..*list.first()? {
        let length = *list.get(read)? as usize;
        let face = read + 1..(read + 1).checked_add(length).filter(|&end| end <= list.len())?;
        (read, kept) = (face.end, kept + length);
        list.copy_within(face, kept - length);
    }
    (read == list.len()).then(|| {
        list.truncate(kept);
        list.sort_unstable();
        list.dedup();
    })
}
