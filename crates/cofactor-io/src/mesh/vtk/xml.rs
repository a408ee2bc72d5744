//! VTK's XML files: unstructured grids (.vtu) and polygonal data (.vtp), with their pieces joined in order.

use std::collections::HashSet;

use super::{
    arrays::left_out,
    connectivity::{Connectivity, POLY_LISTS, unsupported_dataset},
    hexahedron,
    xml_array::Decoder,
    xml_outline::{self, Element},
};
use crate::{
    memory,
    mesh::{
        cells::Cells,
        data::{Mesh, check_vertex_limit},
        error::{Parsed, quoted},
        floats::Field,
        ghosts,
    },
};

pub fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let root = xml_outline::read(bytes)?;
    if root.name != "VTKFile" {
        return Err(root.fault(format!("expected <VTKFile>, found {}", quoted(root.name.as_bytes()))));
    }
    let given = root.require("type")?;
    let kind = ["UnstructuredGrid", "PolyData"].into_iter().find(|kind| kind.eq_ignore_ascii_case(given.trim()));
    let kind = kind.ok_or_else(|| root.fault(unsupported_dataset(&quoted(given.as_bytes()))))?;
    let dataset = root.children(kind).next().ok_or_else(|| root.fault(format!("there is no <{kind}>")))?;
    if dataset.children("Piece").next().is_none() {
        return Err(dataset.fault("there is no <Piece>"));
    }
    let mut reader = Reader { decoder: Decoder::new(bytes, &root)?, notes: Vec::new() };
    if root.children(kind).count() > 1 {
        reader.notes.push(format!("there is more than one <{kind}>, and only the first is read"));
    }
    let mut mesh = Mesh::empty();
    for piece in dataset.children("Piece") {
        let read = reader.read_piece(piece, kind == "PolyData")?;
        join(&mut mesh, read, &mut reader.notes).map_err(|fault| piece.fault(fault))?;
    }
    if root.get("version").and_then(|version| version.parse().ok()).unwrap_or(0.0) < 2.1 {
        hexahedron::update_order(&mut mesh).map_err(|cause| dataset.fault(cause))?;
    }
    let too_long =
        |name| format!("the array {name:?} holds more values than its piece declares, and the rest are left out");
    memory::check(reader.notes.iter().chain(&reader.decoder.too_long).map(|text| 512 + 2 * text.len()).sum())?;
    let mut seen = HashSet::new();
    let notes = reader.notes.into_iter().chain(reader.decoder.too_long.iter().map(too_long));
    Ok(Mesh { notes: notes.filter(|note| seen.insert(note.clone())).collect(), ..mesh })
}

struct Reader<'a> {
    decoder: Decoder<'a>,
    notes: Vec<String>,
}

