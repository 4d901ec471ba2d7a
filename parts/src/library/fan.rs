use std::time::Duration;

use c2xx_sim::part::Context;
use c2xx_sim::{Cycle, Problem, secs};

/// What the particle sensors share: they sleep by stopping a fan, which takes time to settle again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fan {
    Off,
    StartedAt(Cycle),
    Settled,
}

impl Fan {
    const SETTLING_TIME: Duration = secs(30);

    pub(super) fn is_off(self) -> bool {
        self == Self::Off
    }

    /// Returns whether that is a change.
    pub(super) fn switch(&mut self, cx: &mut Context<'_>, on: bool) -> bool {
        let changes = on == self.is_off();
        if changes {
            *self = if on { Self::StartedAt(cx.now()) } else { Self::Off };
            cx.note(if on { "wakes" } else { "sleeps" });
        }
        changes
    }

    pub(super) fn check_settled(self, cx: &mut Context<'_>) {
        let needed = Self::SETTLING_TIME;
        if matches!(self, Self::StartedAt(moment) if cx.since(moment) < needed) {
            let message = format_args!("a reading is not stable until {needed:?} after waking");
            cx.report(Problem::Caution, message);
        }
    }

    pub(super) fn ignore_command(cx: &mut Context<'_>) {
        cx.report(Problem::Busy, "a command is ignored, because the sensor is asleep");
    }
}
