//! Prints the plane of each face of a tetrahedron. Run it with `cargo run --example planes [auto|cpu|cuda]`.

use cofactor::{Engine, Indexed, Point3, op};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let device = std::env::args().nth(1).as_deref().unwrap_or("auto").parse()?;
    let engine = Engine::builder().device(device).build()?;

    let vertices = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]].map(Point3::<f64>::from);
    let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    let planes = engine.map(op::Join, Indexed(&vertices, &faces))?;
    for (plane, status) in planes.values.into_iter().zip(planes.statuses) {
        println!("{:?} {status}", <[f64; 4]>::from(plane));
    }
    Ok(())
}
