use core::ops::{Add, Sub};
use core::time::Duration;

use c2xx_pac::{Bus, Cycles};

use crate::registers::Registers;
use crate::wake::alarms::{self, Alarms};

/// A moment on a [`Monotonic`] clock. Arithmetic saturates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Instant(Duration);

impl Instant {
    /// How long after the clock's start this is.
    pub const fn since_start(self) -> Duration {
        self.0
    }
}

impl Add<Duration> for Instant {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(duration))
    }
}

impl Sub for Instant {
    type Output = Duration;

    fn sub(self, earlier: Self) -> Duration {
        self.0.saturating_sub(earlier.0)
    }
}

/// A clock in steps of 16 cycles that never goes back. Clones tell the same time.
///
/// It loses time if interrupts stay disabled for 2²⁰ cycles with no call of [`now`](Self::now).
/// On a CPU slowed by wait states it also loses a few cycles with each sleep. It never runs fast.
#[derive(Clone)]
pub struct Monotonic<B: Bus> {
    bus: B,
    alarms: B::Shared<Alarms>,
    start: Cycles,
}

impl<B: Bus> Monotonic<B> {
    #[track_caller]
    pub(super) fn start(bus: B) -> Self {
        let alarms = bus.singleton::<Alarms>();
        let start = bus.exclusive(&alarms, |alarms| alarms.keep_time(&bus));
        Self { bus, alarms, start }
    }

    /// The present moment.
    #[track_caller]
    pub fn now(&self) -> Instant {
        self.bus.check_claim();
        let now = self.bus.exclusive(&self.alarms, |alarms| alarms.now(&self.bus));
        Instant((now - self.start).duration(self.bus.clock()))
    }

    /// Sleeps until `moment`. Unlike a row of delays, a row of these does not drift.
    pub async fn sleep_until(&self, moment: Instant) {
        self.bus.check_claim();
        let deadline = self.start + Cycles::covering(moment.0, self.bus.clock());
        alarms::sleep_until(&self.bus, deadline).await;
    }
}

show_by_name!(Monotonic);
