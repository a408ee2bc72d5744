//! Asking for memory ahead of its use.

pub(crate) const CACHE_LINE: usize = 64;

/// Starts loading the cache lines of `value`.
#[inline(always)]
pub fn prefetch<T>(value: &T) {
    prefetch_bytes(std::ptr::from_ref(value).cast(), size_of::<T>());
}

/// Starts loading a cache line for each 64 bytes from `start` on. The address need not be valid.
#[inline(always)]
pub(crate) fn prefetch_bytes(start: *const u8, bytes: usize) {
    for line in 0..bytes.div_ceil(CACHE_LINE) {
        let _address = start.wrapping_add(line * CACHE_LINE);
        // SAFETY: a prefetch reads nothing and never faults, and both instructions are in their target's baseline.
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        unsafe {
            #[cfg(target_arch = "x86_64")]
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
            #[cfg(target_arch = "aarch64")]
            std::arch::asm!("prfm pldl1keep, [{}]", in(reg) _address, options(nostack, readonly, preserves_flags));
        }
    }
}
