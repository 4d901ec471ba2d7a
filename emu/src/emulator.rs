//! All that a simulation of C2xx chips keeps under its lock, and how its time moves.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use c2xx_sim::internal::Guard;
use c2xx_sim::{Cycle, SimulationOf};

use crate::node::{Node, World};
use crate::processor::Processors;

/// Chips, nets and parts on one timeline. Its methods are those of [`SimulationOf`].
///
/// Its [`add_chip`](SimulationOf::add_chip) gives a [`TypedDsp`](crate::TypedDsp), and its
/// [`add_model`](SimulationOf::add_model) a [`Dsp`](crate::Dsp).
pub type Simulation = SimulationOf<Emulator>;

pub(crate) type Locked<'a> = Guard<'a, Emulator>;

/// The parameter of a [`Simulation`] that has C2xx chips.
pub struct Emulator {
    pub(crate) world: World,
    pub(crate) processors: Processors,
    /// How many [`Variable`](crate::Variable)s are locked. No handler starts while any is.
    pub(crate) locked_variables: Arc<AtomicUsize>,
}

impl Emulator {
    /// When a model or a CPU next does something; [`Cycle::NEVER`] if nothing will.
    #[inline]
    pub(crate) fn soonest(&self) -> Cycle {
        if self.processors.are_any() {
            self.processors.soonest(&self.world)
        } else {
            self.world.circuit.queue.soonest()
        }
    }

    /// Lets all happen that is due up to and in cycle `target`, which has not passed.
    #[inline(always)]
    pub(crate) fn advance_to(&mut self, target: Cycle) {
        if self.processors.are_any() || self.world.circuit.queue.soonest() <= target {
            while self.step_toward(target) {}
        } else {
            self.world.circuit.now = target;
        }
    }

    /// Goes to the next cycle in which a model or a CPU does something, unless that is after `limit`:
    /// then goes to `limit`, and returns `false`.
    #[inline]
    pub(crate) fn step_toward(&mut self, limit: Cycle) -> bool {
        if self.processors.are_any() {
            self.processors.step_toward(&mut self.world, limit)
        } else {
            self.world.step_toward(limit)
        }
    }

    /// Whether anything keeps firmware from simply going on: an interrupt, a reset or a failure.
    #[inline(always)]
    pub(crate) fn needs_attention(&self) -> bool {
        // An iterator would be several calls in a debug build, and every access comes here.
        let mut nodes = self.world.chips.as_slice();
        while let [node, others @ ..] = nodes {
            if node.chip.interrupts.is_due() && !node.runs_machine_code || node.has_stale_statics()
            {
                return true;
            }
            nodes = others;
        }
        self.world.circuit.diagnostics.fatal.is_some()
    }

    /// Whether attending would really start a handler.
    #[inline]
    pub(crate) fn is_interrupted(&self) -> bool {
        let is_due = |node: &Node| node.due_interrupt().is_some();
        self.needs_attention() && self.may_interrupt() && self.world.chips.iter().any(is_due)
    }

    pub(crate) fn may_interrupt(&self) -> bool {
        self.locked_variables.load(Ordering::Relaxed) == 0 && !std::thread::panicking()
    }
}
