//! An allocator that can be told to refuse large requests.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

thread_local! {
    /// How many more large allocations this thread is granted.
    static GRANTED: Cell<usize> = const { Cell::new(usize::MAX) };
}

struct Refusing;

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;

fn is_granted(size: usize) -> bool {
    const LARGE: usize = 8 << 10;
    size <= LARGE || GRANTED.replace(GRANTED.get().saturating_sub(1)) > 0
}

// SAFETY: each call fails with a null pointer or goes to the system's allocator as it came.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        if is_granted(layout.size()) { unsafe { System.alloc(layout) } } else { std::ptr::null_mut() }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if size > layout.size() && !is_granted(size) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller keeps the same contract.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Runs `work`, in which only the first `granted` large allocations succeed.
pub fn with_large_allocations<T>(granted: usize, work: impl FnOnce() -> T) -> T {
    GRANTED.set(granted);
    let result = work();
    GRANTED.set(usize::MAX);
    result
}
