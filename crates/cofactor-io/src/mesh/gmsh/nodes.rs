//! The nodes of a Gmsh file, which may come in several sections and may be repeated.

use std::collections::{HashMap, hash_map::Entry};

use super::{
    layout::{Blocks, INT, Version, read_dimension, skip},
    tags::Positions,
};
use crate::{
    memory,
    mesh::{cursor::Cursor, data::check_vertex_limit, error::Parsed, growth},
    scalar::Scalar,
};

#[derive(Default)]
pub(super) struct Nodes {
    pub coordinates: Vec<f64>,
    pub tags: Vec<u64>,
    pub positions: Positions,
}

impl Nodes {
    /// Adds the nodes of one section. One that comes again must be in the same place.
    pub fn read(&mut self, file: &mut Cursor, version: Version, parametric: bool) -> Parsed<()> {
        let (heading, earlier) = (file.clone(), self.tags.len());
        match version {
            Version::One | Version::Two => self.read_list(file, parametric)?,
            Version::Four(layout) => self.read_blocks(file, layout)?,
        }
        // Gmsh writes the mesh again before each view that it appends to a file.
        let (tags, coordinates) = (self.tags.split_at(earlier), self.coordinates.split_at(3 * earlier));
        if tags.0 == tags.1 && coordinates.0 == coordinates.1 {
            self.truncate(earlier);
            return Ok(());
        }
        if let Ok(positions) = Positions::new(&self.tags)? {
            self.positions = positions;
            return Ok(());
        }
        self.merge_copies().map_err(|fault| heading.fault(fault))
    }

    fn truncate(&mut self, count: usize) {
        self.tags.truncate(count);
        self.coordinates.truncate(3 * count);
    }

    fn merge_copies(&mut self) -> Parsed<()> {
        growth::check_map::<(u64, usize)>(self.tags.len())?;
        let mut kept = HashMap::with_capacity(self.tags.len());
        let places = self.coordinates.as_chunks_mut::<3>().0;
        for node in 0..self.tags.len() {
            let (tag, next) = (self.tags[node], kept.len());
            match kept.entry(tag) {
                Entry::Vacant(entry) => (self.tags[next], places[next], _) = (tag, places[node], entry.insert(next)),
                Entry::Occupied(first) if places[*first.get()] == places[node] => {}
                Entry::Occupied(_) => {
                    return Err(format!("two nodes have the tag {tag}, and lie in different places").into());
                }
            }
        }
        self.truncate(kept.len());
        self.positions = Positions::Map(kept);
        Ok(())
    }

    fn reserve(&mut self, file: &Cursor, count: usize) -> Parsed<()> {
        memory::reserve(&mut self.coordinates, file.room_for(count, 3, Scalar::F64, "nodes")?)?;
        memory::reserve(&mut self.tags, count)?;
        check_vertex_limit((self.tags.len() + count) as u64).map_err(|cause| file.fault(cause))
    }

    fn read_place(&mut self, file: &mut Cursor) -> Parsed<()> {
        for _ in 0..3 {
            self.coordinates.push(file.value(Scalar::F64, "a coordinate")?);
        }
        Ok(())
    }

    fn read_list(&mut self, file: &mut Cursor, parametric: bool) -> Parsed<()> {
        let count = file.integer("the number of nodes")?;
        file.start_data()?;
        self.reserve(file, count)?;
        for _ in 0..count {
            self.tags.push(file.index(INT, "the tag of a node")?);
            self.read_place(file)?;
            if parametric {
                let dimension = read_dimension(file)?;
                skip(file, INT, 1)?;
                // A node inside a volume has no parameters in this version.
                skip(file, Scalar::F64, dimension % 3)?;
            }
        }
        Ok(())
    }

    fn read_blocks(&mut self, file: &mut Cursor, layout: Blocks) -> Parsed<()> {
        layout.read(file, "nodes", |file, (dimension, _)| {
            let parametric = file.index::<u8>(INT, "0 or 1 for parametric nodes")? != 0;
            let count = file.index(layout.size, "the number of nodes in a block")?;
            self.reserve(file, count)?;
            if !layout.is_4_0 {
                self.tags.extend(file.indices::<u64>(layout.size, count, "the tag of a node")?);
            }
            for _ in 0..count {
                if layout.is_4_0 {
                    self.tags.push(file.index(INT, "the tag of a node")?);
                }
                self.read_place(file)?;
                skip(file, Scalar::F64, if parametric { dimension } else { 0 })?;
            }
            Ok(count)
        })
    }
}
