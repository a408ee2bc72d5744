//! Tables larger than any buffer, read whole, in chunks and in shards.

use std::io::{self, Read};

use cofactor_io::table::{Chunk, ReadOptions, Table};

use crate::{assert_says, columns, npy_file, piped, refusal, saved};

const ROWS: usize = 60_000;

fn values() -> Vec<f64> {
    (0..ROWS * 3).map(|index| index as f64 + 0.5).collect()
}

/// Over 8 MB, with every kind of line end, comments, empty rows and labels of several lines.
fn text() -> String {
    let mut random = fastrand::Rng::with_seed(4);
    let mut text = String::from("label,x,y,z\n");
    for row in values().chunks(3) {
        let label = format!("\"{}{}\"", "a".repeat(random.usize(..250)), random.choice(["", "\r\n1,2,3,4\n"]).unwrap());
        let end = random.choice(["\n", "\r\n", "\r", "\n# \"note\n", "\r\n,,,\r\n"]).unwrap();
        text += &format!("{label},{},{},{}{end}", row[0], row[1], row[2]);
    }
    text
}

fn files() -> [(Vec<u8>, ReadOptions); 4] {
    let (values, shape) = (values(), format!("({ROWS}, 3)"));
    let by_column: Vec<f64> = (0..3).flat_map(|column| values.iter().copied().skip(column).step_by(3)).collect();
    let swapped: Vec<u8> = values.iter().flat_map(|&value| (value as f32).to_be_bytes()).collect();
    [
        (text().into(), columns("x,y,z")),
        (npy_file("=f8", false, &shape, bytemuck::cast_slice(&values)), ReadOptions::default()),
        (npy_file("=f8", true, &shape, bytemuck::cast_slice(&by_column)), ReadOptions::default()),
        (npy_file(">f4", false, &shape, &swapped), ReadOptions::default()),
    ]
}

#[test]
fn shards_add_up_to_the_whole() {
    for (bytes, options) in files() {
        let mut joined = Vec::new();
        for shard in 0..3 {
            let mut table = saved(&bytes, &options).unwrap();
            assert_eq!(table.count_rows().unwrap(), ROWS as u64);
            let first = (shard * ROWS / 3) as u64;
            assert_eq!(table.skip(first).unwrap(), first);
            let mut part = vec![0.0; ROWS];
            assert_eq!(table.read::<f64>(&mut part).unwrap(), ROWS / 3);
            joined.extend(part);
            assert!((table.fraction_read().unwrap() - (shard + 1) as f64 / 3.0).abs() < 0.02);
            assert_eq!(table.skip(u64::MAX).unwrap(), (ROWS - ROWS / 3) as u64 - first);
        }
        assert!(joined == values());
    }
}

#[test]
fn chunks_decode_in_any_order_on_any_thread() {
    for (bytes, options) in files() {
        for mut table in [saved(&bytes, &options).unwrap(), piped(bytes.clone(), &options).unwrap()] {
            let (mut first, mut second, mut joined) = (Chunk::<f64>::default(), Chunk::<f64>::default(), Vec::new());
            // The larger chunk holds more text than its limit, and the smaller does not.
            while table.cut(25_000, &mut first).unwrap() + table.cut(777, &mut second).unwrap() > 0 {
                let later =
                    std::thread::scope(|scope| scope.spawn(|| second.decode().unwrap().to_vec()).join().unwrap());
                joined.extend_from_slice(first.decode().unwrap());
                joined.extend(later);
            }
            assert!(joined == values());
        }
    }
}

#[test]
fn any_rows_of_a_npy_file_can_be_read() {
    let values = values();
    for (bytes, options) in &files()[1..] {
        let file = saved(bytes, options).unwrap().random_access().unwrap();
        for (first, rows) in [(59_999, 1), (0, 0), (123, 20_000), (ROWS, 0)] {
            let mut out = vec![0.0; rows * 3];
            file.read_at::<f64>(first as u64, &mut out).unwrap();
            assert!(out == values[first * 3..][..rows * 3]);
        }
        assert_says(&file.read_at(59_999, &mut [0f64; 6]).unwrap_err().to_string(), "there are 60000");
    }
}

#[test]
fn the_first_of_several_faults_is_reported_with_its_line() {
    let text = "1,2\r\n".repeat(900_000) + "1,x\r\n" + &"1,2\r\n".repeat(5000) + "y,2\r\n\"";
    assert_says(&refusal(piped(text.as_str(), &ReadOptions::default())), "line 900001, column 2");
    let mut table = piped(text, &ReadOptions::default()).unwrap();
    assert_says(&table.count_rows().unwrap_err().to_string(), "pipe");
    table.skip(899_999).unwrap();
    assert_says(&table.cut(10_000, &mut Chunk::<f64>::default()).unwrap_err().to_string(), "line 900001, column 2");
}

#[test]
fn an_endless_line_is_refused() {
    let table = Table::from_reader("input", io::repeat(b'1'), &ReadOptions::default());
    assert_says(&refusal(table), "line 1: the line is longer than the limit");
    let table = Table::from_reader("input", b"1\n\"".chain(io::repeat(b'\n')), &ReadOptions::default());
    assert_says(&refusal(table), "line 2: a quotation mark");
}

#[test]
fn a_failing_input_is_not_taken_for_its_end() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the disk is gone"))
        }
    }
    let input = io::Cursor::new("1,2\n".repeat(1000)).chain(Failing);
    assert_says(&refusal(Table::from_reader("input", input, &ReadOptions::default())), "input: the disk is gone");
    assert_says(&refusal(Table::open(".", &ReadOptions::default())), "directory");
    assert_says(&refusal(Table::open("absent.csv", &ReadOptions::default())), "absent.csv: ");
}
