//! A mesh and its fields, as plain data.

use std::{borrow::Cow, collections::HashSet, path::PathBuf};

use super::{Cells, Error, scalar::Scalar};

/// Numbers in the precision that the file gave them. Integers, and text that declares no type, are `F64`.
#[derive(Clone, Debug, PartialEq)]
pub enum Floats {
    /// Single precision.
    F32(Vec<f32>),
    /// Double precision.
    F64(Vec<f64>),
}

impl Floats {
    /// How many numbers there are.
    pub fn len(&self) -> usize {
        match self {
            Self::F32(values) => values.len(),
            Self::F64(values) => values.len(),
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The same values as doubles, copied only if they are not doubles already.
    pub fn to_f64(&self) -> Cow<'_, [f64]> {
        match self {
            Self::F32(values) => values.iter().map(|&value| f64::from(value)).collect(),
            Self::F64(values) => Cow::Borrowed(values),
        }
    }

    /// The same values as doubles.
    pub fn into_f64(self) -> Vec<f64> {
        match self {
            Self::F32(_) => self.to_f64().into_owned(),
            Self::F64(values) => values,
        }
    }

    pub(super) fn at(&self, index: usize) -> f64 {
        match self {
            Self::F32(values) => values[index].into(),
            Self::F64(values) => values[index],
        }
    }

    /// Joins two lists, as doubles if their precisions differ.
    pub(super) fn append(&mut self, other: Self) {
        match (&mut *self, other) {
            (_, other) if other.is_empty() => {}
            (this, other) if this.is_empty() => *this = other,
            (Self::F32(values), Self::F32(more)) => values.extend(more),
            (Self::F64(values), more) => values.extend_from_slice(&more.to_f64()),
            (this, more) => *this = Self::F64([this.to_f64(), more.to_f64()].concat()),
        }
    }
}

impl From<Vec<f32>> for Floats {
    fn from(values: Vec<f32>) -> Self {
        Self::F32(values)
    }
}

impl From<Vec<f64>> for Floats {
    fn from(values: Vec<f64>) -> Self {
        Self::F64(values)
    }
}

/// Named values, one row for each vertex or for each cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// Its name. No two point fields of a mesh share one, nor do two cell fields.
    pub name: String,
    /// The width of a row.
    pub components: usize,
    /// The rows, one after another.
    pub values: Floats,
    /// The integer type that the file gave it, so that labels and colours are written back as they came.
    pub(super) integer: Option<Scalar>,
}

impl Field {
    /// A field with `components` values in each row.
    pub fn new(name: impl Into<String>, components: usize, values: impl Into<Floats>) -> Self {
        Self { name: name.into(), components, values: values.into(), integer: None }
    }

    pub(super) fn stored_as(self, scalar: Scalar) -> Self {
        Self { integer: scalar.is_integer().then_some(scalar), ..self }
    }

    pub(super) fn check(&self, rows: usize, row_name: &str) -> Result<(), String> {
        let Self { name, components, values, .. } = self;
        if *components == 0 {
            return Err(format!("field {name:?} has no components"));
        }
        if rows.checked_mul(*components) != Some(values.len()) {
            let found = values.len();
            return Err(format!(
                "field {name:?} has {found} values, expected {components} for each of {rows} {row_name}"
            ));
        }
        Ok(())
    }
}

/// Vertices, cells and fields that fit together: every index is in range and every field has its length.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub(super) path: PathBuf,
    pub(super) dimension: usize,
    pub(super) vertices: Floats,
    pub(super) cells: Cells,
    pub(super) point_fields: Vec<Field>,
    pub(super) cell_fields: Vec<Field>,
    pub(super) cell_tags: Vec<Field>,
    pub(super) notes: Vec<String>,
}

impl Mesh {
    /// A mesh whose vertices have `dimension` coordinates each, 2 or 3.
    pub fn new(dimension: usize, vertices: impl Into<Floats>, cells: Cells) -> Result<Self, Error> {
        let mesh = Self { dimension, ..Self::unchecked(vertices.into(), cells) };
        mesh.check().map_err(Error::Invalid)?;
        Ok(mesh)
    }

