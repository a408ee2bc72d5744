//! From the tags by which Gmsh names nodes and elements to their positions in the file.

use std::collections::HashMap;

use crate::{
    memory::{self, OutOfMemory},
    mesh::growth,
};

/// Tags may be sparse and in any order, so memory follows how many there are and not how large.
pub(super) enum Positions {
    Consecutive { first: u64, count: usize },
    Table { first: u64, positions: Vec<Option<u32>> },
    Map(HashMap<u64, usize>),
}

impl Default for Positions {
    fn default() -> Self {
        Self::Consecutive { first: 0, count: 0 }
    }
}

impl Positions {
    /// The inner error is a tag that comes twice.
    pub fn new(tags: &[u64]) -> Result<Result<Self, u64>, OutOfMemory> {
        const SPARSEST_TABLE: u64 = 4;
        let first = tags.iter().copied().min().unwrap_or(0);
        let span = tags.iter().max().map_or(0, |last| last - first);
        if tags.iter().zip(0..).all(|(tag, position)| tag - first == position) {
            return Ok(Ok(Self::Consecutive { first, count: tags.len() }));
        }
        if span < SPARSEST_TABLE * tags.len() as u64 && tags.len() < u32::MAX as usize {
            let mut positions = memory::filled(None, span as usize + 1)?;
            let mut numbered = tags.iter().zip(0..);
            let twice = numbered.find(|&(tag, position)| positions[(tag - first) as usize].replace(position).is_some());
            return Ok(twice.map_or(Ok(Self::Table { first, positions }), |(&tag, _)| Err(tag)));
        }
        growth::check_map::<(u64, usize)>(tags.len())?;
        let mut map = HashMap::with_capacity(tags.len());
        let twice = tags.iter().enumerate().find(|&(position, &tag)| map.insert(tag, position).is_some());
        Ok(twice.map_or(Ok(Self::Map(map)), |(_, &tag)| Err(tag)))
    }

    #[inline]
    pub fn get(&self, tag: u64) -> Option<usize> {
        let offset = |first: &u64| usize::try_from(tag.checked_sub(*first)?).ok();
        match self {
            Self::Consecutive { first, count } => offset(first).filter(|offset| offset < count),
            Self::Table { first, positions } => positions.get(offset(first)?)?.map(|position| position as usize),
            Self::Map(map) => map.get(&tag).copied(),
        }
    }
}
