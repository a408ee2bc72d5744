//! Vectors that grow with a file, and fail with an error when memory runs out.

use crate::memory::{self, OutOfMemory};

#[inline]
pub(super) fn push<T>(items: &mut Vec<T>, item: T) -> Result<(), OutOfMemory> {
    if items.len() == items.capacity() {
        memory::reserve(items, 1)?;
    }
    items.push(item);
    Ok(())
}

pub(super) fn extend<T>(items: &mut Vec<T>, more: impl ExactSizeIterator<Item = T>) -> Result<(), OutOfMemory> {
    memory::reserve(items, more.len())?;
    items.extend(more);
    Ok(())
}

pub(super) fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, OutOfMemory> {
    let mut all = Vec::new();
    extend(&mut all, items).map(|()| all)
}

pub(super) fn resize<T: Clone>(items: &mut Vec<T>, length: usize, item: T) -> Result<(), OutOfMemory> {
    memory::reserve(items, length.saturating_sub(items.len()))?;
    items.resize(length, item);
    Ok(())
}

/// Checks that a hash map with `count` entries of type `T` would fit. It may have over twice as many slots.
pub(super) fn check_map<T>(count: usize) -> Result<(), OutOfMemory> {
    memory::check(count.saturating_mul(3 * size_of::<T>()))
}
