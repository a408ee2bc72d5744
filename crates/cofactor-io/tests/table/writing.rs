use std::io::Cursor;

use cofactor_io::table::{NpyWriter, ReadOptions, Real, csv_header, csv_rows, csv_rows_labelled, npy_header};

use crate::piped;

#[test]
fn npy_output_is_byte_for_byte_numpys() {
    let values: Vec<f64> = (0..24).map(f64::from).collect();
    let mut writer = NpyWriter::new(Cursor::new(Vec::new()), &[2, 3]).unwrap();
    writer.write(&values[..6]).unwrap();
    assert!(writer.write(&values[..5]).is_err());
    writer.write(&values[6..]).unwrap();
    assert_eq!(writer.finish().unwrap().into_inner(), include_bytes!("numpy/f8.npy"));
    assert_eq!(npy_header::<u8>(24, &[]), include_bytes!("numpy/u1_vector.npy")[..128]);
}

#[test]
fn the_headers_length_does_not_depend_on_the_rows() {
    for axes in 0..30 {
        assert_eq!(npy_header::<i64>(0, &vec![1; axes]).len(), npy_header::<i64>(u64::MAX, &vec![1; axes]).len());
    }
}

#[test]
fn an_unfinished_array_cannot_be_read() {
    let mut bytes = Vec::new();
    NpyWriter::new(Cursor::new(&mut bytes), &[]).unwrap().write(&[1f32]).unwrap();
    assert!(piped(bytes, &ReadOptions::default()).is_err());
}

#[test]
fn csv_has_the_shortest_digits() {
    let mut out = Vec::new();
    csv_rows(&[0.1, -1.0, 0.0, -0.0, 5e-324, 0.1 + 0.2, f64::NAN, f64::NEG_INFINITY], 4, &mut out);
    csv_rows_labelled(&[0.1f32, 100.0], 1, |row| ["ok", "miss"][row], &mut out);
    csv_rows(&[i64::MIN, 7], 2, &mut out);
    let expected = "0.1,-1,0,-0\n5e-324,0.30000000000000004,nan,-inf\n0.1,ok\n100,miss\n-9223372036854775808,7\n";
    assert_eq!(String::from_utf8(out).unwrap(), expected);
}

#[test]
fn csv_reads_back_to_the_same_bits() {
    fn check<T: Real>(values: Vec<T>) {
        let mut out = Vec::new();
        csv_header(["a", "b", "status"], &mut out);
        let values = &values[..values.len() / 2 * 2];
        csv_rows_labelled(values, 2, |_| "ok", &mut out);
        let back = piped(out, &ReadOptions::default()).unwrap().read_to_end::<T>().unwrap();
        assert!(bytemuck::cast_slice::<T, u8>(&back) == bytemuck::cast_slice::<T, u8>(values));
    }
    let mut random = fastrand::Rng::with_seed(5);
    check((0..50_000).map(|_| f64::from_bits(random.u64(..))).filter(|value| !value.is_nan()).collect());
    check((0..50_000).map(|_| f32::from_bits(random.u32(..))).filter(|value| !value.is_nan()).collect());
}

#[test]
fn names_stay_text() {
    let mut out = Vec::new();
    csv_header(["x", "a,b", "say \"hi\"", "two\nlines", "=1+1", "@x", "12", "nan", "#id"], &mut out);
    let expected = "x,\"a,b\",\"say \"\"hi\"\"\",\"two\nlines\",'=1+1,'@x,'12,'nan,'#id\n";
    assert_eq!(std::str::from_utf8(&out).unwrap(), expected);
    csv_rows(&[1u8, 2, 3, 4, 5, 6, 7, 8, 9], 9, &mut out);
    assert_eq!(piped(out, &ReadOptions::default()).unwrap().width(), Some(9));
}

#[test]
fn no_bad_length_panics() {
    for (width, expected) in [(2, "1,2\n3\n"), (0, "1\n2\n3\n")] {
        let mut text = Vec::new();
        csv_rows(&[1.0, 2.0, 3.0], width, &mut text);
        assert_eq!(text, expected.as_bytes());
    }
    for row_shape in [&[1; 64][..], &[usize::MAX, 2]] {
        assert!(NpyWriter::<_, f64>::new(std::io::Cursor::new(Vec::new()), row_shape).is_err());
    }
    let header = npy_header::<f64>(0, &[1; 30_000]);
    assert_eq!((header[6], u32::from_le_bytes(header[8..12].try_into().unwrap()) as usize), (2, header.len() - 12));
    let mut table = crate::saved([npy_header::<u8>(2, &[2]), vec![7; 4]].concat(), &Default::default()).unwrap();
    let refusal = table.random_access().unwrap().read_at(0, &mut [0f64; 3]).unwrap_err();
    crate::assert_says(&refusal.to_string(), "3 numbers are not rows of 2");
    assert_eq!([1, 3].map(|length| table.read(&mut vec![0f64; length]).unwrap()), [0, 1]);
}
