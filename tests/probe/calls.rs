//! What the library makes of empty and of wrong calls.

use cofactor::probe::{Field, Mesh, MeshError, NO_CELL, Probe, SamplesMut};
use cofactor::{Engine, Error, Precision, Status};

use crate::exactness::bits;
use crate::scenes::Scene;
use crate::support::gpu_engine;

const VERTICES: [f64; 12] = [0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 0., 1.];
const CELL: [u32; 4] = [0, 1, 2, 3];

fn cause<T>(result: Result<T, Error>) -> MeshError {
    match result {
        Err(Error::Mesh(cause)) => cause,
        _ => panic!("the call was not refused for its mesh"),
    }
}

#[test]
fn bad_meshes_are_refused_with_the_cause() {
    let message = |mesh: Result<Mesh<'_>, MeshError>| mesh.unwrap_err().to_string();
    assert!(message(Mesh::tetrahedra(&VERTICES[1..], &CELL)).contains("vertices hold 11 numbers"));
    assert!(message(Mesh::tetrahedra(&VERTICES, &CELL[1..])).contains("cells hold 3 numbers"));
    assert!(message(Mesh::tetrahedra(&VERTICES, &[0, 1, 2, 3, 0, 1, 2, 4])).contains("cell 1 names vertex 4"));
    assert!(message(Mesh::triangles(&VERTICES, 0, &CELL[1..])).contains("not 0"));
    let with_nan = [&VERTICES[..], &[f64::NAN; 3]].concat();
    assert!(message(Mesh::tetrahedra(&with_nan, &[0, 1, 2, 4])).contains("vertex 4 has"));
    assert!(Mesh::tetrahedra(&with_nan, &CELL).is_ok(), "a vertex that no cell names may hold anything");
}

#[test]
fn bad_fields_points_and_buffers_are_refused() {
    let (engine, mesh) = (Engine::cpu(), Mesh::tetrahedra(&VERTICES, &CELL).unwrap());
    let probe = |field| Probe::new(&engine, mesh.clone(), [field]);
    for field in [Field::on_vertices(&[1.0; 3], 1), Field::on_cells(&[1.0; 4], 1), Field::on_vertices(&[], 0)] {
        assert!(matches!(cause(probe(field)), MeshError::FieldLength { field: 0, .. }));
    }
    let good = || probe(Field::on_vertices(&[1.0; 4], 1)).unwrap();
    assert_eq!(cause(good().run(&engine, &[[0.0; 2]])), MeshError::PointsNeedThreeCoordinates);
    assert_eq!(cause(good().run(&engine, &[[0.0; 0]])), MeshError::Dimension(0));
    assert_eq!(cause(good().snapping(-1.0)), MeshError::SnapDistance(-1.0));
    assert!(matches!(cause(good().snapping(f64::NAN)), MeshError::SnapDistance(_)));
    let (mut values, mut statuses, mut cells, mut weights) = ([0.0], [Status::Ok], [0], [0.0; 3]);
    let buffers = SamplesMut::new(&mut values, &mut statuses, &mut cells).with_weights(&mut weights);
    let refusal = cause(good().run_into(&engine, &[[0.0; 3]], buffers));
    assert_eq!(refusal, MeshError::BufferLength { what: "weights", length: 3, needed: 4 });
}

#[test]
fn no_cells_or_no_points_are_not_errors() {
    for engine in [Engine::cpu()].into_iter().chain(gpu_engine(Precision::Exact)) {
        let meshes = [Mesh::tetrahedra(&[], &[]), Mesh::triangles(&[], 2, &[]), Mesh::tetrahedra(&VERTICES, &[0; 4])];
        for mesh in meshes {
            let probe = Probe::new(&engine, mesh.unwrap(), []).unwrap().snapping(f64::INFINITY).unwrap();
            let samples = probe.run(&engine, &[[0.0; 3]]).unwrap();
            assert_eq!((samples.statuses[0], samples.cells[0]), (Status::Miss, NO_CELL));
            assert!(probe.run::<3>(&engine, &[]).unwrap().statuses.is_empty());
        }
    }
}

#[test]
fn threads_and_the_size_of_a_batch_change_nothing() {
    let scene = Scene::lattice(4, 8, 0.4);
    let points = [scene.easy_points(20_000), scene.hard_points(100)].concat();
    let engine = |threads| Engine::builder().device(cofactor::Device::Cpu).threads(threads).build().unwrap();
    let (one, five) = (engine(1), engine(5));
    let (whole, probe) = (scene.probe(&five).run(&five, &points).unwrap(), scene.probe(&one));
    let pieces: Vec<f64> = points.chunks(77).flat_map(|piece| probe.run(&one, piece).unwrap().values).collect();
    assert!(bits(&whole.values) == bits(&pieces));
}
