//! Catching a panic, with its place and without its noise.
//!
//! There is one panic hook for the process. Ours stays once it is there, and hands the panics of
//! all threads that are not within [`catch`] to the hook that it replaced.

use std::any::Any;
use std::backtrace::Backtrace;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// `None` outside [`catch`].
    static IS_QUIET: Cell<Option<bool>> = const { Cell::new(None) };
    static LAST_SITE: RefCell<Option<PanicSite>> = const { RefCell::new(None) };
}

pub(super) struct PanicSite {
    pub(super) file: String,
    pub(super) line: u32,
    pub(super) stack: Backtrace,
}

pub(super) struct Caught {
    pub(super) payload: Box<dyn Any + Send>,
    pub(super) site: Option<PanicSite>,
}

impl Caught {
    pub(super) fn message(&self) -> &str {
        let owned = self.payload.downcast_ref::<String>().map(String::as_str);
        owned.or(self.payload.downcast_ref::<&str>().copied()).unwrap_or("a panic without text")
    }

    /// `file:line`.
    pub(super) fn place(&self) -> Option<String> {
        self.site.as_ref().map(|site| format!("{}:{}", site.file, site.line))
    }

    /// Only a hint depends on this, which the standard library marks in no other way.
    pub(super) fn is_unwrapped_error(&self) -> bool {
        self.message().contains("on an `Err` value")
    }
}

pub(super) fn catch<R>(quietly: bool, action: impl FnOnce() -> R) -> Result<R, Caught> {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let others = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let Some(is_quiet) = IS_QUIET.get() else { return others(info) };
            let site = info.location().map(|it| PanicSite {
                file: it.file().into(),
                line: it.line(),
                stack: Backtrace::force_capture(),
            });
            // This fails only while the thread ends, when nobody will ask any more.
            let _ = LAST_SITE.try_with(|last| last.replace(site));
            if !is_quiet {
                others(info);
            }
        }));
    });

    let outer = IS_QUIET.replace(Some(quietly));
    LAST_SITE.take();
    let result = panic::catch_unwind(AssertUnwindSafe(action));
    IS_QUIET.set(outer);
    result.map_err(|payload| Caught { payload, site: LAST_SITE.take() })
}
