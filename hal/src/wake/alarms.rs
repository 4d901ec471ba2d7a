//! Time, and a queue of sleeping futures, on a timer that has no compare register.
//!
//! The timer runs laps of the greatest length. For an earlier alarm we stop it, shorten TIM and let
//! it go on. The stop is booked at the least that its instructions take, so the time kept here may
//! lag but never leads, and no sleep is short.

use c2xx_pac::fields::tcr;
use c2xx_pac::{Bus, Cycles, IN_TIME, Interrupt, OUT_TIME, Shared};

use crate::period::{MAX_COUNT, MAX_PRESCALE, Period};
use crate::registers::Registers;
use crate::wake::{self, Signal};

const LAP: Period = Period { prescale: MAX_PRESCALE, count: MAX_COUNT };
/// One step of TIM.
const TICK: Cycles = Cycles(LAP.prescale);
/// A tick for reading the time rounded down, and one for [`Period::slack`].
const MARGIN: Cycles = Cycles(2 * TICK.0);
/// Setting an alarm and taking its interrupt last about this long, so shorter sleeps spin.
const SHORTEST_SLEEP: Cycles = Cycles(128);
/// How long a sleeper without an alarm keeps other tasks waiting.
const SLICE: Cycles = Cycles(512);
const CAPACITY: usize = 32;

#[derive(Default, Clone, Copy, PartialEq, Eq)]
enum TimerUse {
    /// Nobody needs the timer, and time stands still.
    #[default]
    Unused,
    /// The timer has other work. Time is the cycles that sleepers have spun.
    Claimed,
    /// The timer keeps the time, and interrupts at `lap_end`.
    Ticking { lap_end: Cycles },
}

#[derive(Default)]
struct AlarmSlot {
    /// `None` while the slot is free.
    deadline: Option<Cycles>,
    signal: Signal,
}

#[derive(Default)]
pub(crate) struct Alarms {
    timer: TimerUse,
    /// The latest time known to have come.
    time: Cycles,
    /// Whether to go on ticking while nobody sleeps.
    keep_time: bool,
    queue: [AlarmSlot; CAPACITY],
}

enum Placed {
    Due,
    Slot(usize),
    /// There was no alarm to be had, so a slice of the sleep was spun.
    Spun,
}

impl Alarms {
    #[track_caller]
    pub(crate) fn keep_time(&mut self, bus: &impl Bus) -> Cycles {
        self.keep_time = true;
        let now = self.now(bus);
        self.settle(bus);
        now
    }

    #[track_caller]
    pub(crate) fn now(&mut self, bus: &impl Bus) -> Cycles {
        if let TimerUse::Ticking { lap_end } = self.timer {
            self.read_timer(bus, lap_end);
            if self.timer != (TimerUse::Ticking { lap_end }) {
                // We took the lap's end from under the handler, so its work is ours.
                self.settle(bus);
            }
        }
        self.time
    }

    /// Returns the time at which TIM took its present value.
    #[track_caller]
    fn read_timer<B: Bus>(&mut self, bus: &B, mut lap_end: Cycles) -> Cycles {
        let mut count = bus.read(B::TIM);
        if bus.is_pending(Interrupt::Timer) {
            bus.clear_pending(Interrupt::Timer);
            lap_end += LAP.cycles();
            self.timer = TimerUse::Ticking { lap_end };
            count = bus.read(B::TIM);
        }
        let time = lap_end - TICK * (u64::from(count) + 1);
        self.time = self.time.max(time);
        time
    }

    fn on_interrupt(&mut self, bus: &impl Bus) {
        if let TimerUse::Ticking { lap_end } = self.timer {
            self.time = self.time.max(lap_end);
            self.timer = TimerUse::Ticking { lap_end: lap_end + LAP.cycles() };
            self.settle(bus);
        }
    }

    fn earliest(&self) -> Option<Cycles> {
        let waiting = self.queue.iter().filter(|alarm| !alarm.signal.is_raised());
        waiting.filter_map(|alarm| alarm.deadline).min()
    }

