//! $Entities and $PartitionedEntities, which give the physical groups of version 4.

use std::collections::HashMap;

use super::layout::{Blocks, INT, skip};
use crate::{
    mesh::{cursor::Cursor, error::Parsed, growth},
    scalar::Scalar,
};

/// The first physical group of each entity, by dimension and tag.
pub(super) type Groups = HashMap<(usize, i32), i32>;

pub(super) fn read(file: &mut Cursor, layout: Blocks, partitioned: bool, groups: &mut Groups) -> Parsed<()> {
    let size = layout.size;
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
        growth::check_map::<((usize, i32), i32)>(groups.len() + file.room_for(count, 1, INT, "entities")?)?;
        for _ in 0..count {
            let tag = file.index(INT, "the tag of an entity")?;
            if partitioned {
                skip(file, INT, 2)?;
                read_list(file)?;
            }
            // A box, or in 4.1 a point's position.
            skip(file, Scalar::F64, if dimension == 0 && !layout.is_4_0 { 3 } else { 6 })?;
            if let Some(&group) = read_list(file)?.first() {
                groups.insert((dimension, tag), group);
            }
            if dimension > 0 {
                read_list(file)?;
            }
        }
    }
    Ok(())
}
