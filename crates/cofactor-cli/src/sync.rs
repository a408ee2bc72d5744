//! Locks.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Takes a poisoned lock too, so that a panic on one thread does not stop the others from cleaning up.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
