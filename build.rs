//! Prepares the CUDA kernels, if the feature `cuda` is on.

#[cfg(feature = "cuda")]
#[path = "src/cuda"]
mod cuda {
    mod entry;
    pub mod precompile;
    mod toolkits;
}

fn main() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cuda")]
    cuda::precompile::run()?;
    Ok(())
}
