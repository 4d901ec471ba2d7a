//! One chip's firmware, for as long as one of its calls has the simulation locked.

use std::fmt;

use c2xx_pac::Cycles;
use c2xx_sim::internal::{ChipId, Circuit};
use c2xx_sim::{Cycle, Problem};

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

    /// Reports a hang if the budget has run out, and otherwise passes any checkpoint that is due.
    #[cold]
    pub(super) fn review_budget(&mut self, doing: fmt::Arguments<'_>) {
        self.review_budget_since(Some(self.emulator.world.budget.last_progress), doing);
    }

    /// The same, with the progress that counts as evidence of a loop.
    #[cold]
    pub(super) fn review_budget_since(
        &mut self,
        progress: Option<Cycle>,
        doing: fmt::Arguments<'_>,
    ) {
        let (source, entered) = (self.node().chip.source, self.node().program.in_handler_since);
        let world = &mut self.emulator.world;
        let now = world.circuit.now;
        // A handler that has only just begun says nothing about what it has interrupted.
        if !entered.is_some_and(|at| world.budget.is_brief(now - at, now)) {
            world.review_budget(source, doing, progress);
        } else if world.is_over_budget() {
            world.review_budget(source, doing, None);
        } else {
            world.budget.skip_checkpoint(now);
        }
    }

    #[cold]
    pub(super) fn report_endless(&mut self, doing: fmt::Arguments<'_>) {
        let source = self.node().chip.source;
        self.emulator.world.report_endless(source, doing);
    }
}
