//! Columns are taken by position. Where their names or values speak against that, a warning says what to pass.

use super::axes::{self, Point};
use super::index::Content;
use super::plan::Plan;
use super::sample::Sample;
use crate::number::parse_word;
use crate::strings::excerpt;

/// The warning for reading the columns `taken`, if they call for one. `names` may be empty.
pub(super) fn on_columns(names: &[String], taken: &[usize], rows: &[Sample], plan: &Plan) -> Option<String> {
    let (weight, taken) = match plan {
        Plan::Points { weighted: true } => taken.split_last().map(|(&last, others)| (Some(last), others))?,
        _ => (None, taken),
    };
    let wants_points = matches!(plan, Plan::Points { .. });
    let mut better = taken.to_vec();
    if names.is_empty() && wants_points && ends_in_colours_or_normals(taken, rows) {
        better.truncate(3);
    }
    if better.len() > 1 && is_numbering(names, better[0], rows) {
        better.remove(0);
    }
    let points = axes::points(names, &better);
    let position = points.iter().find(|point| point.is_position()).or(points.iter().find(|point| point.is_lettered));
    match position {
        Some(point) if wants_points || has_colours(names) => better = point.columns().collect(),
        _ => put_in_order(&mut better, &points),
    }
    if better == taken {
        return None;
    }
    let mut kept = better.clone();
    kept.sort_unstable();
    let extra: Vec<_> = taken.iter().copied().filter(|column| kept.binary_search(column).is_err()).collect();
    let choice = spelled(names, &[&better[..], weight.as_slice()].concat());
    Some(match extra.len() {
        0 => format!(
            "the columns {} are taken by position; to go by name, pass --columns {choice}",
            listed(names, taken)
        ),
        1 => format!(
            "the column {} is read as a coordinate; to leave it out, pass --columns {choice}",
            listed(names, &extra)
        ),
        _ => format!(
            "the columns {} are read as coordinates; to leave them out, pass --columns {choice}",
            listed(names, &extra)
        ),
    })
}

/// Sorts each point's axes, and brings them together where they are apart, as in `x1,x2,y1,y2`.
fn put_in_order(columns: &mut [usize], points: &[Point]) {
    let first = columns.first().copied().unwrap_or(0);
    let mut assign = |ordered: Vec<usize>| {
        let mut places = ordered.clone();
        places.sort_unstable();
        places.into_iter().zip(ordered).for_each(|(place, column)| columns[place - first] = column);
    };
    // In `a1,b1,a2,b2` the numbers count the objects, not the axes.
    if points.iter().all(|point| point.is_lettered) {
        assign(points.iter().flat_map(Point::columns).collect());
    } else {
        points.iter().for_each(|point| assign(point.columns().collect()));
    }
}

/// Whether a column counts the rows, under a name that says so. R's `read.csv` calls the row names `X`.
fn is_numbering(names: &[String], column: usize, rows: &[Sample]) -> bool {
    const NAMES: [&str; 12] = ["", "#", "id", "index", "idx", "i", "no", "no.", "nr", "row", "node", "level_0"];
    let is_named = names.get(column).is_some_and(|name| {
        let lower = name.to_lowercase();
        NAMES.contains(&lower.as_str())
            || [" id", "_id"].iter().any(|end| lower.ends_with(end))
            || (name == "X" && names.iter().any(|other| other == "x"))
    });
    is_named && matches!(Content::of(rows, column), Content::Counter | Content::Ascending)
}

fn has_colours(names: &[String]) -> bool {
    let has = |colour: &str| names.iter().any(|name| name.eq_ignore_ascii_case(colour));
    [["r", "g", "b"], ["red", "green", "blue"], ["rf", "gf", "bf"]].iter().any(|set| set.iter().all(|name| has(name)))
}

/// Scanners follow x, y, z with an intensity and three bytes of colour, or with a vector of length 1.
fn ends_in_colours_or_normals(columns: &[usize], rows: &[Sample]) -> bool {
    let [x, y, z, .., a, b, c] = *columns else { return false };
    let triples = |columns: [usize; 3]| {
        let value = |row: &Sample, column: usize| row.cells.get(column).and_then(|cell| parse_word::<f64>(cell));
        rows.iter().map(move |row| columns.map(|column| value(row, column).unwrap_or(f64::NAN)))
    };
    let are_bytes = |triple: [f64; 3]| triple.iter().all(|&value| f64::from(value as u8) == value);
    let is_unit = |triple: [f64; 3]| (0.99..1.01).contains(&triple.iter().map(|value| value * value).sum::<f64>());
    let are_colours = triples([a, b, c]).all(are_bytes)
        && (!triples([x, y, z]).all(are_bytes) || triples([a, b, c]).any(|colour| colour.contains(&255.0)));
    columns.len() <= 10 && (are_colours || triples([a, b, c]).all(is_unit))
}

fn listed(names: &[String], columns: &[usize]) -> String {
    let name = |&column: &usize| {
        names.get(column).filter(|name| !name.is_empty()).cloned().unwrap_or((column + 1).to_string())
    };
    excerpt(columns.iter().map(name).collect::<Vec<_>>().join(",").as_bytes()).escape_debug().to_string()
}

/// The columns as `--columns` takes them: by name where a shell needs no quotes for that, and otherwise by number.
fn spelled(names: &[String], columns: &[usize]) -> String {
    let plain_name = |&column: &usize| {
        let name = names.get(column)?;
        let is_plain =
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || "_.:".contains(c));
        (is_plain && columns.len() <= 32 && names.iter().filter(|other| *other == name).count() == 1)
            .then(|| name.clone())
    };
    let by_number = || {
        let range = |run: &[usize]| match run {
            [first, _, .., last] => format!("{}-{}", first + 1, last + 1),
            _ => run.iter().map(|column| (column + 1).to_string()).collect::<Vec<_>>().join(","),
        };
        columns.chunk_by(|a, b| a + 1 == *b).map(range).collect()
    };
    columns.iter().map(plain_name).collect::<Option<Vec<_>>>().unwrap_or_else(by_number).join(",")
}
