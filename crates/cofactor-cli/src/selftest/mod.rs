//! `cofactor selftest`: every kernel's bits against the exact path, and its speed.

mod rows;
mod trial;

use clap::builder::PossibleValuesParser;
use cofactor::{CudaError, Device, Engine, Form, Operation, Precision};
use rayon::prelude::*;

use self::trial::Speed;
use crate::console::{self, counted};
use crate::error::{Error, Result};
use crate::job::{DeviceArgs, default_threads, engine_builder};

/// Check every kernel's bits on a device against the exact path, and print its speed
///
/// With `--device auto` it tests the GPU if one is visible, and the CPU if not. It never falls back: exit 1 means that
/// the device gave a wrong answer or could not be used.
#[derive(clap::Args)]
pub struct Args {
    /// Test these operations alone
    #[arg(long, value_name = "OPERATION,...", value_delimiter = ',', hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(Operation::ALL.iter().map(|operation| operation.name())))]
    only: Vec<String>,

    #[command(flatten)]
    device: DeviceArgs,
}

struct Kernel<'a> {
    engine: &'a Engine,
    form: Form,
    is_f32: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(default_threads()).build().map_err(Error::failed)?;
    pool.install(|| test(args))
}

/// Both engines use the current rayon pool.
fn test(args: &Args) -> Result<()> {
    let (device, exact) = start(args.device.device).map_err(Error::failed)?;
    let fast = engine(device, Precision::Fast).map_err(Error::failed)?;
    let chosen = |form: &&Form| args.only.is_empty() || args.only.iter().any(|name| name == form.operation().name());
    let mut kernels = Vec::new();
    for &form in Form::ALL.iter().filter(chosen) {
        for engine in [&exact, &fast].into_iter().take(if form.is_sign() { 1 } else { 2 }) {
            kernels.extend([false, true].map(|is_f32| Kernel { engine, form, is_f32 }));
        }
    }
    let count = counted(kernels.len() as u64, "kernel");
    console::print(format!("Testing {count} on {}.\n\n", exact.description()))?;

    // Checks run side by side, as each may have a kernel to compile. Timings run alone.
    let faults: Result<Vec<_>, _> = kernels.par_iter().with_max_len(1).map(Kernel::fault).collect();
    let faults = faults.map_err(Error::failed)?;
    console::print(format!("{:<36} {:<5} {:>10} {:>8}\n", "kernel", "bits", "M rows/s", "GB/s"))?;
    for (kernel, fault) in kernels.iter().zip(&faults) {
        console::print(match fault {
            None => line(&kernel.name(), "ok", &kernel.speed().map_err(Error::failed)?),
            Some(fault) => format!("{:<36} WRONG: {fault}\n", kernel.name()),
        })?;
    }
    if device != Device::Cpu {
        let form = kernels[0].form;
        let speed = trial::streamed_speed::<f64>(&exact, form).map_err(Error::failed)?;
        console::print(format!(
            "\nThose rows were on the card. From host memory and back:\n{}",
            line(&kernels[0].name(), "", &speed)
        ))?;
    }
    match faults.iter().flatten().count() {
        0 => console::print(format!("\nAll {count} passed.\n")),
        wrong => Err(Error::Failed(format!("{wrong} of {count} failed on {}; do not use it", exact.description()))),
    }
}

fn engine(device: Device, precision: Precision) -> Result<Engine, cofactor::Error> {
    engine_builder(device).precision(precision).build()
}

/// The device to test, which is never `Auto`, and an exact engine on it.
fn start(asked: Device) -> Result<(Device, Engine), cofactor::Error> {
    let device = if asked == Device::Auto { Device::AnyCuda } else { asked };
    match engine(device, Precision::Exact) {
        Err(cofactor::Error::Cuda(why @ (CudaError::NoDriver | CudaError::NoDevice))) if asked == Device::Auto => {
            console::say(format_args!("cofactor: no GPU is tested: {why}"));
            start(Device::Cpu)
        }
        engine => Ok((device, engine?)),
    }
}

fn line(name: &str, verdict: &str, speed: &Speed) -> String {
    let (rows, bytes) = (speed.rows_per_second / 1e6, speed.bytes_per_second / 1e9);
    format!("{name:<36} {verdict:<5} {rows:>10.2} {bytes:>8.2}\n")
}

impl Kernel<'_> {
    fn name(&self) -> String {
        let mode = if self.engine.precision() == Precision::Fast { "fast" } else { "exact" };
        format!("{}_{}_{mode}", self.form.name(), if self.is_f32 { "f32" } else { "f64" })
    }

    fn fault(&self) -> Result<Option<String>, cofactor::Error> {
        (if self.is_f32 { trial::fault::<f32> } else { trial::fault::<f64> })(self.engine, self.form)
    }

    fn speed(&self) -> Result<Speed, cofactor::Error> {
        (if self.is_f32 { trial::resident_speed::<f32> } else { trial::resident_speed::<f64> })(self.engine, self.form)
    }
}
