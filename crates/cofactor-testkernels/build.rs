//! Builds kernels/ with the host's C++ compiler and its sanitizers, and binds the headers.

#[cfg(feature = "host")]
#[path = "host/build.rs"]
mod host;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "host")]
    host::build().expect("the kernels build for the host");
}
