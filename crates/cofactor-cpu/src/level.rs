//! Which instructions to use: the one choice for rows, meshes and fits.

use std::fmt;
use std::sync::OnceLock;

const VARIABLE: &str = "COFACTOR_SIMD";

/// An instruction set that this processor has. Holding one is the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(pub(crate) Isa);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

/// `COFACTOR_SIMD` holds something that is no level's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LevelError(String);

impl fmt::Display for LevelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{VARIABLE} is {:?}, but should be one of {}", self.0, Level::NAMES.join(", "))
    }
}

impl std::error::Error for LevelError {}

impl Level {
    /// The levels of all processors, narrowest first.
    pub const NAMES: [&'static str; 4] = ["portable", "neon", "avx2", "avx512"];

    /// The levels that this processor has, narrowest first.
    pub fn available() -> Vec<Level> {
        let (mut levels, _detected) = (vec![Isa::Portable], fearless_simd::Level::new());
        #[cfg(target_arch = "x86_64")]
        levels.extend(
            _detected.as_avx2().map(|_| Isa::Avx2).into_iter().chain(_detected.as_avx512().map(|_| Isa::Avx512)),
        );
        #[cfg(target_arch = "aarch64")]
        levels.extend(_detected.as_neon().map(|_| Isa::Neon));
        levels.into_iter().map(Level).collect()
    }

    /// The widest level of this processor that is no wider than the one named.
    pub fn at_most(name: &str) -> Result<Level, LevelError> {
        let rank = |name: &str| Self::NAMES.iter().position(|known| known.eq_ignore_ascii_case(name));
        let limit = rank(name.trim()).ok_or_else(|| LevelError(name.into()))?;
        let allowed = Self::available().into_iter().rfind(|level| rank(level.name()) <= Some(limit));
        Ok(allowed.unwrap_or(Level(Isa::Portable)))
    }

    /// The widest level that the environment variable `COFACTOR_SIMD` allows.
    pub fn from_environment() -> Result<Level, LevelError> {
        match std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) {
            Some(name) => Self::at_most(&name.to_string_lossy()),
            None => Ok(Self::widest()),
        }
    }

    /// [`from_environment`](Level::from_environment), read once, or the widest level where that is an error.
    #[inline]
    pub fn current() -> Level {
        static CURRENT: OnceLock<Level> = OnceLock::new();
        *CURRENT.get_or_init(|| Self::from_environment().unwrap_or_else(|_| Self::widest()))
    }

    fn widest() -> Level {
        Self::available().pop().unwrap_or(Level(Isa::Portable))
    }

    /// The level as [`simd::dispatch!`](crate::simd::dispatch) takes it.
    #[inline]
    pub fn vectors(self) -> fearless_simd::Level {
        use fearless_simd::Level as Vectors;
        match self.0 {
            Isa::Portable => Vectors::baseline(),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => Vectors::new().as_avx2().map_or(Vectors::baseline(), Vectors::Avx2),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => Vectors::new(),
            #[cfg(target_arch = "aarch64")]
            Isa::Neon => Vectors::new(),
        }
    }

    /// One of [`NAMES`](Level::NAMES).
    pub fn name(self) -> &'static str {
        match self.0 {
            Isa::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => "avx512",
            #[cfg(target_arch = "aarch64")]
            Isa::Neon => "neon",
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
