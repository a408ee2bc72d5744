//! What the caller knows of a text beyond its options.

pub(crate) enum Plan {
    /// Any rows of numbers.
    Rows,
    /// A point in each row, perhaps followed by its weight.
    Points { weighted: bool },
    /// The body of a format whose header has been read.
    Announced(Announced),
}

pub(crate) struct Announced {
    pub rows: u64,
    /// The names of the first columns.
    pub names: Vec<String>,
    /// Which columns are declared as `f32`.
    pub singles: Vec<bool>,
    /// A PTS file: more columns may follow the named ones, and another count and its rows may follow the last row.
    pub is_open_ended: bool,
}
