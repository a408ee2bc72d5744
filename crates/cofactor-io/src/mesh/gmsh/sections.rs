//! The sections of a Gmsh file, in turn.

use super::{
    elements::Elements,
    entities::{self, Groups},
    layout::{Blocks, READINGS_OF_4_0, Version, read_format},
    nodes::Nodes,
    tags::Positions,
    views::{Heading, Views},
};
use crate::{
    memory,
    mesh::{
        cursor::{Cursor, Encoding},
        data::Mesh,
        doubts::Doubts,
        error::Parsed,
        floats::Field,
        text::is_binary,
    },
    scalar::Scalar,
};

struct Reader {
    version: Option<Version>,
    /// How to read the file if it says that it is of version 4.0.
    reading_of_4_0: Blocks,
    groups: Groups,
    nodes: Option<Nodes>,
    elements: Option<Elements>,
    /// Made when first needed, as elements may share a tag so long as no view names it.
    element_positions: Option<Positions>,
    node_views: Views,
    element_views: Views,
    notes: Vec<String>,
    doubts: Doubts,
}

pub fn read(bytes: &[u8]) -> Parsed<Mesh> {
    read_file(bytes, true)
}

pub fn read_with_or_without_elements(bytes: &[u8]) -> Parsed<Mesh> {
    read_file(bytes, false)
}

fn read_file(bytes: &[u8], needs_elements: bool) -> Parsed<Mesh> {
    let [usual, others @ ..] = READINGS_OF_4_0;
    let mut reader = Reader::new(bytes.len(), usual);
    if let Err(fault) = reader.read_sections(bytes) {
        let retry = |reading| {
            let mut reader = Reader::new(bytes.len(), reading);
            reader.read_sections(bytes).ok().map(|()| reader)
        };
        let is_4_0 = reader.version == Some(Version::Four(usual));
        drop(reader);
        reader = others.into_iter().filter(|_| is_4_0).find_map(retry).ok_or(fault)?;
    }
    let file = Cursor::new(bytes);
    let nodes = reader.nodes.take().ok_or_else(|| file.ended("$Nodes"))?;
    if reader.elements.is_none() {
        if needs_elements {
            return Err(file.ended("$Elements"));
        }
        reader.notes.push("the file ends without $Elements, so it may have been cut off".into());
    }
    reader.into_mesh(nodes)
}

impl Reader {
    fn new(file_size: usize, reading_of_4_0: Blocks) -> Self {
        Self {
            version: None,
            reading_of_4_0,
            groups: Groups::new(),
            nodes: None,
            elements: None,
            element_positions: None,
            node_views: Views::new("node", file_size),
            element_views: Views::new("element", file_size),
            notes: Vec::new(),
            doubts: Doubts::default(),
        }
    }

