//! Leica's PTS: a count, then that many lines of x, y, z and perhaps an intensity and a colour. Each scan in a file
//! has its own count.

use std::path::Path;

use crate::number::{is_number, parse_integer};
use crate::table::ReadOptions;
use crate::table::text::{Announced, Plan};

/// How to read the text that begins with `start`, if it is PTS. Without its count it is an ordinary table.
pub(super) fn as_text(start: &[u8], path: &Path, options: &ReadOptions) -> Option<(ReadOptions, Plan)> {
    if options.skip_lines > 0 {
        return None;
    }
    let mut content =
        lines(start).zip(1..).filter(|(line, _)| words(line, false).next().is_some_and(|word| word[0] != b'#'));
    let (line, number) = content.next()?;
    let [count] = words(line, true).collect::<Vec<_>>()[..] else { return None };
    let rows = u64::try_from(parse_integer(count).filter(|_| count.iter().all(u8::is_ascii_digit))?).ok()?;
    let is_named = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pts"));
    let is_point = |line: &[u8], commas_delimit: bool| {
        let width = words(line, commas_delimit).try_fold(0, |width, word| is_number(word).then_some(width + 1));
        width.is_some_and(|width| matches!(width, 3 | 4 | 6 | 7) || (is_named && width > 2))
    };
    let is_pts = match content.next() {
        Some((line, _)) => is_point(line, false) || is_point(line, true),
        None => is_named,
    };
    let names = ["x", "y", "z"].map(String::from).into();
    let announced = Announced { rows, names, singles: Vec::new(), is_open_ended: true };
    is_pts.then(|| (ReadOptions { skip_lines: number, ..options.clone() }, Plan::Announced(announced)))
}

fn words(line: &[u8], commas_delimit: bool) -> impl Iterator<Item = &[u8]> {
    let delimits = move |byte: &u8| b" \t;|\"".contains(byte) || (commas_delimit && *byte == b',');
    line.split(delimits).filter(|word| word.iter().any(|&byte| byte != b','))
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    crate::strings::lines(text).map(<[u8]>::trim_ascii)
}
