//! Finding the line at which a future waits.
//!
//! Once `poll` has returned, the stack no longer shows it. But before a future waits it must clone
//! or use its waker, and at that moment the whole chain of `await`s is on the stack.
#![expect(unsafe_code, reason = "`std::task::Wake` cannot tell when a waker is cloned")]

use std::mem::ManuallyDrop;
use std::sync::{Mutex, PoisonError};
use std::task::{RawWaker, RawWakerVTable, Waker};

use c2xx_sim::internal::CallSite;

struct Spy<'a> {
    real: &'a Waker,
    site: Mutex<Option<CallSite>>,
}

static SPY: RawWakerVTable = RawWakerVTable::new(clone, wake, wake, drop);

/// # Safety
/// `spy` must point to a live [`Spy`].
unsafe fn notice<'a>(spy: *const ()) -> &'a Waker {
    // SAFETY: the caller's promise.
    let spy = unsafe { &*spy.cast::<Spy<'a>>() };
    *spy.site.lock().unwrap_or_else(PoisonError::into_inner) = Some(CallSite::here());
    spy.real
}

/// A clone is one of the real waker, so no pointer to the spy outlives [`find`].
unsafe fn clone(spy: *const ()) -> RawWaker {
    // SAFETY: only the waker that `find` lends out has this table.
    let clone = ManuallyDrop::new(unsafe { notice(spy) }.clone());
    RawWaker::new(clone.data(), clone.vtable())
}

unsafe fn wake(spy: *const ()) {
    // SAFETY: as in `clone`.
    unsafe { notice(spy) }.wake_by_ref();
}

/// Calls `poll` with a stand-in for `waker`, and also returns where that was last used.
pub(super) fn find<R>(waker: &Waker, poll: impl FnOnce(&Waker) -> R) -> (R, Option<CallSite>) {
    let spy = Spy { real: waker, site: Mutex::new(None) };
    // SAFETY: the spy is `Sync` and outlives the stand-in, which owns nothing and is only lent.
    let result = poll(&unsafe { Waker::new((&raw const spy).cast(), &SPY) });
    (result, spy.site.into_inner().unwrap_or_else(PoisonError::into_inner))
}
