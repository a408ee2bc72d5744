//! Polygons on a small integer grid, where collinear vertices abound and integers give the truth.

use cofactor_io::mesh::{CellKind, Cells, Mesh};
use fastrand::Rng;

type Point = [i64; 2];

fn turn(a: Point, b: Point, c: Point) -> i64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn edges(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    (0..ring.len()).map(|index| [ring[index], ring[(index + 1) % ring.len()]])
}

fn area(ring: &[Point]) -> i64 {
    edges(ring).map(|[a, b]| turn([0, 0], a, b)).sum()
}

/// Whether the edges meet anywhere but at an end of both.
fn clash([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    let within = |p: Point, a: Point, b: Point| turn(a, b, p) == 0 && a.min(b) < p && p < a.max(b);
    let cross = turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;
    cross || within(a, c, d) || within(b, c, d) || within(c, a, b) || within(d, a, b)
}

/// Grows a simple polygon inside a square by pulling its edges to new points.
fn simple_polygon(rng: &mut Rng, low: i64, high: i64) -> Vec<Point> {
    let mut ring = vec![[low, low], [high, low], [low, high]];
    for _ in 0..rng.usize(1..120) {
        let (point, at) = ([rng.i64(low..=high), rng.i64(low..=high)], rng.usize(..ring.len()));
        let mut grown = ring.clone();
        grown.insert(at, point);
        if !ring.contains(&point) && edges(&grown).all(|e| edges(&grown).all(|f| !clash(e, f))) {
            ring = grown;
        }
    }
    ring
}

fn polygon(coordinates: Vec<f64>) -> Mesh {
    let mut cells = Cells::default();
    cells.push(CellKind::Polygon, &Vec::from_iter(0..coordinates.len() as u32 / 3));
    Mesh::new(3, coordinates, cells).unwrap()
}

/// Cuts `ring`, put in space by `place`, checks that it is tiled, and counts the flat triangles.
#[track_caller]
fn check_tiling(ring: &[Point], place: impl Fn(f64, f64) -> [f64; 3]) -> usize {
    let mesh = polygon(ring.iter().flat_map(|&[x, y]| place(x as f64, y as f64)).collect());
    let found = mesh.triangles().unwrap();
    let areas: Vec<i64> = found.vertices().iter().map(|triangle| area(&triangle.map(|v| ring[v as usize]))).collect();
    assert!(found.tangled().is_empty() && areas.len() == ring.len() - 2, "{ring:?}");
    assert_eq!(areas.iter().sum::<i64>(), area(ring), "{ring:?}");
    assert_eq!(areas.iter().map(|area| area.abs()).sum::<i64>(), area(ring).abs(), "{ring:?}");
    areas.iter().filter(|&&area| area == 0).count()
}

#[test]
fn simple_polygons_are_tiled_in_any_plane_and_at_any_scale() {
    let mut rng = Rng::with_seed(1);
    let (far, tiny, huge) = (2f64.powi(52), f64::from_bits(1), 2f64.powi(1019));
    for _ in 0..400 {
        let size = rng.i64(2..12);
        let mut ring = simple_polygon(&mut rng, 0, size);
        if rng.bool() {
            ring.reverse();
        }
        assert_eq!(check_tiling(&ring, |x, y| [x, y, 0.0]), 0, "{ring:?}");
        check_tiling(&ring, |x, y| [x + y, 2.0 * x - y, 5.0 * y]);
        check_tiling(&ring, |x, y| [far + y, 7.0, far + x]);
        check_tiling(&ring, |x, y| [0.0, x * tiny, y * tiny]);
        check_tiling(&ring, |x, y| [x * huge, y * huge, -huge]);
        // A sliver, whose area is lost in the rounding of its products.
        check_tiling(&ring, |x, y| [x * 2f64.powi(48), x * 2f64.powi(48) + y, 0.0]);
    }
}

#[test]
fn holes_joined_by_slits_and_repeated_vertices_are_tiled() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..600 {
        let mut ring = vec![[0, 0], [8, 0], [16, 0], [16, 16], [8, 16], [0, 16]];
        for (low, high) in [(2, 6), (9, 14)] {
            let mut hole = simple_polygon(&mut rng, low, high);
            if area(&hole) > 0 {
                hole.reverse();
            }
            let (from, to) = loop {
                let (from, to) = (rng.usize(..ring.len()), rng.usize(..hole.len()));
                let slit = [ring[from], hole[to]];
                let (before, after) = (ring[(from + ring.len() - 1) % ring.len()], ring[(from + 1) % ring.len()]);
                let sides = [turn(before, slit[0], slit[1]) > 0, turn(slit[0], after, slit[1]) > 0];
                let inward = if turn(before, slit[0], after) > 0 { sides == [true; 2] } else { sides != [false; 2] };
                let spares_next_hole = low == 9 || slit[0] != [16, 16];
                if inward && spares_next_hole && edges(&ring).chain(edges(&hole)).all(|edge| !clash(edge, slit)) {
                    break (from, to);
                }
            };
            hole.rotate_left(to);
            hole.extend([hole[0], ring[from]]);
            ring.splice(from + 1..from + 1, hole);
            check_tiling(&ring, |x, y| [x, y, 1.0]);
        }
        let repeated = rng.usize(..ring.len());
        ring.insert(repeated, ring[repeated]);
        check_tiling(&ring, |x, y| [x, y, 1.0]);
    }
}

#[test]
fn a_comb_of_many_teeth_is_tiled() {
    let mut ring: Vec<Point> =
        (0..1000).flat_map(|x| [[2 * x, 1], [2 * x, 9], [2 * x + 1, 9], [2 * x + 1, 1]]).collect();
    ring.extend([[1999, 0], [0, 0]]);
    assert_eq!(check_tiling(&ring, |x, y| [x, y, 0.0]), 0);
}

#[test]
fn polygons_with_no_right_cut_are_reported() {
    let bow_tie = vec![0., 0., 0., 2., 2., 0., 2., 0., 0., 0., 3., 0.];
    for coordinates in [bow_tie, (0..12).map(f64::from).collect(), vec![f64::NAN; 12]] {
        let mesh = polygon(coordinates);
        let found = mesh.triangles().unwrap();
        assert_eq!((found.vertices(), found.tangled()), (&[[0, 1, 2], [0, 2, 3]][..], &[0][..]));
    }
    let too_wide = polygon(vec![0., 0., 0., 1e300, 0., 0., 1e-300, 1e-300, 0., 0., 1., 0.]);
    assert!(too_wide.triangles().unwrap_err().to_string().contains("more than 2^960"));
}
