//! VTK's XML files: unstructured grids (.vtu) and polygonal data (.vtp), with their pieces joined in order.

use super::{
    Connectivity, POLY_LISTS, hexahedron, left_out, unsupported_dataset,
    xml_array::Decoder,
    xml_outline::{self, Element},
};
use crate::mesh::{
    Cells, Field, Mesh,
    data::check_vertex_limit,
    error::{Parsed, quoted},
};

pub(in crate::mesh) fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let root = xml_outline::read(bytes)?;
    if root.name != "VTKFile" {
        return Err(root.fault(format!("expected <VTKFile>, found {}", quoted(root.name.as_bytes()))));
    }
    let kind = root.require("type")?;
    if !matches!(kind, "UnstructuredGrid" | "PolyData") {
        return Err(root.fault(unsupported_dataset(&quoted(kind.as_bytes()))));
    }
    let dataset = root.child(kind).ok_or_else(|| root.fault(format!("there is no <{kind}>")))?;
    if dataset.child("Piece").is_none() {
        return Err(dataset.fault("there is no <Piece>"));
    }
    let decoder = Decoder::new(bytes, &root)?;
    let mut mesh = Mesh::empty();
    for piece in dataset.children.iter().filter(|child| child.name == "Piece") {
        let read = read_piece(&decoder, piece, kind == "PolyData")?;
        join(&mut mesh, read).map_err(|cause| piece.fault(cause))?;
    }
    if root.get("version").and_then(|version| version.parse().ok()).unwrap_or(0.0) < 2.1 {
        hexahedron::update_order(&mut mesh).map_err(|cause| dataset.fault(cause))?;
    }
    Ok(mesh)
}

fn read_piece(decoder: &Decoder, piece: &Element, is_poly_data: bool) -> Parsed<Mesh> {
    let point_count = piece.count("NumberOfPoints", None)?;
    check_vertex_limit(point_count as u64).map_err(|cause| piece.fault(cause))?;
    let mut mesh = Mesh::empty();
    match piece.child("Points").and_then(|points| points.arrays().next()) {
        Some(points) => {
            mesh.dimension = points.count("NumberOfComponents", Some(3))?;
            mesh.vertices = decoder.floats(points, point_count, mesh.dimension)?.0;
        }
        None if point_count > 0 => return Err(piece.fault("the piece has no array of <Points>")),
        None => {}
    }
    if is_poly_data {
        for list in &POLY_LISTS {
            let count = piece.count(&format!("NumberOf{}", list.xml_name), Some(0))?;
            let connectivity = read_connectivity(decoder, piece, list.xml_name, count)?;
            mesh.cells.append(connectivity.with_kinds_by_size(list.kind), 0);
        }
    } else {
        mesh.cells = read_grid_cells(decoder, piece)?;
    }
    mesh.check().map_err(|cause| piece.fault(cause))?;
    mesh.point_fields = read_fields(decoder, piece.child("PointData"), point_count, &mut mesh.notes)?;
    mesh.cell_fields = read_fields(decoder, piece.child("CellData"), mesh.cells.len(), &mut mesh.notes)?;
    mesh.rename_repeated_fields();
    Ok(mesh)
}

fn named_array<'a>(piece: &'a Element, part: &str, name: &str) -> Parsed<&'a Element> {
    let is_named = |array: &&Element| array.get("Name").is_some_and(|given| given.eq_ignore_ascii_case(name));
    let array = piece.child(part).and_then(|part| part.arrays().find(is_named));
    array.ok_or_else(|| piece.fault(format!("the piece has no array {name:?} in <{part}>")))
}

fn read_connectivity(decoder: &Decoder, piece: &Element, part: &str, count: usize) -> Parsed<Connectivity> {
    if count == 0 {
        return Ok(Connectivity::default());
    }
    let offsets = named_array(piece, part, "offsets")?;
    let ends: Vec<usize> = decoder.indices(offsets, count, "an offset")?;
    let vertices = decoder.indices(named_array(piece, part, "connectivity")?, ends[count - 1], "a vertex index")?;
    Connectivity::new(ends, vertices).map_err(|cause| offsets.fault(cause))
}

fn read_grid_cells(decoder: &Decoder, piece: &Element) -> Parsed<Cells> {
    let count = piece.count("NumberOfCells", None)?;
    if count == 0 {
        return Ok(Cells::default());
    }
    let types = named_array(piece, "Cells", "types")?;
    let numbers = decoder.indices(types, count, "a cell type")?;
    read_connectivity(decoder, piece, "Cells", count)?.with_types(&numbers).map_err(|cause| types.fault(cause))
}

fn read_fields(decoder: &Decoder, part: Option<&Element>, rows: usize, notes: &mut Vec<String>) -> Parsed<Vec<Field>> {
    let mut fields = Vec::new();
    for array in part.into_iter().flat_map(Element::arrays) {
        let name = array.get("Name").filter(|name| !name.is_empty()).unwrap_or("unnamed");
        if matches!(array.get("type"), Some("String" | "Variant")) {
            notes.push(left_out(name));
            continue;
        }
        let components = array.count("NumberOfComponents", Some(1))?;
        let (values, scalar) = decoder.floats(array, rows, components)?;
        let field = Field::new(name, components, values).stored_as(scalar);
        field.check(rows, "rows").map_err(|cause| array.fault(cause))?;
        fields.push(field);
    }
    Ok(fields)
}

fn join(mesh: &mut Mesh, piece: Mesh) -> Result<(), String> {
    if mesh.vertices.is_empty() && mesh.cells.is_empty() {
        *mesh = piece;
        return Ok(());
    }
    let first_vertex = mesh.vertex_count();
    check_vertex_limit(first_vertex as u64 + piece.vertex_count() as u64)?;
    if !piece.vertices.is_empty() {
        if piece.dimension != mesh.dimension {
            return Err(format!("its points have {} coordinates, expected {}", piece.dimension, mesh.dimension));
        }
        join_fields(&mut mesh.point_fields, piece.point_fields, &mut mesh.notes);
    }
    if mesh.cells.is_empty() {
        mesh.cell_fields = piece.cell_fields;
    } else if !piece.cells.is_empty() {
        join_fields(&mut mesh.cell_fields, piece.cell_fields, &mut mesh.notes);
    }
    mesh.vertices.append(piece.vertices);
    mesh.cells.append(piece.cells, first_vertex as u32);
    mesh.notes.extend(piece.notes);
    mesh.notes.sort();
    mesh.notes.dedup();
    Ok(())
}

fn join_fields(fields: &mut Vec<Field>, mut more: Vec<Field>, notes: &mut Vec<String>) {
    let partial = |field: &Field| format!("the field {:?} is left out: not every piece has it", field.name);
    fields.retain_mut(|field| {
        let same = more.iter().position(|other| other.name == field.name && other.components == field.components);
        match same {
            Some(position) => {
                let other = more.remove(position);
                field.integer.take_if(|scalar| other.integer != Some(*scalar));
                field.values.append(other.values);
            }
            None => notes.push(partial(field)),
        }
        same.is_some()
    });
    notes.extend(more.iter().map(partial));
}
