//! Everything in one simulation, and the loop that moves its time.

mod budget;

use std::panic::Location;

use c2xx_pac::Hertz;

pub use budget::Budget;

use crate::circuit::{Circuit, Notice, Owner, Wake};
use crate::diagnostic::Problem;
use crate::ids::{Alarm, ChipId, Lead, LeadId, PartId};
use crate::level::{Bits, Edge};
use crate::part::{Context, Part, Parts};
use crate::time::Cycle;
use crate::trace::Source;

/// More than any settling of real logic; less than a wait that anyone would notice.
const STEPS_IN_A_CYCLE: u32 = 1_000_000;

/// A chip, as the event loop sees it: something with leads on nets, which books events.
///
/// Unlike a [`Part`] it has the whole circuit at hand, and is called without a trait object.
pub trait ChipModel {
    /// Its board is wired, so it may leave its first reset. It may be told again.
    fn start(&mut self, circuit: &mut Circuit);

    fn on_edge(&mut self, lead: Lead, edge: Edge, circuit: &mut Circuit);

    fn on_alarm(&mut self, alarm: Alarm, circuit: &mut Circuit);

    fn on_capture(&mut self, lead: Lead, bits: Bits, circuit: &mut Circuit);
}

pub struct World<C> {
    pub circuit: Circuit,
    pub parts: Parts,
    pub chips: Vec<C>,
    pub budget: Budget,
    /// A chip is held in reset, and nothing but wiring has been done since it was added.
    is_being_wired: bool,
}

impl<C: ChipModel> World<C> {
    pub fn new(clock: Hertz) -> Self {
        Self {
            circuit: Circuit::new(clock),
            parts: Parts::default(),
            chips: Vec::new(),
            budget: Budget::new(clock),
            is_being_wired: false,
        }
    }

    /// `chip` must be the last that the circuit has [numbered](Circuit::add_chip).
    pub fn add_chip(&mut self, chip: C) {
        self.chips.push(chip);
        self.is_being_wired = true;
    }

    /// A call begins that may fail, and that does more than wire the board.
    #[inline]
    #[track_caller]
    pub fn enter(&mut self) {
        self.circuit.diagnostics.caller = Some(Location::caller());
        if self.is_being_wired {
            self.start();
        }
    }

    /// Lets new chips leave their first reset.
    #[cold]
    pub fn start(&mut self) {
        if std::mem::take(&mut self.is_being_wired) {
            self.chips.iter_mut().for_each(|chip| chip.start(&mut self.circuit));
            self.settle();
        }
    }

    #[inline(always)]
    pub fn chip(&mut self, id: ChipId) -> (&mut C, &mut Circuit) {
        (&mut self.chips[id.index()], &mut self.circuit)
    }

    #[inline]
    pub fn wake_part<R>(
        &mut self,
        id: PartId,
        call: impl FnOnce(&mut dyn Part, &mut Context<'_>) -> R,
    ) -> R {
        self.parts.wake(id, &mut self.circuit, call)
    }

    #[inline]
    pub fn is_over_budget(&self) -> bool {
        self.circuit.now > self.budget.deadline()
    }

    /// Whether the budget is to be [reviewed](Self::review_budget).
    #[inline]
    pub fn is_budget_due(&self) -> bool {
        self.circuit.now > self.budget.checkpoint
    }

    /// Goes to the next cycle with an event and lets it happen, unless that is after `limit`: then
    /// goes to `limit`, and returns `false`.
    #[inline]
    pub fn step_toward(&mut self, limit: Cycle) -> bool {
        let soonest = self.circuit.queue.soonest();
        if soonest > limit || soonest == Cycle::NEVER {
            self.circuit.now = limit.max(self.circuit.now);
            return false;
        }
        (self.circuit.now, self.circuit.is_amid_events) = (soonest, true);
        self.finish_cycle();
        self.circuit.is_amid_events = false;
        true
    }

    /// Lets the consequences of a change play out. They take no time.
    #[inline(always)]
    pub fn settle(&mut self) {
        if !self.circuit.notices.is_empty() || self.circuit.queue.soonest() <= self.circuit.now {
            self.finish_cycle();
        }
    }

    fn finish_cycle(&mut self) {
        let now = self.circuit.now;
        self.budget.note_progress();
        for _ in 0..STEPS_IN_A_CYCLE {
            if let Some((lead, notice)) = self.circuit.notices.pop_front() {
                self.deliver(lead, notice);
            } else if let Some(wake) = self.circuit.queue.pop_due(now) {
                self.wake(wake);
            } else {
                return;
            }
        }
        self.circuit.notices.clear();
        while self.circuit.queue.pop_due(now).is_some() {}
        let message = format_args!("parts keep answering each other without letting any time pass");
        self.circuit.report(Source::BOARD, Problem::Hang, message);
    }

    #[inline]
    fn deliver(&mut self, lead: LeadId, notice: Notice) {
        let Self { circuit, parts, chips, .. } = self;
        match (circuit.owner(lead), notice) {
            (Owner::Chip(chip, lead), Notice::Edge(edge)) => {
                chips[chip.index()].on_edge(lead, edge, circuit)
            }
            (Owner::Chip(..), Notice::Framing) => {}
            (Owner::Part(id, lead), Notice::Edge(edge)) => {
                parts.wake(id, circuit, |part, cx| part.on_edge(cx, lead, edge))
            }
            (Owner::Part(id, lead), Notice::Framing) => {
                parts.wake(id, circuit, |part, cx| part.on_framing(cx, lead))
            }
        }
    }

    #[inline]
    fn wake(&mut self, wake: Wake) {
        let Self { circuit, parts, chips, .. } = self;
        match wake {
            Wake::Resolve(net) => circuit.resolve(net),
            Wake::Edge(net) => circuit.on_edge_due(net),
            Wake::Shift(lead) => circuit.on_shift_due(lead),
            Wake::Contention(net) => circuit.check_contention(net),
            Wake::Chip(chip, alarm) => chips[chip.index()].on_alarm(alarm, circuit),
            Wake::Part(id, alarm) => parts.wake(id, circuit, |part, cx| part.on_alarm(cx, alarm)),
            Wake::Supply(id, powered) => parts.set_powered(id, powered, circuit),
            Wake::Clocked(lead) | Wake::Sampled(lead) => {
                let bits = circuit.finish_capture(lead);
                match circuit.owner(lead) {
                    Owner::Chip(chip, lead) => chips[chip.index()].on_capture(lead, bits, circuit),
                    Owner::Part(id, lead) => {
                        parts.wake(id, circuit, |part, cx| part.on_capture(cx, lead, bits))
                    }
                }
            }
        }
    }
}
