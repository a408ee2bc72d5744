//! LAZ: the records of LAS, packed in chunks that each stand alone.
//!
//! The `laz` crate unpacks them. It believes every size in the file, so those are checked here first.

use std::fmt::Display;
use std::io::{BufReader, Read, Seek};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use laz::laszip::ChunkTable;
use laz::record::{LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor};
use laz::{DecompressionSelection, LazItem, LazItemType, LazVlr};

use super::records::Layout;
use super::request::fault;
use crate::memory;
use crate::table::decoded::Decoder;
use crate::table::error::Fault;
use crate::table::source::FileReader;

type Input = BufReader<FileReader>;

/// More than the models take that unpack one byte of a record.
const MODEL_BYTES: usize = 16 << 10;

fn damaged(cause: impl Display) -> Fault {
    fault(format!("the LAZ data are cut off or damaged: {cause}"))
}

/// The arithmetic decoder of `laz` may index out of bounds on damaged data.
fn guarded<T>(unpack: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(unpack)).unwrap_or_else(|_| Err(damaged("they cannot be unpacked")))
}

fn bytes_at<const N: usize>(file: &FileReader, position: u64) -> Result<[u8; N], Fault> {
    let mut bytes = [0; N];
    file.at(position.min(file.length)).read_exact(&mut bytes).map_err(|_| damaged("the file ends too soon"))?;
    Ok(bytes)
}

struct Chunk {
    rows: Range<u64>,
    bytes: Range<u64>,
}

pub(super) struct Chunks {
    file: FileReader,
    vlr: LazVlr,
    layout: Layout,
    chunks: Vec<Chunk>,
    /// The first version of LASzip wrote one chunk, and nothing that tells where it ends.
    has_table: bool,
    next_row: u64,
    /// The chunk that is being unpacked, and the row that it gives next.
    current: Option<(usize, u64, Box<dyn RecordDecompressor<Input> + Send>)>,
    record: Vec<u8>,
}

impl Chunks {
    /// The variable-length records fill `records`, and the points follow.
    pub fn open(file: FileReader, records: Range<u64>, layout: Layout) -> Result<Self, Fault> {
        let description = find_description(&file, records.clone())?;
        let vlr = LazVlr::from_buffer(&description).map_err(damaged)?;
        check_items(vlr.items(), layout.size)?;
        memory::check(MODEL_BYTES * layout.size)?;
        let has_table = !description.starts_with(&[1, 0]);
        let chunks = if has_table {
            read_table(&file, records.end, &vlr, &layout)?
        } else {
            vec![Chunk { rows: 0..layout.rows, bytes: records.end..file.length }]
        };
        Ok(Self { file, vlr, record: vec![0; layout.size], layout, chunks, has_table, next_row: 0, current: None })
    }

    fn begin(&self, chunk: &Chunk) -> Result<Box<dyn RecordDecompressor<Input> + Send>, Fault> {
        let input = BufReader::with_capacity(1 << 16, self.file.at(chunk.bytes.start));
        let mut unpacker: Box<dyn RecordDecompressor<Input> + Send> = if self.vlr.items()[0].version() < 3 {
            Box::new(SequentialPointRecordDecompressor::new(input))
        } else {
            self.check_layers(chunk)?;
            Box::new(LayeredPointRecordDecompressor::new(input))
        };
        unpacker.set_fields_from(self.vlr.items()).map_err(damaged)?;
        unpacker.set_selection(DecompressionSelection::base().decompress_z().decompress_intensity());
        Ok(unpacker)
    }

    /// In point formats 6 to 10 a chunk is its first record, its count, the sizes of its layers, and the layers.
    fn check_layers(&self, chunk: &Chunk) -> Result<(), Fault> {
        let layers = |item: &LazItem| match item.item_type() {
            LazItemType::Point14 => 9,
            LazItemType::RGBNIR14 => 2,
            LazItemType::Byte14(count) => count.into(),
            _ => 1,
        };
        let mut numbers = vec![[0; 4]; 1 + self.vlr.items().iter().map(layers).sum::<usize>()];
        let start = chunk.bytes.start + self.layout.size as u64;
        self.file.at(start).read_exact(numbers.as_flattened_mut()).map_err(damaged)?;
        let number = |&bytes| u64::from(u32::from_le_bytes(bytes));
        let layer_bytes: u64 = numbers[1..].iter().map(number).sum();
        if start + 4 * numbers.len() as u64 + layer_bytes != chunk.bytes.end
            || number(&numbers[0]) != chunk.rows.end - chunk.rows.start
        {
            return Err(damaged(format_args!("the chunk at byte {} is not as its table says", chunk.bytes.start)));
        }
        Ok(memory::check(layer_bytes as usize)?)
    }

