//! Slices an octahedron a billion units from the origin with a plane, then finds that plane again from the cut.
//!
//! Run it with `cargo run --example slice`.

use cofactor::fit::Moments;
use cofactor::{Engine, Indexed, Point3, Same, bytemuck, op, plane_from_points};

const FAR: f64 = 1e9;

fn far_point([x, y, z]: [f64; 3]) -> Point3<f64> {
    Point3::new(FAR + x, FAR + y, FAR + z)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let vertices =
        [[4., 0., 0.], [0., 4., 0.], [0., 0., 4.], [-4., 0., 0.], [0., -4., 0.], [0., 0., -4.]].map(far_point);
    let edges = [[0, 1], [0, 2], [0, 4], [0, 5], [1, 2], [1, 3], [1, 5], [2, 3], [2, 4], [3, 4], [3, 5], [4, 5]];
    let knife = [[1., 0., 0.], [0., 1., 0.], [0., 0., 1.]].map(far_point);
    let plane = plane_from_points(knife[0], knife[1], knife[2]);
    println!("cutting with {plane:?}");

    // The signs are exact, so no edge is missed or cut twice.
    let engine = Engine::builder().build()?;
    let sides = engine.map(op::Orient, (Same(knife), &vertices))?.values;
    let crossing: Vec<[u32; 2]> = edges.into_iter().filter(|&[p, q]| sides[p as usize] != sides[q as usize]).collect();

    let lines = engine.map(op::Join, Indexed(&vertices, &crossing))?.values;
    let cut = engine.map(op::MeetEuclidean, (&lines, Same(plane)))?;
    for ((edge, point), status) in crossing.iter().zip(&cut.values).zip(&cut.statuses) {
        println!("edge {edge:?}: {point:?} ({status})");
    }

    let mut moments = Moments::new(3)?;
    moments.add::<f64>(bytemuck::cast_slice(&cut.values))?;
    let fit = moments.fit(2)?;
    println!("the cut has the normal {:?}, and strays {} from a plane", fit.normals[0], fit.rms);
    Ok(())
}
