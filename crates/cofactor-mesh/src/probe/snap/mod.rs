//! The nearest point of a mesh, decided exactly.
//!
//! Plain arithmetic with proven bounds discards the cells that cannot be nearest. In each of the others, exact signs
//! find the face, edge or vertex that holds the nearest point. Their squared distances are rounded once; rounding is
//! monotone, so distances that round differently are in that order, and only the others need big integers.

mod bracket;
mod rational;

use std::cmp::Ordering;
use std::ops::ControlFlow;

use cofactor_bvh::{NearestQuery, Point, Stack};
use cofactor_cpu::Level;
use cofactor_cpu::simd::{Simd, dispatch};

use super::face::Face;
use super::leaf::Leaf;
use super::scene::Scene;
use crate::mesh::{Mesh, NO_CELL};
use rational::SquaredDistance;

/// A face that holds the projection of the point.
struct Foot {
    face: Face,
    squared_distance: f64,
}

pub(super) struct Snapper<'a> {
    scene: &'a Scene<'a>,
    stack: Stack,
    candidates: Vec<(u32, f64)>,
}

/// Gathers the cells that may be nearest to a point.
struct Gather<'a> {
    mesh: &'a Mesh<'a>,
    point: &'a Point,
    /// The mesh comes at least this near to the point, or nothing farther is wanted.
    radius: f64,
    /// Cells, each with a distance that it does not come within.
    candidates: &'a mut Vec<(u32, f64)>,
}

impl NearestQuery<Leaf> for Gather<'_> {
    #[inline(always)]
    fn radius(&self) -> f64 {
        self.radius
    }

    #[inline(always)]
    fn visit<S: Simd>(&mut self, _: S, leaf: &Leaf) -> ControlFlow<()> {
        for &cell in leaf.cells.iter().take_while(|&&cell| cell != NO_CELL) {
            if let Some([least, most]) = bracket::distance(&Face::whole(self.mesh, cell), self.point, self.radius) {
                self.candidates.push((cell, least));
                self.radius = self.radius.min(most);
            }
        }
        ControlFlow::Continue(())
    }
}

impl<'a> Snapper<'a> {
    pub fn new(scene: &'a Scene<'a>) -> Self {
        Self { scene, stack: Stack::default(), candidates: Vec::new() }
    }

    /// The smallest face that holds the mesh's nearest point, in the lowest of the nearest cells, if that point is at
    /// most `distance` away.
    pub fn nearest_within(&mut self, point: &Point, distance: f64) -> Option<Face> {
        let Scene { mesh, bvh, .. } = self.scene;
        self.candidates.clear();
        let mut query = Gather { mesh, point, radius: distance, candidates: &mut self.candidates };
        dispatch!(Level::current().vectors(), simd => bvh.nearest(simd, &mut self.stack, point, &mut query));
        let radius = query.radius;
        self.candidates.retain(|&(_, least)| least <= radius);
        self.candidates.sort_unstable_by_key(|&(cell, _)| cell);
        let feet = self.candidates.iter().filter_map(|&(cell, _)| foot(&Face::whole(mesh, cell), point));
        let Foot { face, squared_distance } = nearest(feet, point)?;
        let within = match squared_distance.total_cmp(&(distance * distance)) {
            _ if distance == f64::INFINITY => true,
            Ordering::Equal => SquaredDistance::to_span(face.positions(), point) <= SquaredDistance::of(distance),
            order => order.is_lt(),
        };
        within.then_some(face)
    }
}

/// Where `face` is nearest to `point`. If the projection falls outside, that is on a side that it falls beyond.
fn foot(face: &Face, point: &Point) -> Option<Foot> {
    let sides = face.sides(point);
    if sides.contains(&-1.0) {
        let beyond = (0..sides.len()).filter(|&k| sides[k] < 0.0);
        return nearest(beyond.filter_map(|k| foot(&face.only(|corner| corner != k), point)), point);
    }
    let face = face.only(|k| sides[k] > 0.0);
    Some(Foot { face, squared_distance: face.squared_distance(point) })
}

/// The first of the nearest.
fn nearest(feet: impl Iterator<Item = Foot>, point: &Point) -> Option<Foot> {
    let exactly = |foot: &Foot| SquaredDistance::to_span(foot.face.positions(), point);
    feet.reduce(|best, next| {
        let nearer = match next.squared_distance.total_cmp(&best.squared_distance) {
            Ordering::Equal => !next.face.coincides(&best.face) && exactly(&next) < exactly(&best),
            order => order.is_lt(),
        };
        if nearer { next } else { best }
    })
}
