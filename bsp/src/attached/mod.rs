mod short_cuts;

use std::fmt;

use c2xx_emu::part::{Context, Part, PartHandle};

/// A test's hold on a part that is on a board. Clones reach the same part.
///
/// [`with`](Self::with) reaches any part. The library's also have their setters and accessors here.
pub struct Attached<P>(pub(crate) PartHandle<P>);

impl<P: Part> Attached<P> {
    /// Looks at the part, or changes it, as it is now.
    ///
    /// # Panics
    /// If `action` uses the board or a driver.
    #[track_caller]
    pub fn with<R>(&self, action: impl FnOnce(&mut P) -> R) -> R {
        self.0.with(|part, _| action(part))
    }

    /// As [`with`](Self::with), for a change that needs the part's wires or alarms.
    ///
    /// # Panics
    /// If `action` uses the board or a driver, or causes a fatal diagnostic.
    #[track_caller]
    pub fn act<R>(&self, action: impl FnOnce(&mut P, &mut Context<'_>) -> R) -> R {
        self.0.with(action)
    }

    /// Cuts the part's supply. It lets go of its wires, and a write under way is left half done.
    #[track_caller]
    pub fn power_off(&self) {
        self.0.set_powered(false);
    }

    /// Restores its supply.
    #[track_caller]
    pub fn power_on(&self) {
        self.0.set_powered(true);
    }

    /// The emulator's own handle, which can also move the part's leads.
    pub fn handle(&self) -> &PartHandle<P> {
        &self.0
    }
}

impl<P> Clone for Attached<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<P> fmt::Debug for Attached<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Attached<{}>", std::any::type_name::<P>())
    }
}
