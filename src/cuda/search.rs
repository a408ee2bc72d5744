//! Takes a [`Survey`] of this machine.

use cofactor_core::{Form, Precision};

use super::driver::{Card, Driver};
use super::entry::Kernel;
use super::gpu::Gpu;
use super::survey::{GpuInfo, Survey};
use super::{cache, embedded, nvrtc};

impl Survey {
    /// Starts each card in turn and loads a kernel on it, which may take a second or two.
    #[must_use]
    pub fn take() -> Self {
        let driver = Driver::load();
        let version = driver.as_ref().ok().map(|driver| driver.version);
        let gpus = driver.and_then(|driver| (0..driver.card_count()?).map(|k| driver.card(k).map(try_out)).collect());

        let candidates = nvrtc::candidates(version);
        let has_path = candidates.iter().any(|candidate| !candidate.is_guess());
        let compilers =
            candidates.into_iter().filter(|candidate| !candidate.is_guess() || (!has_path && candidate.load().is_ok()));
        let describe = |candidate: &nvrtc::Candidate| {
            (candidate.path.clone(), candidate.load().map(|nvrtc| nvrtc.version.to_string()).map_err(str::to_owned))
        };

        let mut built_in: Vec<_> = embedded::IMAGES.iter().map(|image| image.architecture).collect();
        built_in.sort_unstable();
        built_in.dedup();
        let driver = version.map(|version| version.to_string());
        Self { driver, gpus, compilers: compilers.map(describe).collect(), built_in, cache: cache::folder() }
    }
}

fn try_out(card: Card) -> GpuInfo {
    let trial = Kernel::of_form(Form::Det2, size_of::<f64>(), Precision::Exact);
    GpuInfo {
        name: card.name.clone(),
        architecture: card.architecture,
        memory: card.memory,
        kernels: Gpu::start(card).and_then(|gpu| gpu.origin(&trial)),
    }
}
