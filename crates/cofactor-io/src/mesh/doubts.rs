//! What a reader passes over or has to guess. Each kind becomes one note, however often it occurs.

use super::{
    cursor::Cursor,
    error::{Origin, Place},
};

#[derive(Default)]
pub(super) struct Doubts {
    /// Where in the file the bytes of the cursors begin.
    pub origin: Origin,
    /// What it is, where it first occurs, and how often after that.
    kinds: Vec<(&'static str, Place, usize)>,
}

impl Doubts {
    /// Records `what` at the last thing that `cursor` read.
    #[cold]
    pub fn add(&mut self, cursor: &Cursor, what: &'static str) {
        match self.kinds.iter_mut().find(|(known, ..)| *known == what) {
            Some((.., more)) => *more += 1,
            None => self.kinds.push((what, cursor.place(self.origin), 0)),
        }
    }

    pub fn contains(&self, what: &str) -> bool {
        self.kinds.iter().any(|(known, ..)| *known == what)
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.kinds.iter().map(|(what, place, more)| match more {
            0 => format!("{place}: {what}"),
            _ => format!("{place}: {what} (and {more} more like it)"),
        })
    }
}
