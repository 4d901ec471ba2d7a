//! A mutex that panics where a plain one would deadlock, and that outlives a panicking test.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

const NOBODY: usize = 0;

pub struct Lock<T> {
    value: Mutex<T>,
    /// Only its holder ever compares equal to it, so no ordering is needed.
    holder: AtomicUsize,
}

/// Lend it rather than move it: on the path of an access, a move costs as much as the access does.
pub struct Guard<'a, T> {
    lock: &'a Lock<T>,
    /// Absent once it is [released](Self::release).
    value: Option<MutexGuard<'a, T>>,
}

impl<T> Lock<T> {
    pub fn new(value: T) -> Self {
        Self { value: Mutex::new(value), holder: AtomicUsize::new(NOBODY) }
    }

    pub(crate) fn is_held_here(&self) -> bool {
        self.holder.load(Ordering::Relaxed) == this_thread()
    }

    /// # Panics
    /// With `mistake`, if this thread holds the lock.
    #[inline(always)]
    #[track_caller]
    pub fn lock(&self, mistake: &str) -> Guard<'_, T> {
        let thread = this_thread();
        if self.holder.load(Ordering::Relaxed) == thread {
            refuse(mistake);
        }
        let value = self.value.lock().unwrap_or_else(PoisonError::into_inner);
        self.holder.store(thread, Ordering::Relaxed);
        Guard { lock: self, value: Some(value) }
    }
}

#[cold]
#[track_caller]
fn refuse(mistake: &str) -> ! {
    panic!("{mistake}")
}

/// A number that no other live thread has, and that is far cheaper to get than a `ThreadId`.
#[inline]
fn this_thread() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| std::ptr::from_ref(mark).addr())
}

impl<T> Guard<'_, T> {
    /// Lets go of the lock for as long as `action` runs.
    pub fn unlocked<R>(&mut self, action: impl FnOnce() -> R) -> R {
        self.release();
        let result = action();
        *self = self.lock.lock("a lock was taken and kept while its guard had let go");
        result
    }

    /// Lets go of the lock. The guard must not be used until it has it again.
    pub(crate) fn release(&mut self) {
        *self = Self { lock: self.lock, value: None };
    }
}

impl<T> Drop for Guard<'_, T> {
    /// This comes before the fields' own, so the mutex is still held.
    #[inline]
    fn drop(&mut self) {
        if self.value.is_some() {
            self.lock.holder.store(NOBODY, Ordering::Relaxed);
        }
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        let Some(value) = &self.value else { unreachable!("the guard has let go") };
        value
    }
}

impl<T> DerefMut for Guard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        let Some(value) = &mut self.value else { unreachable!("the guard has let go") };
        value
    }
}