    /// Rings the alarms that are due, and aims the timer at the next.
    #[track_caller]
    fn settle<B: Bus>(&mut self, bus: &B) {
        for alarm in &mut self.queue {
            if alarm.deadline.is_some_and(|deadline| deadline <= self.time) {
                alarm.signal.raise();
            }
        }
        let next = self.earliest().or(self.keep_time.then_some(Cycles(u64::MAX)));
        match (self.timer, next) {
            (TimerUse::Unused, Some(deadline)) => {
                LAP.load(bus);
                self.resume(bus, self.time, deadline);
                wake::serve(bus, Interrupt::Timer, |bus| {
                    bus.singleton::<Self>().lock(|alarms| alarms.on_interrupt(bus));
                });
            }
            // A lap that ends less than `MARGIN` late is the one already aimed at this deadline.
            (TimerUse::Ticking { lap_end }, Some(deadline)) if deadline + MARGIN < lap_end => {
                bus.write(B::TCR, LAP.control() | tcr::TSS.mask());
                let stopped_at = self.read_timer(bus, lap_end);
                // Reading TIM and IFR, then writing TIM and TCR.
                let stop = IN_TIME + Cycles(1) + OUT_TIME + OUT_TIME;
                self.resume(bus, stopped_at + stop, deadline);
            }
            (TimerUse::Ticking { .. }, None) => {
                bus.mask(Interrupt::Timer);
                self.timer = TimerUse::Unused;
            }
            _ => {}
        }
    }

    /// Lets the stopped timer go on from the time `from`.
    #[track_caller]
    fn resume<B: Bus>(&mut self, bus: &B, from: Cycles, deadline: Cycles) {
        // The guide does not allow writing 0 to TIM (§8.4.3).
        let ticks = (deadline - from).0.div_ceil(TICK.0).clamp(2, LAP.count);
        bus.write(B::TIM, (ticks - 1) as u16);
        bus.write(B::TCR, LAP.control());
        self.timer = TimerUse::Ticking { lap_end: from + TICK * ticks };
    }

    fn book(&mut self, bus: &impl Bus, deadline: Cycles) -> Placed {
        if deadline <= self.time {
            return Placed::Due;
        }
        let free = self.queue.iter().position(|alarm| alarm.deadline.is_none());
        if let Some(slot) = free.filter(|_| self.timer != TimerUse::Claimed) {
            self.queue[slot] = AlarmSlot { deadline: Some(deadline), signal: Signal::default() };
            self.settle(bus);
            return Placed::Slot(slot);
        }
        let slice = SLICE.min(deadline - self.time);
        bus.spin(slice);
        match self.timer {
            TimerUse::Ticking { .. } => self.time = self.now(bus),
            TimerUse::Unused | TimerUse::Claimed => self.time += slice,
        }
        Placed::Spun
    }
}

/// A slot in the queue, which dropping frees.
struct Ticket<'a, S: Shared<Alarms>> {
    alarms: &'a S,
    slot: usize,
}

impl<S: Shared<Alarms>> Drop for Ticket<'_, S> {
    fn drop(&mut self) {
        self.alarms.lock(|alarms| alarms.queue[self.slot].deadline = None);
    }
}

pub(crate) async fn sleep(bus: &impl Bus, cycles: Cycles) {
    if cycles >= SHORTEST_SLEEP {
        let now = bus.singleton::<Alarms>().lock(|alarms| alarms.now(bus));
        sleep_until(bus, now + cycles + MARGIN).await;
    } else if cycles > Cycles::ZERO {
        bus.spin(cycles);
        wake::yield_now().await;
    }
}

pub(crate) async fn sleep_until(bus: &impl Bus, deadline: Cycles) {
    let alarms = bus.singleton::<Alarms>();
    loop {
        match alarms.lock(|alarms| alarms.book(bus, deadline)) {
            Placed::Due => return,
            Placed::Slot(slot) => {
                let _ticket = Ticket { alarms: &alarms, slot };
                wake::raised(bus, &alarms, |alarms| &mut alarms.queue[slot].signal).await;
            }
            Placed::Spun => {
                bus.admit_interrupts();
                wake::yield_now().await;
            }
        }
    }
}

/// Takes the timer for other work. Sleepers wake, and count out the rest of their time.
#[track_caller]
pub(crate) fn claim_timer(bus: &impl Bus) {
    bus.singleton::<Alarms>().lock(|alarms| {
        if let TimerUse::Ticking { lap_end } = alarms.timer {
            alarms.read_timer(bus, lap_end);
            bus.mask(Interrupt::Timer);
            alarms.queue.iter_mut().for_each(|alarm| alarm.signal.raise());
        }
        alarms.timer = TimerUse::Claimed;
    });
}

/// Ends a claim. Returns false if there was none, and the timer is keeping time.
pub(crate) fn release_timer(bus: &impl Bus) -> bool {
    bus.singleton::<Alarms>().lock(|alarms| {
        if alarms.timer == TimerUse::Claimed {
            alarms.timer = TimerUse::Unused;
        }
        alarms.timer == TimerUse::Unused
    })
}
