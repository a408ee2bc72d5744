//! Single calls, Cofactor's and robust's, as contestants of `scripts/scoreboard`.
//!
//! Both are in this one program, so they are built as a user builds them: for any processor, without LTO, and in the
//! same profile. A work is `FORM:cofactor` or `FORM:robust`.

#[path = "support/contest.rs"]
mod contest;

use cofactor::{Point2, Point3};
use contest::{Entry, Outcome};
use robust::{Coord, Coord3D};

/// Calls `$answer` on the points of each row, one row at a time: the barrier keeps the loop from being vectorised.
macro_rules! row_by_row {
    ($entry:ident, $width:literal, $points:ident: $point:ty => $answer:expr) => {
        $entry.compete::<f64>($width, 1, |input, output| {
            for ($points, out) in bytemuck::cast_slice::<f64, $point>(input).iter().zip(output) {
                *out = $answer;
                std::hint::black_box(());
            }
        })
    };
}

macro_rules! plane {
    ($point:expr) => {
        Coord { x: $point.x, y: $point.y }
    };
}

macro_rules! space {
    ($point:expr) => {
        Coord3D { x: $point.x, y: $point.y, z: $point.z }
    };
}

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if arguments.is_empty() {
        eprintln!("nothing timed: scripts/scoreboard runs this program");
        return Ok(());
    }
    let entry = Entry::parse(&arguments)?;
    if entry.is_f32 || entry.threads != 1 {
        return Err("single calls race in f64, on one thread".into());
    }
    type Plane<const N: usize> = [Point2<f64>; N];
    type Space<const N: usize> = [Point3<f64>; N];
    // robust returns a number of the right sign. The scoreboard takes its sign outside the timed part.
    match entry.work.as_str() {
        "orient2:cofactor" => row_by_row!(entry, 6, p: Plane<3> => cofactor::orient(*p)),
        "orient3:cofactor" => row_by_row!(entry, 12, p: Space<4> => cofactor::orient(*p)),
        "incircle:cofactor" => row_by_row!(entry, 8, p: Plane<4> => cofactor::incircle([p[0], p[1], p[2]], p[3])),
        "insphere:cofactor" => {
            row_by_row!(entry, 15, p: Space<5> => cofactor::insphere([p[0], p[1], p[2], p[3]], p[4]))
        }
        "orient2:robust" => {
            row_by_row!(entry, 6, p: Plane<3> => robust::orient2d(plane!(p[0]), plane!(p[1]), plane!(p[2])))
        }
        "orient3:robust" => row_by_row!(entry, 12, p: Space<4> => {
            robust::orient3d(space!(p[0]), space!(p[1]), space!(p[2]), space!(p[3]))
        }),
        "incircle:robust" => row_by_row!(entry, 8, p: Plane<4> => {
            robust::incircle(plane!(p[0]), plane!(p[1]), plane!(p[2]), plane!(p[3]))
        }),
        "insphere:robust" => row_by_row!(entry, 15, p: Space<5> => {
            robust::insphere(space!(p[0]), space!(p[1]), space!(p[2]), space!(p[3]), space!(p[4]))
        }),
        other => Err(format!("no contestant does {other}").into()),
    }
}
