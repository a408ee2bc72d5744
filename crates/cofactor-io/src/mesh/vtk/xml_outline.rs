//! The elements of a VTK XML file, with each array located but not decoded.

use std::ops::Range;

use quick_xml::{
    Reader, XmlVersion,
    events::{BytesStart, Event},
};

use crate::mesh::{
    cursor::parse_integer,
    error::{Fault, Parsed, quoted},
};

/// VTKFile, the dataset, Piece, a part such as PointData, DataArray. What lies deeper is cached ranges and the like.
const ARRAY_DEPTH: usize = 5;

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    pub children: Vec<Element>,
    /// Where its text lies, if it is an array that has any.
    pub text: Option<Range<usize>>,
    offset: usize,
    attributes: Vec<(String, String)>,
}

impl Element {
    fn new(tag: &BytesStart, offset: usize) -> Parsed<Self> {
        let mut element = Self { name: tag.name().0.to_owned(), offset, ..Self::default() };
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|cause| broken(offset, cause))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|cause| broken(offset, cause))?;
            element.attributes.push((attribute.key.0.to_owned(), value.into_owned()));
        }
        Ok(element)
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault { offset: self.offset, binary: false, cause: cause.into() }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    pub fn require(&self, key: &str) -> Parsed<&str> {
        self.get(key).ok_or_else(|| self.fault(format!("<{}> has no attribute {key}", self.name)))
    }

    pub fn unknown(&self, key: &str) -> Fault {
        self.fault(format!("unknown {key} {}", quoted(self.get(key).unwrap_or_default().as_bytes())))
    }

    /// An attribute that is a count. It is required unless there is a `default`.
    pub fn count(&self, key: &str, default: Option<usize>) -> Parsed<usize> {
        if let (None | Some(""), Some(default)) = (self.get(key), default) {
            return Ok(default);
        }
        let text = self.require(key)?.trim().as_bytes();
        let count = parse_integer(text).and_then(|count| count.try_into().ok());
        count.ok_or_else(|| self.fault(format!("expected a whole number for {key}, found {}", quoted(text))))
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn arrays(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| matches!(child.name.as_str(), "DataArray" | "Array"))
    }
}

fn broken(offset: usize, cause: impl std::fmt::Display) -> Fault {
    let cause: String = cause.to_string().chars().take(120).collect();
    Fault { offset, binary: false, cause: format!("broken XML: {}", cause.escape_debug()) }
}

/// The root element. The text of its child AppendedData, if any, is what follows the underscore there.
pub(super) fn read(bytes: &[u8]) -> Parsed<Element> {
    let mut reader = Reader::from_reader(bytes);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    let mut depth = 0;
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|cause| broken(start, cause))?;
        let end = reader.buffer_position() as usize;
        match event {
            Event::Start(tag) => {
                depth += 1;
                if depth > ARRAY_DEPTH {
                    continue;
                }
                let mut element = Element::new(&tag, start)?;
                if depth == 2 && element.name == "AppendedData" {
                    // Raw data is not XML, so the parser must stop here.
                    element.text = Some(appended_range(bytes, end)?);
                    open[0].children.push(element);
                    return Ok(open.swap_remove(0));
                }
                open.push(element);
            }
            Event::End(_) if depth > ARRAY_DEPTH => depth -= 1,
            Event::End(_) => {
                let closed = open.pop().ok_or_else(|| broken(start, "an end tag has no start"))?;
                depth -= 1;
                match open.last_mut() {
                    Some(parent) => parent.children.push(closed),
                    None => return Ok(closed),
                }
            }
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if depth == ARRAY_DEPTH => {
                let is_blank = bytes[start..end].trim_ascii().is_empty();
                if !is_blank && open[depth - 1].text.replace(start..end).is_some() {
                    return Err(broken(start, "markup interrupts the values of an array"));
                }
            }
            Event::Eof => {
                let name = open.last().map_or("VTKFile", |element| &element.name);
                let cause = format!("expected </{}>, but the file ends", name.escape_debug());
                return Err(Fault { offset: end, binary: false, cause });
            }
            _ => {}
        }
    }
}

fn appended_range(bytes: &[u8], start: usize) -> Parsed<Range<usize>> {
    let fault = |offset, cause: &str| Fault { offset, binary: true, cause: cause.into() };
    let end = memchr::memmem::rfind(&bytes[start..], b"</AppendedData>").map(|length| start + length);
    let end = end.ok_or_else(|| fault(bytes.len(), "expected </AppendedData>, but the file ends"))?;
    match bytes[start..end].trim_ascii_start() {
        [] => Ok(end..end),
        [b'_', data @ ..] => Ok(end - data.len()..end),
        _ => Err(fault(start, "the appended data does not begin with an underscore")),
    }
}
