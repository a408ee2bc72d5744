//! PLY, in text and in binary of either byte order. Each other number of a vertex or a face becomes a field.

use super::{
    CellKind, Cells, Field, Floats, Mesh,
    cells::out_of_range,
    cursor::{Cursor, name_from},
    data::check_vertex_limit,
    error::Parsed,
    scalar::{Encoding, Scalar},
};

struct Element<'a> {
    name: String,
    count: usize,
    properties: Vec<Property>,
    declaration: Cursor<'a>,
}

struct Property {
    name: String,
    scalar: Scalar,
    /// The type of the length, if this is a list.
    length: Option<Scalar>,
    /// The values read so far, unless this is a list.
    column: Vec<f64>,
}

impl Property {
    fn is_vertex_list(&self) -> bool {
        self.length.is_some() && matches!(self.name.as_str(), "vertex_indices" | "vertex_index")
    }

    fn into_field(self) -> Field {
        Field::new(self.name, 1, narrowed(self.column, self.scalar == Scalar::F32)).stored_as(self.scalar)
    }
}

pub(super) fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let mut file = Cursor::new(bytes);
    let elements = read_header(&mut file)?;
    let vertices = elements.iter().find(|element| element.name == "vertex");
    let vertex_count = vertices.ok_or_else(|| file.fault("the header declares no element \"vertex\""))?.count;
    check_vertex_limit(vertex_count as u64).map_err(|cause| file.fault(cause))?;

    let mut mesh = Mesh::empty();
    let mut face_fields = Vec::new();
    for mut element in elements {
        let has_cells = matches!(element.name.as_str(), "face" | "tristrips") && element.count > 0;
        let list = element.properties.iter().position(Property::is_vertex_list).filter(|_| has_cells);
        if has_cells && list.is_none() {
            return Err(element.declaration.fault("the element has no list \"vertex_indices\""));
        }
        element.read_rows(&mut file, list, vertex_count, &mut mesh.cells)?;
        if element.count > 0 && element.name != "vertex" && !has_cells {
            mesh.notes.push(format!("the element {:?} is left out", element.name));
            continue;
        }
        for property in element.properties.extract_if(.., |property| property.length.is_some()) {
            if !property.is_vertex_list() {
                mesh.notes.push(format!("the list {:?} of each {} is left out", property.name, element.name));
            }
        }
        if element.name == "vertex" {
            (mesh.dimension, mesh.vertices) = element.take_coordinates()?;
            mesh.point_fields = element.properties.into_iter().map(Property::into_field).collect();
        } else if has_cells {
            face_fields.extend(element.properties.into_iter().map(Property::into_field));
        }
    }
    for field in face_fields {
        if field.values.len() == mesh.cells.len() {
            mesh.cell_fields.push(field);
        } else {
            mesh.notes.push(format!("the property {:?} is left out: not every cell has it", field.name));
        }
    }
    file.expect_end()?;
    mesh.notes.extend(file.doubt_about_ending());
    Ok(mesh)
}

fn read_header<'a>(file: &mut Cursor<'a>) -> Parsed<Vec<Element<'a>>> {
    file.expect("ply")?;
    let lines_end_in_cr = file.rest().starts_with(b"\r") && !file.rest().starts_with(b"\r\n");
    let mut encoding = None;
    let mut elements: Vec<Element> = Vec::new();
    loop {
        let mut line = file.line(r#""end_header""#)?;
        let keyword = line.word("a keyword")?;
        match &keyword.to_ascii_lowercase()[..] {
            b"format" => {
                const FORMATS: &str = "ascii, binary_little_endian or binary_big_endian";
                encoding = Some(match &line.word(FORMATS)?.to_ascii_lowercase()[..] {
                    b"ascii" => Encoding::Text,
                    b"binary_little_endian" => Encoding::Little,
                    b"binary_big_endian" => Encoding::Big,
                    word => return Err(line.unexpected(FORMATS, word)),
                });
            }
            b"element" => {
                let name = name_from(line.word("the element's name")?).to_ascii_lowercase();
                let count = line.integer("the number of elements")?;
                line.expect_end()?;
                if elements.iter().any(|element| element.name == name) {
                    return Err(line.fault(format!("the element {name:?} is declared twice")));
                }
                elements.push(Element { name, count, properties: Vec::new(), declaration: line });
            }
            b"property" => {
                let length = if line.accept("list") { Some(read_type(&mut line)?) } else { None };
                let scalar = read_type(&mut line)?;
                let name = name_from(line.line("the property's name")?.rest().trim_ascii());
                let element = elements.last_mut().ok_or_else(|| line.fault("a property comes before any element"))?;
                element.properties.push(Property { name, scalar, length, column: Vec::new() });
            }
            b"end_header" => {
                file.encoding = encoding.ok_or_else(|| line.fault("the header has no \"format\" line"))?;
                if lines_end_in_cr {
                    // An LF after this CR is the first byte of the data.
                    let end = file.position() + file.rest().len();
                    *file = file.part(end.min(line.position() + line.rest().len() + 1)..end, "file");
                }
                return Ok(elements);
            }
            b"comment" | b"obj_info" => {}
            _ => return Err(line.unexpected("format, element, property, comment or end_header", keyword)),
        }
    }
}

