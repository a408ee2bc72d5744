//! Times a whole fit of points in memory, for `against_numpy.py`, which compares the answer and the time.
//!
//! Arguments: a file of little-endian doubles, the number of coordinates, and a file of weights if there are any.

use std::error::Error;
use std::time::Instant;

use cofactor_fit::Moments;

const REPEATS: usize = 7;

fn read(path: &str) -> std::io::Result<Vec<f64>> {
    Ok(std::fs::read(path)?.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let [points, dimension, weights @ ..] = &arguments[..] else {
        eprintln!("nothing timed: run crates/cofactor-fit/benches/against_numpy.py, which supplies the points");
        return Ok(());
    };
    let (points, dimension) = (read(points)?, dimension.parse()?);
    let weights = weights.first().map(|path| read(path)).transpose()?;
    for _ in 0..REPEATS {
        let start = Instant::now();
        let mut moments = Moments::new(dimension)?;
        match &weights {
            Some(weights) => moments.add_weighted(&points, weights)?,
            None => moments.add(&points)?,
        }
        let fit = moments.fit(dimension - 1)?;
        let seconds = start.elapsed().as_secs_f64();
        println!(r#"{{"seconds": {seconds:?}, "normal": {:?}, "rms": {:?}}}"#, fit.normals[0], fit.rms);
    }
    Ok(())
}
