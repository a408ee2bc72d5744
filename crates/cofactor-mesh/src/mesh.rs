//! A mesh of simplices and the fields on it, over borrowed or owned slices.

use std::borrow::Cow;

use crate::error::MeshError;
use crate::machine::prefetch;

/// The kind of a mesh's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellKind {
    /// Three vertices, with two or three coordinates each.
    Triangle,
    /// Four vertices, with three coordinates each.
    Tetrahedron,
}

impl CellKind {
    /// The vertices of one cell, and so the weights of one point.
    pub const fn corners(self) -> usize {
        match self {
            Self::Triangle => 3,
            Self::Tetrahedron => 4,
        }
    }
}

/// Vertices, and cells of one kind that name them by 0-based index. Cells may have either orientation, and may overlap.
#[derive(Clone, Debug)]
pub struct Mesh<'a> {
    vertices: Cow<'a, [f64]>,
    dimension: usize,
    cells: Cow<'a, [u32]>,
    kind: CellKind,
}

impl<'a> Mesh<'a> {
    /// Tetrahedra: three coordinates for each vertex, four indices for each cell.
    pub fn tetrahedra(
        vertices: impl Into<Cow<'a, [f64]>>,
        cells: impl Into<Cow<'a, [u32]>>,
    ) -> Result<Self, MeshError> {
        Self { vertices: vertices.into(), dimension: 3, cells: cells.into(), kind: CellKind::Tetrahedron }.checked()
    }

    /// Triangles: `dimension` (2 or 3) coordinates for each vertex, three indices for each cell.
    pub fn triangles(
        vertices: impl Into<Cow<'a, [f64]>>,
        dimension: usize,
        cells: impl Into<Cow<'a, [u32]>>,
    ) -> Result<Self, MeshError> {
        Self { vertices: vertices.into(), dimension, cells: cells.into(), kind: CellKind::Triangle }.checked()
    }

    fn checked(self) -> Result<Self, MeshError> {
        let corners = self.kind.corners();
        if !(2..=3).contains(&self.dimension) {
            return Err(MeshError::Dimension(self.dimension));
        }
        MeshError::whole_rows("vertices", self.vertices.len(), self.dimension)?;
        MeshError::whole_rows("cells", self.cells.len(), corners)?;
        if self.cell_count() >= u32::MAX as usize {
            return Err(MeshError::TooManyCells(self.cell_count()));
        }
        let vertices = self.vertex_count();
        if self.cells.iter().fold(0, |most, &vertex| vertex.max(most)) as usize >= vertices
            && let Some(at) = self.cells.iter().position(|&vertex| vertex as usize >= vertices)
        {
            return Err(MeshError::NoSuchVertex { cell: at / corners, vertex: self.cells[at], vertices });
        }
        // A vertex that no cell names may hold anything.
        if !self.vertices.iter().fold(true, |all, x| all & x.is_finite())
            && let Some(&vertex) = self.cells.iter().find(|&&vertex| !self.vertex(vertex).iter().all(|x| x.is_finite()))
        {
            return Err(MeshError::VertexNotFinite(vertex));
        }
        Ok(self)
    }

    /// The kind of its cells.
    pub fn kind(&self) -> CellKind {
        self.kind
    }

    /// The coordinates stored for each vertex: 2 or 3.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The vertices' coordinates, row by row.
    pub fn vertices(&self) -> &[f64] {
        &self.vertices
    }

    /// The cells' vertex indices, row by row.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.vertices.len() / self.dimension
    }

    /// The number of cells, flat ones included.
    pub fn cell_count(&self) -> usize {
        self.cells.len() / self.kind.corners()
    }

    /// A vertex in space, padded to one vector. A mesh with two coordinates lies in z = 0.
    #[inline(always)]
    pub(crate) fn vertex(&self, vertex: u32) -> [f64; 4] {
        let start = vertex as usize * self.dimension;
        match self.vertices[start..start + self.dimension] {
            [x, y, z] => [x, y, z, 0.0],
            ref flat => [flat[0], flat[1], 0.0, 0.0],
        }
    }

    #[inline(always)]
    pub(crate) fn cell<const CORNERS: usize>(&self, cell: u32) -> &[u32; CORNERS] {
        &self.cells.as_chunks().0[cell as usize]
    }

    #[inline(always)]
    pub(crate) fn corners<const CORNERS: usize>(&self, cell: u32) -> [[f64; 4]; CORNERS] {
        let mut corners = [[0.0; 4]; CORNERS];
        for (corner, &vertex) in corners.iter_mut().zip(self.cell::<CORNERS>(cell)) {
            *corner = if CORNERS == 4 {
                let [x, y, z] = self.vertices.as_chunks().0[vertex as usize];
                [x, y, z, 0.0]
            } else {
                self.vertex(vertex)
            };
        }
        corners
    }

    #[inline(always)]
    pub(crate) fn prefetch_vertices<const CORNERS: usize>(&self, cell: u32) {
        for &vertex in self.cell::<CORNERS>(cell) {
            prefetch(&self.vertices[vertex as usize * self.dimension]);
        }
    }
}

/// Where a field's values are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Support {
    /// One row for each vertex, interpolated linearly.
    Vertices,
    /// One row for each cell, constant over it.
    Cells,
}

/// Values on a mesh: rows of `components` numbers.
#[derive(Clone, Debug)]
pub struct Field<'a> {
    values: Cow<'a, [f64]>,
    components: usize,
    support: Support,
}

impl<'a> Field<'a> {
    /// A field with a row for each vertex.
    pub fn on_vertices(values: impl Into<Cow<'a, [f64]>>, components: usize) -> Self {
        Self { values: values.into(), components, support: Support::Vertices }
    }

    /// A field with a row for each cell.
    pub fn on_cells(values: impl Into<Cow<'a, [f64]>>, components: usize) -> Self {
        Self { values: values.into(), components, support: Support::Cells }
    }

    /// Its values, row by row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The numbers in a row.
    pub fn components(&self) -> usize {
        self.components
    }

    /// Where its values are given.
    pub fn support(&self) -> Support {
        self.support
    }

    pub(crate) fn check(&self, field: usize, mesh: &Mesh<'_>) -> Result<(), MeshError> {
        let rows = match self.support {
            Support::Vertices => mesh.vertex_count(),
            Support::Cells => mesh.cell_count(),
        };
        if self.components == 0 || rows.checked_mul(self.components) != Some(self.values.len()) {
            return Err(MeshError::FieldLength { field, values: self.values.len(), rows, components: self.components });
        }
        Ok(())
    }
}
