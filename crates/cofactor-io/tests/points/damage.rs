//! Damaged files of every format but the meshes': an error or a sound table, with no panic, hang or abort.

use std::path::Path;

use cofactor_io::points::{self, Coordinates};
use cofactor_io::table::{Error, Missing, ReadOptions, Table, npy_header, parse_npy};

use crate::{columns, expected, gzip, lines, mutation, piped, samples};

/// Reads a file in one of several ways, which its content picks, and checks that the counts agree.
fn read(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let mut rng = fastrand::Rng::with_seed(bytes.iter().map(|&byte| u64::from(byte)).sum());
    let mut options = if rng.u8(..5) == 0 { columns(["2-", "x,y"][rng.usize(..2)]) } else { ReadOptions::default() };
    options.missing = rng.bool().then_some(Missing::Nan);
    let coordinates = [Coordinates::Spatial, Coordinates::Any][rng.usize(..2)];
    let name = path.to_str().unwrap();
    _ = parse_npy(bytes, name);
    let mut table = match rng.u8(..8) {
        0 => Table::open(path, &options),
        1 | 2 => piped(name, bytes, &options, coordinates),
        _ => points::open(path, &options, coordinates),
    }?;
    let (rows, skipped) = (table.rows(), table.skip(rng.u64(..2) * rng.u64(..20))?);
    let numbers = table.read_to_end::<f64>()?.len();
    assert_eq!(numbers as u64, (rows.unwrap() - skipped) * table.width().unwrap_or(0) as u64);
    assert!(!table.take_warnings().concat().contains(char::is_control));
    Ok(())
}

#[test]
fn mutants_do_no_harm() {
    let mut samples = samples();
    let npy = [&npy_header::<f64>(40, &[3]), bytemuck::cast_slice(&expected())].concat();
    let text = format!("# y [m] x [m] z [m]\n{}", lines(0..9, |p| format!("{:e} {} 1.#INF # note\n", p[0], p[1])));
    samples.extend([
        ("wide.txt".into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("comments.xyz".into(), text.into()),
        ("gaps.csv".into(), "sep=,\n,x1,x2,y1,y2\n0,1,2,3,4\n,,,,\n1,\"5\",NA,7,8\n".into()),
        ("members.npy.gz".into(), [gzip(&npy[..100]), gzip(&npy[100..])].concat()),
        ("plain.npy".into(), npy),
    ]);
    #[cfg(feature = "laz")]
    samples
        .extend([1, 7].map(|format| (format!("chunks_{format}.laz"), crate::laz_chunks::chunked(format, format == 7))));
    let counts = mutation::run(&samples, 60, |path, bytes| read(path, bytes).map_err(|error| error.to_string()));
    assert!(
        counts.iter().all(|counts| counts.refused > 0) && counts.iter().any(|counts| counts.read > 0),
        "{counts:?}"
    );
}

/// Plain text has nothing that tells where it ends, and other text may lose the end of its last number.
#[test]
fn a_binary_file_that_is_cut_off_is_refused_unless_all_its_points_are_there() {
    for (name, bytes) in samples().into_iter().filter(|(_, bytes)| str::from_utf8(bytes).is_err()) {
        for length in (100..bytes.len()).step_by(13) {
            let table = piped(&name, &bytes[..length], &ReadOptions::default(), Coordinates::Any);
            if let Ok(numbers) = table.and_then(|mut table| table.read_to_end::<f64>()) {
                assert_eq!(numbers, expected(), "{name} cut to {length} bytes");
            }
        }
    }
}
