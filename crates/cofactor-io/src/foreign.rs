//! Mesh formats that are not read. Each is named, with a way to turn it into one that is.

use std::path::Path;

use crate::gzip;

struct Foreign {
    /// Goes on from "this is".
    name: &'static str,
    extensions: &'static [&'static str],
    signature: Signature,
    converter: Converter,
}

/// What shows the format in a file's first bytes. Words are in small letters, and match either case.
enum Signature {
    /// Only the extension tells.
    None,
    Bytes(&'static [u8]),
    /// A line begins with one of these.
    Line(&'static [&'static str]),
    /// The file is XML, and has this tag.
    Tag(&'static str),
    Test(fn(&Start) -> bool),
}

enum Converter {
    /// With meshio's name for the format.
    Meshio(&'static str),
    /// meshio reads the plain kinds, and the second program others too.
    MeshioOrParaView(&'static str),
    MeshioOrGmsh(&'static str),
    /// meshio reads only its own dialect, or not the format at all.
    ParaView,
    Gmsh,
    Trimesh,
    Other(&'static str),
}

use Converter::{Gmsh, Meshio, MeshioOrGmsh, MeshioOrParaView, Other, ParaView, Trimesh};
use Signature::{Bytes, Line, Tag, Test};

macro_rules! formats {
    ($($name:literal, $extensions:expr, $signature:expr, $converter:expr;)*) => {
        &[$(Foreign { name: $name, extensions: &$extensions, signature: $signature, converter: $converter }),*]
    };
}

#[rustfmt::skip]
const FORMATS: &[Foreign] = formats! {
    "an XDMF file", ["xdmf", "xmf"], Tag("<xdmf"), MeshioOrParaView("xdmf");
    "a DOLFIN XML file", [], Tag("<dolfin"), Meshio("dolfin-xml");
    "a Fluent mesh", ["cas"], Test(is_fluent), ParaView;
    "an Abaqus or CalculiX input file", ["inp"], Line(&["*heading", "*node,", "*node\n", "*element,"]), Meshio("abaqus");
    "a Medit mesh", ["mesh", "meshb"], Line(&["meshversionformatted"]), Meshio("medit");
    "a TetGen mesh", ["node", "ele"], Test(is_tetgen), Meshio("tetgen");
    "an Exodus file", ["e", "exo", "ex2", "exii", "g", "gen"], Test(is_exodus), MeshioOrParaView("exodus");
    "a CGNS file", ["cgns"], Signature::None, ParaView;
    "a MED file", ["med", "rmed"], Signature::None, MeshioOrGmsh("med");
    "a MOAB file", ["h5m"], Signature::None, Meshio("h5m");
    "a VTKHDF file", ["vtkhdf"], Signature::None, ParaView;
    "a Nastran file", ["bdf", "nas", "fem"], Line(&["begin bulk"]), MeshioOrGmsh("nastran");
    "an SU2 mesh", ["su2"], Line(&["ndime="]), Meshio("su2");
    "a Tecplot mesh", ["tec"], Test(is_tecplot_mesh), MeshioOrParaView("tecplot");
    "a Netgen mesh", ["vol"], Line(&["mesh3d\n"]), Meshio("netgen");
    "an AVS UCD mesh", ["avs"], Signature::None, Meshio("avsucd");
    "a FLAC3D grid", ["f3grid"], Line(&["* flac3d"]), Meshio("flac3d");
    "a Kratos model", ["mdpa"], Line(&["begin modelpartdata"]), Meshio("mdpa");
    "a PERMAS file", ["post", "dato"], Line(&["$enter component"]), Meshio("permas");
    "an EnSight case", ["case"], Line(&["type: ensight", "type:  ensight"]), ParaView;
    "an OpenFOAM file", ["foam"], Line(&["foamfile"]), Other("run `foamToVTK` in the case's folder");
    "an MFEM mesh", [], Line(&["mfem mesh v", "mfem nc mesh v"]), Other("save it with MFEM's `Mesh::PrintVTU`");
    "an I-deas universal file", ["unv"], Signature::None, Other("convert it with `gmsh FILE -save -o OUT.msh`");
    "a STEP model", ["step", "stp"], Line(&["iso-10303-21;"]), Gmsh;
    "an IGES model", ["iges", "igs"], Signature::None, Gmsh;
    "an Open CASCADE model", ["brep"], Line(&["cascade topology v"]), Gmsh;
    "a glTF scene", ["glb", "gltf"], Bytes(b"glTF\x02\0"), Trimesh;
    "a 3MF model", ["3mf"], Signature::None, Trimesh;
    "a COLLADA scene", ["dae"], Tag("<collada"), Trimesh;
    "an FBX scene", ["fbx"], Bytes(b"Kaydara FBX"), Other("export it from Blender as PLY or STL");
    "an HDF5 file", [], Bytes(b"\x89HDF\r\n"), Other("convert the XDMF file that describes it, or save its arrays with h5py and `numpy.savez`");
};

/// The first bytes of a file.
struct Start<'a> {
    bytes: &'a [u8],
    /// Its lines that are neither blank nor comments: trimmed, in small letters, and each with an LF.
    lines: Vec<String>,
    extension: String,
}

/// Why a file that begins with `start`, after any gzip, cannot be read, if it is in a known foreign format.
///
/// An extension alone never decides about text, as a table may have any.
pub(crate) fn describe(start: &[u8], path: &Path) -> Option<String> {
    let bytes = &start[..start.len().min(4096)];
    let text = String::from_utf8_lossy(bytes).to_ascii_lowercase();
    let lines = text.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim);
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(|line| format!("{line}\n"));
    let start = Start { bytes, lines: lines.collect(), extension: extension(path) };
    // UTF-16 has zeros too, but seldom two together.
    let is_binary = bytes.windows(4).any(|run| run == [0; 4]) && !bytes.starts_with(b"\x93NUMPY");
    let named = || by_extension(&start.extension).filter(|_| is_binary);
    named().or_else(|| FORMATS.iter().find(|format| start.has(&format.signature))).map(Foreign::refusal)
}

/// The same by the extension, for a file that is no mesh that can be read.
pub(crate) fn describe_by_name(path: &Path) -> Option<String> {
    by_extension(&extension(path)).map(Foreign::refusal)
}

fn extension(path: &Path) -> String {
    gzip::inner_name(path).extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn by_extension(extension: &str) -> Option<&'static Foreign> {
    FORMATS.iter().find(|format| format.extensions.contains(&extension))
}

impl Start<'_> {
    fn has(&self, signature: &Signature) -> bool {
        match *signature {
            Signature::None => false,
            Bytes(bytes) => self.bytes.starts_with(bytes),
            Line(starts) => self.lines.iter().any(|line| starts.iter().any(|start| line.starts_with(start))),
            Tag(tag) => self.first_line().starts_with('<') && self.mentions(tag),
            Test(test) => test(self),
        }
    }

    fn first_line(&self) -> &str {
        self.lines.first().map_or("", String::as_str)
    }

    fn mentions(&self, word: &str) -> bool {
        self.lines.iter().any(|line| line.contains(word))
    }
}

/// Sections in brackets, each with a number: a comment, a header or the dimension comes first.
fn is_fluent(start: &Start) -> bool {
    let line = start.first_line();
    ["(0 \"", "(1 \"", "(2 2)", "(2 3)", "(0 grid", "(10 (0 "].iter().any(|section| line.starts_with(section))
}

/// A line of counts, and then numbered rows of the width that it gives.
fn is_tetgen(start: &Start) -> bool {
    let [counts, row, ..] = &start.lines[..] else { return false };
    let counts: Result<Vec<u32>, _> = counts.split_whitespace().map(str::parse).collect();
    let width = match (start.extension.as_str(), counts.as_deref()) {
        ("node", Ok(&[_, size @ (2 | 3), more, markers @ (0 | 1)])) => more.saturating_add(size + markers),
        ("ele", Ok(&[_, size @ (3 | 4 | 6 | 10), more])) => more.saturating_add(size),
        _ => return false,
    };
    row.split_whitespace().count() - 1 == width as usize
}

fn is_exodus(start: &Start) -> bool {
    start.bytes.starts_with(b"CDF") && start.mentions("num_nodes")
}

/// A zone of finite elements. An ordered zone may well be a table.
fn is_tecplot_mesh(start: &Start) -> bool {
    let is_zone = |line: &String| line.starts_with("zone");
    let has_elements = |line: &String| ["zonetype=fe", "f=fe"].iter().any(|key| line.replace(' ', "").contains(key));
    start.lines.iter().any(is_zone) && start.lines.iter().any(has_elements)
}

impl Foreign {
    fn refusal(&self) -> String {
        const PARAVIEW: &str = "open it in ParaView, apply Merge Blocks and save a .vtu";
        let meshio =
            |format| format!("convert it with `meshio convert -i {format} FILE OUT.vtu` (pip install 'meshio[all]')");
        let advice = match self.converter {
            Meshio(format) => meshio(format),
            MeshioOrParaView(format) => format!("{}, or {PARAVIEW}", meshio(format)),
            MeshioOrGmsh(format) => format!("{}, or with `gmsh FILE -save -o OUT.msh`", meshio(format)),
            ParaView => PARAVIEW.into(),
            Gmsh => "mesh it with `gmsh FILE -3 -o OUT.msh`".into(),
            Trimesh => "convert it with `trimesh FILE -e OUT.ply` (pip install 'trimesh[easy]')".into(),
            Other(advice) => advice.into(),
        };
        format!("this is {}, a format that is not read: {advice}", self.name)
    }
}
