//! VTK's legacy and XML formats, and what the two share.

pub(super) mod copy;
mod hexahedron;
pub(super) mod legacy;
mod legacy_array;
mod write;
pub(super) mod xml;
mod xml_array;
mod xml_outline;

use super::{CellKind, Cells, Floats, scalar::Scalar};

const XML_TYPES: [(&str, Scalar); 10] = [
    ("Int8", Scalar::I8),
    ("UInt8", Scalar::U8),
    ("Int16", Scalar::I16),
    ("UInt16", Scalar::U16),
    ("Int32", Scalar::I32),
    ("UInt32", Scalar::U32),
    ("Int64", Scalar::I64),
    ("UInt64", Scalar::U64),
    ("Float32", Scalar::F32),
    ("Float64", Scalar::F64),
];

/// One of the four lists of a PolyData.
struct PolyList {
    legacy_name: &'static str,
    xml_name: &'static str,
    kind: fn(usize) -> CellKind,
}

/// In the order in which VTK numbers their cells, whatever their order in the file.
const POLY_LISTS: [PolyList; 4] = [
    PolyList { legacy_name: "VERTICES", xml_name: "Verts", kind: CellKind::of_points },
    PolyList { legacy_name: "LINES", xml_name: "Lines", kind: CellKind::of_chain },
    PolyList { legacy_name: "POLYGONS", xml_name: "Polys", kind: CellKind::of_face },
    PolyList { legacy_name: "TRIANGLE_STRIPS", xml_name: "Strips", kind: CellKind::of_strip },
];

/// Cells whose kinds are not known yet.
#[derive(Default)]
struct Connectivity {
    ends: Vec<usize>,
    vertices: Vec<u32>,
}

impl Connectivity {
    fn new(ends: Vec<usize>, vertices: Vec<u32>) -> Result<Self, String> {
        if let Some(cell) = ends.windows(2).position(|pair| pair[0] > pair[1]) {
            return Err(format!("the offsets fall from {} to {} at cell {}", ends[cell], ends[cell + 1], cell + 1));
        }
        let (last, count) = (ends.last().copied().unwrap_or(0), vertices.len());
        if last != count {
            return Err(format!("the offsets end at {last}, but there are {count} vertex indices"));
        }
        Ok(Self { ends, vertices })
    }

    fn with_kinds_by_size(self, kind: fn(usize) -> CellKind) -> Cells {
        let starts = std::iter::once(&0).chain(&self.ends);
        let kinds = self.ends.iter().zip(starts).map(|(end, start)| kind(end - start)).collect();
        Cells { kinds, ends: self.ends, vertices: self.vertices }
    }

    fn with_types(self, types: &[u8]) -> Result<Cells, String> {
        if types.len() != self.ends.len() {
            return Err(format!("there are {} cell types for {} cells", types.len(), self.ends.len()));
        }
        let mut kinds = Vec::with_capacity(types.len());
        for run in types.chunk_by(|a, b| a == b) {
            let kind = CellKind::from_vtk_type(run[0]).map_err(|cause| format!("cell {}: {cause}", kinds.len()))?;
            kinds.resize(kinds.len() + run.len(), kind);
        }
        Ok(Cells { kinds, ends: self.ends, vertices: self.vertices })
    }
}

/// The first `count` bits of `bytes`, highest first.
fn unpack_bits(bytes: &[u8], count: usize) -> Floats {
    let bits = bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| f64::from(byte >> bit & 1)));
    Floats::F64(bits.take(count).collect())
}

fn unsupported_dataset(name: &str) -> String {
    format!("a dataset of type {name} is not supported: save it as one unstructured grid (.vtu) or as polygonal data")
}

fn left_out(name: &str) -> String {
    format!("the field {name:?} is left out: it does not hold numbers")
}
