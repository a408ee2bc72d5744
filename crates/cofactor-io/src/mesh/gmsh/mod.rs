//! Gmsh's .msh files, versions 2 and 4.1, in text and binary. Nodes and elements keep the file's order.

mod element_type;
mod geometry;
mod tags;
mod views;

use geometry::Geometry;
use tags::Positions;
use views::{Heading, Views};

use super::{
    Field, Mesh,
    cursor::Cursor,
    error::{Parsed, quoted},
    scalar::{Encoding, Scalar},
};

#[derive(Clone, Copy)]
enum Version {
    Two,
    /// With the type of the writer's `size_t`.
    Four(Scalar),
}

struct Reader {
    version: Option<Version>,
    geometry: Geometry,
    nodes: Option<Positions>,
    has_elements: bool,
    /// Made when first needed, as elements may share a tag so long as no view names it.
    elements: Option<Positions>,
    node_views: Views,
    element_views: Views,
    notes: Vec<String>,
}

pub(super) fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let mut file = Cursor::new(bytes);
    let mut reader = Reader {
        version: None,
        geometry: Geometry::default(),
        nodes: None,
        has_elements: false,
        elements: None,
        node_views: Views::new("node", bytes.len()),
        element_views: Views::new("element", bytes.len()),
        notes: Vec::new(),
    };
    while let Some(word) = file.next_word() {
        let name = word.strip_prefix(b"$").filter(|name| name.iter().all(u8::is_ascii_graphic));
        let name = name.ok_or_else(|| file.unexpected(r#"a section such as "$MeshFormat" or "$Nodes""#, word))?;
        let name = String::from_utf8_lossy(name);
        let read = reader.read_section(&mut file, &name).and_then(|()| file.expect(&format!("$End{name}")));
        read.map_err(|fault| fault.within(format_args!("${name}")))?;
    }
    if reader.nodes.is_none() || !reader.has_elements {
        return Err(file.ended(if reader.nodes.is_none() { "$Nodes" } else { "$Elements" }));
    }
    Ok(reader.into_mesh())
}

impl Reader {
    fn read_section(&mut self, file: &mut Cursor, name: &str) -> Parsed<()> {
        let geometry = &mut self.geometry;
        match (name, self.version, &self.nodes) {
            ("MeshFormat", ..) => self.version = Some(read_format(file)?),
            ("NOD", ..) => return Err(file.fault(unsupported_version("1"))),
            ("Comments", ..) => skip_section(file, name)?,
            (_, None, _) => return Err(file.fault("expected $MeshFormat first")),
            ("Entities" | "PartitionedEntities", Some(Version::Four(size)), _) => {
                geometry.read_entities_4(file, size, name != "Entities")?;
            }
            // Gmsh writes the mesh again before each view that it appends to a file.
            ("Nodes" | "ParametricNodes", Some(version), Some(_)) => self.read_copy(file, version, name)?,
            ("Elements", Some(version), _) if self.has_elements => self.read_copy(file, version, name)?,
            ("Nodes" | "ParametricNodes", Some(version), None) => {
                let heading = file.clone();
                read_nodes(geometry, file, version, name)?;
                let nodes = Positions::new(&geometry.node_tags);
                self.nodes = Some(nodes.map_err(|tag| heading.fault(format!("two nodes have the tag {tag}")))?);
            }
            ("Elements" | "NodeData" | "ElementData", _, None) => return Err(file.fault("expected $Nodes first")),
            ("Elements", Some(version), Some(nodes)) => {
                read_elements(geometry, file, version, nodes)?;
                self.has_elements = true;
            }
            ("NodeData", _, Some(nodes)) => self.node_views.read(file, nodes, geometry.node_tags.len())?,
            ("ElementData", ..) if !self.has_elements => return Err(file.fault("expected $Elements first")),
            ("ElementData", ..) => {
                let known = self.elements.take().map_or_else(|| Positions::new(&geometry.element_tags), Ok);
                let elements = known.map_err(|tag| file.fault(format!("two elements have the tag {tag}")))?;
                self.element_views.read(file, self.elements.insert(elements), geometry.cells.len())?;
            }
            ("ElementNodeData", ..) => {
                let view = Heading::read(file)?.name;
                self.notes.push(format!("the field {view:?} is left out: $ElementNodeData is not supported"));
                skip_section(file, name)?;
            }
            _ => skip_section(file, name)?,
        }
        Ok(())
    }

    /// Reads a second $Nodes or $Elements, which must say what the first did.
    fn read_copy(&self, file: &mut Cursor, version: Version, name: &str) -> Parsed<()> {
        let heading = file.clone();
        let (first, mut copy) = (&self.geometry, Geometry::default());
        let is_same = match &self.nodes {
            Some(nodes) if name == "Elements" => {
                read_elements(&mut copy, file, version, nodes)?;
                copy.cells == first.cells && copy.element_tags == first.element_tags
            }
            _ => {
                read_nodes(&mut copy, file, version, name)?;
                copy.coordinates == first.coordinates && copy.node_tags == first.node_tags
            }
        };
        if is_same { Ok(()) } else { Err(heading.fault("a second, different mesh in one file is not supported")) }
    }

    fn into_mesh(mut self) -> Mesh {
        let Geometry { coordinates, cells, physical, geometrical, .. } = self.geometry;
        let mut mesh = Mesh::unchecked(coordinates.into(), cells);
        mesh.point_fields = self.node_views.into_fields(&mut self.notes);
        mesh.cell_fields = self.element_views.into_fields(&mut self.notes);
        let tags = [("gmsh:physical", physical), ("gmsh:geometrical", geometrical)];
        mesh.cell_tags = tags.map(|(name, labels)| Field::new(name, 1, labels).stored_as(Scalar::I32)).into();
        self.notes.dedup();
        Mesh { notes: self.notes, ..mesh }
    }
}

fn read_nodes(geometry: &mut Geometry, file: &mut Cursor, version: Version, section: &str) -> Parsed<()> {
    match version {
        Version::Two => geometry.read_nodes_2(file, section == "ParametricNodes"),
        Version::Four(size) => geometry.read_nodes_4(file, size),
    }
}

fn read_elements(geometry: &mut Geometry, file: &mut Cursor, version: Version, nodes: &Positions) -> Parsed<()> {
    match version {
        Version::Two => geometry.read_elements_2(file, nodes),
        Version::Four(size) => geometry.read_elements_4(file, size, nodes),
    }
}

fn unsupported_version(version: &str) -> String {
    format!("version {version} of the format is not supported: save the mesh as version 4.1 or 2.2")
}

/// Also sets the cursor's encoding.
fn read_format(file: &mut Cursor) -> Parsed<Version> {
    let number = file.clone().word("a version")?;
    let version: f64 = file.float("a version")?;
    let is_binary = file.integer::<u8>("0 for text or 1 for binary")? != 0;
    let version = match (version, file.integer::<u8>("the size of a number")?) {
        (2.0..3.0, size) if size == 8 || !is_binary => Version::Two,
        (4.1, 4) => Version::Four(Scalar::U32),
        (4.1, 8) => Version::Four(Scalar::U64),
        (2.0..3.0 | 4.1, size) => return Err(file.fault(format!("numbers of {size} bytes are not supported"))),
        _ => return Err(file.fault(unsupported_version(&quoted(number)))),
    };
    file.encoding = Encoding::Text;
    if is_binary {
        file.rest_of_line().expect_end()?;
        file.encoding = match file.take(4, "the number 1 in binary")? {
            [1, 0, 0, 0] => Encoding::Little,
            [0, 0, 0, 1] => Encoding::Big,
            other => return Err(file.unexpected("the number 1 in binary", other)),
        };
    }
    Ok(version)
}

/// Moves to just before the section's closing word.
fn skip_section(file: &mut Cursor, name: &str) -> Parsed<()> {
    let closing = format!("$End{name}");
    let length = memchr::memmem::find(file.rest(), closing.as_bytes()).unwrap_or(usize::MAX);
    file.take(length, closing).map(drop)
}
