//! nalgebra, glam and robust as contestants of `scripts/scoreboard`. A work is `FORM:LIBRARY`, with
//! `, row by row` at its end to keep the compiler from vectorising across rows: its gathers can cost more than they save.

#[path = "../../support/contest.rs"]
mod contest;

use bytemuck::Pod;
use contest::{Entry, Outcome};
use glam::{DMat3, DMat4, DVec3, Mat3, Mat3A, Mat4, Vec3, Vec3A};
use nalgebra::{Matrix3, Matrix4, RealField, Vector3};
use robust::{Coord, Coord3D};

const ROW_BY_ROW: &str = ", row by row";

fn main() -> Outcome {
    let entry = Entry::parse(&std::env::args().skip(1).collect::<Vec<_>>())?;
    if entry.threads != 1 {
        return Err("these peers race on one thread".into());
    }
    if entry.is_f32 { single(&entry) } else { double(&entry) }
}

/// The widths are constants and `answer` is inlined, so the compiler is free to vectorise across rows.
fn each_row<T: Pod, const IN: usize, const OUT: usize>(
    entry: &Entry,
    answer: impl Fn(&[T; IN]) -> [T; OUT],
) -> Outcome {
    let row_by_row = entry.work.ends_with(ROW_BY_ROW);
    entry.compete(IN, OUT, |input, output| {
        let rows = input.as_chunks().0.iter().zip(output.as_chunks_mut().0);
        if row_by_row {
            for (row, out) in rows {
                *out = answer(row);
                std::hint::black_box(());
            }
        } else {
            for (row, out) in rows {
                *out = answer(row);
            }
        }
    })
}

/// glam stores columns, so rows load as the transpose.
macro_rules! solve_by_inverse {
    ($matrix:ty, $vector:ty) => {
        |row: &[_; 12]| {
            (<$matrix>::from_cols_slice(&row[..9]).transpose().inverse() * <$vector>::from_slice(&row[9..])).to_array()
        }
    };
}

fn single(entry: &Entry) -> Outcome {
    match entry.work.trim_end_matches(ROW_BY_ROW) {
        "det4:glam" => each_row(entry, |row| [Mat4::from_cols_array(row).determinant()]),
        "solve3:glam" => each_row(entry, solve_by_inverse!(Mat3, Vec3)),
        "solve3:glam-simd" => each_row(entry, solve_by_inverse!(Mat3A, Vec3A)),
        _ => with_nalgebra::<f32>(entry),
    }
}

fn double(entry: &Entry) -> Outcome {
    let plane = |row: &[f64], point: usize| Coord { x: row[2 * point], y: row[2 * point + 1] };
    let space = |row: &[f64], point: usize| Coord3D { x: row[3 * point], y: row[3 * point + 1], z: row[3 * point + 2] };
    // robust returns a number of the right sign. The scoreboard takes the sign, outside the timed part.
    match entry.work.trim_end_matches(ROW_BY_ROW) {
        "det4:glam" => each_row(entry, |row| [DMat4::from_cols_array(row).determinant()]),
        "solve3:glam" => each_row(entry, solve_by_inverse!(DMat3, DVec3)),
        "orient2:robust" => each_row(entry, |r: &[f64; 6]| [robust::orient2d(plane(r, 0), plane(r, 1), plane(r, 2))]),
        "orient3:robust" => {
            each_row(entry, |r: &[f64; 12]| [robust::orient3d(space(r, 0), space(r, 1), space(r, 2), space(r, 3))])
        }
        "insphere:robust" => each_row(entry, |r: &[f64; 15]| {
            [robust::insphere(space(r, 0), space(r, 1), space(r, 2), space(r, 3), space(r, 4))]
        }),
        _ => with_nalgebra::<f64>(entry),
    }
}

fn with_nalgebra<T: RealField + Pod>(entry: &Entry) -> Outcome {
    let system = |row: &[T; 12]| (Matrix3::from_row_slice(&row[..9]), Vector3::from_column_slice(&row[9..]));
    match entry.work.trim_end_matches(ROW_BY_ROW) {
        "det4:nalgebra" => each_row(entry, |row: &[T; 16]| [Matrix4::from_column_slice(row).determinant()]),
        "solve3:nalgebra" => each_row(entry, |row| {
            let (matrix, right) = system(row);
            matrix.try_inverse().map_or(Vector3::zeros(), |inverse| inverse * right).into()
        }),
        "solve3:nalgebra-lu" => each_row(entry, |row| {
            let (matrix, right) = system(row);
            matrix.lu().solve(&right).unwrap_or(Vector3::zeros()).into()
        }),
        other => Err(format!("no peer does {other}").into()),
    }
}
