//! Large arrays that are about to be written.

use bytemuck::Zeroable;

/// An empty vector with room for `capacity` items.
pub(crate) fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let mut items = Vec::with_capacity(capacity);
    prefer_huge_pages(items.spare_capacity_mut());
    items
}

/// `count` zeroed items. The system zeroes each page when a worker first writes to it.
pub(crate) fn zeroed<T: Zeroable>(count: usize) -> Vec<T> {
    let mut items = bytemuck::zeroed_vec(count);
    prefer_huge_pages(&mut items);
    items
}

/// Huge pages spare most page faults and TLB misses.
fn prefer_huge_pages<T>(memory: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = memory.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            // SAFETY: the range lies within `memory`, and this advice changes no contents. A refusal does no harm.
            unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = memory;
}
