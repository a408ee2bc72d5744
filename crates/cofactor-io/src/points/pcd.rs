//! The Point Cloud Library's PCD: a header of text, then the points as text, as records, or packed field by field.

use std::io::Read;

use super::lzf;
use super::records::{self, Field, Layout, Records};
use super::request::{Request, fault};
use crate::memory;
use crate::number::parse_integer;
use crate::scalar::Scalar;
use crate::strings::{excerpt, lines, to_string};
use crate::table::decoded::{DecodedReader, Decoder};
use crate::table::error::{Cause, Fault};
use crate::table::reader::Format;
use crate::table::source::{Source, fill};
use crate::table::text::{Announced, Plan};
use crate::table::{Columns, Delimiter, MAX_WIDTH, ReadOptions};

/// The name of the bytes that only align the next field.
const PADDING: &str = "_";

/// The words of a line, up to a comment.
fn words(line: &[u8]) -> Vec<&[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).take_while(|word| word[0] != b'#').collect()
}

pub(super) fn is_pcd(start: &[u8]) -> bool {
    let keywords: Vec<_> = lines(start).filter_map(|line| words(line).first().copied()).take(16).collect();
    let has = |keyword: &[u8]| keywords.iter().any(|word| word.eq_ignore_ascii_case(keyword));
    let is_whole = has(b"DATA") && (has(b"POINTS") || has(b"WIDTH"));
    (has(b"FIELDS") || has(b"COLUMNS")) && (is_whole || start.starts_with(b"# .PCD"))
}

#[derive(Clone, Copy, PartialEq)]
enum Data {
    Ascii,
    Binary,
    Compressed,
}

/// An entry of FIELDS, which stands for `count` numbers.
struct Declared {
    name: String,
    scalar: Scalar,
    count: usize,
}

impl Declared {
    fn size(&self) -> usize {
        self.count * self.scalar.size()
    }
}

pub(super) struct Header {
    fields: Vec<Declared>,
    rows: u64,
    data: Data,
    lines: u64,
    bytes: usize,
}

/// A line of the header.
struct Entry<'a> {
    line: u64,
    keyword: String,
    values: Vec<&'a [u8]>,
}

impl Entry<'_> {
    fn unexpected(&self, expected: &str) -> Fault {
        fault(format!("expected {expected} after {}, found {:?}", self.keyword, excerpt(&self.values.join(&b' '))))
            .on_line(self.line)
    }

    fn counts(&self, length: usize) -> Result<Vec<u64>, Fault> {
        let counts: Option<Vec<_>> = self.values.iter().map(|word| u64::try_from(parse_integer(word)?).ok()).collect();
        let expected = if length == 1 { "a count".into() } else { format!("{length} counts, one for each field,") };
        counts.filter(|counts| counts.len() == length).ok_or_else(|| self.unexpected(&expected))
    }
}

struct Entries<'a>(Vec<Entry<'a>>);

