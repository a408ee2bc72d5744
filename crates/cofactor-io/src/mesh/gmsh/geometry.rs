//! The nodes, elements and entities of a Gmsh file, in the layouts of versions 2 and 4.1.

use std::collections::HashMap;

use super::{element_type::ElementType, tags::Positions};
use crate::mesh::{
    Cells,
    cursor::Cursor,
    data::check_vertex_limit,
    error::Parsed,
    scalar::{Encoding, Scalar},
};

const INT: Scalar = Scalar::I32;

#[derive(Default)]
pub(super) struct Geometry {
    pub coordinates: Vec<f64>,
    pub node_tags: Vec<u64>,
    pub cells: Cells,
    pub element_tags: Vec<u64>,
    /// The physical group and the entity of each element, or 0.
    pub physical: Vec<f64>,
    pub geometrical: Vec<f64>,
    /// The first physical group of each entity, by dimension and tag.
    groups: HashMap<(usize, i32), i32>,
}

fn skip(file: &mut Cursor, scalar: Scalar, count: usize) -> Parsed<()> {
    (0..count).try_for_each(|_| file.value(scalar, "a number").map(drop))
}

fn read_dimension(file: &mut Cursor) -> Parsed<usize> {
    match file.index(INT, "a dimension")? {
        dimension @ 0..=3 => Ok(dimension),
        other => Err(file.fault(format!("expected a dimension from 0 to 3, found {other}"))),
    }
}

fn read_element_type(file: &mut Cursor) -> Parsed<ElementType> {
    let number = file.index(INT, "an element type")?;
    ElementType::from_number(number).ok_or_else(|| file.fault(format!("Gmsh element type {number} is not supported")))
}

impl Geometry {
    fn reserve_nodes(&mut self, file: &Cursor, count: usize) -> Parsed<()> {
        self.coordinates.reserve(file.room_for(count, 3, Scalar::F64, "nodes")?);
        self.node_tags.reserve(count);
        check_vertex_limit((self.node_tags.len() + count) as u64).map_err(|cause| file.fault(cause))
    }

    fn read_position(&mut self, file: &mut Cursor) -> Parsed<()> {
        for _ in 0..3 {
            self.coordinates.push(file.value(Scalar::F64, "a coordinate")?);
        }
        Ok(())
    }

    fn read_cell(&mut self, file: &mut Cursor, element: ElementType, scalar: Scalar, nodes: &Positions) -> Parsed<()> {
        let vertices = &mut self.cells.vertices;
        let start = vertices.len();
        for _ in 0..element.nodes {
            let tag = file.index(scalar, "the tag of a node")?;
            vertices.push(nodes.get(tag).ok_or_else(|| file.fault(format!("there is no node with tag {tag}")))? as u32);
        }
        if !element.vtk_order.is_empty() {
            element.vtk_order.iter().for_each(|&node| vertices.push(vertices[start + usize::from(node)]));
            vertices.drain(start..start + element.nodes);
        }
        self.cells.close(|_| element.kind);
        Ok(())
    }

    pub fn read_nodes_2(&mut self, file: &mut Cursor, parametric: bool) -> Parsed<()> {
        let count = file.integer("the number of nodes")?;
        file.start_data()?;
        self.reserve_nodes(file, count)?;
        for _ in 0..count {
            self.node_tags.push(file.index(INT, "the tag of a node")?);
            self.read_position(file)?;
            if parametric {
                let dimension = read_dimension(file)?;
                skip(file, INT, 1)?;
                // A node inside a volume has no parameters in this version.
                skip(file, Scalar::F64, dimension % 3)?;
            }
        }
        Ok(())
    }

    pub fn read_elements_2(&mut self, file: &mut Cursor, nodes: &Positions) -> Parsed<()> {
        let mut left: usize = file.integer("the number of elements")?;
        file.start_data()?;
        while left > 0 {
            if file.encoding == Encoding::Text {
                let mut line = file.line("an element")?;
                self.element_tags.push(line.integer("the tag of an element")?);
                let element = read_element_type(&mut line)?;
                let labels = line.integer("the number of tags")?;
                self.read_labels(&mut line, labels)?;
                self.read_cell(&mut line, element, INT, nodes)?;
                line.expect_end()?;
                left -= 1;
                continue;
            }
            let element = read_element_type(file)?;
            let count: usize = file.index(INT, "the number of elements in a block")?;
            left = left.checked_sub(count).ok_or_else(|| file.fault("the blocks hold more elements than declared"))?;
            let labels = file.index(INT, "the number of tags")?;
            for _ in 0..count {
                self.element_tags.push(file.index(INT, "the tag of an element")?);
                self.read_labels(file, labels)?;
                self.read_cell(file, element, INT, nodes)?;
            }
        }
        Ok(())
    }

