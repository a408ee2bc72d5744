//! From a mesh file to a probe.

use cofactor::probe::{FileProbe, NO_CELL, Support};
use cofactor::{Engine, Error, Status};

/// A line, then a square that is cut in two. `T` is on the points and on the cells.
const MIXED: &str = "# vtk DataFile Version 3.0\nmixed\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 float\n\
    0 0 0 2 0 0 2 2 0 0 2 0\nCELLS 2 8\n2 0 1\n4 0 1 2 3\nCELL_TYPES 2\n3 7\n\
    POINT_DATA 4\nSCALARS T float\nLOOKUP_TABLE default\n0 2 2 0\nVECTORS v double\n0 0 1 0 0 1 0 2 1 0 2 1\n\
    CELL_DATA 2\nSCALARS T double\nLOOKUP_TABLE default\n10 20\n";

fn read(fields: &[&str]) -> Result<FileProbe, Error> {
    let file = tempfile::Builder::new().suffix(".vtk").tempfile().unwrap();
    std::fs::write(&file, MIXED).unwrap();
    FileProbe::read(&Engine::cpu(), &file, fields)
}

#[test]
fn fields_go_by_name_and_cells_by_the_file_s_numbers() {
    let square = read(&["cell:T", "v", "T"]).unwrap();
    let layout =
        Vec::from_iter(square.fields().iter().map(|field| (field.name.as_str(), field.columns.clone(), field.support)));
    assert_eq!(
        layout,
        [("cell:T", 0..1, Support::Cells), ("v", 1..4, Support::Vertices), ("T", 4..5, Support::Vertices)]
    );

    let samples = square.probe().run(&Engine::cpu(), &[[1.5, 0.5], [0.5, 1.5], [3.0, 1.0]]).unwrap();
    assert_eq!(samples.values[..10], [20.0, 0.0, 0.5, 1.0, 1.5, 20.0, 0.0, 1.5, 1.0, 0.5]);
    assert_eq!(samples.cells[2], NO_CELL);
    assert_eq!(Vec::from_iter(samples.cells.iter().map(|&cell| square.cell_in_file(cell))), [Some(1), Some(1), None]);

    let snapped = square.snapping(1.0).unwrap().probe().run(&Engine::cpu(), &[[3.0, 1.0]]).unwrap();
    assert_eq!((snapped.values[4], snapped.statuses[0]), (2.0, Status::Snapped));
}

#[test]
fn all_fields_are_the_default_and_an_unknown_one_lists_them() {
    assert_eq!(
        Vec::from_iter(read(&[]).unwrap().fields().iter().map(|field| field.name.clone())),
        ["T", "v", "cell:T"]
    );
    assert!(read(&["p"]).unwrap_err().to_string().ends_with(r#".vtk has no field "p"; it has "T", "v", "cell:T""#));
    let Err(Error::File(error)) = FileProbe::read(&Engine::cpu(), "absent.vtu", &[]) else { panic!() };
    assert!(error.downcast_ref::<cofactor::io::mesh::Error>().is_some());
}
