//! Cuts a polygon into triangles, by exact signs alone.
//!
//! Any n − 2 triangles made by clipping corners have the polygon as their joint boundary, so at every point their
//! winding numbers add up to the polygon's. If none of them turns the wrong way, they therefore cover a simple polygon
//! exactly once and nothing outside it. That is the test of success here. Rounded arithmetic only picks which view
//! (an axis to look along, and a side to look from) is tried first.

use robust::Coord;

type Point = [f64; 2];

pub(super) enum Cut {
    Tiled,
    /// It crosses itself or has no area in every view, and was cut as a fan.
    Tangled,
    /// The signs could not be exact, and nothing was cut.
    OutOfRange,
}

/// Appends n − 2 triangles for the n ≥ 3 `vertices`, which lie at `corners`. A convex polygon becomes a fan from its
/// first vertex.
pub(super) fn cut(vertices: &[u32], corners: &mut [[f64; 3]], triangles: &mut Vec<[u32; 3]>) -> Cut {
    let fan = vertices[1..].windows(2).map(|edge| [vertices[0], edge[0], edge[1]]);
    if corners.as_flattened().iter().all(|coordinate| coordinate.is_finite()) {
        if !rescale(corners.as_flattened_mut()) {
            return Cut::OutOfRange;
        }
        for [u, v] in views(corners) {
            let seen = |corner: usize| [corners[corner][u], corners[corner][v]];
            if (2..corners.len()).all(|last| turn(seen(0), seen(last - 1), seen(last)) > 0.0) {
                triangles.extend(fan);
                return Cut::Tiled;
            }
            if let Some(ears) = Ring::new((0..corners.len()).map(seen).collect()).clip_ears() {
                triangles.extend(ears.iter().map(|ear| ear.map(|corner| vertices[corner])));
                return Cut::Tiled;
            }
        }
    }
    triangles.extend(fan);
    Cut::Tangled
}

/// Scales by a power of two until every non-zero coordinate lies in [2^-480, 2^481), if that can be done.
///
/// There `orient2d` is exact: its sums of products stay below 2^966, and as each coordinate is a multiple of 2^-532,
/// each product is a multiple of 2^-1064 and loses nothing to underflow.
fn rescale(coordinates: &mut [f64]) -> bool {
    let power = |exponent: i64| f64::from_bits(((1023 + exponent) as u64) << 52);
    let sizes = coordinates.iter().map(|coordinate| coordinate.abs()).filter(|&size| size > 0.0);
    let (mut least, mut most) = sizes.fold((f64::MAX, 0.0f64), |(least, most), size| (least.min(size), most.max(size)));
    let step = if most >= power(481) { 0.5 } else { 2.0 };
    let mut scale = 1.0;
    while most >= power(481) || least < power(-480) {
        if most >= power(481) && least < power(-479) || most >= power(480) && least < power(-480) {
            return false;
        }
        (least, most, scale) = (least * step, most * step, scale * step);
    }
    coordinates.iter_mut().for_each(|coordinate| *coordinate *= scale);
    true
}

/// The six ordered pairs of axes, led by those in which the polygon seems largest and anticlockwise.
fn views(corners: &[[f64; 3]]) -> [[usize; 2]; 6] {
    let offset = |corner: &[f64; 3], axis: usize| corner[axis] - corners[0][axis];
    let mut planes = [[0, 1], [1, 2], [2, 0]].map(|[u, v]| {
        let edges = corners[1..].windows(2);
        let area: f64 = edges.map(|e| offset(&e[0], u) * offset(&e[1], v) - offset(&e[0], v) * offset(&e[1], u)).sum();
        (area.abs(), if area < 0.0 { [v, u] } else { [u, v] })
    });
    planes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let [a, b, c] = planes.map(|(_, axes)| axes);
    [a, [a[1], a[0]], b, [b[1], b[0]], c, [c[1], c[0]]]
}

/// Positive if `a`, `b`, `c` turn left. The sign is exact.
fn turn(a: Point, b: Point, c: Point) -> f64 {
    let [a, b, c] = [a, b, c].map(|[x, y]| Coord { x, y });
    robust::orient2d(a, b, c)
}