impl Entries<'_> {
    fn get(&self, keyword: &str) -> Option<&Entry<'_>> {
        self.0.iter().find(|entry| entry.keyword == keyword)
    }

    fn count(&self, keyword: &str) -> Result<Option<u64>, Fault> {
        self.get(keyword).map(|entry| Ok(entry.counts(1)?[0])).transpose()
    }

    /// Early versions may lack SIZE, TYPE and COUNT: each field is then one `f32`.
    fn fields(&self) -> Result<Vec<Declared>, Fault> {
        let names = self.get("FIELDS").or(self.get("COLUMNS")).ok_or_else(|| fault("the PCD header has no FIELDS"))?;
        let length = names.values.len();
        let each = |keyword, usual| self.get(keyword).map_or(Ok(vec![usual; length]), |entry| entry.counts(length));
        let (sizes, counts) = (each("SIZE", 4)?, each("COUNT", 1)?);
        let width = counts.iter().fold(0u64, |width, &count| width.saturating_add(count));
        if !(1..=MAX_WIDTH as u64).contains(&width) {
            return Err(Cause::RowLength(width).on_line(self.get("COUNT").unwrap_or(names).line));
        }
        let kinds = match self.get("TYPE") {
            Some(entry) if entry.values.len() != length => return Err(entry.unexpected(&format!("{length} letters"))),
            Some(entry) => entry.values.clone(),
            None => vec![&b"F"[..]; length],
        };
        let field = |index: usize| {
            let (name, kind, size) = (names.values[index], kinds[index], sizes[index]);
            let scalar =
                Scalar::of_kind(kind[0].to_ascii_lowercase(), size.min(9) as usize).filter(|_| kind.len() == 1);
            let unknown = || {
                fault(format!(
                    "the field {:?} has TYPE {:?} and SIZE {size}, which is no number type",
                    excerpt(name),
                    excerpt(kind)
                ))
            };
            Ok(Declared { name: to_string(name), scalar: scalar.ok_or_else(unknown)?, count: counts[index] as usize })
        };
        (0..length).map(field).collect()
    }

    fn rows(&self) -> Result<u64, Fault> {
        let (width, height) = (self.count("WIDTH")?, self.count("HEIGHT")?.unwrap_or(1));
        match (self.count("POINTS")?, width.map(|width| width.saturating_mul(height))) {
            (Some(points), Some(grid)) if grid != points && grid != 0 => {
                Err(fault(format!("the PCD header has POINTS {points}, but WIDTH times HEIGHT is {grid}")))
            }
            (points, grid) => points.or(grid).ok_or_else(|| fault("the PCD header has neither POINTS nor WIDTH")),
        }
    }
}

impl Header {
    pub fn parse(start: &[u8]) -> Result<Self, Fault> {
        let (mut entries, mut bytes) = (Entries(Vec::new()), 0);
        for (text, line) in lines(start).zip(1..) {
            bytes += text.len();
            let words = words(text);
            let Some((keyword, values)) = words.split_first() else { continue };
            let entry = Entry { line, keyword: excerpt(keyword).to_uppercase(), values: values.to_vec() };
            if entry.keyword != "DATA" {
                entries.0.push(entry);
                continue;
            }
            let data = match &values.concat().to_ascii_lowercase()[..] {
                b"ascii" => Data::Ascii,
                b"binary" => Data::Binary,
                // pypcd4 has a second spelling.
                b"binary_compressed" | b"binaryscompressed" => Data::Compressed,
                _ => return Err(entry.unexpected("ascii, binary or binary_compressed")),
            };
            return Ok(Self { fields: entries.fields()?, rows: entries.rows()?, data, lines: line, bytes });
        }
        Err(fault("the PCD header is cut off: no line of its first 64 KiB begins with DATA"))
    }

    /// Each number of a point: its field, and its place in that.
    fn columns(&self) -> impl Iterator<Item = (usize, usize)> {
        self.fields.iter().enumerate().flat_map(|(index, field)| (0..field.count).map(move |place| (index, place)))
    }

    fn names(&self) -> Vec<String> {
        let name = |(index, place): (usize, usize)| match &self.fields[index] {
            Declared { name, count: 1, .. } => name.clone(),
            Declared { name, .. } => format!("{}:{place}", excerpt(name.as_bytes())),
        };
        self.columns().map(name).collect()
    }

    /// How to read the points, if they are text.
    pub fn as_text(&self, options: &ReadOptions) -> Option<(ReadOptions, Plan)> {
        (self.data == Data::Ascii).then(|| {
            let singles = self.columns().map(|(index, _)| self.fields[index].scalar == Scalar::F32).collect();
            let delimiter = options.delimiter.or(Some(Delimiter::Space));
            let announced = Announced { rows: self.rows, names: self.names(), singles, is_open_ended: false };
            (ReadOptions { skip_lines: self.lines, delimiter, ..options.clone() }, Plan::Announced(announced))
        })
    }