fn read_type(line: &mut Cursor) -> Parsed<Scalar> {
    Ok(match &line.word("a type")?.to_ascii_lowercase()[..] {
        b"char" | b"int8" => Scalar::I8,
        b"uchar" | b"uint8" => Scalar::U8,
        b"short" | b"int16" => Scalar::I16,
        b"ushort" | b"uint16" => Scalar::U16,
        b"int" | b"int32" => Scalar::I32,
        b"uint" | b"uint32" => Scalar::U32,
        b"int64" => Scalar::I64,
        b"uint64" => Scalar::U64,
        b"float" | b"float32" => Scalar::F32,
        b"double" | b"float64" => Scalar::F64,
        word => return Err(line.unexpected("a type such as float or int", word)),
    })
}

impl Element<'_> {
    /// Fills the columns, and makes cells of the property at position `list`.
    fn read_rows(&mut self, file: &mut Cursor, list: Option<usize>, vertices: usize, cells: &mut Cells) -> Parsed<()> {
        if self.properties.is_empty() {
            return Ok(());
        }
        let Self { name, count, properties, .. } = self;
        file.room_for(*count, properties.len(), Scalar::U8, format_args!("of the element {name:?}"))?;
        for property in properties.iter_mut().filter(|property| property.length.is_none()) {
            property.column.reserve_exact(*count);
        }
        let strips = name == "tristrips";
        let mut read_row = |row: &mut Cursor| {
            for (position, property) in properties.iter_mut().enumerate() {
                let Some(length) = property.length else {
                    property.column.push(row.value(property.scalar, "a number")?);
                    continue;
                };
                let length: usize = row.index(length, "the length of a list")?;
                if list == Some(position) {
                    read_cells(row, property.scalar, length, strips, vertices, cells)?;
                } else {
                    (0..length).try_for_each(|_| row.value(property.scalar, "a number").map(drop))?;
                }
            }
            Ok(())
        };
        for row in 0..*count {
            let read = if file.encoding == Encoding::Text {
                file.line("a line").and_then(|mut line| read_row(&mut line).and_then(|()| line.expect_end()))
            } else {
                read_row(file)
            };
            read.map_err(|fault| fault.within(format_args!("{} {row} of {count}", name.escape_debug())))?;
        }
        Ok(())
    }

    fn take_coordinates(&mut self) -> Parsed<(usize, Floats)> {
        let mut take = |axis: &str| {
            let position = self.properties.iter().position(|property| property.name.eq_ignore_ascii_case(axis))?;
            Some(self.properties.remove(position))
        };
        let axes: Vec<Property> = ["x", "y", "z"].into_iter().map_while(&mut take).collect();
        if axes.len() < 2 {
            return Err(self.declaration.fault("a vertex needs the properties x and y"));
        }
        let mut coordinates = Vec::with_capacity(self.count * axes.len());
        for vertex in 0..self.count {
            coordinates.extend(axes.iter().map(|axis| axis.column[vertex]));
        }
        Ok((axes.len(), narrowed(coordinates, axes.iter().all(|axis| axis.scalar == Scalar::F32))))
    }
}

/// One face, or several strips with −1 between them.
fn read_cells(
    row: &mut Cursor,
    scalar: Scalar,
    length: usize,
    strips: bool,
    vertices: usize,
    cells: &mut Cells,
) -> Parsed<()> {
    let mut open = !strips;
    for _ in 0..length {
        match row.index::<i128>(scalar, "a vertex index")? {
            index if (0..vertices as i128).contains(&index) => {
                cells.vertices.push(index as u32);
                open = true;
            }
            -1 if strips => {
                if std::mem::take(&mut open) {
                    cells.close(CellKind::of_strip);
                }
            }
            index => return Err(row.fault(out_of_range(index, vertices))),
        }
    }
    if open {
        cells.close(if strips { CellKind::of_strip } else { CellKind::of_face });
    }
    Ok(())
}

/// `values` back in single precision, if that is what they all came from.
fn narrowed(values: Vec<f64>, single: bool) -> Floats {
    if single { Floats::F32(values.iter().map(|&value| value as f32).collect()) } else { Floats::F64(values) }
}
