//! Telling from the names of columns which are the coordinates of one point.

use std::collections::HashMap;

use crate::table::cell::without_unit;

/// The columns whose names differ only in the axis, such as `pos_x` and `pos_y`.
pub(super) struct Point {
    stem: String,
    /// The axes are letters, not numbers as in `Points:0`.
    pub is_lettered: bool,
    /// Each axis with its column, in the order of the axes.
    axes: Vec<(usize, usize)>,
}

impl Point {
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.axes.iter().map(|&(_, column)| column)
    }

    /// Whether the names say that this is a position, and no velocity or normal.
    pub fn is_position(&self) -> bool {
        (self.is_lettered && self.stem.is_empty())
            || ["point", "pos", "coord"].iter().any(|word| self.stem.contains(word))
    }
}

/// The points that some of `columns` form, in the order of their first columns.
pub(super) fn points(names: &[String], columns: &[usize]) -> Vec<Point> {
    let lettered = grouped(names, columns, true);
    if lettered.is_empty() { grouped(names, columns, false) } else { lettered }
}

/// Whether a name has an axis as a word of its own.
pub(super) fn has_axis(name: &str) -> bool {
    words(without_unit(name)).iter().any(|word| axis_of(word).is_some())
}

fn grouped(names: &[String], columns: &[usize], is_lettered: bool) -> Vec<Point> {
    let (mut points, mut places, mut repeats) = (Vec::new(), HashMap::new(), HashMap::new());
    for &column in columns {
        let words = words(without_unit(names.get(column).map_or("", String::as_str)));
        let Some((stem, axis)) = (if is_lettered { lettered(words) } else { numbered(words) }) else { continue };
        // In `x,y,x,y` the second x begins another point.
        let repeat = *repeats.entry((stem.clone(), axis)).and_modify(|count| *count += 1).or_insert(0);
        let place = *places.entry((stem.clone(), repeat)).or_insert(points.len());
        if place == points.len() {
            points.push(Point { stem, is_lettered, axes: Vec::new() });
        }
        points[place].axes.push((axis, column));
    }
    points.retain(|point| point.axes.len() > 1);
    points.iter_mut().for_each(|point| point.axes.sort_unstable());
    points
}

/// The runs of letters and of digits, in lower case. A capital after a small letter begins a new one.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for c in name.chars() {
        let goes_on = previous.is_alphanumeric()
            && previous.is_ascii_digit() == c.is_ascii_digit()
            && !(previous.is_lowercase() && c.is_uppercase());
        match words.last_mut() {
            _ if !c.is_alphanumeric() => {}
            Some(word) if goes_on => word.extend(c.to_lowercase()),
            _ => words.push(c.to_lowercase().collect()),
        }
        previous = c;
    }
    words
}

fn axis_of(word: &str) -> Option<usize> {
    match word {
        "x" | "east" | "easting" | "lon" | "long" | "longitude" => Some(0),
        "y" | "north" | "northing" | "lat" | "latitude" => Some(1),
        "z" | "elev" | "elevation" | "alt" | "altitude" | "height" => Some(2),
        "w" => Some(3),
        _ => None,
    }
}

/// The rest of the name and the axis, for `Y`, `pos_z`, `x1`, `posX`, `nx` and `ycoord`.
fn lettered(mut words: Vec<String>) -> Option<(String, usize)> {
    if let Some((at, axis)) = words.iter().enumerate().find_map(|(at, word)| Some((at, axis_of(word)?))) {
        words.remove(at);
        return Some((words.concat(), axis));
    }
    let at = words.iter().position(|word| word.ends_with(['x', 'y', 'z', 'w']) || word.starts_with(['x', 'y', 'z']))?;
    let word = &mut words[at];
    // "xmax" and "ymax" begin with their axes; "xy" ends with it.
    let begins = word.starts_with(['x', 'y', 'z']) && (word.len() > 2 || !word.ends_with(['x', 'y', 'z', 'w']));
    let letter = if begins { word.remove(0) } else { word.pop()? };
    Some((words.concat(), axis_of(&letter.to_string())?))
}

/// The same for `Points:1`, `coord[0]` and `V2`.
fn numbered(mut words: Vec<String>) -> Option<(String, usize)> {
    let axis = words.pop().filter(|word| word.len() == 1)?.parse().ok()?;
    Some((words.concat(), axis))
}
