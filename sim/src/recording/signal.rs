//! One recorded wire.

use std::sync::Arc;
use std::time::Duration;

use c2xx_pac::{Cycles, Hertz};

use crate::level::Level;

/// A time in femtoseconds, the finest unit of a VCD.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Moment(pub(super) u128);

impl Moment {
    const PER_NANOSECOND: u128 = 1_000_000;
    const PER_SECOND: u128 = 1_000_000_000 * Self::PER_NANOSECOND;

    fn after(time: Duration) -> Self {
        Self(time.as_nanos() * Self::PER_NANOSECOND)
    }

    pub(super) fn duration(self) -> Duration {
        let nanos = (self.0 % Self::PER_SECOND / Self::PER_NANOSECOND) as u32;
        Duration::new((self.0 / Self::PER_SECOND).try_into().unwrap_or(u64::MAX), nanos)
    }

    /// The nearest whole number of cycles.
    pub(super) fn cycles(self, clock: Hertz) -> Cycles {
        let scaled = self.0.saturating_mul(clock.raw().into()).saturating_add(Self::PER_SECOND / 2);
        Cycles((scaled / Self::PER_SECOND).try_into().unwrap_or(u64::MAX))
    }
}

/// The levels of one wire of a [`Recording`](super::Recording). Cloning is cheap.
///
/// `z` is [`Level::Floating`]. So is `x`, and the time before the first value: nothing is known to
/// drive the wire then.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Signal {
    /// The first is at time 0, and each differs from the one before in time and in level.
    pub(super) changes: Arc<[(Moment, Level)]>,
    end: Moment,
}

impl Signal {
    /// Of several values at one time, the last counts.
    pub(super) fn new(values: impl Iterator<Item = (Moment, Level)>, end: Moment) -> Self {
        let mut changes = vec![(Moment(0), Level::Floating)];
        for (at, level) in values {
            changes.pop_if(|(last, _)| *last == at);
            if changes.last().is_none_or(|&(_, last)| last != level) {
                changes.push((at, level));
            }
        }
        Self { changes: changes.into(), end }
    }

    /// The level at time 0, and then each change.
    pub fn changes(&self) -> impl Iterator<Item = (Duration, Level)> {
        self.changes.iter().map(|&(at, level)| (at.duration(), level))
    }

    /// How long it was recorded for.
    pub fn duration(&self) -> Duration {
        self.end.duration()
    }

    /// The part from `time` on, which becomes time 0.
    pub fn since(&self, time: Duration) -> Self {
        let shifted = |at: Moment| Moment(at.0.saturating_sub(Moment::after(time).0));
        Self::new(self.changes.iter().map(|&(at, level)| (shifted(at), level)), shifted(self.end))
    }

    /// With high as floating, for a line that is pulled up and that others may pull low.
    pub fn open_drain(&self) -> Self {
        let released = |level| if level == Level::Low { Level::Low } else { Level::Floating };
        Self::new(self.changes.iter().map(|&(at, level)| (at, released(level))), self.end)
    }
}
