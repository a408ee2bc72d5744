//! `cofactor devices`: what was found, and why a GPU is not in use.

use cofactor::{Device, Engine, GpuInfo, Survey};

use crate::console;
use crate::error::{Error, Result};

pub fn run() -> Result<()> {
    let cpu = Engine::builder().device(Device::Cpu).threads(crate::job::default_threads()).build();
    let mut lines = vec![("cpu".to_owned(), cpu.map_err(Error::failed)?.description())];
    let mut add = |name: &str, text: String| lines.push((name.to_owned(), text));

    let survey = Survey::take();
    match &survey.gpus {
        Ok(gpus) => gpus.iter().enumerate().for_each(|(ordinal, gpu)| add(&format!("cuda:{ordinal}"), describe(gpu))),
        Err(error) => add("cuda", format!("not usable: {error}")),
    }
    if let Some(visible) = std::env::var_os("CUDA_VISIBLE_DEVICES") {
        add("visible", format!("CUDA_VISIBLE_DEVICES={}", visible.display()));
    }
    add("driver", survey.driver.map_or("none that works".to_owned(), |version| format!("CUDA {version}")));
    let built_in: Vec<_> = survey.built_in.iter().map(|architecture| format!("sm_{architecture}")).collect();
    add(
        "built in",
        if built_in.is_empty() { "no kernels: built without nvcc".to_owned() } else { built_in.join(", ") },
    );
    for (path, version) in &survey.compilers {
        match version {
            Ok(version) => add("nvrtc", format!("{version}, {}", path.display())),
            Err(why) => add("nvrtc", format!("{} does not load: {why}", path.display())),
        }
    }
    if survey.compilers.is_empty() {
        add("nvrtc", "none found".to_owned());
    }
    add("cache", survey.cache.map_or("none: set COFACTOR_CACHE_DIR".to_owned(), |folder| folder.display().to_string()));

    console::print(lines.iter().map(|(name, text)| format!("{name:<9} {text}\n")).collect::<String>())
}

fn describe(gpu: &GpuInfo) -> String {
    let card = format!("{}, sm_{}, {:.1} GiB", gpu.name, gpu.architecture, gpu.memory as f64 / f64::from(1 << 30));
    match &gpu.kernels {
        Ok(origin) => format!("{card}: ready, with kernels from {origin}"),
        Err(error) => format!("{card}: not usable: {error}"),
    }
}
