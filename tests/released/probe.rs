//! The items of `cofactor::probe`.

use cofactor::probe::*;
use cofactor::{Engine, Error, Report, Status};

use crate::prelude::*;

numbers! {
    CellKind: Triangle Tetrahedron;
    Support: Vertices Cells;
}

fields! {
    MeshError: MeshError::Dimension { 0: usize }, MeshError::PartialRow { what: &'static str, length: usize,
        width: usize }, MeshError::TooManyCells { 0: usize }, MeshError::NoSuchVertex { cell: usize, vertex:
        u32, vertices: usize }, MeshError::VertexNotFinite { 0: u32 }, MeshError::FieldLength { field: usize,
        values: usize, rows: usize, components: usize }, MeshError::PointsNeedThreeCoordinates {},
        MeshError::SnapDistance { 0: f64 }, MeshError::BufferLength { what: &'static str, length: usize,
        needed: usize };
    Samples: Samples { values: Vec<f64>, statuses: Vec<Status>, cells: Vec<u32>, weights: Vec<f64> };
    SamplesMut<'static>: SamplesMut { values: &'static mut [f64], statuses: &'static mut [Status], cells:
        &'static mut [u32], weights: &'static mut [f64] };
}

traits! {
    CellKind: Clone + Copy + Debug + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    MeshError: Clone + Debug + Display + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe +
        StdError;
    Support: Clone + Copy + Debug + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Field<'static>: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Mesh<'static>: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Probe<'static>: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Samples: Clone + Debug + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    SamplesMut<'static>: Debug + Send + Sync + Unpin + RefUnwindSafe;
}

consts! {
    NO_CELL: u32;
}

calls! {
    [] CellKind::corners(this: CellKind) -> usize;
    ['a] Field::on_vertices(values: impl Into<Cow<'a, [f64]>>, components: usize) -> Field<'a>;
    ['a] Field::on_cells(values: impl Into<Cow<'a, [f64]>>, components: usize) -> Field<'a>;
    ['s, 'a] Field::values(this: &'s Field<'a>) -> &'s [f64];
    ['a] Field::components(this: &Field<'a>) -> usize;
    ['a] Field::support(this: &Field<'a>) -> Support;
    ['a] Mesh::tetrahedra(vertices: impl Into<Cow<'a, [f64]>>, cells: impl Into<Cow<'a, [u32]>>) ->
        Result<Mesh<'a>, MeshError>;
    ['a] Mesh::triangles(vertices: impl Into<Cow<'a, [f64]>>, dimension: usize, cells: impl Into<Cow<'a,
        [u32]>>) -> Result<Mesh<'a>, MeshError>;
    ['a] Mesh::kind(this: &Mesh<'a>) -> CellKind;
    ['a] Mesh::dimension(this: &Mesh<'a>) -> usize;
    ['s, 'a] Mesh::vertices(this: &'s Mesh<'a>) -> &'s [f64];
    ['s, 'a] Mesh::cells(this: &'s Mesh<'a>) -> &'s [u32];
    ['a] Mesh::vertex_count(this: &Mesh<'a>) -> usize;
    ['a] Mesh::cell_count(this: &Mesh<'a>) -> usize;
    ['a] Probe::new(engine: &Engine, mesh: Mesh<'a>, fields: impl IntoIterator<Item = Field<'a>>) ->
        Result<Probe<'a>, Error>;
    ['a] Probe::snapping(this: Probe<'a>, distance: f64) -> Result<Probe<'a>, Error>;
    ['s, 'a] Probe::mesh(this: &'s Probe<'a>) -> &'s Mesh<'a>;
    ['a] Probe::components(this: &Probe<'a>) -> usize;
    ['a] Probe::flat_cells(this: &Probe<'a>) -> usize;
    ['a] Probe::is_surface(this: &Probe<'a>) -> bool;
    ['a, const D: usize] Probe::run(this: &Probe<'a>, engine: &Engine, points: &[[f64; D]]) -> Result<Samples,
        Error>;
    ['a, const D: usize] Probe::run_into(this: &Probe<'a>, engine: &Engine, points: &[[f64; D]], samples:
        SamplesMut<'_>) -> Result<Report, Error>;
    ['a] Probe::batch_points(this: &Probe<'a>, engine: &Engine, total_points: Option<u64>) -> Option<usize>;
    ['a] SamplesMut::new(values: &'a mut [f64], statuses: &'a mut [Status], cells: &'a mut [u32]) ->
        SamplesMut<'a>;
    ['a] SamplesMut::with_weights(this: SamplesMut<'a>, weights: &'a mut [f64]) -> SamplesMut<'a>;
}
