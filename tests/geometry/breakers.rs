//! Inputs of the kinds that an epsilon, or an error for the whole batch, gets wrong.

use cofactor::*;

use crate::public_file;

fn tiny_triangle<T: Float>(size: f64) {
    let point = |coordinates: [f64; 3]| Point3::from(coordinates.map(|x| T::from_f64(x * size)));
    let triangle @ [p, q, r] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(point);
    assert!(plane_from_points(p, q, r).same_as([0.0, 0.0, 1.0, 0.0].map(T::from_f64).into()), "at {size}");
    let hit = ray_triangle(point([0.25, 0.25, 1.0]), point([0.0, 0.0, -1.0]).into(), triangle);
    assert_eq!(hit, Some([1.0, 0.25, 0.25].map(T::from_f64).into()), "at {size}");
}

#[test]
fn a_tiny_triangle_has_a_plane_and_can_be_hit() {
    for size in [1e-4, 1e-30] {
        tiny_triangle::<f32>(size);
        tiny_triangle::<f64>(size);
    }
    tiny_triangle::<f64>(1e-300);
}

#[test]
fn a_line_meets_a_plane_with_a_tiny_coefficient() {
    let line = Point3::new(200.0, 0.0, 0.0).join(Point3::new(100.0, 0.0, 0.0));
    let plane = Plane::new(-100.0, 0.0, -4e-13, 20000.0);
    assert_eq!(line.meet_euclidean(plane), Point3::new(200.0, 0.0, 0.0));
    assert_eq!(plane.meet(line).to_euclidean(), Point3::new(200.0, 0.0, 0.0));
}

#[test]
fn one_singular_system_in_a_million_spoils_no_other() {
    const SINGULAR: usize = 654_321;
    let solution = |row: usize| [row as f64, 1.0, -0.5];
    let mut matrices: Vec<_> =
        (0..1_000_000).map(|row| [[f64::from(row % 7 + 4), 1.0, 2.0], [1.0, 5.0, 1.0], [0.0, 2.0, 6.0]]).collect();
    let product = |(row, matrix): (usize, &[[f64; 3]; 3])| {
        matrix.map(|a| a.iter().zip(solution(row)).map(|(a, x)| a * x).sum::<f64>())
    };
    let right_sides: Vec<[f64; 3]> = matrices.iter().enumerate().map(product).collect();
    matrices[SINGULAR][2] = matrices[SINGULAR][0];

    let output = Engine::cpu().map(op::Solve, (&matrices, &right_sides)).unwrap();
    assert_eq!(output.values.len(), 1_000_000);
    for (row, (x, status)) in output.values.into_iter().zip(output.statuses).enumerate() {
        if row == SINGULAR {
            assert!(status == Status::AtInfinity && x.iter().all(|x| x.is_nan()));
        } else {
            assert_eq!((x, status), (solution(row), Status::Ok));
        }
    }
}

fn no_ray_escapes<T: Float>(coordinates: &[f64], triangles: &[[u32; 3]]) {
    let vertices: Vec<Point3<T>> = coordinates.as_chunks().0.iter().map(|p| p.map(T::from_f64).into()).collect();
    let mean = |axis: usize| coordinates[axis..].iter().step_by(3).sum::<f64>() / vertices.len() as f64;
    let origin = Point3::from([0, 1, 2].map(|axis| T::from_f64(mean(axis))));
    let hits = |direction: [T; 3], triangles: &[[u32; 3]]| {
        let rays = (Same(origin), Same(direction), Indexed(&vertices, triangles));
        Engine::cpu().map(op::RayTriangle, rays).unwrap().statuses.iter().filter(|&&s| s == Status::Ok).count()
    };
    assert_eq!(hits([0.31, 0.57, 0.83].map(T::from_f64), triangles) % 2, 1, "the origin is not inside");

    let mut fans = vec![Vec::new(); vertices.len()];
    triangles.iter().for_each(|triangle| triangle.iter().for_each(|&v| fans[v as usize].push(*triangle)));
    for (vertex, fan) in vertices.iter().zip(&fans) {
        let direction = [0, 1, 2].map(|i| T::from_f64(vertex.to_array()[i].to_f64() - origin.to_array()[i].to_f64()));
        // The triangles around the vertex come first only to save time.
        assert!(hits(direction, fan) > 0 || hits(direction, triangles) > 0, "the ray to {vertex:?} escaped");
    }
}

#[test]
fn no_ray_leaves_a_closed_surface_through_a_vertex() {
    let Some(path) = public_file("surface/fandisk.obj") else { return };
    let mesh = cofactor_io::mesh::read(&path).unwrap();
    let (coordinates, triangles) = (mesh.vertices().to_f64(), mesh.triangles().unwrap());
    no_ray_escapes::<f32>(&coordinates, triangles.vertices());
    no_ray_escapes::<f64>(&coordinates, triangles.vertices());
}
