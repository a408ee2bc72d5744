//! The user's choice of device.

use std::fmt;
use std::str::FromStr;

/// Where an engine runs its batches. The results are the same bits everywhere.
///
/// ```
/// assert_eq!("cuda:1".parse(), Ok(cofactor::Device::Cuda(1)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Device {
    /// `auto`: a GPU where there is one and it is worth the trip, and the CPU otherwise or if the GPU fails.
    #[default]
    Auto,
    /// `cpu`: the CUDA driver is never loaded.
    Cpu,
    /// `cuda`: the card that [`EngineBuilder::gpu_rank`](crate::EngineBuilder::gpu_rank) picks, or an error.
    AnyCuda,
    /// `cuda:N`: this card among those visible to the process, or an error.
    Cuda(usize),
}

/// Text that names no [`Device`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a device; use auto, cpu, cuda or cuda:N")]
pub struct ParseDeviceError(String);

impl FromStr for Device {
    type Err = ParseDeviceError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "auto" => Ok(Self::Auto),
            "cpu" => Ok(Self::Cpu),
            "cuda" => Ok(Self::AnyCuda),
            _ => (text.strip_prefix("cuda:").and_then(|ordinal| ordinal.parse().ok()))
                .map(Self::Cuda)
                .ok_or_else(|| ParseDeviceError(text.to_owned())),
        }
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Cpu => f.write_str("cpu"),
            Self::AnyCuda => f.write_str("cuda"),
            Self::Cuda(ordinal) => write!(f, "cuda:{ordinal}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Device;

    #[test]
    fn names_read_back() {
        for device in [Device::Auto, Device::Cpu, Device::AnyCuda, Device::Cuda(0), Device::Cuda(12)] {
            assert_eq!(device.to_string().parse(), Ok(device));
        }
        for wrong in ["", "gpu", "cuda:", "cuda:-1", "cuda:x", "cuda0"] {
            assert!(wrong.parse::<Device>().is_err(), "{wrong}");
        }
    }
}
