//! The implementation behind the `critical-section` crate.
//!
//! A section disables the interrupts of the thread's board, as it would on the chip. It also takes
//! one lock for the whole process, because the `static`s that it guards are shared by all threads.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::{Mutex, MutexGuard, PoisonError};

use c2xx_emu::Dsp;
use c2xx_pac::{Bus, Cycles};
use critical_section::RawRestoreState;

static LOCK: Mutex<()> = Mutex::new(());

thread_local! {
    /// Kept here and not in `RawRestoreState`, so that any other crate may choose that type.
    ///
    /// It has no destructor, so that those of other thread-locals can open sections in any order.
    static OPEN: ManuallyDrop<RefCell<Option<Section>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
    static UNLOCK_AT_EXIT: UnlockAtExit = const { UnlockAtExit };
}

fn with_open<R>(action: impl FnOnce(&mut Option<Section>) -> R) -> R {
    OPEN.with(|open| action(&mut open.borrow_mut()))
}

/// A test that fails between a bare `acquire` and its `release` must not hang all the others.
struct UnlockAtExit;

impl Drop for UnlockAtExit {
    fn drop(&mut self) {
        drop(with_open(Option::take));
    }
}

struct Section {
    depth: usize,
    lock: MutexGuard<'static, ()>,
    /// The chip whose interrupts were enabled before.
    to_enable: Option<Dsp>,
}

fn acquire() -> RawRestoreState {
    if with_open(|open| open.as_mut().map(|section| section.depth += 1)).is_none() {
        // This fails only once it has run, and the section works without it.
        let _ = UNLOCK_AT_EXIT.try_with(|_| ());
        // This can fail the test, so it comes before the lock that other tests need.
        let to_enable = Dsp::current().filter(|dsp| with_bus!(dsp, |bus| bus.disable_interrupts()));
        let lock = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
        with_open(|open| *open = Some(Section { depth: 1, lock, to_enable }));
    }
    RawRestoreState::default()
}

fn release(_: RawRestoreState) {
    let closed = with_open(|open| {
        open.take_if(|section| {
            section.depth -= 1;
            section.depth == 0
        })
    });
    let Some(Section { lock, to_enable, .. }) = closed else { return };
    drop(lock);
    if let Some(dsp) = to_enable {
        with_bus!(dsp, |bus| {
            bus.enable_interrupts();
            // A pending interrupt waits for one more instruction (SPRU127B §5.6.8).
            bus.spin(Cycles(1));
        });
    }
}

/// Weak symbols let a test link even if it brings another implementation. Stable Rust can only
/// make them in assembly.
#[cfg(all(unix, any(target_arch = "x86_64", target_arch = "aarch64")))]
#[expect(unsafe_code, reason = "the symbols only jump to functions of the required signatures")]
mod symbols {
    macro_rules! weak {
        ($name:literal, $function:path) => {
            std::arch::global_asm!(
                #[cfg(target_vendor = "apple")]
                concat!(".globl _", $name, "\n.weak_definition _", $name),
                #[cfg(target_vendor = "apple")]
                concat!(".pushsection __TEXT,__text\n.p2align 2\n_", $name, ":"),
                #[cfg(not(target_vendor = "apple"))]
                concat!(".weak ", $name, "\n.pushsection .text\n.p2align 2\n", $name, ":"),
                #[cfg(target_arch = "x86_64")]
                "jmp {function}",
                #[cfg(target_arch = "aarch64")]
                "b {function}",
                ".popsection",
                function = sym $function,
            );
        };
    }

    weak!("_critical_section_1_0_acquire", super::acquire);
    weak!("_critical_section_1_0_release", super::release);
}

#[cfg(not(all(unix, any(target_arch = "x86_64", target_arch = "aarch64"))))]
#[expect(unsafe_code, reason = "the trait is unsafe to implement")]
mod symbols {
    use super::RawRestoreState;

    struct OnTheBoard;

    critical_section::set_impl!(OnTheBoard);

    // SAFETY: `LOCK` lets in one thread at a time and orders their memory accesses, and sections nest.
    unsafe impl critical_section::Impl for OnTheBoard {
        unsafe fn acquire() -> RawRestoreState {
            super::acquire()
        }

        unsafe fn release(state: RawRestoreState) {
            super::release(state);
        }
    }
}
