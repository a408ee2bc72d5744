//! Locks.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No lock of this crate guards an invariant that a panic could break, so a poisoned one is as good as any.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