/// The corners not yet clipped, as a linked ring.
struct Ring {
    points: Vec<Point>,
    previous: Vec<usize>,
    next: Vec<usize>,
    /// The corners by x, so that an ear is tested only against those above and below it.
    by_x: Vec<usize>,
}

impl Ring {
    fn new(points: Vec<Point>) -> Self {
        let count = points.len();
        let mut by_x: Vec<usize> = (0..count).collect();
        by_x.sort_by(|&a, &b| points[a][0].total_cmp(&points[b][0]));
        let rotated = |by: usize| (0..count).map(|corner| (corner + by) % count).collect();
        Self { points, previous: rotated(count - 1), next: rotated(1), by_x }
    }

    /// Triangles of which none turns right and some turn left, if there are such.
    fn clip_ears(mut self) -> Option<Vec<[usize; 3]>> {
        let mut ears = Vec::with_capacity(self.points.len() - 2);
        let mut has_area = false;
        let mut tip = 0;
        for left in (3..=self.points.len()).rev() {
            // A flat triangle is the last resort, so that a vertex in the middle of an edge makes none.
            tip = self
                .find(tip, left, Self::is_ear)
                .or_else(|| self.find(tip, left, |ring, tip| ring.turn(tip) == 0.0))?;
            has_area |= self.turn(tip) > 0.0;
            let [before, _, after] = self.triangle(tip);
            ears.push([before, tip, after]);
            (self.next[before], self.previous[after]) = (after, before);
            if self.by_x.len() > 2 * left {
                self.by_x.retain(|&corner| self.next[self.previous[corner]] == corner);
            }
            // Skipping a corner keeps the triangles short, and so the tests few.
            tip = self.next[after];
        }
        has_area.then_some(ears)
    }

    fn find(&self, start: usize, count: usize, wanted: impl Fn(&Self, usize) -> bool) -> Option<usize> {
        std::iter::successors(Some(start), |&tip| Some(self.next[tip])).take(count).find(|&tip| wanted(self, tip))
    }

    fn triangle(&self, tip: usize) -> [usize; 3] {
        [self.previous[tip], tip, self.next[tip]]
    }

    fn turn(&self, tip: usize) -> f64 {
        let [a, b, c] = self.triangle(tip).map(|corner| self.points[corner]);
        turn(a, b, c)
    }

    fn is_ear(&self, tip: usize) -> bool {
        let [a, b, c] = self.triangle(tip).map(|corner| self.points[corner]);
        // A repeated vertex or a spike goes at once, before it can hide which side is the inside.
        if a == b || b == c || a == c {
            return true;
        }
        if turn(a, b, c) <= 0.0 {
            return false;
        }
        let span = |axis: usize| a[axis].min(b[axis]).min(c[axis])..=a[axis].max(b[axis]).max(c[axis]);
        let (xs, ys) = (span(0), span(1));
        let first = self.by_x.partition_point(|&corner| self.points[corner][0] < *xs.start());
        let mut near = self.by_x[first..].iter().take_while(|&&corner| self.points[corner][0] <= *xs.end());
        !near.any(|&corner| {
            let p = self.points[corner];
            if !ys.contains(&p[1]) || corner == tip || self.next[self.previous[corner]] != corner {
                return false;
            }
            // The ring passes a point twice where a slit joins a hole to the outline. Only its edges can be in the way.
            if p == b {
                let [from, _, to] = self.triangle(corner).map(|corner| self.points[corner]);
                let enters = |q: Point| turn(a, b, q) > 0.0 && turn(b, c, q) > 0.0;
                let retraces = turn(b, c, from) == 0.0 && turn(a, b, to) == 0.0 && turn(from, b, to) < 0.0;
                return enters(from) || enters(to) || retraces;
            }
            p != a && p != c && turn(a, b, p) >= 0.0 && turn(b, c, p) >= 0.0 && turn(c, a, p) >= 0.0
        })
    }
}
