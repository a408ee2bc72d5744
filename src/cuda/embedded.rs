//! What the build script put into the library: the text of kernels/, and what nvcc made of it if it was found.

/// One module, compiled for one compute capability.
#[derive(Debug)]
pub(crate) struct Image {
    pub module: &'static str,
    pub architecture: u32,
    /// PTX, which the driver compiles for any later card, rather than a cubin.
    pub is_ptx: bool,
    pub bytes: &'static [u8],
}

/// Each file's path within kernels/, and its text.
pub(super) static SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

pub(crate) static IMAGES: &[Image] = include!(concat!(env!("OUT_DIR"), "/images.rs"));

/// The newest cubin, or PTX, of a module that this card can run. A cubin serves only its own major version.
pub(super) fn image(module: &str, card: u32, is_ptx: bool) -> Option<&'static Image> {
    let runs = |image: &Image| image.architecture <= card && (is_ptx || image.architecture / 10 == card / 10);
    let fitting = IMAGES.iter().filter(|image| image.module == module && image.is_ptx == is_ptx && runs(image));
    fitting.max_by_key(|image| image.architecture)
}
