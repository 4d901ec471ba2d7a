//! Wakes tasks at their deadlines, with the chip's timer.

use std::pin::Pin;
use std::task::{Context, Waker};

use c2xx_emu::Simulation;
use c2xx_hal::delay::Delay;
use c2xx_pac::{Bus, Shared};

use super::clock::Ticks;

/// A task's earliest deadline. When woken, the task asks again for its later ones.
struct Sleeper {
    at: u64,
    /// The board's offset when the sleep began. Once that has grown, the sleep is too long.
    offset: u64,
    waker: Waker,
    sleep: Pin<Box<dyn Future<Output = ()> + Send>>,
}

pub(super) fn schedule(
    simulation: &Simulation,
    reading: Ticks,
    bus: impl Bus,
    at: u64,
    waker: &Waker,
) {
    let (Ticks { now, offset }, sleepers) = (reading, bus.singleton::<Vec<Sleeper>>());
    let (due, earlier) = sleepers.lock(|sleepers| {
        let is_due = |sleeper: &mut Sleeper| sleeper.at <= now || sleeper.offset != offset;
        let due: Vec<_> = sleepers.extract_if(.., is_due).collect();
        let own = sleepers.iter().position(|sleeper| sleeper.waker.will_wake(waker));
        (due, own.map(|index| sleepers.swap_remove(index)).filter(|own| own.at <= at))
    });
    due.into_iter().for_each(|sleeper| sleeper.waker.wake());

    let mut sleeper = earlier.unwrap_or_else(|| {
        let (mut delay, duration) = (Delay::new(bus), reading.time_until(at, simulation));
        let sleep = Box::pin(async move { delay.sleep(duration).await });
        Sleeper { at, offset, waker: waker.clone(), sleep }
    });
    if sleeper.sleep.as_mut().poll(&mut Context::from_waker(waker)).is_ready() {
        waker.wake_by_ref();
    } else {
        sleepers.lock(|sleepers| sleepers.push(sleeper));
    }
}
