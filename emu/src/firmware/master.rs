//! One chip's firmware, for as long as one of its calls has the simulation locked.

use std::fmt;

use c2xx_pac::Cycles;
use c2xx_sim::Problem;
use c2xx_sim::internal::{ChipId, Circuit};

use crate::emulator::Emulator;
use crate::node::Node;

/// Its accesses are in [`access`](super::access), and its waits in [`waiting`](super::waiting).
pub(super) struct BusMaster<'a> {
    pub(super) emulator: &'a mut Emulator,
    pub(super) chip: ChipId,
}

impl BusMaster<'_> {
    #[inline(always)]
    pub(super) fn node(&self) -> &Node {
        &self.emulator.world.chips[self.chip.index()]
    }

    #[inline(always)]
    pub(super) fn split(&mut self) -> (&mut Node, &mut Circuit) {
        self.emulator.world.chip(self.chip)
    }

    /// A copy for a call that is not inlined, so that this one can stay in the host's registers.
    #[inline]
    pub(super) fn reborrow(&mut self) -> BusMaster<'_> {
        BusMaster { emulator: self.emulator, chip: self.chip }
    }

    /// The time of an instruction of `cycles` on this chip.
    #[inline]
    pub(super) fn cost(&self, cycles: Cycles) -> Cycles {
        cycles + self.node().program.overhead
    }

    #[inline(always)]
    pub(super) fn pass(&mut self, cycles: Cycles) {
        self.emulator.advance_to(self.emulator.world.circuit.now + cycles);
    }

    /// Runs an instruction that makes no access.
    #[inline]
    pub(super) fn spend(&mut self, cycles: Cycles) {
        self.pass(self.cost(cycles));
    }

    #[inline]
    pub(super) fn has_failed(&self) -> bool {
        self.emulator.world.circuit.diagnostics.fatal.is_some()
    }

    #[cold]
    pub(super) fn report(&mut self, problem: Problem, message: fmt::Arguments<'_>) {
        let (node, circuit) = self.split();
        circuit.report(node.chip.source, problem, message);
    }

    #[cold]
    pub(super) fn report_over_budget(&mut self, doing: fmt::Arguments<'_>) {
        let world = &self.emulator.world;
        let allowance = world.budget.allowance.duration(world.circuit.clock);
        let message = format_args!(
            "the budget of {allowance:?} of virtual time ran out {doing}; `set_time_budget` raises it"
        );
        self.report(Problem::Hang, message);
    }

    #[cold]
    pub(super) fn report_endless(&mut self, doing: fmt::Arguments<'_>) {
        self.report(
            Problem::Hang,
            format_args!("{doing}, but nothing is left that could end that"),
        );
    }
}
