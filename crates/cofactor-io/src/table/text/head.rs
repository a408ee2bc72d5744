//! Reading the head of a file: which lines are title, header and data, and how the rows are written.

use super::advice;
use super::delimiter::{self, is_list_of_numbers};
use super::index;
use super::lines::Lines;
use super::plan::{Announced, Plan};
use super::row::RowFormat;
use super::sample::{Sample, Shape};
use super::top::{Top, without_comment};
use crate::number::Mark;
use crate::strings::excerpt;
use crate::table::cell::is_value;
use crate::table::error::{Cause, Fault};
use crate::table::limits::MAX_WIDTH;
use crate::table::options::{Columns, Delimiter, ReadOptions};

pub(super) struct Head {
    /// `None` if the file has neither rows nor a header.
    pub format: Option<RowFormat>,
    /// The line that the rows begin on, if a title or a header may be mistaken for them.
    pub first_line: u64,
    pub is_whole_file: bool,
    pub warnings: Vec<String>,
}

/// Reads the head and leaves `lines` before the first row.
pub(super) fn read(lines: &mut Lines, options: &ReadOptions, plan: &Plan) -> Result<Head, Fault> {
    let top = Top::gather(lines)?;
    let is_whole_file = lines.at_end();
    let texts: Vec<_> = top.content.iter().map(|line| without_comment(lines.block.text(line))).collect();
    let delimiter = options.delimiter.or(top.delimiter).unwrap_or_else(|| delimiter::detect(&texts, options.decimal));
    let mut samples: Vec<_> =
        top.content.iter().zip(texts).map(|(line, text)| Sample::new(line, text, delimiter)).collect();
    let mut head = Head { format: None, first_line: 0, is_whole_file, warnings: Vec::new() };
    if let Plan::Announced(announced) = plan {
        head.format = Some(announced_format(announced, &samples, delimiter, options)?);
        lines.position = top.start;
        return Ok(head);
    }
    if samples.is_empty() {
        return Ok(head);
    }

    index::mend_numbered_header(&mut samples);
    let shape = shape_of(&samples, delimiter, is_whole_file)?;
    let mut samples: Vec<_> = samples.into_iter().map(|sample| sample.without_units(shape, delimiter)).collect();
    index::mend_short_header(&mut samples, shape, delimiter);
    let columns = options.columns.as_ref();
    let (above, rows) = samples.split_at(first_row(&samples, shape, columns));
    let header = choose_header(above, shape, delimiter, columns, &mut head.warnings)?;
    if header.is_none() && begins_with_column_numbers(rows, delimiter) {
        let line = rows[0].line.number;
        head.warnings.push(format!(
            "line {line} was read as a row; if it numbers the columns, as a header from pandas does, pass --skip-lines {line}"
        ));
    }
    let names = header.map_or_else(|| top.names_in_comments(&lines.block, delimiter, shape, columns), Sample::names);
    // A comment decides nothing unless its names were asked for.
    let binding_names = if header.is_some() || columns.is_some() { &names[..] } else { &[] };

    let mut cells = shape.used.max(binding_names.len());
    if !(1..=MAX_WIDTH).contains(&cells) {
        return Err(Cause::RowLength(cells as u64).into());
    }
    let chosen = if let Some(columns) = columns {
        let chosen = columns.resolve(cells, &names)?;
        // A column that is left out may be empty in the head and filled later.
        if rows.iter().all(|row| row.cells.len() >= shape.cells) {
            cells = cells.max(shape.cells);
        }
        chosen
    } else {
        let first = header.map_or(0, |header| index::index_columns(header, rows, &mut head.warnings));
        let has_status = first + 1 < cells && ends_with_status(binding_names, rows);
        let chosen: Vec<_> = (first..cells - usize::from(has_status)).collect();
        head.warnings.extend(advice::on_columns(&names, &chosen, rows, plan));
        chosen
    };
    head.format = Some(RowFormat::new(delimiter, mark_of(rows, &chosen, options), cells, &chosen, options.missing));
    head.first_line = rows.first().map_or(0, |row| row.line.number);

    // The comments just above the first row are read again, since they may be rows with labels.
    if let Some(above) = above.last() {
        lines.position = above.line.start();
        lines.next_in_block()?;
    } else {
        lines.position = top.start;
    }
    Ok(head)
}

fn shape_of(samples: &[Sample], delimiter: Delimiter, is_whole_file: bool) -> Result<Shape, Fault> {
    match (Shape::of(samples), samples) {
        (Some(shape), _) => Ok(shape),
        // A header without rows, perhaps below a title. Several lines of words and spaces are prose.
        (None, [.., last]) if is_whole_file && samples.len() <= if delimiter == Delimiter::Space { 1 } else { 3 } => {
            Ok(Shape { cells: last.used, used: last.used, numbers: 1 })
        }
        _ => Err(Cause::NoNumbers(excerpt(samples[0].text)).on_line(samples[0].line.number)),
    }
}

