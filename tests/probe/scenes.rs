//! Meshes with fields, and the points that are hard for them.

use cofactor::Engine;
use cofactor::probe::{Field, Mesh, Probe};
use fastrand::Rng;

pub type Point = [f64; 3];

#[derive(Clone)]
pub struct Scene {
    pub vertices: Vec<Point>,
    pub corners: usize,
    pub cells: Vec<u32>,
    /// Whether it is on the cells, its components, and its rows.
    pub fields: Vec<(bool, usize, Vec<f64>)>,
}

impl Scene {
    /// With a scalar and a pair on the vertices, and a pair on the cells between them.
    pub fn new(vertices: Vec<Point>, corners: usize, cells: Vec<u32>) -> Self {
        let mut rng = Rng::with_seed(1);
        let mut field = |on_cells, components, rows| {
            (on_cells, components, (0..rows * components).map(|_| rng.f64() * 200.0 - 100.0).collect())
        };
        let fields = vec![
            field(false, 1, vertices.len()),
            field(true, 2, cells.len() / corners),
            field(false, 2, vertices.len()),
        ];
        Self { vertices, corners, cells, fields }
    }

    /// The unit cube (4 corners) or square (3), cut into `side` slices along each axis and then into simplices. Their
    /// order and orientation are random, and each vertex is moved by up to `jitter` slices.
    pub fn lattice(corners: usize, side: usize, jitter: f64) -> Self {
        let (mut rng, axes, row) = (Rng::with_seed(2), corners - 1, side + 1);
        let strides = [1, row, row * row];
        let place = |vertex: usize| strides.map(|stride| vertex / stride % row);
        let mut position = |vertex| {
            let mut shaken = |axis: usize| (place(vertex)[axis] as f64 + jitter * (rng.f64() - 0.5)) / side as f64;
            std::array::from_fn(|axis| if axis < axes { shaken(axis) } else { 0.0 })
        };
        let vertices: Vec<Point> = (0..row.pow(axes as u32)).map(&mut position).collect();
        let orders: &[&[usize]] = match axes {
            2 => &[&[0, 1], &[1, 0]],
            _ => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
        };
        let mut cells = Vec::new();
        for origin in (0..vertices.len()).filter(|&vertex| !place(vertex).contains(&side)) {
            for order in orders {
                let corner = |k: usize| (origin + order[..k].iter().map(|&axis| strides[axis]).sum::<usize>()) as u32;
                let mut cell: Vec<u32> = (0..corners).map(corner).collect();
                rng.shuffle(&mut cell);
                cells.push(cell);
            }
        }
        rng.shuffle(&mut cells);
        Self::new(vertices, corners, cells.concat())
    }

    /// A public mesh, or `None`, said aloud, where the folder of them is absent.
    pub fn public(name: &str) -> Option<Self> {
        let path = cofactor_testkit::public_file(name)?;
        let file = cofactor_io::mesh::read(path).unwrap();
        let lift = |vertex: &[f64]| std::array::from_fn(|axis| vertex.get(axis).copied().unwrap_or(0.0));
        let vertices = file.vertices().to_f64().chunks(file.dimension()).map(lift).collect();
        Some(match file.cells().dimension() {
            Some(3) => Self::new(vertices, 4, file.tetrahedra().unwrap().vertices().concat()),
            _ => Self::new(vertices, 3, file.triangles().unwrap().vertices().concat()),
        })
    }

    pub fn mapped(mut self, map: impl Fn(Point) -> Point) -> Self {
        self.vertices.iter_mut().for_each(|vertex| *vertex = map(*vertex));
        self
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len() / self.corners
    }

    pub fn components(&self) -> usize {
        self.fields.iter().map(|(_, components, _)| components).sum()
    }

    pub fn corners_of(&self, cell: usize) -> Vec<Point> {
        self.cells[cell * self.corners..][..self.corners].iter().map(|&vertex| self.vertices[vertex as usize]).collect()
    }

    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.fields.iter().map(|(on_cells, components, rows)| match on_cells {
            true => Field::on_cells(rows, *components),
            false => Field::on_vertices(rows, *components),
        })
    }

    pub fn probe(&self, engine: &Engine) -> Probe<'_> {
        let mesh = match self.corners {
            4 => Mesh::tetrahedra(self.vertices.as_flattened(), &self.cells),
            _ => Mesh::triangles(self.vertices.as_flattened(), 3, &self.cells),
        };
        Probe::new(engine, mesh.unwrap(), self.fields()).unwrap()
    }

    /// From each of `count` cells: a vertex, a point on an edge and one on a face, each also moved by an ulp, then
    /// one inside and one anywhere nearby. The weights are dyadic, so on a plain lattice "on" is exact.
    pub fn hard_points(&self, count: usize) -> Vec<Point> {
        let (mut rng, mut points) = (Rng::with_seed(3), Vec::new());
        for _ in 0..count {
            let mut corners = self.corners_of(rng.usize(..self.cell_count()));
            rng.shuffle(&mut corners);
            for weights in [&[][..], &[0.5], &[0.25, 0.5]] {
                let mut point = blend(&corners, weights);
                points.push(point);
                let x = &mut point[rng.usize(..3)];
                *x = if rng.bool() { x.next_up() } else { x.next_down() };
                points.push(point);
            }
            points.push(blend(&corners, &[(); 3].map(|()| rng.f64() / 3.0)));
            points.push(blend(&corners, &[(); 3].map(|()| 3.0 * rng.f64() - 1.5)));
        }
        // The ends of the mesh's box, which are on its boundary, and an ulp beyond them.
        for axis in 0..3 {
            let by_axis = |a: &&Point, b: &&Point| a[axis].total_cmp(&b[axis]);
            let (mut low, mut high) =
                (*self.vertices.iter().min_by(by_axis).unwrap(), *self.vertices.iter().max_by(by_axis).unwrap());
            points.extend([low, high]);
            (low[axis], high[axis]) = (low[axis].next_down(), high[axis].next_up());
            points.extend([low, high]);
        }
        points.extend([[f64::NAN, 0.0, 0.0], [0.0, f64::NEG_INFINITY, 0.0], [f64::MAX, f64::MIN, 0.0]]);
        points
    }

    /// Points inside cells, in general position.
    pub fn easy_points(&self, count: usize) -> Vec<Point> {
        let mut rng = Rng::with_seed(4);
        let mut point = |_| blend(&self.corners_of(rng.usize(..self.cell_count())), &[(); 3].map(|()| rng.f64() / 3.0));
        (0..count).map(&mut point).collect()
    }
}

/// The first corner, plus these shares of the edges from it.
fn blend(corners: &[Point], shares: &[f64]) -> Point {
    let along =
        |axis: usize| corners[1..].iter().zip(shares).map(move |(to, share)| share * (to[axis] - corners[0][axis]));
    std::array::from_fn(|axis| along(axis).fold(corners[0][axis], |sum, step| sum + step))
}
