//! The elements of a Gmsh file, which may come in several sections and may be repeated.

use std::collections::HashSet;

use super::{
    element_type::ElementType,
    entities::Groups,
    layout::{Blocks, INT, Version, skip},
    tags::Positions,
};
use crate::{
    memory,
    mesh::{
        cells::Cells,
        cursor::{Cursor, Encoding},
        error::Parsed,
        growth,
    },
    scalar::Scalar,
};

#[derive(Default)]
pub(super) struct Elements {
    pub cells: Cells,
    pub tags: Vec<u64>,
    /// The physical group and the entity of each element, or 0.
    pub physical: Vec<f64>,
    pub geometrical: Vec<f64>,
}

fn read_type(file: &mut Cursor) -> Parsed<ElementType> {
    let number = file.index(INT, "an element type")?;
    ElementType::from_number(number).ok_or_else(|| file.fault(format!("Gmsh element type {number} is not supported")))
}

impl Elements {
    /// Reads one section.
    pub fn read(file: &mut Cursor, version: Version, nodes: &Positions, groups: &Groups) -> Parsed<Self> {
        let mut elements = Self::default();
        match version {
            Version::Four(layout) => elements.read_blocks(file, layout, nodes, groups)?,
            _ if file.encoding == Encoding::Text => return Self::read_text(file, version, nodes),
            _ => elements.read_binary(file, nodes)?,
        }
        Ok(elements)
    }

    /// Adds those of `section` that are not here yet. Returns whether any of them has the tag of another element.
    pub fn merge(&mut self, section: Self) -> Parsed<bool> {
        if self.tags.is_empty() {
            *self = section;
            return Ok(false);
        }
        if section.tags == self.tags && section.cells == self.cells {
            return Ok(false);
        }
        growth::check_map::<(u64, [usize; 6])>(section.tags.len())?;
        let tags: HashSet<_> = section.tags.iter().collect();
        let earlier = self.tags.iter().zip(self.cells.iter()).filter(|(tag, _)| tags.contains(tag));
        let (shared, copies): (HashSet<u64>, HashSet<_>) =
            earlier.map(|(&tag, cell)| (tag, (tag, cell.kind, cell.vertices))).unzip();
        let (mut new, mut clashes) = (Vec::new(), false);
        for (index, (&tag, cell)) in section.tags.iter().zip(section.cells.iter()).enumerate() {
            if !copies.contains(&(tag, cell.kind, cell.vertices)) {
                clashes |= shared.contains(&tag);
                growth::push(&mut new, index)?;
            }
        }
        for index in new {
            let cell = section.cells.at(index);
            self.cells.add(cell.kind, cell.vertices)?;
            growth::push(&mut self.tags, section.tags[index])?;
            growth::push(&mut self.physical, section.physical[index])?;
            growth::push(&mut self.geometrical, section.geometrical[index])?;
        }
        Ok(clashes)
    }

    /// A line for each element shows a wrong one where it is. Failing that, Gmsh takes any layout.
    fn read_text(file: &mut Cursor, version: Version, nodes: &Positions) -> Parsed<Self> {
        let count: usize = file.integer("the number of elements")?;
        let read = |file: &mut Cursor, by_lines: bool| {
            let mut elements = Self::default();
            for _ in 0..count {
                if by_lines {
                    let mut line = file.line("an element")?;
                    elements.read_text_element(&mut line, version, nodes)?;
                    line.expect_end()?;
                } else {
                    elements.read_text_element(file, version, nodes)?;
                }
            }
            Ok(elements)
        };
        let start = file.clone();
        read(file, true).or_else(|fault| {
            *file = start;
            read(file, false).ok().filter(|_| file.clone().accept_if(|word| word[0] == b'$')).ok_or(fault)
        })
    }

    fn read_text_element(&mut self, text: &mut Cursor, version: Version, nodes: &Positions) -> Parsed<()> {
        growth::push(&mut self.tags, text.integer("the tag of an element")?)?;
        let element = read_type(text)?;
        let labels = if version == Version::One { 2 } else { text.integer("the number of tags")? };
        self.read_labels(text, labels)?;
        if version == Version::One && text.integer::<usize>("the number of nodes")? != element.nodes {
            return Err(text.fault(format!("expected {} nodes for a {}", element.nodes, element.kind)));
        }
        self.read_cell(text, element, INT, nodes)
    }

    fn read_binary(&mut self, file: &mut Cursor, nodes: &Positions) -> Parsed<()> {
        let mut left: usize = file.integer("the number of elements")?;
        file.start_data()?;
        while left > 0 {
            let element = read_type(file)?;
            let count: usize = file.index(INT, "the number of elements in a block")?;
            left = left.checked_sub(count).ok_or_else(|| file.fault("the blocks hold more elements than declared"))?;
            let labels = file.index(INT, "the number of tags")?;
            for _ in 0..count {
                growth::push(&mut self.tags, file.index(INT, "the tag of an element")?)?;
                self.read_labels(file, labels)?;
                self.read_cell(file, element, INT, nodes)?;
            }
        }
        Ok(())
    }

    fn read_blocks(&mut self, file: &mut Cursor, layout: Blocks, nodes: &Positions, groups: &Groups) -> Parsed<()> {
        let tag = layout.tag();
        layout.read(file, "elements", |file, entity| {
            let element = read_type(file)?;
            let count = file.index(layout.size, "the number of elements in a block")?;
            memory::reserve(&mut self.cells.vertices, file.room_for(count, element.nodes, tag, "elements")?)?;
            memory::reserve(&mut self.tags, count)?;
            for _ in 0..count {
                self.tags.push(file.index(tag, "the tag of an element")?);
                self.read_cell(file, element, tag, nodes)?;
            }
            growth::resize(&mut self.physical, self.cells.len(), groups.get(&entity).copied().unwrap_or(0).into())?;
            growth::resize(&mut self.geometrical, self.cells.len(), entity.1.into())?;
            Ok(count)
        })
    }

    /// The physical group, the entity, and then partitions.
    fn read_labels(&mut self, file: &mut Cursor, count: usize) -> Parsed<()> {
        for (position, labels) in [&mut self.physical, &mut self.geometrical].into_iter().enumerate() {
            growth::push(labels, if position < count { file.index::<i32>(INT, "a tag")?.into() } else { 0.0 })?;
        }
        skip(file, INT, count.saturating_sub(2))
    }

    fn read_cell(&mut self, file: &mut Cursor, element: ElementType, scalar: Scalar, nodes: &Positions) -> Parsed<()> {
        let vertices = &mut self.cells.vertices;
        let start = vertices.len();
        memory::reserve(vertices, element.nodes + element.vtk_order.len())?;
        for _ in 0..element.nodes {
            let tag = file.index(scalar, "the tag of a node")?;
            vertices.push(nodes.get(tag).ok_or_else(|| file.fault(format!("there is no node with tag {tag}")))? as u32);
        }
        if !element.vtk_order.is_empty() {
            element.vtk_order.iter().for_each(|&node| vertices.push(vertices[start + usize::from(node)]));
            vertices.drain(start..start + element.nodes);
        }
        Ok(self.cells.close(|_| element.kind)?)
    }
}
