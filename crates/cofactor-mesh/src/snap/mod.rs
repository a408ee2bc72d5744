//! The nearest point of a mesh, decided exactly.
//!
//! Plain arithmetic with proven bounds discards the cells that cannot be nearest. In each of the others, exact signs
//! find the face, edge or vertex that holds the nearest point. Their squared distances are rounded once; rounding is
//! monotone, so distances that round differently are in that order, and only the others need big integers.

mod bracket;
mod rational;

use std::cmp::Ordering;

use crate::face::Face;
use crate::sampler::Sampler;
use rational::SquaredDistance;

/// A face that holds the projection of the point.
struct Foot {
    face: Face,
    squared_distance: f64,
}

pub(crate) struct Snapper<'a> {
    sampler: &'a Sampler<'a>,
    /// Cells, each with a distance that it does not come within.
    candidates: Vec<(u32, f64)>,
}

impl<'a> Snapper<'a> {
    pub fn new(sampler: &'a Sampler<'a>) -> Self {
        Self { sampler, candidates: Vec::new() }
    }

    /// The smallest face that holds the mesh's nearest point, in the lowest of the nearest cells, if that point is at
    /// most `distance` away.
    pub fn nearest_within(&mut self, point: &[f64; 4], distance: f64) -> Option<Face> {
        let mesh = &self.sampler.mesh;
        let mut radius = distance;
        self.candidates.clear();
        self.sampler.index.search_around(point, distance, &mut |cell| {
            if let Some([least, most]) = bracket::distance(&Face::whole(mesh, cell), point, radius) {
                self.candidates.push((cell, least));
                radius = radius.min(most);
            }
            radius
        });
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
fn foot(face: &Face, point: &[f64; 4]) -> Option<Foot> {
    let sides = face.sides(point);
    if sides.contains(&-1.0) {
        let beyond = (0..sides.len()).filter(|&k| sides[k] < 0.0);
        return nearest(beyond.filter_map(|k| foot(&face.only(|corner| corner != k), point)), point);
    }
    let face = face.only(|k| sides[k] > 0.0);
    Some(Foot { face, squared_distance: face.squared_distance(point) })
}

/// The first of the nearest.
fn nearest(feet: impl Iterator<Item = Foot>, point: &[f64; 4]) -> Option<Foot> {
    let exactly = |foot: &Foot| SquaredDistance::to_span(foot.face.positions(), point);
    feet.reduce(|best, next| {
        let nearer = match next.squared_distance.total_cmp(&best.squared_distance) {
            Ordering::Equal => !next.face.coincides(&best.face) && exactly(&next) < exactly(&best),
            order => order.is_lt(),
        };
        if nearer { next } else { best }
    })
}
