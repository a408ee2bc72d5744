//! A stand-in for libcuda that interprets PTX, so that unmodified programs run their GPU path without a GPU.
//!
//! It is stricter than a real driver. Whatever the PTX and driver manuals leave undefined, and whatever it does
//! not implement, is a *violation*, which ends the process. `scripts/simulated-gpu` is the way to use it.

mod driver;
mod ffi;
mod memory;
mod ptx;
mod violation;
