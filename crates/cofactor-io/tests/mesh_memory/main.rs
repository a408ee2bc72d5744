//! A file that needs more memory than there is gets an error that says so. An abort would end all these tests.

mod allocator;
#[path = "../mesh/samples.rs"]
mod samples;

use std::io::{Cursor, Write};

use cofactor_io::mesh::{self, Error};
use flate2::{Compression, write::DeflateEncoder, write::ZlibEncoder};

use crate::{allocator::with_large_allocations, samples::gzipped};

const MIB: usize = 1 << 20;
/// From `head -c 1M /dev/zero | xz`.
const XZ_OF_ZEROS: &[u8] = include_bytes!("zeros.xz");

#[test]
fn any_large_allocation_may_fail() {
    const VERTICES: usize = 1100;
    for (name, bytes) in samples::every_format(VERTICES) {
        let read = || mesh::parse(&bytes, name).and_then(|mesh| Ok::<_, Error>(mesh.triangles()?.len()));
        let refusals = (0..).map_while(|granted| with_large_allocations(granted, read).err());
        let messages: Vec<_> = refusals.map(|error| error.to_string()).take(100).collect();
        assert!(
            messages.len() > 1 && messages.iter().all(|message| message.contains("memory")),
            "{name}: {messages:?}"
        );
        assert_eq!(read().unwrap(), VERTICES - 2);
    }
}

/// 3 GiB of coordinates, in blocks that each unpack to a mebibyte.
fn expanding_vtu(compressor: &str, block: &[u8]) -> Vec<u8> {
    const BLOCKS: usize = 3 << 10;
    let sizes = [[BLOCKS, MIB, 0].as_slice(), &[block.len(); BLOCKS]].concat();
    let head = format!(
        r#"<VTKFile type="PolyData" compressor="vtk{compressor}DataCompressor"><PolyData><Piece NumberOfPoints="{}">
        <Points><DataArray type="Float64" format="appended" offset="0"/></Points></Piece></PolyData>
        <AppendedData encoding="raw">_"#,
        BLOCKS * MIB / 24
    );
    let sizes: Vec<u8> = sizes.iter().flat_map(|&size| (size as u32).to_le_bytes()).collect();
    [head.as_bytes(), &sizes, &block.repeat(BLOCKS), b"</AppendedData></VTKFile>"].concat()
}

/// An archive whose one member is a gibibyte of zeros. It is stored, and then marked as deflated.
fn expanding_npz(zeros: &[u8]) -> Vec<u8> {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(zeros).and_then(|()| encoder.flush()).unwrap();
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    archive.start_file("points.npy", stored).unwrap();
    archive.write_all(&encoder.get_ref().repeat(1 << 10)).unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    for method in [8, memchr::memmem::rfind(&bytes, b"PK\x01\x02").unwrap() + 10] {
        bytes[method] = 8;
        bytes[method + 14..][..4].copy_from_slice(&(1u32 << 30).to_le_bytes());
    }
    bytes
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_file_that_unpacks_past_a_limit_on_memory_is_refused() {
    const NAME: &str = "a_small_file_that_unpacks_past_a_limit_on_memory_is_refused";
    const IS_LIMITED: &str = "COFACTOR_TEST_IS_LIMITED";
    if std::env::var_os(IS_LIMITED).is_none() {
        let mut again = std::process::Command::new("sh");
        again.args(["-c", r#"ulimit -v 130000 && exec "$0" --exact "$1""#]).arg(std::env::current_exe().unwrap());
        let done = again.arg(NAME).env(IS_LIMITED, "1").env("MALLOC_ARENA_MAX", "1").env("RUST_BACKTRACE", "0");
        let done = done.output().unwrap();
        return assert!(String::from_utf8_lossy(&done.stdout).contains("ok. 1 passed"), "{done:?}");
    }
    let zeros = vec![0; MIB];
    let mut zlib = ZlibEncoder::new(Vec::new(), Compression::best());
    zlib.write_all(&zeros).unwrap();
    let refused = |name: &str, bytes: Vec<u8>| {
        let message = mesh::parse(&bytes, name).unwrap_err().to_string();
        assert!(message.starts_with(name) && message.contains("not enough memory"), "{message}");
    };
    refused("zlib.vtu", expanding_vtu("ZLib", &zlib.finish().unwrap()));
    refused("lz4.vtu", expanding_vtu("LZ4", &lz4_flex::block::compress(&zeros)));
    refused("lzma.vtu", expanding_vtu("LZMA", XZ_OF_ZEROS));
    refused("a.npz", expanding_npz(&zeros));
    refused("a.stl.gz", gzipped(&zeros).repeat(1 << 10));
    // Arrays without a value, which take far more memory than text.
    let arrays = r#"<DataArray type="Int8"/>"#.repeat(130_000);
    let piece = format!(r#"<Piece NumberOfPoints="0"><PointData>{arrays}</PointData></Piece>"#);
    refused("a.vtp", format!(r#"<VTKFile type="PolyData"><PolyData>{piece}</PolyData></VTKFile>"#).into());
    // Each byte unpacks, and then becomes a double.
    let header = "# vtk DataFile Version 3.0\n\nBINARY\nDATASET POLYDATA\nPOINTS 6000000 char\n";
    refused("a.vtk.gz", [gzipped(header.as_bytes()), gzipped(&zeros).repeat(18)].concat());
}