    /// Unpacks the row `next_row` into `record`.
    fn unpack_row(&mut self) -> Result<(), Fault> {
        let (index, mut row, mut unpacker) = match self.current.take() {
            Some(current) if self.next_row < self.chunks[current.0].rows.end => current,
            _ => {
                let index = self.chunks.partition_point(|chunk| chunk.rows.end <= self.next_row);
                (index, self.chunks[index].rows.start, self.begin(&self.chunks[index])?)
            }
        };
        self.next_row += 1;
        while row < self.next_row {
            unpacker.decompress_next(&mut self.record).map_err(damaged)?;
            row += 1;
        }
        // There is no checksum, but damage nearly always changes how many bytes the rows take.
        let chunk = &self.chunks[index];
        if row == chunk.rows.end && self.has_table && unpacker.get_mut().stream_position()? != chunk.bytes.end {
            return Err(damaged(format_args!(
                "the chunk at byte {} does not end with its last point",
                chunk.bytes.start
            )));
        }
        self.current = Some((index, row, unpacker));
        Ok(())
    }
}

impl Decoder for Chunks {
    fn decode(&mut self, rows: usize, out: &mut Vec<f64>) -> Result<(), Fault> {
        guarded(|| {
            for _ in 0..rows {
                self.unpack_row()?;
                out.extend(self.layout.fields.iter().map(|field| field.read(&self.record)));
            }
            Ok(())
        })
    }

    fn seek(&mut self, rows: u64) -> bool {
        self.next_row += rows;
        true
    }
}

/// The content of the variable-length record that says how the points are packed.
fn find_description(file: &FileReader, mut records: Range<u64>) -> Result<Vec<u8>, Fault> {
    const HEAD: usize = 54;
    while records.start + HEAD as u64 <= records.end {
        let head = bytes_at::<HEAD>(file, records.start)?;
        let [id, length] = [18, 20].map(|at| u16::from_le_bytes([head[at], head[at + 1]]));
        records.start += HEAD as u64;
        if head[2..].starts_with(LazVlr::USER_ID.as_bytes()) && id == LazVlr::RECORD_ID {
            let mut content = vec![0; length.into()];
            file.at(records.start).read_exact(&mut content).map_err(damaged)?;
            return Ok(content);
        }
        records.start += u64::from(length);
    }
    Err(damaged("LASzip's record is missing"))
}

fn check_items(items: &[LazItem], record_size: usize) -> Result<(), Fault> {
    use LazItemType::*;
    let is_sound = |(index, item): (usize, &LazItem)| {
        let (size, is_layered) = match item.item_type() {
            Point10 if index == 0 => (20, false),
            Point14 if index == 0 => (30, true),
            _ if index == 0 => return false,
            Point10 | Point14 => return false,
            GpsTime => (8, false),
            RGB12 => (6, false),
            WavePacket13 => (29, false),
            Byte(size) => (size, false),
            RGB14 => (6, true),
            RGBNIR14 => (8, true),
            WavePacket14 => (29, true),
            Byte14(size) => (size, true),
        };
        size > 0 && size == item.size() && [item, &items[0]].iter().all(|item| is_layered == (item.version() >= 3))
    };
    let size: usize = items.iter().map(|item| usize::from(item.size())).sum();
    let fits = size == record_size && items.iter().enumerate().all(is_sound);
    fits.then_some(()).ok_or_else(|| damaged("LASzip's record does not fit the point format"))
}

/// The points begin with the place of the table of chunks. A writer that cannot seek puts that at the file's end.
fn read_table(file: &FileReader, data_start: u64, vlr: &LazVlr, layout: &Layout) -> Result<Vec<Chunk>, Fault> {
    let first = data_start + 8;
    let mut place = i64::from_le_bytes(bytes_at(file, data_start)?);
    if place == -1 {
        place = i64::from_le_bytes(bytes_at(file, file.length - 8)?);
    }
    let place = u64::try_from(place).ok().filter(|place| (first..file.length).contains(place));
    let place = place.ok_or_else(|| damaged("the table of chunks is missing"))?;
    // Each chunk begins with a whole record, but a writer may leave the last one empty.
    let count = u32::from_le_bytes(bytes_at(file, place + 4)?) as usize;
    if count as u64 > 1 + (place - first) / layout.size as u64 {
        return Err(damaged(format_args!("{count} chunks do not fit in the file")));
    }
    memory::check(count * 2 * size_of::<Chunk>())?;
    let is_variable = vlr.uses_variable_size_chunks();
    let table = guarded(|| ChunkTable::read(&mut BufReader::new(file.at(place)), is_variable).map_err(damaged))?;
    let (mut chunks, mut row, mut byte) = (Vec::with_capacity(count), 0u64, first);
    for entry in table.as_ref() {
        let rows = if is_variable { entry.point_count } else { u64::from(vlr.chunk_size()).min(layout.rows - row) };
        let chunk = Chunk { rows: row..row.saturating_add(rows), bytes: byte..byte.saturating_add(entry.byte_count) };
        (row, byte) = (chunk.rows.end, chunk.bytes.end);
        chunks.push(chunk);
    }
    if row != layout.rows || byte > place {
        return Err(damaged(format_args!("the chunks do not hold the {} points of the header", layout.rows)));
    }
    Ok(chunks)
}
