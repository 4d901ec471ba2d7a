//! Variables that handlers share with the code that they interrupt.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use c2xx_pac::Shared;
use c2xx_sim::internal::Lock;

/// The emulator's [`Shared`] variable.
pub struct Variable<T> {
    value: Arc<Lock<T>>,
    /// How many variables of the simulation are locked. No handler starts while any is.
    locked: Arc<AtomicUsize>,
}

impl<T> Variable<T> {
    pub(super) fn new(value: T, locked: Arc<AtomicUsize>) -> Self {
        Self { value: Arc::new(Lock::new(value)), locked }
    }
}

impl<T: Send + 'static> Shared<T> for Variable<T> {
    #[track_caller]
    fn lock<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
        struct Release<'a>(&'a AtomicUsize);

        impl Drop for Release<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, Ordering::Relaxed);
            }
        }

        self.locked.fetch_add(1, Ordering::Relaxed);
        let _release = Release(&self.locked);
        action(&mut self.value.lock("a shared variable is locked within its own lock"))
    }
}

impl<T> Clone for Variable<T> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), locked: self.locked.clone() }
    }
}

impl<T> fmt::Debug for Variable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Variable<{}>", std::any::type_name::<T>())
    }
}
