//! Writes a mesh as a .vtu with inline base64 arrays, which keeps every bit and is well-formed XML.

use std::io::{self, BufWriter, Write};

use base64::{prelude::BASE64_STANDARD, write::EncoderWriter};

use super::{XML_TYPES, hexahedron};
use crate::mesh::{CellKind, Cells, Error, Field, Floats, Mesh, scalar::Scalar};

impl Mesh {
    /// Whether [`write_vtu`](Self::write_vtu) can write this mesh, for a caller that wants to know before long work.
    pub fn check_vtu(&self) -> Result<(), Error> {
        let is_writable = |kind: &CellKind| kind.vtk_type().is_some() && *kind != CellKind::Polyhedron;
        if let Some(cell) = self.cells.kinds.iter().position(|kind| !is_writable(kind)) {
            return Err(self.refuse(cell, "this kind of cell cannot be written to a .vtu"));
        }
        let is_xml = |c: char| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
        let mut names = self.point_fields.iter().chain(&self.cell_fields).map(|field| &field.name);
        match names.find(|name| name.is_empty() || !name.chars().all(is_xml)) {
            Some(name) => Err(Error::Invalid(format!("a .vtu cannot hold a field called {name:?}"))),
            None => Ok(()),
        }
    }

    /// Writes the mesh, its fields and its cell tags as a VTK unstructured grid, and flushes `output`.
    ///
    /// Vertices in the plane get z = 0. A mesh without cells gets a cell for each vertex, so that viewers draw it.
    /// If [`check_vtu`](Self::check_vtu) fails, nothing is written.
    pub fn write_vtu(&self, output: impl Write) -> Result<(), Error> {
        self.check_vtu()?;
        let mut output = BufWriter::with_capacity(1 << 16, output);
        write_grid(&mut output, self).and_then(|()| output.flush()).map_err(Error::Write)
    }
}

fn write_grid(out: &mut dyn Write, mesh: &Mesh) -> io::Result<()> {
    let points = mesh.vertex_count();
    let cloud =
        mesh.cells.is_empty().then(|| Cells::uniform(CellKind::Vertex, (0..points as u32).map(|v| [v]).collect()));
    let Cells { kinds, ends, vertices } = cloud.as_ref().unwrap_or(&mesh.cells);

    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    // Some readers know no version above 1.0, so the later one is declared only where it matters.
    let version = if kinds.iter().any(hexahedron::order_has_changed) { "2.2" } else { "1.0" };
    write!(out, r#"<VTKFile type="UnstructuredGrid" version="{version}""#)?;
    writeln!(out, r#" byte_order="LittleEndian" header_type="UInt64">"#)?;
    writeln!(out, "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{}\">", kinds.len())?;

    writeln!(out, "<PointData{}>", role(&mesh.point_fields, "RationalWeights"))?;
    mesh.point_fields.iter().try_for_each(|field| write_field(out, field))?;
    writeln!(out, "</PointData>\n<CellData{}>", role(&mesh.cell_fields, hexahedron::DEGREES))?;
    if cloud.is_none() {
        mesh.cell_fields.iter().chain(&mesh.cell_tags).try_for_each(|field| write_field(out, field))?;
    }
    writeln!(out, "</CellData>\n<Points>")?;
    let coordinate = |index: usize| mesh.position((index / 3) as u32)[index % 3];
    write_array(out, "Points", 3, precision(&mesh.vertices), 3 * points, coordinate)?;
    writeln!(out, "</Points>\n<Cells>")?;
    let index_type = if vertices.len().max(points) <= i32::MAX as usize { Scalar::I32 } else { Scalar::I64 };
    write_array(out, "connectivity", 1, index_type, vertices.len(), |index| vertices[index].into())?;
    write_array(out, "offsets", 1, index_type, ends.len(), |cell| ends[cell] as f64)?;
    write_array(out, "types", 1, Scalar::U8, kinds.len(), |cell| kinds[cell].vtk_type().unwrap_or(0).into())?;
    writeln!(out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

/// Marks the field, if there is one, that goes by VTK's name for a part of the shape of curved cells.
fn role(fields: &[Field], name: &str) -> String {
    if fields.iter().any(|field| field.name == name) { format!(r#" {name}="{name}""#) } else { String::new() }
}

fn precision(values: &Floats) -> Scalar {
    if matches!(values, Floats::F32(_)) { Scalar::F32 } else { Scalar::F64 }
}

fn write_field(out: &mut dyn Write, field: &Field) -> io::Result<()> {
    let values = &field.values;
    let integer = field.integer.filter(|scalar| (0..values.len()).all(|index| scalar.holds(values.at(index))));
    write_array(out, &field.name, field.components, integer.unwrap_or(precision(values)), values.len(), |i| {
        values.at(i)
    })
}

fn write_array(
    out: &mut dyn Write,
    name: &str,
    components: usize,
    scalar: Scalar,
    count: usize,
    value: impl Fn(usize) -> f64,
) -> io::Result<()> {
    const BATCH: usize = 4096;
    let type_name = XML_TYPES.iter().find(|(_, known)| *known == scalar).map_or("", |(name, _)| name);
    write!(out, r#"<DataArray type="{type_name}" Name="{}" format="binary""#, escaped(name))?;
    if components > 1 {
        write!(out, r#" NumberOfComponents="{components}""#)?;
    }
    writeln!(out, ">")?;
    let mut encoder = EncoderWriter::new(out, &BASE64_STANDARD);
    encoder.write_all(&((count * scalar.size()) as u64).to_le_bytes())?;
    let mut bytes = Vec::new();
    for start in (0..count).step_by(BATCH) {
        bytes.clear();
        (start..count.min(start + BATCH)).for_each(|index| scalar.push_little_endian(value(index), &mut bytes));
        encoder.write_all(&bytes)?;
    }
    writeln!(encoder.finish()?, "\n</DataArray>")
}

/// A parser would turn a plain tab or line break in an attribute into a blank.
fn escaped(name: &str) -> String {
    quick_xml::escape::escape(name).replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}