    fn read_sections(&mut self, bytes: &[u8]) -> Parsed<()> {
        const LONGEST_NAME: usize = 100;
        let file = &mut Cursor::new(bytes);
        // A whole file ends with a closing word, even in binary.
        file.drop_padding();
        while let Some(word) = file.next_word() {
            let is_name =
                |name: &&[u8]| (1..LONGEST_NAME).contains(&name.len()) && name.iter().all(u8::is_ascii_graphic);
            let Some(name) = word.strip_prefix(b"$").filter(is_name).map(String::from_utf8_lossy) else {
                let heading = file.clone();
                if word.contains(&b'$') || is_binary(word) || is_binary(file.rest_of_line().rest()) {
                    return Err(heading.unexpected(r#"a section such as "$MeshFormat" or "$Nodes""#, word));
                }
                if word[0] != b'#' {
                    self.doubts.add(&heading, "a line outside any section is passed over");
                }
                continue;
            };
            let read = self.read_section(file, &name).and_then(|()| self.close_section(file, &name));
            read.map_err(|fault| fault.within(format_args!("${name}")))?;
        }
        Ok(())
    }

    fn read_section(&mut self, file: &mut Cursor, name: &str) -> Parsed<()> {
        let section = name.to_ascii_lowercase();
        if section == "nod" {
            self.version.get_or_insert(Version::One);
        }
        match (section.as_str(), self.version, &self.nodes) {
            ("meshformat", ..) => {
                let version = read_format(file)?;
                let is_4_0 = version == Version::Four(READINGS_OF_4_0[0]);
                self.version = Some(if is_4_0 { Version::Four(self.reading_of_4_0) } else { version });
            }
            ("comments", ..) => skip_section(file, name)?,
            (_, None, _) => return Err(file.fault("expected $MeshFormat first")),
            ("entities" | "partitionedentities", Some(Version::Four(layout)), _) => {
                entities::read(file, layout, section != "entities", &mut self.groups)?;
            }
            ("nodes" | "parametricnodes" | "nod", Some(version), _) => {
                self.nodes.get_or_insert_default().read(file, version, section == "parametricnodes")?;
            }
            ("elements" | "elm" | "nodedata" | "elementdata", _, None) => {
                return Err(file.fault("expected $Nodes first"));
            }
            ("elements" | "elm", Some(version), Some(nodes)) => {
                let heading = file.clone();
                let read = Elements::read(file, version, &nodes.positions, &self.groups)?;
                if self.elements.get_or_insert_default().merge(read)? {
                    self.doubts.add(&heading, "this section gives earlier tags to other elements, and both are kept");
                }
                self.element_positions = None;
            }
            ("nodedata", _, Some(nodes)) => {
                self.node_views.read(file, &nodes.positions, nodes.tags.len(), &mut self.doubts)?
            }
            ("elementdata", ..) => {
                let tags = &self.elements.as_ref().ok_or_else(|| file.fault("expected $Elements first"))?.tags;
                let positions = match self.element_positions.take() {
                    Some(positions) => positions,
                    None => {
                        Positions::new(tags)?.map_err(|tag| file.fault(format!("two elements have the tag {tag}")))?
                    }
                };
                self.element_views.read(
                    file,
                    self.element_positions.insert(positions),
                    tags.len(),
                    &mut self.doubts,
                )?;
            }
            ("elementnodedata", ..) => {
                let note =
                    format!("the field {:?} is left out: $ElementNodeData is not supported", Heading::read(file)?.name);
                memory::check(8 * note.len())?;
                self.notes.push(note);
                skip_section(file, name)?;
            }
            _ => skip_section(file, name)?,
        }
        Ok(())
    }

    /// Gmsh passes over whatever text comes before the closing word.
    fn close_section(&mut self, file: &mut Cursor, name: &str) -> Parsed<()> {
        let (closing, mut ahead) = (format!("$End{name}"), file.clone());
        let mut spare = None;
        while file.encoding == Encoding::Text && ahead.accept_if(|word| word[0] != b'$') {
            spare.get_or_insert_with(|| ahead.clone());
        }
        let Some(spare) = spare.filter(|_| ahead.accept(&closing)) else { return file.expect(&closing) };
        self.doubts.add(&spare, "a section holds more than it declares, and the rest is left out");
        *file = ahead;
        Ok(())
    }

    fn into_mesh(mut self, nodes: Nodes) -> Parsed<Mesh> {
        let Elements { cells, physical, geometrical, .. } = self.elements.unwrap_or_default();
        let mut mesh = Mesh::unchecked(nodes.coordinates.into(), cells);
        mesh.point_fields = self.node_views.into_fields(nodes.tags.len(), &mut self.notes)?;
        mesh.cell_fields = self.element_views.into_fields(mesh.cells.len(), &mut self.notes)?;
        let tags = [("gmsh:physical", physical), ("gmsh:geometrical", geometrical)];
        mesh.cell_tags = tags.map(|(name, labels)| Field::new(name, 1, labels).stored_as(Scalar::I32)).into();
        self.notes.dedup();
        Ok(Mesh { notes: self.doubts.notes().chain(self.notes).collect(), ..mesh })
    }
}

/// Moves to just before the section's closing word.
fn skip_section(file: &mut Cursor, name: &str) -> Parsed<()> {
    let (closing, rest) = (format!("$End{name}"), file.rest());
    let closes =
        |&at: &usize| rest[at..].get(..closing.len()).is_some_and(|word| word.eq_ignore_ascii_case(closing.as_bytes()));
    file.take(memchr::memchr_iter(b'$', rest).find(closes).unwrap_or(usize::MAX), &closing).map(drop)
}
