//! Typed batches give what single calls give, from every kind of source.

use bytemuck::cast_slice;
use cofactor::*;
use fastrand::Rng;

use crate::random;

/// Runs a batch both ways and compares it, to the bit, with `operands` of each row evaluated alone.
#[track_caller]
fn assert_batch<O: Op<S::Operands>, S: Source + Copy>(
    engine: &Engine,
    (op, source): (O, S),
    rows: usize,
    operands: impl Fn(usize) -> S::Operands,
) -> Report {
    let (mut values, mut statuses): (Vec<_>, Vec<_>) =
        (0..rows).map(|row| evaluate(op, operands(row), engine.precision())).unzip();
    let output = engine.map(op, source).unwrap();
    let same = |values: &[O::Output]| cast_slice::<_, u8>(values) == cast_slice::<_, u8>(&output.values);
    assert!(same(&values) && statuses == output.statuses, "{rows} rows");

    values.fill(bytemuck::Zeroable::zeroed());
    statuses.fill(Status::Snapped);
    let report = engine.map_into(op, source, &mut values, &mut statuses).unwrap();
    assert!(same(&values) && statuses == output.statuses, "{rows} rows into buffers");
    assert_eq!(report.cpu_rows + report.gpu_rows, rows);
    report
}

fn every_source(engine: &Engine, rows: usize) -> Report {
    let rng = &mut Rng::with_seed(1);
    let vertices: Vec<Point3<f32>> = (0..20).map(|_| random::<f32, _>(rng)).collect();
    let triangles: Vec<[u32; 3]> = (0..rows).map(|_| [(); 3].map(|()| rng.u32(..20))).collect();
    let picks: Vec<u32> = (0..rows).map(|_| rng.u32(..20)).collect();
    let matrices: Vec<[[f64; 2]; 2]> = (0..rows).map(|_| random::<f64, _>(rng)).collect();
    let vectors: Vec<[f64; 2]> = (0..rows).map(|_| random::<f64, _>(rng)).collect();
    let triangle = |row: usize| triangles[row].map(|index| vertices[index as usize]);
    let (p, up) = (vertices[0], [0.0, 0.0, 1.0]);

    let mut report = assert_batch(engine, (op::Det, &matrices), rows, |row| matrices[row]);
    report += assert_batch(engine, (op::Solve, (&matrices, &vectors[..])), rows, |row| (matrices[row], vectors[row]));
    report += assert_batch(engine, (op::Join, Indexed(&vertices, &triangles)), rows, triangle);
    let rays = (Indexed(&vertices, &picks), Same(up), Indexed(&vertices, &triangles));
    report += assert_batch(engine, (op::RayTriangle, rays), rows, |r| (vertices[picks[r] as usize], up, triangle(r)));
    report += assert_batch(engine, (op::Join, (Same(p), Same(vertices[1]))), 1, |_| (p, vertices[1]));
    report
}

#[test]
fn every_source_on_the_cpu() {
    for precision in [Precision::Exact, Precision::Fast] {
        let engine = Engine::builder().device(Device::Cpu).threads(2).precision(precision).build().unwrap();
        for rows in [0, 1, 129, 8193] {
            assert_eq!(every_source(&engine, rows).gpu_rows, 0);
        }
    }
}

#[test]
fn every_source_on_a_gpu() {
    match Engine::builder().device(Device::Cuda(0)).build() {
        Ok(engine) => [0, 300].into_iter().for_each(|rows| assert_eq!(every_source(&engine, rows).cpu_rows, 0)),
        Err(error) if std::env::var_os("COFACTOR_SIM").is_some() => panic!("{error}"),
        Err(error) => cofactor_testkit::skip(&error.to_string()),
    }
}

#[test]
fn operands_that_do_not_fit_are_named() {
    let engine = Engine::cpu();
    let points = [Point2::new(0.0, 0.0); 3];
    let error = engine.map(op::Lerp, (&points, Same(points[0]), &[0.5, 0.5])).unwrap_err();
    assert_eq!(error.to_string(), "operand `t` has length 2, where the batch needs 3");
    let error = engine.map(op::Orient, (Indexed(&points, &[[0, 3]]), Same(points[0]))).unwrap_err();
    assert_eq!(error.to_string(), "operand `edge` refers to value 3, but there are only 3");
    let error = engine.map(op::Join, (Same(points[0]), Indexed(&points, &[7]))).unwrap_err();
    assert_eq!(error.to_string(), "operand `q` refers to value 7, but there are only 3");
    let error = engine.map_into(op::Orient, &[points], &mut [0.0], &mut []).unwrap_err();
    assert_eq!(error.to_string(), "the buffer of statuses has length 0, where the batch needs 1");
}
