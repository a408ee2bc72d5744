//! An allocator that tells how much memory a piece of code held at once.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

thread_local! {
    /// The bytes that this thread holds, and the most that it has held.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

struct Watching;

#[global_allocator]
static ALLOCATOR: Watching = Watching;

fn count(change: isize) {
    let (now, most) = HELD.get();
    HELD.set((now.saturating_add(change), most.max(now.saturating_add(change))));
}

// SAFETY: each call goes to the system's allocator as it came, and the counting allocates nothing.
unsafe impl GlobalAlloc for Watching {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// What `work` returns, and the most bytes that it held at once.
pub fn peak_of<T>(work: impl FnOnce() -> T) -> (T, usize) {
    HELD.set((0, 0));
    let result = work();
    (result, HELD.get().1 as usize)
}

#[test]
fn a_passing_allocation_is_seen() {
    let ((), peak) = peak_of(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(1 << 24))));
    assert_eq!(peak, 1 << 24);
}
