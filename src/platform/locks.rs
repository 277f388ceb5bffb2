//! Locks that are held for a moment, and never across a wait.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Nothing under our locks can be left half done by a panic, so a poisoned one is as good as new.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
