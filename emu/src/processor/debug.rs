//! Why a run stops, and what it counts on the way.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use c2xx_pac::{Cycles, Space};
use c2xx_sim::Cycle;
use c2xx_sim::part::BusCycle;

use super::{Phase, Processor, Profile};
use crate::node::Node;

/// Where a [run](crate::cpu::Cpu::run) is to end: at the first of these that is set.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Until {
    pub(crate) time: Option<Cycle>,
    pub(super) steps: Option<u64>,
    pub(super) address: Option<u16>,
}

impl Until {
    /// Only a breakpoint, a watchpoint or a failure ends the run.
    pub const fn stopped() -> Self {
        Self { time: None, steps: None, address: None }
    }

    /// Ends at the first boundary between instructions, or passes of a repeat, from `time` on.
    #[must_use]
    pub const fn or_time(self, time: Cycle) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Ends after this many more instructions. A repeated one counts once, and taking an
    /// interrupt does not count.
    #[must_use]
    pub const fn or_steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Ends just before the instruction at `address` runs.
    #[must_use]
    pub const fn or_address(self, address: u16) -> Self {
        Self { address: Some(address), ..self }
    }
}

/// Why a [run](crate::cpu::Cpu::run) ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// [`Until::or_time`].
    Time,
    /// [`Until::or_steps`].
    Steps,
    /// [`Until::or_address`].
    Address,
    /// The next instruction has a breakpoint.
    Breakpoint,
    /// The last instruction made a watched access.
    Watchpoint(Hit),
    /// The run has no time limit, and the CPU waits for something that nothing will bring: an
    /// interrupt, READY, its bus or the end of a reset.
    Stuck,
}

/// An access that met a [`Watchpoint`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hit {
    /// The address of the instruction.
    pub pc: u16,
    /// What it accessed, and which way.
    pub access: BusCycle,
    /// The word read or written.
    pub word: u16,
}

/// Operands that stop a run once an instruction has accessed them. Fetches are not watched.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Watchpoint {
    space: Space,
    addresses: RangeInclusive<u16>,
    reads: bool,
    writes: bool,
}

impl Watchpoint {
    /// Reads and writes. An instruction's data address is watched whether it is local or global.
    pub fn accesses(space: Space, addresses: RangeInclusive<u16>) -> Self {
        let space = if space == Space::Global { Space::Data } else { space };
        Self { space, addresses, reads: true, writes: true }
    }

    /// Reads only.
    pub fn reads(space: Space, addresses: RangeInclusive<u16>) -> Self {
        Self { writes: false, ..Self::accesses(space, addresses) }
    }

    /// Writes only.
    pub fn writes(space: Space, addresses: RangeInclusive<u16>) -> Self {
        Self { reads: false, ..Self::accesses(space, addresses) }
    }
}

/// The run under way.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Goal {
    /// The count of instructions at which it ends.
    pub(super) instructions: u64,
    pub(super) address: Option<u16>,
}

#[derive(Default)]
pub(crate) struct Debugger {
    /// Breakpoints and watchpoints act only while there is one.
    pub(crate) goal: Option<Goal>,
    pub(crate) breakpoints: BTreeSet<u16>,
    pub(crate) watchpoints: Vec<Watchpoint>,
    /// Why the run is over. The CPU waits until the run has noticed.
    pub(crate) stop: Option<Stop>,
    /// The count of instructions and the PC of the last stop, so that the next run gets past it.
    pub(crate) stopped_at: Option<(u64, u16)>,
    pub(crate) profile: Option<Profile>,
}

impl Debugger {
    #[inline]
    pub(super) fn stops_at(&self, address: u16) -> bool {
        self.is_goal(address) || self.breakpoints.contains(&address)
    }

    #[inline]
    fn is_goal(&self, address: u16) -> bool {
        self.goal.is_some_and(|goal| goal.address == Some(address))
    }

    #[inline]
    pub(super) fn steps_left(&self, instructions: u64) -> u64 {
        self.goal.map_or(u64::MAX, |goal| goal.instructions - instructions)
    }

    #[inline]
    pub(super) fn watches(&self, cycle: BusCycle) -> bool {
        self.watchpoints.iter().any(|watch| {
            watch.space == cycle.space
                && watch.addresses.contains(&cycle.address)
                && if cycle.is_write { watch.writes } else { watch.reads }
        })
    }

    #[inline]
    pub(super) fn note_access(&mut self, access: BusCycle, word: u16, pc: u16) {
        if self.watches(access) && self.goal.is_some() {
            self.stop.get_or_insert(Stop::Watchpoint(Hit { pc, access, word }));
        }
    }

    #[inline]
    pub(super) fn is_profiling(&self) -> bool {
        self.profile.is_some()
    }

    #[inline]
    pub(super) fn charge(&mut self, address: u16, cycles: Cycles, finished: bool) {
        if let Some(profile) = &mut self.profile {
            profile.charge(address, cycles, finished);
        }
    }

    pub(super) fn charge_idle(&mut self, cycles: Cycles) {
        if let Some(profile) = &mut self.profile {
            profile.charge_idle(cycles);
        }
    }
}

impl Processor {
    /// Begins a run that is to end as `until` says.
    pub(crate) fn aim(&mut self, until: Until) {
        let instructions = self.core.instructions.saturating_add(until.steps.unwrap_or(u64::MAX));
        self.debugger.goal = Some(Goal { instructions, address: until.address });
        if let Some(address) = until.address {
            self.shortcuts.forget_instruction(address);
        }
        if self.phase == Phase::Crashed {
            self.phase = Phase::Boundary;
        }
    }

    /// A quick test that passes whenever there is a [reason](Self::stop_reason) to stop.
    #[inline]
    pub(super) fn may_stop(&self) -> bool {
        let Debugger { goal, stop, breakpoints, .. } = &self.debugger;
        goal.is_some_and(|goal| {
            stop.is_some()
                || goal.address.is_some()
                || !breakpoints.is_empty()
                || self.core.instructions >= goal.instructions
        })
    }

    /// Why the run under way must not begin anything more.
    #[inline]
    pub(crate) fn stop_reason(&self, node: &Node) -> Option<Stop> {
        let (debugger, core) = (&self.debugger, &self.core);
        let (goal, pc) = (debugger.goal?, core.registers.pc);
        if debugger.stop.is_some() {
            return debugger.stop;
        }
        let arrives = debugger.stops_at(pc)
            && self.phase == Phase::Boundary
            && core.pass == 0
            && debugger.stopped_at != Some((core.instructions, pc))
            && !node.chip.is_in_reset()
            && self.resets == node.chip.resets
            && !self.takes_interrupt(node);
        if arrives {
            return Some(if debugger.is_goal(pc) { Stop::Address } else { Stop::Breakpoint });
        }
        (core.instructions >= goal.instructions).then_some(Stop::Steps)
    }
}
