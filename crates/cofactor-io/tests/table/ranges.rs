//! Reading a part of a text file, and little else of it.

use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cofactor_io::table::{Chunk, ReadOptions, Table};

use crate::{assert_says, columns, piped, saved};

#[test]
fn every_cut_of_a_small_file_gives_each_row_and_warning_once() {
    let text = "\u{feff}Title\nid,x\r\na,1\r\n\"b\n7,8\n\",2\r,\n# c\nd,3\n\ne,4\n,\n";
    for cut in 0..=text.len() as u64 + 1 {
        let (mut numbers, mut warnings) = (Vec::new(), Vec::new());
        for range in [0..cut, cut..u64::MAX] {
            let mut table = saved(text, &columns("x")).unwrap();
            warnings = table.take_warnings();
            table.select_bytes(range).unwrap();
            let rows = table.count_rows().unwrap() as usize;
            let part = table.read_to_end::<f64>().unwrap();
            assert!(part.len() == rows && table.take_warnings().is_empty() && !table.can_select_bytes());
            numbers.extend(part);
        }
        assert_eq!(numbers, [1.0, 2.0, 3.0, 4.0], "{cut}");
        assert_says(&warnings.concat(), "line 7 has only delimiters");
    }
}

const ROWS: usize = 16_000;
const ROW_BYTES: usize = 1000;

/// 16 MB in which each row holds its own number, and some rows are replaced.
fn long_text(replaced: &[(usize, &str)]) -> String {
    let row = |index| match replaced.iter().find(|&&(at, _)| at == index) {
        Some((_, text)) => format!("{text:998}\r\n"),
        None => format!("{},{index:7}\r\n", "a".repeat(990)),
    };
    (0..ROWS).map(row).collect()
}

/// The table, and a count of the bytes that it reads.
fn metered(text: &str) -> (Table, Arc<AtomicU64>) {
    let (file, bytes) = (tempfile::NamedTempFile::new().unwrap(), Arc::new(AtomicU64::new(0)));
    std::fs::write(&file, text).unwrap();
    let meter = bytes.clone();
    let watcher = Arc::new(move |_, read: &[u8]| _ = meter.fetch_add(read.len() as u64, Relaxed));
    (Table::open_watched(&file, &columns("2"), watcher).unwrap(), bytes)
}

#[test]
fn a_range_is_read_alone_and_keeps_its_line_numbers() {
    let text = long_text(&[(13_099, ","), (15_000, "a,x")]);
    for (start, first) in [(13_000_000, 13_000), (12_999_999, 13_000), (13_000_001, 13_001), (13_047_579, 13_048)] {
        let (mut table, bytes) = metered(&text);
        table.select_bytes(start..13_100_000).unwrap();
        assert!(table.read_to_end::<f64>().unwrap().into_iter().eq((first..13_099).map(f64::from)));
        assert!(bytes.load(Relaxed) < 9 << 20 && table.is_watched());
        assert_says(&table.take_warnings().concat(), "line 13100 has only delimiters");
    }
    let open = || {
        let mut table = metered(&text).0;
        table.select_bytes(14_900_000..u64::MAX).map(|()| table).unwrap()
    };
    assert_says(&open().read_to_end::<f64>().unwrap_err().to_string(), "line 15001, column 2");
    let mut chunk = Chunk::<f64>::default();
    open().cut(200, &mut chunk).unwrap();
    assert_says(&chunk.decode().unwrap_err().to_string(), "line 15001, column 2");
}

#[test]
fn a_range_that_begins_inside_a_quoted_cell_passes_over_it() {
    let mut table = metered(&long_text(&[(9000, "\"a,-1"), (9003, "b\",-2")])).0;
    table.select_bytes(9001 * ROW_BYTES as u64..9006 * ROW_BYTES as u64).unwrap();
    assert_eq!(table.read_to_end::<f64>().unwrap(), [9004.0, 9005.0]);
}

#[test]
fn skipping_after_counting_does_not_scan_again() {
    let (mut table, bytes) = metered(&long_text(&[(15_001, "a,x")]));
    assert_eq!(table.count_rows().unwrap(), ROWS as u64);
    bytes.store(0, Relaxed);
    let mut row = [0.0];
    assert_eq!((table.skip(15_000).unwrap(), table.read::<f64>(&mut row).unwrap(), row), (15_000, 1, [15_000.0]));
    assert!(bytes.load(Relaxed) <= 4 << 20);
    assert_says(&table.read::<f64>(&mut row).unwrap_err().to_string(), "line 15002");
}

#[test]
fn packed_and_wide_text_is_counted_but_has_no_ranges() {
    let text = "x,y\n".to_owned() + &"1,2\n".repeat(1500);
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(text.as_bytes(), flate2::Compression::fast()).read_to_end(&mut packed).unwrap();
    for bytes in [packed, text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        let mut table = saved(bytes, &ReadOptions::default()).unwrap();
        assert_says(&table.select_bytes(0..9).unwrap_err().to_string(), "plain text");
        assert_eq!((table.count_rows().unwrap(), table.skip(1499).unwrap()), (1500, 1499));
        assert_eq!(table.read_to_end::<f64>().unwrap(), [1.0, 2.0]);
    }
    assert!(!piped(text, &ReadOptions::default()).unwrap().can_select_bytes());
}
