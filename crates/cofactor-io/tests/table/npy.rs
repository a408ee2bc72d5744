use cofactor_io::table::{ReadOptions, Values, parse_npy};

use crate::{assert_says, columns, npy_file, piped, refusal, saved};

const PLAIN: &[u8] = include_bytes!("numpy/f8.npy");
const FORTRAN: &[u8] = include_bytes!("numpy/f4_fortran_big_endian.npy");
const INTEGERS: &[u8] = include_bytes!("numpy/i2_fortran.npy");
const VECTOR: &[u8] = include_bytes!("numpy/u1_vector.npy");
const STACKS: [&[u8]; 5] =
    [PLAIN, FORTRAN, INTEGERS, include_bytes!("numpy/version_2.npy"), include_bytes!("numpy/version_3.npy")];

fn counting() -> Vec<f64> {
    (0..24).map(f64::from).collect()
}

#[test]
fn numpys_own_files_read_alike_from_files_and_pipes() {
    for bytes in STACKS {
        for open in [|bytes, options: &_| saved(bytes, options), |bytes, options: &_| piped(bytes, options)] {
            let mut table = open(bytes, &ReadOptions::default()).unwrap();
            assert_eq!((table.shape(), table.width(), table.rows()), (Some(&[4, 2, 3][..]), Some(6), Some(4)));
            assert_eq!(table.is_f32(), bytes == FORTRAN);
            assert_eq!(table.read_to_end::<f64>().unwrap(), counting());
            assert_eq!(table.take_warnings(), [""; 0]);

            let mut table = open(bytes, &columns("5,2-3")).unwrap();
            assert_eq!(table.skip(2).unwrap(), 2);
            assert_eq!(table.read_to_end::<f32>().unwrap(), [16.0, 13.0, 14.0, 22.0, 19.0, 20.0]);
        }
    }
}

#[test]
fn whole_arrays_keep_their_type() {
    let load = |bytes| parse_npy(bytes, "input").unwrap();
    assert_eq!(load(FORTRAN).shape, [4, 2, 3]);
    assert_eq!(load(PLAIN).values, Values::F64(counting()));
    assert_eq!(load(FORTRAN).values, Values::F32((0..24u8).map(f32::from).collect()));
    assert_eq!(load(INTEGERS).values, Values::I64((0..24).collect()));
    let huge = npy_file("<u8", false, "(1,)", &u64::MAX.to_le_bytes());
    assert_says(&parse_npy(&huge, "input").unwrap_err().to_string(), "above 2^63");
}

#[test]
fn every_integer_type_is_read_in_both_byte_orders() {
    for size in [1, 2, 4, 8] {
        for (order, bytes) in [('<', &(-2i64).to_le_bytes()[..size]), ('>', &(-2i64).to_be_bytes()[8 - size..])] {
            for (kind, expected) in [('i', -2.0), ('u', 2f64.powi(8 * size as i32) - 2.0)] {
                let file = npy_file(&format!("{order}{kind}{size}"), false, "(1L, 1L)", bytes);
                assert_eq!(piped(file, &ReadOptions::default()).unwrap().read_to_end::<f64>().unwrap(), [expected]);
            }
        }
    }
}

#[test]
fn half_floats_are_exact() {
    let mut table = piped(include_bytes!("numpy/f2_edges.npy"), &ReadOptions::default()).unwrap();
    let values = table.read_to_end::<f64>().unwrap();
    assert_eq!(values[..5], [2f64.powi(-24), 2f64.powi(-14), -1.5, 65504.0, f64::NEG_INFINITY]);
    assert!(values[5].is_nan());
}

#[test]
fn integers_are_rounded_once_and_never_in_silence() {
    let open = |value: i64| piped(npy_file("<i8", false, "()", &value.to_le_bytes()), &ReadOptions::default()).unwrap();
    for (value, nearest, warnings) in [(1 << 60, 2f64.powi(60), 0), ((1 << 53) + 1, 2f64.powi(53), 1)] {
        let mut table = open(value);
        assert_eq!(table.read_to_end::<f64>().unwrap(), [nearest]);
        assert_eq!(table.take_warnings().len(), warnings);
    }
    // By way of f64 this would become a tie, and round down.
    assert_eq!(open((1 << 60) + (1 << 36) + 1).read_to_end::<f32>().unwrap(), [2f32.powi(60) + 2f32.powi(37)]);
}

