//! The cells of a mesh, in the file's order.

use super::CellKind;

/// One cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell<'a> {
    /// Its shape and order.
    pub kind: CellKind,
    /// Its vertices, as indices from 0.
    pub vertices: &'a [u32],
}

/// A list of cells of any kinds. A cell's position here is its index among all the file's cells.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cells {
    pub(super) kinds: Vec<CellKind>,
    /// Where each cell's run of `vertices` ends.
    pub(super) ends: Vec<usize>,
    pub(super) vertices: Vec<u32>,
}

impl Cells {
    /// Cells of one kind, with `N` vertices each.
    pub fn uniform<const N: usize>(kind: CellKind, cells: Vec<[u32; N]>) -> Self {
        let ends = (1..=cells.len()).map(|cell| cell * N).collect();
        Self { kinds: vec![kind; cells.len()], ends, vertices: cells.into_flattened() }
    }

    /// Adds a cell. [`Mesh::new`](super::Mesh::new) checks it.
    pub fn push(&mut self, kind: CellKind, vertices: &[u32]) {
        self.vertices.extend_from_slice(vertices);
        self.close(|_| kind);
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    /// Whether there are none, as in a point cloud.
    pub fn is_empty(&self) -> bool {
        self.kinds.is_empty()
    }

    /// The cell with this index.
    pub fn get(&self, index: usize) -> Option<Cell<'_>> {
        (index < self.len()).then(|| self.at(index))
    }

    /// Every cell in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Cell<'_>> {
        (0..self.len()).map(|index| self.at(index))
    }

    /// The highest dimension of any cell.
    pub fn dimension(&self) -> Option<usize> {
        self.kinds.iter().map(|kind| kind.dimension()).max()
    }

    fn at(&self, index: usize) -> Cell<'_> {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        Cell { kind: self.kinds[index], vertices: &self.vertices[start..self.ends[index]] }
    }

    /// Makes a cell of the vertices pushed since the last one. `kind` is told how many they are.
    pub(super) fn close(&mut self, kind: impl FnOnce(usize) -> CellKind) {
        self.kinds.push(kind(self.vertices.len() - self.ends.last().unwrap_or(&0)));
        self.ends.push(self.vertices.len());
    }

    /// Adds `other`, whose vertex 0 is vertex `first_vertex` here.
    pub(super) fn append(&mut self, other: Self, first_vertex: u32) {
        if self.is_empty() && first_vertex == 0 {
            *self = other;
            return;
        }
        let start = self.vertices.len();
        self.kinds.extend(other.kinds);
        self.ends.extend(other.ends.iter().map(|end| start + end));
        self.vertices.extend(other.vertices.iter().map(|vertex| first_vertex + vertex));
    }

    pub(super) fn check(&self, vertex_count: usize) -> Result<(), String> {
        for (index, Cell { kind, vertices }) in self.iter().enumerate() {
            kind.check_vertex_count(vertices.len()).map_err(|cause| format!("cell {index} ({kind}) {cause}"))?;
            if let Some(&vertex) = vertices.iter().find(|&&vertex| vertex as usize >= vertex_count) {
                return Err(format!("cell {index} ({kind}): {}", out_of_range(vertex.into(), vertex_count)));
            }
        }
        Ok(())
    }
}

pub(super) fn out_of_range(index: i128, vertex_count: usize) -> String {
    format!("vertex index {index} is out of range: there are {vertex_count} vertices, counted from 0")
}
