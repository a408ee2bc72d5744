//! The typed interface, as a user's program sees it.

mod batches;
mod breakers;
mod float_modes;
mod forms;
mod newcomers;
mod objects;
mod properties;
mod published;
mod shapes;

use bytemuck::Pod;
use cofactor::Float;
use cofactor_testkit::public_file;
use fastrand::Rng;

/// Any of the library's types, made of what `number` gives.
fn build<T: Float, X: Pod>(mut number: impl FnMut() -> f64) -> X {
    let mut value = X::zeroed();
    bytemuck::cast_slice_mut(std::slice::from_mut(&mut value)).fill_with(|| T::from_f64(number()));
    value
}

/// Made of numbers in (−1, 1) that use all their bits.
fn random<T: Float, X: Pod>(rng: &mut Rng) -> X {
    build::<T, X>(|| (2.0 * rng.f64() - 1.0) / 1.1)
}

/// Made of integers so small that a chain of a few joins and meets needs no rounding in doubles.
fn small<X: Pod>(rng: &mut Rng) -> X {
    build::<f64, X>(|| rng.i32(-30..=30).into())
}

fn numbers<T: Float, X: Pod>(value: X) -> Vec<f64> {
    bytemuck::cast_slice::<X, T>(&[value]).iter().map(|x| x.to_f64()).collect()
}

fn times<T: Float, X: Pod>(factor: f64, value: X) -> X {
    let mut numbers = numbers::<T, X>(value).into_iter();
    build::<T, X>(|| numbers.next().unwrap() * factor)
}