impl Reader<'_> {
    fn read_piece(&mut self, piece: &Element, is_poly_data: bool) -> Parsed<Mesh> {
        let point_count = piece.count("NumberOfPoints", None)?;
        check_vertex_limit(point_count as u64).map_err(|cause| piece.fault(cause))?;
        let mut mesh = Mesh::empty();
        let first_arrays =
            piece.children("Points").filter_map(|points| points.children.iter().find(|child| child.is_array()));
        match self.last(first_arrays, "Points") {
            Some(points) => {
                mesh.dimension = points.count("NumberOfComponents", Some(3))?;
                mesh.vertices = self.decoder.floats(points, point_count, mesh.dimension)?.0;
            }
            None if point_count > 0 => return Err(piece.fault("the piece has no array of <Points>")),
            None => {}
        }
        if is_poly_data {
            for list in &POLY_LISTS {
                let count = self.cell_count(piece, list.xml_name)?;
                let connectivity = self.read_connectivity(piece, list.xml_name, count)?;
                mesh.cells.append(connectivity.with_kinds_by_size(list.kind)?, 0)?;
            }
        } else {
            mesh.cells = self.read_grid_cells(piece)?;
        }
        mesh.check().map_err(|cause| piece.fault(cause))?;
        mesh.point_fields = self.read_fields(piece, "PointData", point_count)?;
        mesh.cell_fields = self.read_fields(piece, "CellData", mesh.cells.len())?;
        mesh.rename_repeated_fields()?;
        self.notes.append(&mut mesh.notes);
        Ok(mesh)
    }

    /// Of several arrays where one belongs, VTK takes the last.
    fn last<'e>(&mut self, arrays: impl Iterator<Item = &'e Element>, name: &str) -> Option<&'e Element> {
        let (earlier, array) = arrays.enumerate().last()?;
        if earlier > 0 {
            self.notes.push(format!("a piece has the array {name:?} more than once, and the last is read"));
        }
        Some(array)
    }

    fn named_array<'e>(&mut self, piece: &'e Element, part: &str, name: &str) -> Parsed<&'e Element> {
        let arrays = piece.arrays(part).filter(|array| array.keyword("Name").as_deref() == Some(name));
        self.last(arrays, name).ok_or_else(|| piece.fault(format!("the piece has no array {name:?} in <{part}>")))
    }

    /// The number of cells in `part`. Polygonal data may leave it out, and then VTK reads none.
    fn cell_count(&mut self, piece: &Element, part: &str) -> Parsed<usize> {
        let key = format!("NumberOf{part}");
        if piece.get(&key).is_none() && piece.arrays(part).next().is_some() {
            self.notes.push(format!("a piece has no {key}, so its <{part}> are left out"));
        }
        piece.count(&key, Some(0))
    }

    fn read_connectivity(&mut self, piece: &Element, part: &str, count: usize) -> Parsed<Connectivity> {
        if count == 0 {
            return Ok(Connectivity::default());
        }
        let offsets = self.named_array(piece, part, "offsets")?;
        let ends = self.decoder.offsets(offsets, count)?;
        let connectivity = self.named_array(piece, part, "connectivity")?;
        let vertices = self.decoder.indices(connectivity, ends[count - 1], "a vertex index")?;
        Connectivity::new(ends, vertices).map_err(|cause| offsets.fault(cause))
    }

    fn read_grid_cells(&mut self, piece: &Element) -> Parsed<Cells> {
        let count = self.cell_count(piece, "Cells")?;
        if count == 0 {
            return Ok(Cells::default());
        }
        let types = self.named_array(piece, "Cells", "types")?;
        let numbers = self.decoder.indices(types, count, "a cell type")?;
        self.read_connectivity(piece, "Cells", count)?.with_types(&numbers).map_err(|fault| types.fault(fault))
    }

    fn read_fields(&mut self, piece: &Element, part: &str, rows: usize) -> Parsed<Vec<Field>> {
        let mut fields = Vec::new();
        for array in piece.arrays(part) {
            let name = array.get("Name").filter(|name| !name.is_empty()).unwrap_or("unnamed");
            if matches!(array.keyword("type").as_deref(), Some("string" | "variant")) {
                self.notes.push(left_out(name));
                continue;
            }
            let components = array.count("NumberOfComponents", Some(1))?;
            let (values, scalar) = self.decoder.floats(array, rows, components)?;
            let field = Field::new(name, components, values).stored_as(scalar);
            field.check(rows, "rows").map_err(|cause| array.fault(cause))?;
            field.add_to(&mut fields)?;
        }
        Ok(fields)
    }
}

fn join(mesh: &mut Mesh, mut piece: Mesh, notes: &mut Vec<String>) -> Parsed<()> {
    if mesh.vertices.is_empty() && mesh.cells.is_empty() {
        *mesh = piece;
        return Ok(());
    }
    let first_vertex = mesh.vertex_count();
    check_vertex_limit(first_vertex as u64 + piece.vertex_count() as u64)?;
    share_ghost_fields(mesh, &mut piece)?;
    share_ghost_fields(&piece, mesh)?;
    if !piece.vertices.is_empty() {
        if piece.dimension != mesh.dimension {
            return Err(format!("its points have {} coordinates, expected {}", piece.dimension, mesh.dimension).into());
        }
        join_fields(&mut mesh.point_fields, piece.point_fields, notes)?;
    }
    if mesh.cells.is_empty() {
        mesh.cell_fields = piece.cell_fields;
    } else if !piece.cells.is_empty() {
        join_fields(&mut mesh.cell_fields, piece.cell_fields, notes)?;
    }
    mesh.vertices.append(piece.vertices)?;
    Ok(mesh.cells.append(piece.cells, first_vertex as u32)?)
}

/// A piece without ghosts need not say so, and must not cost the others their marks.
fn share_ghost_fields(from: &Mesh, to: &mut Mesh) -> Parsed<()> {
    for field in from.cell_fields.iter().filter(|field| ghosts::marks_cells(field)) {
        if to.cell_fields.iter().all(|other| other.name != field.name) {
            let zeros = Field::new(&field.name, 1, memory::filled(0.0, to.cells.len())?);
            to.cell_fields.push(Field { integer: field.integer, ..zeros });
        }
    }
    Ok(())
}

fn join_fields(fields: &mut Vec<Field>, mut more: Vec<Field>, notes: &mut Vec<String>) -> Parsed<()> {
    let partial = |field: &Field| format!("the field {:?} is left out: not every piece has it", field.name);
    for mut field in std::mem::take(fields) {
        match more.iter().position(|other| other.name == field.name && other.components == field.components) {
            Some(position) => {
                let other = more.remove(position);
                field.integer.take_if(|scalar| other.integer != Some(*scalar));
                field.values.append(other.values)?;
                fields.push(field);
            }
            None => notes.push(partial(&field)),
        }
    }
    notes.extend(more.iter().map(partial));
    Ok(())
}
