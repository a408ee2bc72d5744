//! What this machine offers, and why a GPU cannot be used.

use std::path::PathBuf;

use cofactor_core::{Form, Precision};

use crate::cuda::{Card, CudaError, Driver, Gpu, Kernel, cache, embedded, nvrtc};

/// What a search for GPUs and CUDA compilers found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The newest CUDA version that the driver serves, if it works.
    pub driver: Option<String>,
    /// The visible cards in order of ordinal, or why there are none.
    pub gpus: Result<Vec<GpuInfo>, CudaError>,
    /// Each NVRTC in the order it would be tried, with its version or the reason that it does not load.
    pub compilers: Vec<(PathBuf, Result<String, String>)>,
    /// The compute capabilities for which nvcc compiled the kernels into this build.
    pub built_in: Vec<u32>,
    /// Where NVRTC's output is kept.
    pub cache: Option<PathBuf>,
}

/// A visible card.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GpuInfo {
    /// Its maker's name for it.
    pub name: String,
    /// Its compute capability, as in 80 for `sm_80`.
    pub architecture: u32,
    /// Its memory, in bytes.
    pub memory: usize,
    /// Where the code of a trial kernel came from, or why the card cannot be used.
    pub kernels: Result<String, CudaError>,
}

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