    /// The physical group, the entity, and then partitions.
    fn read_labels(&mut self, file: &mut Cursor, count: usize) -> Parsed<()> {
        for (position, labels) in [&mut self.physical, &mut self.geometrical].into_iter().enumerate() {
            labels.push(if position < count { file.index::<i32>(INT, "a tag")?.into() } else { 0.0 });
        }
        skip(file, INT, count.saturating_sub(2))
    }

    /// `size` is the type of the file's `size_t`, here and below.
    pub fn read_entities_4(&mut self, file: &mut Cursor, size: Scalar, partitioned: bool) -> Parsed<()> {
        let read_list = |file: &mut Cursor| {
            let count = file.index(size, "the length of a list")?;
            file.indices::<i32>(INT, count, "a tag")
        };
        file.start_data()?;
        if partitioned {
            skip(file, size, 1)?;
            let ghosts: usize = file.index(size, "the number of ghost entities")?;
            skip(file, INT, ghosts.saturating_mul(2))?;
        }
        for (dimension, count) in file.indices::<usize>(size, 4, "a number of entities")?.into_iter().enumerate() {
            for _ in 0..count {
                let tag = file.index(INT, "the tag of an entity")?;
                if partitioned {
                    skip(file, INT, 2)?;
                    read_list(file)?;
                }
                skip(file, Scalar::F64, if dimension == 0 { 3 } else { 6 })?;
                if let Some(&group) = read_list(file)?.first() {
                    self.groups.insert((dimension, tag), group);
                }
                if dimension > 0 {
                    read_list(file)?;
                }
            }
        }
        Ok(())
    }

    pub fn read_nodes_4(&mut self, file: &mut Cursor, size: Scalar) -> Parsed<()> {
        read_blocks(file, size, "nodes", |file| {
            let dimension = read_dimension(file)?;
            skip(file, INT, 1)?;
            let parametric = file.index::<u8>(INT, "0 or 1 for parametric nodes")? != 0;
            let count = file.index(size, "the number of nodes in a block")?;
            self.reserve_nodes(file, count)?;
            self.node_tags.extend(file.indices::<u64>(size, count, "the tag of a node")?);
            for _ in 0..count {
                self.read_position(file)?;
                skip(file, Scalar::F64, if parametric { dimension } else { 0 })?;
            }
            Ok(count)
        })
    }

    pub fn read_elements_4(&mut self, file: &mut Cursor, size: Scalar, nodes: &Positions) -> Parsed<()> {
        read_blocks(file, size, "elements", |file| {
            let entity = (read_dimension(file)?, file.index(INT, "the tag of an entity")?);
            let element = read_element_type(file)?;
            let count = file.index(size, "the number of elements in a block")?;
            self.cells.vertices.reserve(file.room_for(count, element.nodes, size, "elements")?);
            for _ in 0..count {
                self.element_tags.push(file.index(size, "the tag of an element")?);
                self.read_cell(file, element, size, nodes)?;
            }
            self.physical.resize(self.cells.len(), self.groups.get(&entity).copied().unwrap_or(0).into());
            self.geometrical.resize(self.cells.len(), entity.1.into());
            Ok(count)
        })
    }
}

/// Reads a section's heading and blocks, and checks that the counts which `read_block` returns add up.
fn read_blocks(
    file: &mut Cursor,
    size: Scalar,
    what: &str,
    mut read_block: impl FnMut(&mut Cursor) -> Parsed<usize>,
) -> Parsed<()> {
    file.start_data()?;
    let blocks: usize = file.index(size, "the number of blocks")?;
    let declared: usize = file.index(size, format_args!("the number of {what}"))?;
    let heading = file.clone();
    skip(file, size, 2)?;
    let found = (0..blocks).map(|_| read_block(file)).sum::<Parsed<usize>>()?;
    if found != declared {
        return Err(heading.fault(format!("{declared} {what} are declared, but the blocks hold {found}")));
    }
    Ok(())
}
