//! A thread's clock: the time of its current board, plus an offset that keeps it from going back.
//!
//! Offsets are whole ticks, so ticks fall on the same cycles of every board, and a test does the same
//! however many have run on its thread before.

use std::cell::Cell;
use std::io::{self, Write};
use std::time::Duration;

use c2xx_emu::{Cycle, Simulation};
use c2xx_pac::Cycles;
use embassy_time_driver::TICK_HZ;

/// A busy wait overshoots by at most this part of its length.
const STEPS_PER_LENGTH: u64 = 256;

// None has a destructor, so they can be used while the thread ends.
thread_local! {
    static LAST: Cell<Ticks> = const { Cell::new(Ticks { now: 0, offset: 0 }) };
    static BUSY_WAIT: Cell<Option<BusyWait>> = const { Cell::new(None) };
    static WITHOUT_BOARD: Cell<Option<WaitWithoutBoard>> = const { Cell::new(None) };
}

/// How many ticks the clock is ahead of one board, once it has been read there.
#[derive(Default)]
pub(crate) struct Offset(Option<u64>);

/// The thread's time, and how far that is ahead of the board's, in ticks.
#[derive(Clone, Copy)]
pub(super) struct Ticks {
    pub(super) now: u64,
    pub(super) offset: u64,
}

impl Ticks {
    /// How long the board that gave this reading has to run until the clock shows `tick`.
    pub(super) fn time_until(self, tick: u64, simulation: &Simulation) -> Duration {
        let (tick, clock) = (tick.saturating_sub(self.offset), simulation.clock());
        let cycle = (u128::from(tick) * u128::from(clock.raw())).div_ceil(TICK_HZ.into());
        (Cycle(cycle.try_into().unwrap_or(u64::MAX)) - simulation.now()).duration(clock)
    }
}

/// Reads the clock on the board that keeps `own`.
pub(super) fn read(simulation: &Simulation, own: &mut Offset) -> Ticks {
    let (last, ticks) = (LAST.get(), ticks(simulation));
    WITHOUT_BOARD.set(None);
    if own.0.is_none() {
        // The board before may have been left on this very cycle.
        end_busy_wait();
    }
    // A chip with no offset may have been reset, or share the last one's timeline, and must not leap.
    let offset = own.0.unwrap_or(last.offset).max(last.now.saturating_sub(ticks));
    own.0 = Some(offset);
    LAST.set(Ticks { now: ticks.saturating_add(offset), offset });
    LAST.get()
}

fn ticks(simulation: &Simulation) -> u64 {
    let ticks = u128::from(simulation.now().0) * u128::from(TICK_HZ);
    (ticks / u128::from(simulation.clock().raw())).try_into().unwrap_or(u64::MAX)
}

/// A row of readings of the clock with nothing else in between.
#[derive(Clone, Copy)]
struct BusyWait {
    since: Cycle,
    last: Cycle,
    readings: u32,
}

impl BusyWait {
    const FREE_READINGS: u32 = 64;
    /// Keeps a loop that never ends within reach of the time budget.
    const LONGEST_STEP: Cycles = Cycles(1 << 18);
}

/// Counts a reading, and returns whether it has called `spin`.
///
/// A reading takes no time, so a loop that only watches the clock, as `block_for` does, would never
/// end. Once the row is long, each reading lets a small part of its length pass.
pub(super) fn pace_busy_wait(simulation: &Simulation, spin: impl FnOnce(Cycles)) -> bool {
    let now = simulation.now();
    let ongoing = BUSY_WAIT.get().filter(|wait| wait.last == now);
    let mut wait = ongoing.unwrap_or(BusyWait { since: now, last: now, readings: 0 });
    wait.readings = wait.readings.saturating_add(1);
    let is_long = wait.readings > BusyWait::FREE_READINGS;
    if is_long {
        spin(Cycles((now - wait.since).0 / STEPS_PER_LENGTH + 1).min(BusyWait::LONGEST_STEP));
        wait.last = simulation.now();
    }
    BUSY_WAIT.set(Some(wait));
    is_long
}

pub(super) fn end_busy_wait() {
    BUSY_WAIT.set(None);
}

/// The readings since the last one on a board.
#[derive(Clone, Copy)]
struct WaitWithoutBoard {
    since: u64,
    readings: u32,
}

impl WaitWithoutBoard {
    /// More than anything but a wait makes, so that timestamps do not move the first board off tick 0.
    const FREE_READINGS: u32 = 1_000_000;
    /// Keeps a loop that never ends from using up the range of the clock.
    const LONGEST_STEP: u64 = TICK_HZ;
    const WARNING: &str = "c2xx: embassy-time is waited on by a thread that has no board, so its \
                           clock now runs by itself; make a board first\n";
}

/// The clock stands still, unless it is read so often that somebody must be waiting for it.
pub(super) fn read_without_board() -> u64 {
    let mut now = LAST.get().now;
    let mut wait = WITHOUT_BOARD.get().unwrap_or(WaitWithoutBoard { since: now, readings: 0 });
    if wait.readings == WaitWithoutBoard::FREE_READINGS {
        // The test harness would hold `eprintln!` back until the test ends, which may be never.
        let _ = io::stderr().write_all(WaitWithoutBoard::WARNING.as_bytes());
    }
    if wait.readings >= WaitWithoutBoard::FREE_READINGS {
        let step = (now - wait.since) / STEPS_PER_LENGTH + 1;
        now = now.saturating_add(step.min(WaitWithoutBoard::LONGEST_STEP));
    }
    wait.readings = wait.readings.saturating_add(1);
    WITHOUT_BOARD.set(Some(wait));
    // The next board begins here, so that all of its time counts from this reading.
    LAST.set(Ticks { now, offset: now });
    now
}
