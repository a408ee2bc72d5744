//! $NodeData and $ElementData, which Gmsh calls views.

use std::collections::HashMap;

use super::{
    layout::{INT, skip},
    tags::Positions,
};
use crate::{
    memory,
    mesh::{
        cursor::{Cursor, name_from},
        doubts::Doubts,
        error::Parsed,
        floats::Field,
        growth,
    },
    scalar::Scalar,
};

/// A view may give values for a few rows only, yet becomes a whole field. This many values for each byte of the file
/// are far more than any real file needs, and keep a damaged one from filling the memory.
const VALUES_PER_FILE_BYTE: usize = 16;

pub(super) struct Heading {
    pub name: String,
    step: i64,
    components: usize,
    entries: usize,
}

impl Heading {
    /// It is text, even in a binary file.
    pub fn read(file: &mut Cursor) -> Parsed<Self> {
        let mut name = None;
        for _ in 0..file.integer::<usize>("the number of string tags")? {
            let text = file.line("a string tag")?.rest().trim_ascii();
            name.get_or_insert(text.strip_prefix(b"\"").and_then(|text| text.strip_suffix(b"\"")).unwrap_or(text));
        }
        for _ in 0..file.integer::<usize>("the number of real tags")? {
            file.float::<f64>("a real tag")?;
        }
        let integers: usize = file.integer("the number of integer tags")?;
        let extra = integers.checked_sub(3).ok_or_else(|| file.fault("expected at least 3 integer tags"))?;
        let step = file.integer("the time step")?;
        let components = file.integer("the number of components")?;
        if components == 0 {
            return Err(file.fault("the view has no components"));
        }
        let entries = file.integer("the number of entries")?;
        for _ in 0..extra {
            file.integer::<i64>("an integer tag")?;
        }
        let name = name_from(name.filter(|name| !name.is_empty()).unwrap_or(b"unnamed"));
        Ok(Self { name, step, components, entries })
    }
}

/// One time step of one view.
struct View {
    heading: Heading,
    values: Vec<f64>,
    given: Vec<bool>,
}

impl View {
    /// Makes room for `rows`, as more nodes or elements may have come since. The values count against `budget`.
    fn grow(&mut self, rows: usize, budget: &mut usize) -> Parsed<()> {
        let size = rows.saturating_mul(self.heading.components);
        *budget = budget.checked_sub(size - self.values.len()).ok_or("the views are far too sparse for the mesh")?;
        growth::resize(&mut self.values, size, f64::NAN)?;
        Ok(growth::resize(&mut self.given, rows, false)?)
    }
}

/// Whether the entries have the tags 1, 2, 3 and so on. In version 4.0, meshio writes those for elements 0, 1, 2.
fn counts_from_one(file: &mut Cursor, entries: usize, components: usize) -> bool {
    (1..=entries).all(|tag| file.index(INT, "a tag").ok() == Some(tag) && skip(file, Scalar::F64, components).is_ok())
}

/// The views on nodes, or those on elements.
pub(super) struct Views {
    /// "node" or "element".
    row_name: &'static str,
    views: Vec<View>,
    /// The latest view with each name and step.
    latest: HashMap<(String, i64), usize>,
    values_left: usize,
}

impl Views {
    pub fn new(row_name: &'static str, file_size: usize) -> Self {
        let values_left = file_size.saturating_mul(VALUES_PER_FILE_BYTE);
        Self { row_name, views: Vec::new(), latest: HashMap::new(), values_left }
    }

    pub fn read(&mut self, file: &mut Cursor, positions: &Positions, rows: usize, doubts: &mut Doubts) -> Parsed<()> {
        let row_name = self.row_name;
        let heading = Heading::read(file)?;
        let Heading { components, entries, .. } = heading;
        file.start_data()?;
        file.room_for(entries, components, Scalar::F64, "entries")?;
        let from_one = Positions::Consecutive { first: 1, count: rows };
        let is_shifted = matches!(positions, Positions::Consecutive { first: 0, .. })
            && entries == rows
            && counts_from_one(&mut file.clone(), entries, components);
        let positions = if is_shifted { &from_one } else { positions };
        let view = self.view_for(heading, rows).map_err(|fault| file.fault(fault))?;
        let mut first_unknown = None;
        for _ in 0..entries {
            let tag = file.index(INT, format_args!("the tag of a {row_name}"))?;
            let Some(row) = positions.get(tag) else {
                first_unknown.get_or_insert_with(|| file.fault(format!("there is no {row_name} with tag {tag}")));
                doubts.add(file, "a view has a value for a tag that the mesh lacks, which is left out");
                skip(file, Scalar::F64, components)?;
                continue;
            };
            for value in &mut view.values[row * components..][..components] {
                *value = file.value(Scalar::F64, "a number")?;
            }
            view.given[row] = true;
        }
        // A whole view may be saved beside a part of its mesh. One that leaves gaps too is numbered otherwise.
        first_unknown.filter(|_| view.given.contains(&false)).map_or(Ok(()), Err)
    }

    /// Partitions of a mesh each bring a part of a view, so one with the same name and step goes on until it is whole.
    fn view_for(&mut self, heading: Heading, rows: usize) -> Parsed<&mut View> {
        let key = (heading.name.clone(), heading.step);
        let is_open = |view: &View| {
            view.heading.components == heading.components && (view.given.len() < rows || view.given.contains(&false))
        };
        let open = self.latest.get(&key).copied().filter(|&latest| is_open(&self.views[latest]));
        let position = open.unwrap_or(self.views.len());
        if open.is_none() {
            memory::check(16 * (size_of::<View>() + key.0.len()))?;
            self.latest.insert(key, position);
            growth::push(&mut self.views, View { heading, values: Vec::new(), given: Vec::new() })?;
        }
        self.views[position].grow(rows, &mut self.values_left)?;
        Ok(&mut self.views[position])
    }

    /// The highest step of each view has the plain name, and the others are `NAME@STEP`.
    pub fn into_fields(mut self, rows: usize, notes: &mut Vec<String>) -> Parsed<Vec<Field>> {
        let mut last_steps = HashMap::new();
        for (name, step) in self.latest.into_keys() {
            last_steps.entry(name).and_modify(|last| *last = step.max(*last)).or_insert(step);
        }
        let mut fields = Vec::new();
        for mut view in self.views {
            view.grow(rows, &mut self.values_left)?;
            let View { heading: Heading { name, step, components, .. }, values, given } = view;
            let name = if last_steps[&name] == step { name } else { format!("{name}@{step}") };
            let missing = given.iter().filter(|&&given| !given).count();
            if missing > 0 {
                let row_name = self.row_name;
                notes.push(format!(
                    "the field {name:?} has no value for {missing} of {rows} {row_name}s, and is NaN there"
                ));
            }
            Field::new(name, components, values).add_to(&mut fields)?;
        }
        Ok(fields)
    }
}
