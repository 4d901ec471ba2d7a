//! An operation on a bus: waiting for its turn, and its line in the trace.

use std::mem;

use c2xx_emu::Cycle;
use c2xx_emu::part::Part;

use super::controller::Controller;
use super::cpu::{Interrupt, Manner, Turn};
use super::summary::{Phase, Summary};

/// If it is dropped before it is traced, its future was, and the trace says so.
pub(super) struct Transaction<'a, P: Part> {
    controller: &'a Controller<P>,
    manner: Manner,
    pub(super) summary: Summary,
    is_traced: bool,
}

impl<'a, P: Part> Transaction<'a, P> {
    pub(super) fn new(controller: &'a Controller<P>, manner: Manner, summary: Summary) -> Self {
        Self { controller, manner, summary, is_traced: false }
    }

    /// Puts it in the trace, unless it is there. `outcome` is what there is to say of how it ended.
    pub(super) fn trace(&mut self, outcome: Option<&str>) {
        if mem::replace(&mut self.is_traced, true) {
            return;
        }
        let mut call = self.controller.mcu.enter(self.manner);
        let outcome = if call.is_broken_off() { Some("broken off") } else { outcome };
        outcome.iter().for_each(|&outcome| self.summary.push(Phase::Remark(outcome.into())));
        call.reach(&self.controller.part).1.note_transaction(format_args!("{}", self.summary));
    }

    /// Traces it as one whose future was dropped, if anything has crossed the bus.
    pub(super) fn cancel(&mut self) {
        if !self.summary.is_empty() {
            self.trace(Some("cancelled"));
        }
    }

    /// Ends an operation that firmware may be repeating as a poll.
    pub(super) fn end_turn(&self) {
        let (controller, summary) = (self.controller, &self.summary);
        let mut call = controller.mcu.enter(self.manner);
        if summary.is_brief() {
            let turn = Turn::Transaction { summary: summary.to_string(), reads: summary.reads() };
            call.note_turn(turn, Cycle::NEVER, &format_args!("`{controller} {summary}`"));
        } else {
            call.note_progress();
        }
        call.end();
    }

    /// Traces and ends an operation that is never a poll.
    pub(super) fn end(mut self, outcome: Option<&str>) {
        if !self.summary.is_empty() || outcome.is_some() {
            self.trace(outcome);
        }
        let mut call = self.controller.mcu.enter(self.manner);
        call.note_progress();
        call.end();
    }
}

impl<P: Part> Drop for Transaction<'_, P> {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// Lets one transaction at a time have a bus.
pub(super) struct Arbiter {
    interrupt: Interrupt,
    is_held: bool,
    /// A task has found it held.
    is_wanted: bool,
}

impl Arbiter {
    pub(super) fn new(interrupt: Interrupt) -> Self {
        Self { interrupt, is_held: false, is_wanted: false }
    }

    pub(super) fn is_held(&self) -> bool {
        self.is_held
    }

    /// Returns whether the caller has the bus. A task that `may_defer` lets one that was waiting go first, once.
    pub(super) fn acquire(&mut self, may_defer: &mut bool) -> bool {
        let may_defer = mem::take(may_defer);
        if self.is_held {
            self.is_wanted = true;
            return false;
        }
        if mem::take(&mut self.is_wanted) && may_defer {
            self.interrupt.raise();
            return false;
        }
        self.is_held = true;
        true
    }

    pub(super) fn release(&mut self) {
        self.is_held = false;
        self.interrupt.raise();
    }
}
