//! Where the cycles went.

use std::fmt;

use c2xx_pac::Cycles;

use crate::memory_map::zeroed;

/// Executions and cycles by program address, since [profiling](crate::cpu::Cpu::start_profile) began.
///
/// Waiting for READY or for the bus is charged to the instruction that waits, and taking an
/// interrupt to its vector.
#[derive(Clone, PartialEq, Eq)]
pub struct Profile {
    /// Executions and cycles.
    counts: Box<[[u64; 2]; 0x1_0000]>,
    idle: Cycles,
}

/// One address of a [`Profile`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// How often the instruction there was completed. A repeat counts once.
    pub executions: u64,
    /// The time that it took in all.
    pub cycles: Cycles,
}

impl Profile {
    pub(crate) fn new() -> Self {
        Self { counts: zeroed([0; 2]), idle: Cycles::ZERO }
    }

    /// The tally of the instruction at `address`.
    pub fn at(&self, address: u16) -> Tally {
        let [executions, cycles] = self.counts[usize::from(address)];
        Tally { executions, cycles: Cycles(cycles) }
    }

    /// Each address at which something ran, in order.
    pub fn iter(&self) -> impl Iterator<Item = (u16, Tally)> {
        (0..=u16::MAX)
            .map(|address| (address, self.at(address)))
            .filter(|(_, tally)| *tally != Tally::default())
    }

    /// The time spent asleep after `IDLE`.
    pub fn idle(&self) -> Cycles {
        self.idle
    }

    pub(super) fn charge(&mut self, address: u16, cycles: Cycles, finished: bool) {
        let [executions, total] = &mut self.counts[usize::from(address)];
        *executions += u64::from(finished);
        *total += cycles.0;
    }

    pub(super) fn charge_idle(&mut self, cycles: Cycles) {
        self.idle += cycles;
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
