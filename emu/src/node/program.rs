//! What the host keeps on behalf of one chip's Rust firmware.

use std::any::Any;
use std::mem;

use c2xx_pac::Cycles;
use c2xx_sim::Cycle;

use super::claims::Claims;
use super::statics::Statics;

#[derive(Default)]
pub(crate) struct HostProgram {
    /// Added to every instruction, to mimic a slower CPU.
    pub(crate) overhead: Cycles,
    pub(crate) skips_polls: bool,
    pub(crate) statics: Statics,
    /// The chip's count of resets when `statics` was made.
    pub(super) statics_from: u32,
    pub(crate) is_abandoned: bool,
    pub(crate) on_reset: OnReset,
    pub(crate) idle_polls: IdlePolls,
    pub(crate) claims: Claims,
    /// When the handler that is running was entered.
    pub(crate) in_handler_since: Option<Cycle>,
}

impl HostProgram {
    /// Hands over the statics, to be dropped once the simulation is unlocked: they are the user's,
    /// and their destructors may reach for the bus.
    pub(crate) fn forget(&mut self, resets: u32) -> Statics {
        self.statics_from = resets;
        mem::take(&mut self.statics)
    }

    /// Lets go of the handlers for good. They hold the bus, and so would keep the simulation alive.
    pub(crate) fn abandon(&mut self) -> impl Any + use<> {
        self.is_abandoned = true;
        (mem::take(&mut self.statics.handlers), mem::take(&mut self.statics.singletons))
    }
}

/// What a reset does to the firmware that is running.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum OnReset {
    /// It goes on, with stale drivers.
    #[default]
    GoesOn,
    IsCutOff,
    /// It has been cut off. The destructors that run now would not on the chip, and must not reach it.
    IsUnwinding,
}

/// A run of polls of futures in which no time has passed.
///
/// An executor that knows nothing of the chip parks its thread when every task waits, and then nobody
/// would advance the clock. So a waiting future is woken at once, again and again. When that has gone
/// on for long with no time passing, no task has anything to do, and the chip may sleep.
#[derive(Default)]
pub(crate) struct IdlePolls {
    at: Cycle,
    count: u32,
}

impl IdlePolls {
    /// Enough for every other task to have had a turn: tokio runs up to 61 tasks between two polls of
    /// the future given to `block_on`.
    const BEFORE_SLEEP: u32 = 128;

    /// Counts one more, and returns whether it is time to sleep.
    pub(crate) fn note(&mut self, now: Cycle) -> bool {
        if self.at != now {
            *self = Self { at: now, count: 0 };
        }
        self.count += 1;
        self.count >= Self::BEFORE_SLEEP
    }
}
