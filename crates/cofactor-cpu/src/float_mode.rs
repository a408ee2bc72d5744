//! The thread's floating-point mode.
//!
//! Every error bound assumes rounding to nearest, subnormals that are kept, and no traps. Another library in the
//! process may have changed any of these, on the calling thread or on a thread of a shared pool.

use std::hint::black_box;

/// Runs `work` in IEEE 754's default mode, and then puts the thread's own mode back, also after a panic.
///
/// The mode belongs to a thread, so each task of a parallel loop needs its own call. A call costs a few nanoseconds.
/// `work` is compiled out of line: enable a [`Level`](crate::Level)'s instructions inside it, not around it.
#[inline]
pub fn in_default_float_mode<W: FnOnce() -> R, R>(work: W) -> R {
    let _restore = Restore::after_resetting();
    // The compiler takes arithmetic to be free of state, and would move it across a change of mode. It cannot move
    // any out of a function that it does not know.
    black_box((|work| work()) as fn(W) -> R)(work)
}

/// Whether the calling thread is in IEEE 754's default mode.
#[inline(always)]
pub(crate) fn is_default() -> bool {
    register::read() & register::MODE == register::DEFAULT
}

/// The control register as it was found.
struct Restore(register::Bits);

impl Restore {
    #[inline]
    fn after_resetting() -> Option<Self> {
        let found = register::read();
        (found & register::MODE != register::DEFAULT).then(|| {
            // SAFETY: this is the mode that Rust assumes.
            unsafe { register::write(found & !register::MODE | register::DEFAULT) };
            Self(found)
        })
    }
}

impl Drop for Restore {
    fn drop(&mut self) {
        // SAFETY: the thread had this mode when it called, and our arithmetic is over.
        unsafe { register::write(self.0) };
    }
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub type Bits = u32;
    /// All of MXCSR but its six sticky flags.
    pub const MODE: Bits = 0xffc0;
    /// Every exception masked.
    pub const DEFAULT: Bits = 0x1f80;

    #[inline(always)]
    pub fn read() -> Bits {
        let mut bits = 0;
        // SAFETY: this writes the four bytes of `bits`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
        bits
    }

    /// # Safety
    /// `bits` has no reserved bit set, and is the default mode or one that the thread was found in.
    #[inline(always)]
    pub unsafe fn write(bits: Bits) {
        // SAFETY: the caller vouches for the bits.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const bits, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub type Bits = u64;
    /// All of FPCR, as the sticky flags have a register of their own.
    pub const MODE: Bits = !0;
    pub const DEFAULT: Bits = 0;

    #[inline(always)]
    pub fn read() -> Bits {
        let bits;
        // SAFETY: FPCR may be read at any privilege.
        unsafe { asm!("mrs {}, fpcr", out(reg) bits, options(nostack, preserves_flags)) };
        bits
    }

    /// # Safety
    /// `bits` is the default mode or one that the thread was found in.
    #[inline(always)]
    pub unsafe fn write(bits: Bits) {
        // SAFETY: the caller vouches for the bits.
        unsafe { asm!("msr fpcr, {}", in(reg) bits, options(nostack, preserves_flags)) };
    }
}

/// Other processors are taken to be in the default mode.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub type Bits = u32;
    pub const MODE: Bits = 0;
    pub const DEFAULT: Bits = 0;

    pub fn read() -> Bits {
        DEFAULT
    }

    /// # Safety
    /// There is no duty here; the signature is that of the other processors.
    pub unsafe fn write(_: Bits) {}
}