    /// Adds a field with a row for each vertex, in place of any of that name.
    pub fn set_point_field(&mut self, field: Field) -> Result<(), Error> {
        field.check(self.vertex_count(), "vertices").map_err(Error::Invalid)?;
        replace_or_push(&mut self.point_fields, field);
        Ok(())
    }

    /// Adds a field with a row for each cell, in place of any of that name.
    pub fn set_cell_field(&mut self, field: Field) -> Result<(), Error> {
        field.check(self.cells.len(), "cells").map_err(Error::Invalid)?;
        self.cell_tags.retain(|tag| tag.name != field.name);
        replace_or_push(&mut self.cell_fields, field);
        Ok(())
    }

    /// The number of coordinates of a vertex: 2 or 3.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of vertices, which is at most `u32::MAX`.
    pub fn vertex_count(&self) -> usize {
        self.vertices.len() / self.dimension
    }

    /// The coordinates of every vertex, one vertex after another.
    pub fn vertices(&self) -> &Floats {
        &self.vertices
    }

    /// The coordinates alone, without a copy.
    pub fn into_vertices(self) -> Floats {
        self.vertices
    }

    /// Every cell of the file, of whatever kind.
    pub fn cells(&self) -> &Cells {
        &self.cells
    }

    /// The fields with a row for each vertex, in the file's order.
    pub fn point_fields(&self) -> &[Field] {
        &self.point_fields
    }

    /// The fields with a row for each of [`cells`](Self::cells), in the file's order.
    pub fn cell_fields(&self) -> &[Field] {
        &self.cell_fields
    }

    /// Labels that the format gives each cell, as opposed to data: `gmsh:physical` and `gmsh:geometrical`.
    pub fn cell_tags(&self) -> &[Field] {
        &self.cell_tags
    }

    /// What the user should hear about the file, such as an array of strings that was left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// For readers, which fill in the rest and then call [`check`](Self::check).
    pub(super) fn unchecked(vertices: Floats, cells: Cells) -> Self {
        Self {
            path: "mesh".into(),
            dimension: 3,
            vertices,
            cells,
            point_fields: Vec::new(),
            cell_fields: Vec::new(),
            cell_tags: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(super) fn empty() -> Self {
        Self::unchecked(Floats::F64(Vec::new()), Cells::default())
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let (dimension, coordinates) = (self.dimension, self.vertices.len());
        if !matches!(dimension, 2 | 3) {
            return Err(format!("a vertex has {dimension} coordinates, expected 2 or 3"));
        }
        if coordinates % dimension != 0 {
            return Err(format!("{coordinates} coordinates do not make whole vertices of {dimension}"));
        }
        check_vertex_limit(self.vertex_count() as u64)?;
        self.cells.check(self.vertex_count())?;
        self.point_fields.iter().try_for_each(|field| field.check(self.vertex_count(), "vertices"))?;
        self.cell_fields.iter().chain(&self.cell_tags).try_for_each(|field| field.check(self.cells.len(), "cells"))
    }

    /// Lets every field be asked for by name: a second "T" becomes "T#2".
    pub(super) fn rename_repeated_fields(&mut self) {
        self.cell_tags.retain(|tag| self.cell_fields.iter().all(|field| field.name != tag.name));
        for fields in [&mut self.point_fields, &mut self.cell_fields] {
            let mut taken: HashSet<String> = fields.iter().map(|field| field.name.clone()).collect();
            let mut seen = HashSet::new();
            for field in fields.iter_mut().filter(|field| !seen.insert(field.name.clone())) {
                let mut names = (2..).map(|copy| format!("{}#{copy}", field.name));
                let name = names.find(|name| taken.insert(name.clone())).unwrap_or_default();
                self.notes.push(format!("another field called {:?} goes by {name:?}", field.name));
                field.name = name;
            }
        }
    }
}

pub(super) fn check_vertex_limit(count: u64) -> Result<(), String> {
    if count > u32::MAX.into() {
        return Err(format!("{count} vertices are more than the limit of {}", u32::MAX));
    }
    Ok(())
}

fn replace_or_push(fields: &mut Vec<Field>, field: Field) {
    match fields.iter_mut().find(|old| old.name == field.name) {
        Some(old) => *old = field,
        None => fields.push(field),
    }
}