#[test]
fn a_vector_is_a_column_or_on_request_a_row() {
    let mut table = saved(VECTOR, &ReadOptions::default()).unwrap();
    assert_eq!((table.rows(), table.width()), (Some(24), Some(1)));
    assert!(table.vector_as_row());
    assert_eq!((table.rows(), table.width()), (Some(1), Some(24)));
    assert_eq!(table.read_to_end::<f64>().unwrap(), counting());
    assert!(!saved(PLAIN, &ReadOptions::default()).unwrap().vector_as_row());
}

#[test]
fn empty_arrays_have_no_rows() {
    for (shape, width) in [("(0,)", None), ("(0, 3)", Some(3)), ("(0, 4, 4)", Some(16))] {
        let mut table = saved(npy_file("<f8", true, shape, &[]), &ReadOptions::default()).unwrap();
        assert_eq!((table.width(), table.rows()), (width, Some(0)));
        assert_eq!(table.read_to_end::<f64>().unwrap(), []);
    }
}

#[test]
fn a_file_cut_off_anywhere_is_refused() {
    for bytes in [PLAIN, FORTRAN] {
        for length in 1..bytes.len() {
            let expected = if length < 128 { "ends inside" } else { "cut off" };
            assert_says(&saved(&bytes[..length], &ReadOptions::default()).unwrap_err().to_string(), expected);
            assert_says(&refusal(piped(&bytes[..length], &ReadOptions::default())), expected);
            assert!(parse_npy(&bytes[..length], "input").is_err());
        }
    }
    let mut table = piped(&PLAIN[..200], &ReadOptions::default()).unwrap();
    assert_says(&table.skip(3).unwrap_err().to_string(), "announces 192 bytes of data, and 72 follow");
}

#[test]
fn bad_headers_name_their_cause() {
    let cases = [
        (npy_file("<f8", false, "(1000000000000, 16)", &[0; 8]), "announces 128000000000000 bytes"),
        (npy_file("<f8", true, "(1000000000000, 16)", &[0; 8]), "announces 128000000000000 bytes"),
        (npy_file("<f8", false, "(4294967296, 4294967296)", &[]), "larger than any file"),
        (npy_file("<f8", false, "(1, 1000000000000)", &[]), "a row holds 1000000000000 numbers"),
        (npy_file("<f8", false, "(3, 0)", &[]), "a row holds 0 numbers"),
        (npy_file("<f8", false, "(-1, 3)", &[]), "not a tuple of sizes"),
        (npy_file("<c16", false, "(1,)", &[0; 16]), "complex numbers"),
        (npy_file("|O", false, "(1,)", &[0; 8]), "Python objects"),
        (npy_file("<f16", false, "(1,)", &[0; 16]), "long doubles"),
        (include_bytes!("numpy/records.npy").to_vec(), "records"),
        (b"\x93NUMPY\x04\x00\x00\x00".to_vec(), "version 4"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec(), "longer than 65535"),
        ([PLAIN, PLAIN].concat(), "several arrays"),
        ([FORTRAN, FORTRAN].concat(), "several arrays"),
    ];
    for (bytes, expected) in cases {
        assert_says(&refusal(saved(&bytes, &ReadOptions::default())), expected);
        assert_says(&refusal(piped(bytes, &ReadOptions::default())), expected);
    }
    assert_says(&refusal(saved(PLAIN, &columns("7"))), "column 7 was asked for, and there are 6");
    assert_says(&refusal(saved(PLAIN, &columns("x"))), "choose by number");
}

#[test]
fn a_damaged_header_is_refused_or_describes_what_is_read() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut bytes = PLAIN.to_vec();
        bytes[random.usize(6..80)] = *random.choice(b"0189(),:'{}<>fiuT \0\xff").unwrap();
        if let Ok(mut table) = piped(bytes, &ReadOptions::default())
            && let Ok(values) = table.read_to_end::<f64>()
        {
            assert_eq!(values.len() as u64, table.shape().unwrap().iter().product::<u64>());
        }
    }
}