fn mark_of(rows: &[Sample], chosen: &[usize], options: &ReadOptions) -> Mark {
    let wanted = rows.iter().flat_map(|row| chosen.iter().filter_map(|&cell| row.cells.get(cell).copied()));
    options.decimal.map_or_else(|| Mark::seen_in(wanted), Mark::Given)
}

/// Below the header of a known format, every line is a row.
fn announced_format(
    announced: &Announced,
    rows: &[Sample],
    delimiter: Delimiter,
    options: &ReadOptions,
) -> Result<RowFormat, Cause> {
    let seen = Shape::of(rows).filter(|_| announced.is_open_ended).map_or(0, |shape| shape.used);
    let cells = announced.names.len().max(seen);
    let chosen = Columns::or_axes(options.columns.as_ref(), cells, &announced.names)?;
    let format = RowFormat::new(delimiter, mark_of(rows, &chosen, options), cells, &chosen, options.missing);
    Ok(format.with_declarations(announced))
}

/// The index of the first line that must be a row. A line that may be a damaged row is one, so that it is reported.
fn first_row(samples: &[Sample], shape: Shape, columns: Option<&Columns>) -> usize {
    let is_sound =
        |sample: &Sample| is_list_of_numbers(sample.text) || (shape.fits(sample) && sample.numbers >= shape.numbers);
    let sound = samples.iter().position(is_sound).unwrap_or(samples.len());
    // Names that were asked for mark the header, even if some of its cells are numbers.
    let named = columns.and_then(|columns| {
        samples.iter().take(sound + 1).position(|sample| shape.fits(sample) && columns.are_named_in(&sample.names()))
    });
    let header = named.or_else(|| samples[..sound].iter().position(|sample| shape.is_named_by(sample)));
    let is_row = |index: usize| {
        let sample = &samples[index];
        match header {
            Some(header) if index == header => false,
            Some(header) if index < header => named.is_none() && shape.fits(sample) && 2 * sample.numbers > shape.used,
            // Below the header only more names may stand, such as units.
            Some(_) => sample.values > 0 || !shape.is_named_by(sample),
            None => {
                let is_prose =
                    !is_value(sample.cells[0]) && sample.filled != shape.used && 2 * sample.values < sample.filled;
                sample.values > 0 && !is_prose
            }
        }
    };
    (0..samples.len()).find(|&index| is_row(index)).unwrap_or(samples.len())
}

/// Picks the header among the lines above the rows, and reports each of the others.
fn choose_header<'a>(
    above: &'a [Sample<'a>],
    shape: Shape,
    delimiter: Delimiter,
    columns: Option<&Columns>,
    warnings: &mut Vec<String>,
) -> Result<Option<&'a Sample<'a>>, Fault> {
    let asked_for = |sample: &&Sample| shape.fits(sample) && columns.is_some_and(|c| c.are_named_in(&sample.names()));
    let header = above.iter().find(asked_for).or_else(|| above.iter().find(|sample| shape.is_named_by(sample)));
    // Names that do not match the rows mean that the rows are cut wrongly. Spaces also part the words of a title.
    if let (None, Some(last)) = (header, above.last())
        && delimiter != Delimiter::Space
        && last.filled > 1
        && !shape.fits(last)
    {
        return Err(Cause::HeaderWidth { names: last.used, cells: shape.used }.on_line(last.line.number));
    }
    for sample in above {
        let has_digits = |cell: &&[u8]| cell.windows(2).any(|pair| matches!(pair, [b'.' | b',', b'0'..=b'9']));
        match header {
            Some(header) if header.line.number == sample.line.number => {
                // A lone word, or a name with decimals in it, may be a damaged row.
                if (shape.used == 1 && sample.text.len() > 1) || sample.cells.iter().any(has_digits) {
                    warnings.push(sample.warning("the header"));
                }
            }
            Some(header) if header.line.number < sample.line.number => {
                warnings.push(sample.warning("more of the header"))
            }
            _ => warnings.push(sample.warning("a title")),
        }
    }
    Ok(header)
}

/// Whether the first row is 0, 1, 2, ...: the header that pandas gives to unnamed columns.
fn begins_with_column_numbers(rows: &[Sample], delimiter: Delimiter) -> bool {
    let [first, second, ..] = rows else { return false };
    first.used > 1
        && index::are_column_numbers(&first.cells[..first.used])
        && (delimiter != Delimiter::Space || second.text.contains(&b'.'))
}

/// Whether the last column is the `status` of Cofactor's own output, which is left out so that results can be piped on.
fn ends_with_status(names: &[String], rows: &[Sample]) -> bool {
    let is_word = |row: &Sample| row.cells.get(names.len() - 1).is_some_and(|cell| !cell.is_empty() && !is_value(cell));
    matches!(names, [_, .., last] if last == "status") && rows.iter().all(is_word)
}
