//! Distinct names for an output's columns or fields.

use std::collections::HashSet;

use crate::console;

/// Adds `.1`, `.2` and so on to each name that is `reserved` or has come before, as pandas does, and warns of it.
pub fn make_distinct<'a>(names: impl Iterator<Item = &'a mut String>, reserved: &str, noun: &str) {
    let names: Vec<_> = names.collect();
    let wanted: HashSet<String> = names.iter().map(|name| (*name).clone()).collect();
    let mut taken = HashSet::from([reserved.to_owned()]);
    for name in names {
        let (mut distinct, mut number) = (name.clone(), 0);
        while taken.contains(&distinct) || (number > 0 && wanted.contains(&distinct)) {
            number += 1;
            distinct = format!("{name}.{number}");
        }
        if number > 0 {
            console::warn(format_args!("another {noun} is called {name:?}, so this one is written as {distinct:?}"));
        }
        taken.insert(distinct.clone());
        *name = distinct;
    }
}

#[test]
fn a_new_name_avoids_the_later_ones_too() {
    let mut names = ["status", "a", "a", "a.1", "a"].map(String::from);
    make_distinct(names.iter_mut(), "status", "column");
    assert_eq!(names, ["status.1", "a", "a.2", "a.1", "a.3"]);
}
