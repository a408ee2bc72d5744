//! The choice of SIMD level.

use std::sync::LazyLock;

use fearless_simd::Level;

/// The best level of this CPU, or the lower one that `COFACTOR_SIMD` names.
pub(crate) fn chosen() -> Level {
    static CHOSEN: LazyLock<Level> = LazyLock::new(|| {
        let name = std::env::var("COFACTOR_SIMD").unwrap_or_default();
        named(&name.trim().to_ascii_lowercase()).unwrap_or_else(Level::new)
    });
    *CHOSEN
}

/// The level of that name, if this CPU has it.
pub(crate) fn named(name: &str) -> Option<Level> {
    match name {
        "portable" => Some(Level::baseline()),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        "avx2" => Level::new().as_avx2().map(Level::Avx2),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        "avx512" => Level::new().as_avx512().map(Level::Avx512),
        #[cfg(target_arch = "aarch64")]
        "neon" => Level::new().as_neon().map(Level::Neon),
        _ => None,
    }
}
