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
fn meshes_come_from_arrays_too_and_flat_numbers_keep_their_inference() {
    let vertices = VERTICES.as_chunks::<3>().0;
    let borrowed = Mesh::from_tetrahedra(vertices, &[CELL]).unwrap();
    assert!(std::ptr::eq(borrowed.vertices(), &raw const *vertices.as_flattened()) && borrowed.cells() == CELL);
    assert_eq!(Mesh::from_tetrahedra(vertices.to_vec(), vec![CELL]).unwrap().vertices(), VERTICES);
    assert_eq!(Mesh::from_triangles(vertices, &[[0, 1, 2]]).unwrap().dimension(), 3);
    let square = vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
    assert_eq!(Mesh::from_triangles(&square, &[[0, 1, 2], [1, 3, 2]]).unwrap().dimension(), 2);
    assert_eq!(Mesh::from_triangles(&[[0.0; 0]; 3], &[[0, 1, 2]]).unwrap_err(), MeshError::Dimension(0));

    // These would be ambiguous if `tetrahedra` took arrays as well.
    assert!(Mesh::tetrahedra(bytemuck::cast_slice(vertices), Vec::new()).is_ok());
}

#[test]
fn no_length_makes_a_call_panic() {
    for (lengths, rows) in [([0; 4], 1), ([6, 3, 3, 12], 4), ([5, 2, 0, 1], 1), ([1, 9, 2, 40], usize::MAX)] {
        let (mut values, mut statuses) = (vec![0.0; lengths[0]], vec![Status::Ok; lengths[1]]);
        let (mut cells, mut weights) = (vec![0; lengths[2]], vec![0.0; lengths[3]]);
        let (a, b) = SamplesMut::new(&mut values, &mut statuses, &mut cells).with_weights(&mut weights).split_at(rows);
        let of = |part: SamplesMut<'_>| [part.values.len(), part.statuses.len(), part.cells.len(), part.weights.len()];
        assert!(of(a).into_iter().zip(of(b)).map(|(first, second)| first + second).eq(lengths));
    }
    let (empty, wide) = (Mesh::tetrahedra(&[], &[]).unwrap(), Field::on_vertices(&[], usize::MAX));
    assert!(matches!(cause(Probe::new(&Engine::cpu(), empty, [wide.clone(), wide])), MeshError::TooManyComponents(_)));
}

#[test]
fn each_point_counts_once_among_the_exact_rows() {
    let (engine, mesh) = (Engine::cpu(), Mesh::tetrahedra(&VERTICES, &CELL).unwrap());
    let exact_rows = |fields: &[[f64; 4]], points: &[[f64; 3]]| {
        let probe = Probe::new(&engine, mesh.clone(), fields.iter().map(|field| Field::on_vertices(field, 1))).unwrap();
        let (mut values, mut cells) = (vec![0.0; fields.len() * points.len()], vec![0; points.len()]);
        let mut statuses = vec![Status::Ok; points.len()];
        probe.run_into(&engine, points, SamplesMut::new(&mut values, &mut statuses, &mut cells)).unwrap().exact_rows
    };
    let (plain, nan, points) = ([1.0, 2.0, 3.0, 4.0], [f64::NAN, 2.0, 3.0, 4.0], [[0.25, 0.125, 0.5]; 100]);
    assert_eq!(exact_rows(&[plain], &points), 0);
    assert_eq!(exact_rows(&[nan], &points), 100);
    assert_eq!(exact_rows(&[nan, plain, nan, [f64::INFINITY; 4]], &points), 100);

    // Each field has a subnormal value, which no filter rounds, at one of the points.
    let (first, second) = ([1e-310, 1.0, 1.0, 1.0], [1.0, 1e-310, 1.0, 1.0]);
    assert_eq!(exact_rows(&[first, second, first], &[[0.0; 3], [1.0, 0.0, 0.0]]), 2);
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
