//! Floating-point modes that another library may leave a thread in.

use std::arch::asm;
use std::hint::black_box;

/// A value of the processor's control register, without its sticky flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatMode(u32);

#[cfg(target_arch = "x86_64")]
impl FloatMode {
    /// Flush-to-zero, denormals-are-zero, both, each directed rounding, and both with rounding upward.
    pub const UNUSUAL: &[Self] =
        &[Self(0x9f80), Self(0x1fc0), Self(0x9fc0), Self(0x3f80), Self(0x5f80), Self(0x7f80), Self(0xdfc0)];

    /// The calling thread's.
    pub fn current() -> Self {
        let mut bits = 0u32;
        // SAFETY: this writes the four bytes of `bits`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits) };
        Self(bits & 0xffc0)
    }

    /// Puts the calling thread in this mode for good, as a pool's start handler would.
    pub fn set(self) {
        // SAFETY: no reserved bit is set. This does what a foreign library does, which is the point.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const self.0) };
    }
}

#[cfg(target_arch = "aarch64")]
impl FloatMode {
    /// Flush-to-zero, each directed rounding, and flush-to-zero with default NaNs and rounding upward.
    pub const UNUSUAL: &[Self] = &[Self(1 << 24), Self(1 << 22), Self(2 << 22), Self(3 << 22), Self(13 << 22)];

    /// The calling thread's.
    pub fn current() -> Self {
        let bits: u64;
        // SAFETY: FPCR may be read at any privilege.
        unsafe { asm!("mrs {}, fpcr", out(reg) bits) };
        Self(bits as u32)
    }

    /// Puts the calling thread in this mode for good, as a pool's start handler would.
    pub fn set(self) {
        // SAFETY: no reserved bit is set. This does what a foreign library does, which is the point.
        unsafe { asm!("msr fpcr, {}", in(reg) u64::from(self.0)) };
    }
}

impl FloatMode {
    /// Runs `work` in this mode, and asserts that it leaves the mode as it found it.
    pub fn during<W: FnOnce() -> R, R>(self, work: W) -> R {
        let before = Self::current();
        self.set();
        let result = black_box((|work| work()) as fn(W) -> R)(work);
        let after = Self::current();
        before.set();
        assert_eq!(after, self, "the floating-point mode was changed");
        result
    }
}
