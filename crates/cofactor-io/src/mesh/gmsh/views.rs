//! $NodeData and $ElementData, which Gmsh calls views.

use std::collections::HashMap;

use super::tags::Positions;
use crate::mesh::{
    Field,
    cursor::{Cursor, name_from},
    error::Parsed,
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

    pub fn read(&mut self, file: &mut Cursor, positions: &Positions, rows: usize) -> Parsed<()> {
        let row_name = self.row_name;
        let heading = Heading::read(file)?;
        let Heading { components, entries, .. } = heading;
        file.start_data()?;
        file.room_for(entries, components, Scalar::F64, "entries")?;
        let view =
            self.view_for(heading, rows).ok_or_else(|| file.fault("the views are far too sparse for the mesh"))?;
        for _ in 0..entries {
            let tag: u64 = file.index(Scalar::I32, format_args!("the tag of a {row_name}"))?;
            let row = positions.get(tag).ok_or_else(|| file.fault(format!("there is no {row_name} with tag {tag}")))?;
            for value in &mut view.values[row * components..][..components] {
                *value = file.value(Scalar::F64, "a number")?;
            }
            view.given[row] = true;
        }
        Ok(())
    }

    /// Partitions of a mesh each bring a part of a view, so one with the same name and step goes on until it is whole.
    fn view_for(&mut self, heading: Heading, rows: usize) -> Option<&mut View> {
        let key = (heading.name.clone(), heading.step);
        let is_open = |view: &View| view.heading.components == heading.components && view.given.contains(&false);
        if let Some(&open) = self.latest.get(&key).filter(|&&latest| is_open(&self.views[latest])) {
            return Some(&mut self.views[open]);
        }
        let size = rows.checked_mul(heading.components)?;
        self.values_left = self.values_left.checked_sub(size)?;
        self.latest.insert(key, self.views.len());
        self.views.push(View { heading, values: vec![f64::NAN; size], given: vec![false; rows] });
        self.views.last_mut()
    }

    /// The last step of each view has the plain name, and the others are `NAME@STEP`.
    pub fn into_fields(self, notes: &mut Vec<String>) -> Vec<Field> {
        let last_steps: HashMap<String, i64> =
            self.views.iter().map(|view| (view.heading.name.clone(), view.heading.step)).collect();
        let field = |View { heading: Heading { name, step, components, .. }, values, given }| {
            let name = if last_steps[&name] == step { name } else { format!("{name}@{step}") };
            let missing = given.iter().filter(|&&given| !given).count();
            if missing > 0 {
                let (rows, row_name) = (given.len(), self.row_name);
                notes.push(format!(
                    "the field {name:?} has no value for {missing} of {rows} {row_name}s, and is NaN there"
                ));
            }
            Field::new(name, components, values)
        };
        self.views.into_iter().map(field).collect()
    }
}