    /// `source` stands `before` bytes before the header.
    pub fn open_binary(&self, mut source: Source, before: usize, request: &Request) -> Result<Format, Fault> {
        let (columns, names) = (self.columns().collect::<Vec<_>>(), self.names());
        let chosen = Columns::or_axes(request.options.columns.as_ref(), names.len(), &names)?;
        let chosen: Vec<_> = chosen.into_iter().map(|column| columns[column]).collect();
        let (width, is_f32) = (chosen.len(), chosen.iter().all(|&(index, _)| self.fields[index].scalar == Scalar::F32));
        records::pass(&mut source, (before + self.bytes) as u64)?;
        let reader = if self.data == Data::Compressed && self.rows > 0 {
            DecodedReader::new(self.unpack(source, &chosen)?, self.rows, width, is_f32)
        } else {
            let starts = starts(self.fields.iter().map(Declared::size));
            let fields = chosen.iter().map(|&(index, place)| self.field(index, place, starts[index])).collect();
            let (size, ends_file) = (starts[self.fields.len()], self.data == Data::Binary);
            DecodedReader::new(
                Records::new(source, Layout { rows: self.rows, size, fields, ends_file })?,
                self.rows,
                width,
                is_f32,
            )
        };
        reader.map(Format::Decoded)
    }

    fn field(&self, index: usize, place: usize, start: usize) -> Field {
        let scalar = self.fields[index].scalar;
        Field { offset: start + place * scalar.size(), scalar, transform: None }
    }

    /// The packed and the unpacked size, then LZF. It holds the first field of every point, then the second.
    fn unpack(&self, mut source: Source, chosen: &[(usize, usize)]) -> Result<Unpacked, Fault> {
        let (mut sizes, mut packed) = ([[0; 4]; 2], Vec::new());
        if fill(&mut source, sizes.as_flattened_mut())? < 8 {
            return Err(Cause::FewerPoints { expected: self.rows, found: 0, is_pts: false }.into());
        }
        let [packed_size, size] = sizes.map(|bytes| u32::from_le_bytes(bytes) as usize);
        // PCL leaves the padding out, and other writers do not.
        let without_padding = |field: &Declared| if field.name == PADDING { 0 } else { field.size() };
        let layouts = [starts(self.fields.iter().map(Declared::size)), starts(self.fields.iter().map(without_padding))];
        let fits = |starts: &Vec<usize>| {
            self.rows.checked_mul(starts[self.fields.len()] as u64) == Some(size as u64)
                && chosen.iter().all(|&(index, _)| starts[index + 1] > starts[index])
        };
        let starts = layouts.into_iter().find(fits).ok_or_else(|| {
            fault(format!("the packed data hold {size} bytes, which are not the {} points of the header", self.rows))
        })?;
        memory::read_to_end(source.take(packed_size as u64), &mut packed)?;
        if packed.len() < packed_size {
            return Err(Cause::CutOff { expected: packed_size as u64, found: packed.len() as u64 }.into());
        }
        let mut bytes = memory::with_capacity(size.min(packed_size.saturating_mul(lzf::MOST_EXPANSION)))?;
        lzf::unpack(&packed, size, &mut bytes).ok_or_else(|| fault("the packed data are damaged"))?;
        let column = |&(index, place): &(usize, usize)| {
            (self.field(index, place, starts[index] * self.rows as usize), self.fields[index].size())
        };
        Ok(Unpacked { bytes, columns: chosen.iter().map(column).collect(), next_row: 0 })
    }
}

/// Where each of some consecutive sizes begins, and then where the last ends.
fn starts(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut starts = vec![0];
    sizes.for_each(|size| starts.push(starts[starts.len() - 1] + size));
    starts
}

struct Unpacked {
    bytes: Vec<u8>,
    /// Each column's first number, and the bytes from one to the next.
    columns: Vec<(Field, usize)>,
    next_row: usize,
}

impl Decoder for Unpacked {
    fn decode(&mut self, rows: usize, out: &mut Vec<f64>) -> Result<(), Fault> {
        for row in self.next_row..self.next_row + rows {
            out.extend(self.columns.iter().map(|(field, step)| field.read(&self.bytes[row * step..])));
        }
        self.next_row += rows;
        Ok(())
    }

    fn seek(&mut self, rows: u64) -> bool {
        self.next_row += rows as usize;
        true
    }
}
