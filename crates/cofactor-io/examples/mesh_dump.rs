//! Shows what a mesh file holds.
//!
//!     mesh_dump MESH             prints everything, one array to a line: what, name, type, width and values
//!     mesh_dump MESH OUT.vtu     also writes it as a .vtu, with each vertex's index as one more field
//!     mesh_dump --cells MESH     prints the cell of each tetrahedron
//!     mesh_dump --time MESH      prints the least seconds that one of three reads took

use std::{
    error::Error,
    fmt::Debug,
    fs::File,
    io::{self, BufWriter, Write},
    process::ExitCode,
    time::Instant,
};

use cofactor_io::mesh::{self, Field, Floats, Mesh};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let done = match &arguments[..] {
        [flag, path] if flag == "--time" => time(path),
        [flag, path] if flag == "--cells" => cells(path),
        [path] => dump(path, None),
        [path, vtu] => dump(path, Some(vtu)),
        _ => Err("usage: mesh_dump MESH [OUT.vtu] | --cells MESH | --time MESH".into()),
    };
    done.inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn cells(path: &str) -> Result<(), Box<dyn Error>> {
    let mesh = mesh::read(path)?;
    let tetrahedra = mesh.tetrahedra()?;
    (0..tetrahedra.len()).for_each(|tetrahedron| println!("{}", tetrahedra.cell(tetrahedron)));
    Ok(())
}

fn time(path: &str) -> Result<(), Box<dyn Error>> {
    let mut least = f64::INFINITY;
    for _ in 0..3 {
        let start = Instant::now();
        mesh::read(path)?;
        least = least.min(start.elapsed().as_secs_f64());
    }
    println!("{least}");
    Ok(())
}

fn dump(path: &str, vtu: Option<&String>) -> Result<(), Box<dyn Error>> {
    let mut mesh = mesh::read(path)?;
    mesh.notes().iter().for_each(|note| eprintln!("note: {note}"));
    print(&mut BufWriter::new(io::stdout().lock()), &mesh)?;
    if let Some(vtu) = vtu {
        let indices: Vec<f64> = (0..mesh.vertex_count()).map(|index| index as f64).collect();
        mesh.set_point_field(Field::new("<index> of \"each\"\tvertex & más", 1, indices))?;
        mesh.check_vtu()?;
        mesh.write_vtu(File::create(vtu)?)?;
    }
    Ok(())
}

fn print(out: &mut impl Write, mesh: &Mesh) -> io::Result<()> {
    let cells = mesh.cells();
    floats(out, "vertices", "", mesh.dimension(), mesh.vertices())?;
    line(out, "types\t\tint\t1", cells.iter().map(|cell| cell.kind.vtk_type().map_or(-1, i32::from)))?;
    line(out, "sizes\t\tint\t1", cells.iter().map(|cell| cell.vertices.len()))?;
    line(out, "connectivity\t\tint\t1", cells.iter().flat_map(|cell| cell.vertices))?;
    for (what, fields) in [("point", mesh.point_fields()), ("cell", mesh.cell_fields()), ("tag", mesh.cell_tags())] {
        fields.iter().try_for_each(|field| floats(out, what, &field.name, field.components, &field.values))?;
    }
    out.flush()
}

fn floats(out: &mut impl Write, what: &str, name: &str, width: usize, values: &Floats) -> io::Result<()> {
    let precision = if matches!(values, Floats::F32(_)) { "float32" } else { "float64" };
    let name = name.replace(char::is_control, " ");
    line(out, &format!("{what}\t{name}\t{precision}\t{width}"), values.to_f64().iter())
}

fn line(out: &mut impl Write, heading: &str, mut values: impl Iterator<Item: Debug>) -> io::Result<()> {
    write!(out, "{heading}\t")?;
    values.try_for_each(|value| write!(out, "{value:?} "))?;
    writeln!(out)
}
