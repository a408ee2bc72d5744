//! The header of a PLY file.

use crate::{
    memory,
    mesh::{
        cursor::{Cursor, Encoding, lowercase, name_from},
        data::check_vertex_limit,
        doubts::Doubts,
        error::Parsed,
        text::{is_binary, mentions},
    },
    scalar::{ByteOrder, Scalar},
};

pub(super) struct Header {
    pub elements: Vec<Element>,
    /// The position of the element "vertex".
    pub vertex: usize,
    /// The positions of x, y and perhaps z among its properties.
    pub axes: Vec<usize>,
    pub encoding: Encoding,
    /// About lines that are no part of a header.
    pub notes: Vec<String>,
}

pub(super) struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
    /// The position of the list of vertex indices, if the rows are faces or strips.
    pub cell_list: Option<usize>,
}

pub(super) struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of the length, if this is a list.
    pub length: Option<Scalar>,
}

impl Header {
    /// Leaves `file` at the first row, with its encoding set.
    pub fn read(file: &mut Cursor) -> Parsed<Self> {
        file.expect("ply")?;
        let lines_end_in_cr = file.rest().starts_with(b"\r") && !file.rest().starts_with(b"\r\n");
        let mut encoding = None;
        let mut declared: Vec<(Element, Cursor)> = Vec::new();
        let mut doubts = Doubts::default();
        let last_line = loop {
            let mut line = file.line(r#""end_header""#)?;
            memory::check(8 * size_of::<(Element, Cursor)>() + 4 * line.rest().len())?;
            let keyword = line.word("a keyword")?;
            match &lowercase(keyword)[..] {
                b"format" => encoding = Some(read_encoding(&mut line)?),
                b"element" => {
                    let name = name_from(line.word("the element's name")?).to_ascii_lowercase();
                    let count = line.integer("the number of elements")?;
                    line.expect_end()?;
                    declared.push((Element { name, count, properties: Vec::new(), cell_list: None }, line));
                }
                b"property" => {
                    let length = if line.accept("list") { Some(read_type(&mut line)?) } else { None };
                    let scalar = read_type(&mut line)?;
                    let name = name_from(line.line("the property's name")?.rest().trim_ascii());
                    let last = declared.last_mut().ok_or_else(|| line.fault("a property comes before any element"))?;
                    last.0.properties.push(Property { name, scalar, length });
                }
                b"end_header" => break line,
                b"comment" | b"obj_info" => {}
                _ if is_damaged(keyword) || !declared.is_empty() && matches!(keyword[0], b'0'..=b'9' | b'-') => {
                    return Err(line.unexpected("format, element, property, comment or end_header", keyword));
                }
                _ => doubts.add(&line, "a line of the header is not understood, and is passed over"),
            }
        };
        let encoding = encoding.ok_or_else(|| last_line.fault("the header has no \"format\" line"))?;
        let (vertex, axes) = find_vertices(&declared, &last_line)?;
        for (element, line) in &mut declared {
            element.cell_list = find_cell_list(element, line, &mut doubts)?;
        }
        if lines_end_in_cr {
            // An LF after this CR is the first byte of the data.
            file.seek(file.position().min(last_line.position() + last_line.rest().len() + 1));
        }
        file.encoding = encoding;
        let elements = declared.into_iter().map(|(element, _)| element).collect();
        Ok(Self { elements, vertex, axes, encoding, notes: doubts.notes().collect() })
    }

    pub fn vertices(&self) -> &Element {
        &self.elements[self.vertex]
    }

    /// Whether the coordinates are all single precision.
    pub fn is_f32(&self) -> bool {
        self.axes.iter().all(|&axis| self.vertices().properties[axis].scalar == Scalar::F32)
    }
}

/// Whether a word is binary data, or a keyword with something stuck to it, whose line must not be passed over.
fn is_damaged(word: &[u8]) -> bool {
    is_binary(word)
        || ["property", "element", "end_header"].iter().any(|keyword| mentions(word, keyword))
            && !word.iter().all(u8::is_ascii_alphabetic)
}

fn find_vertices(declared: &[(Element, Cursor)], last_line: &Cursor) -> Parsed<(usize, Vec<usize>)> {
    let mut found = declared.iter().enumerate().filter(|(_, (element, _))| element.name == "vertex");
    let (vertex, (element, line)) =
        found.next().ok_or_else(|| last_line.fault("the header declares no element \"vertex\""))?;
    if let Some((_, (_, line))) = found.next() {
        return Err(line.fault("the element \"vertex\" is declared twice"));
    }
    check_vertex_limit(element.count as u64).map_err(|cause| line.fault(cause))?;
    let position = |axis: &str| {
        element
            .properties
            .iter()
            .position(|property| property.length.is_none() && property.name.eq_ignore_ascii_case(axis))
    };
    let axes: Vec<usize> = ["x", "y", "z"].into_iter().map_while(position).collect();
    if axes.len() < 2 {
        return Err(line.fault("a vertex needs the properties x and y"));
    }
    Ok((vertex, axes))
}

fn find_cell_list(element: &Element, line: &Cursor, doubts: &mut Doubts) -> Parsed<Option<usize>> {
    if element.count == 0 || !matches!(element.name.as_str(), "face" | "tristrips") {
        return Ok(None);
    }
    let lists = || element.properties.iter().enumerate().filter(|(_, property)| property.length.is_some());
    let is_named = |name: &str| ["vertex_indices", "vertex_index"].iter().any(|known| name.eq_ignore_ascii_case(known));
    if let Some((position, _)) = lists().find(|(_, list)| is_named(&list.name)) {
        return Ok(Some(position));
    }
    let mut of_integers = lists().filter(|(_, list)| list.scalar.is_integer());
    let (Some((position, _)), None) = (of_integers.next(), of_integers.next()) else {
        return Err(line.fault("the element has no list \"vertex_indices\""));
    };
    doubts.add(line, "the element has no list \"vertex_indices\", so its only list of integers is taken for that");
    Ok(Some(position))
}

fn read_encoding(line: &mut Cursor) -> Parsed<Encoding> {
    const FORMATS: &str = "ascii, binary_little_endian or binary_big_endian";
    let word = line.word(FORMATS)?;
    match &lowercase(word)[..] {
        b"ascii" => Ok(Encoding::Text),
        b"binary_little_endian" => Ok(Encoding::Binary(ByteOrder::Little)),
        b"binary_big_endian" => Ok(Encoding::Binary(ByteOrder::Big)),
        _ => Err(line.unexpected(FORMATS, word)),
    }
}

fn read_type(line: &mut Cursor) -> Parsed<Scalar> {
    let word = line.word("a type")?;
    Ok(match &lowercase(word)[..] {
        b"char" | b"int8" => Scalar::I8,
        b"uchar" | b"uint8" => Scalar::U8,
        b"short" | b"int16" => Scalar::I16,
        b"ushort" | b"uint16" => Scalar::U16,
        b"int" | b"int32" => Scalar::I32,
        b"uint" | b"uint32" => Scalar::U32,
        b"int64" => Scalar::I64,
        b"uint64" => Scalar::U64,
        b"float16" => Scalar::F16,
        b"float" | b"float32" => Scalar::F32,
        b"double" | b"float64" => Scalar::F64,
        _ => return Err(line.unexpected("a type such as float or int", word)),
    })
}
