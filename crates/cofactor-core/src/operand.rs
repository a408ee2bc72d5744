//! The kinds of operand, and the names of their columns.

/// One of the vectors that make up a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operand {
    /// Its name in help texts and column names.
    pub name: &'static str,
    /// How many numbers it has.
    pub width: usize,
    /// Whether it is a point, Euclidean or homogeneous.
    pub is_point: bool,
    components: &'static [&'static str],
}

impl Operand {
    pub(crate) const fn new(name: &'static str, kind: Kind) -> Self {
        Self { name, width: kind.width(), is_point: kind.is_point, components: kind.components }
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = String> {
        self.components
            .iter()
            .map(|part| if part.is_empty() { self.name.into() } else { format!("{}_{part}", self.name) })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Kind {
    pub components: &'static [&'static str],
    is_point: bool,
}

impl Kind {
    pub const fn width(self) -> usize {
        self.components.len()
    }
}

const fn point(components: &'static [&'static str]) -> Kind {
    Kind { components, is_point: true }
}

pub(crate) const fn named(components: &'static [&'static str]) -> Kind {
    Kind { components, is_point: false }
}

pub(crate) const SCALAR: Kind = named(&[""]);
pub(crate) const VECTOR2: Kind = named(&["0", "1"]);
pub(crate) const VECTOR3: Kind = named(&["0", "1", "2"]);
pub(crate) const VECTOR4: Kind = named(&["0", "1", "2", "3"]);
pub(crate) const VECTOR5: Kind = named(&["0", "1", "2", "3", "4"]);
pub(crate) const DIRECTION: Kind = named(&["x", "y", "z"]);
pub(crate) const POINT2: Kind = point(&["x", "y"]);
pub(crate) const POINT3: Kind = point(&["x", "y", "z"]);
pub(crate) const POINT2_H: Kind = point(&["x", "y", "w"]);
pub(crate) const POINT3_H: Kind = point(&["x", "y", "z", "w"]);
pub(crate) const LINE2: Kind = named(&["a", "b", "c"]);
pub(crate) const PLANE: Kind = named(&["a", "b", "c", "d"]);
pub(crate) const LINE3: Kind = named(&["dx", "dy", "dz", "mx", "my", "mz"]);
