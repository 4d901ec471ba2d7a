//! The driver behind the `embassy-time` crate. [`clock`] keeps each thread's time and knows no chip,
//! and [`alarms`] wakes tasks with a C2xx's timer.

mod alarms;
mod clock;

pub(crate) use clock::Offset;

use std::task::Waker;

use c2xx_pac::{Bus, Shared};

use self::clock::Ticks;
use crate::mcu::Mcu;
use embassy_time_driver::Driver;

struct BoardTime;

embassy_time_driver::time_driver_impl!(static DRIVER: BoardTime = BoardTime);

impl Driver for BoardTime {
    fn now(&self) -> u64 {
        let Some(mcu) = Mcu::current() else { return clock::read_without_board() };
        let ticks = read(&mcu);
        let has_spun = clock::pace_busy_wait(mcu.simulation(), |step| mcu.spin(step));
        if has_spun { read(&mcu).now } else { ticks.now }
    }

    fn schedule_wake(&self, at: u64, waker: &Waker) {
        // With no timer to sleep on, the task watches the clock as a busy wait does.
        let Some(mcu) = Mcu::current() else { return waker.wake_by_ref() };
        clock::end_busy_wait();
        let (simulation, ticks) = (mcu.simulation(), read(&mcu));
        match &mcu {
            Mcu::C2xx(dsp) => {
                with_bus!(dsp, |bus| alarms::schedule(simulation, ticks, bus, at, waker))
            }
            Mcu::Generic(mcu) => mcu.wake_after(ticks.time_until(at, simulation), waker),
        }
    }
}

/// The chip keeps its own offset, because a thread that held on to its boards would keep them alive.
fn read(mcu: &Mcu) -> Ticks {
    let read = |offset: &mut Offset| clock::read(mcu.simulation(), offset);
    match mcu {
        Mcu::C2xx(dsp) => with_bus!(dsp, |bus| bus.singleton().lock(read)),
        Mcu::Generic(mcu) => mcu.with_clock_offset(read),
    }
}
