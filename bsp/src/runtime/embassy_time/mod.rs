//! The driver behind the `embassy-time` crate. [`clock`] keeps each thread's time and knows no chip,
//! and [`alarms`] wakes tasks with the chip's timer.

mod alarms;
mod clock;

use std::task::Waker;

use c2xx_emu::Dsp;
use c2xx_pac::{Bus, Shared};
use embassy_time_driver::Driver;

use self::clock::{Offset, Ticks};

struct BoardTime;

embassy_time_driver::time_driver_impl!(static DRIVER: BoardTime = BoardTime);

impl Driver for BoardTime {
    fn now(&self) -> u64 {
        let Some(dsp) = Dsp::current() else { return clock::read_without_board() };
        with_bus!(dsp, |bus| {
            let reading = read(&dsp, &bus);
            let has_spun = clock::pace_busy_wait(dsp.simulation(), |step| bus.spin(step));
            if has_spun { read(&dsp, &bus).now } else { reading.now }
        })
    }

    fn schedule_wake(&self, at: u64, waker: &Waker) {
        // With no timer to sleep on, the task watches the clock as a busy wait does.
        let Some(dsp) = Dsp::current() else { return waker.wake_by_ref() };
        clock::end_busy_wait();
        with_bus!(dsp, |bus| alarms::schedule(dsp.simulation(), read(&dsp, &bus), bus, at, waker));
    }
}

/// The chip keeps its own offset, because a thread that held on to its boards would keep them alive.
fn read(dsp: &Dsp, bus: &impl Bus) -> Ticks {
    bus.singleton::<Offset>().lock(|offset| clock::read(dsp.simulation(), offset))
}
