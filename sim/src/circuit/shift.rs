//! The output half of a shift register: bits that leave on a clock's edges.
//!
//! As far as the clock's waveform is regular, the bits become one waveform of their own.

use super::net::NetState;
use super::queue::{Booking, Queue};
use super::{Circuit, Wake};
use crate::ids::{LeadId, Net};
use crate::level::{Bits, Drive, Edge};
use crate::time::Cycle;
use crate::waveform::{EdgeRun, Pattern, Waveform};

/// A lead's shift, whether or not one is under way.
#[derive(Debug, Clone)]
pub(super) struct Shift {
    is_on: bool,
    clock: LeadId,
    edge: Edge,
    /// The net of the clock, whose followers the lead is among.
    net: Option<Net>,
    /// The output before the edges ahead.
    present: Drive,
    waiting: Bits,
    ahead: EdgeRun,
    /// When the next stretch must be planned.
    next_plan: Booking,
}

impl Shift {
    pub(super) const OFF: Self = Self {
        is_on: false,
        clock: LeadId(0),
        edge: Edge::Rising,
        net: None,
        present: Drive::Floating,
        waiting: Bits::NONE,
        ahead: EdgeRun::NONE,
        next_plan: Booking::NONE,
    };

    #[inline]
    fn advance(&mut self, edges: u64) {
        let count = edges.min(self.waiting.len() as u64) as u8;
        if count > 0 {
            self.present = self.waiting.get(count - 1).into();
            self.waiting = self.waiting.skip(count);
        }
    }

    /// Accounts for the edges that `net` has made, if it is the clock.
    #[inline(always)]
    pub(super) fn settle(&mut self, net: Net, now: Cycle, nets: &[NetState]) {
        while self.ahead.has_begun(now) && self.net == Some(net) {
            let EdgeRun { beat, count } = self.ahead;
            let due = beat.count_through(now).min(count);
            self.advance(due);
            self.ahead = match count - due {
                _ if self.waiting.is_empty() => EdgeRun::NONE,
                0 => nets[net.index()].signal.edges_after(beat.at(due - 1), self.edge),
                count => EdgeRun { beat: beat.skip(due), count },
            };
        }
    }

    /// `net` has a new waveform, and made `edge` in getting it.
    #[inline(always)]
    pub(super) fn replan(
        &mut self,
        lead: LeadId,
        (net, edge): (Net, Option<Edge>),
        now: Cycle,
        queue: &mut Queue,
    ) {
        if self.is_on && self.net == Some(net) {
            self.advance((edge == Some(self.edge)) as u64);
            queue.rebook(&mut self.next_plan, now, Wake::Shift(lead));
        }
    }
}

impl Circuit {
    /// Drives `first` now, and then one of `bits` at each `edge` of `clock`. The last bit stays.
    pub fn shift(&mut self, lead: LeadId, first: Drive, bits: Bits, clock: LeadId, edge: Edge) {
        let shift = &mut self.lead_mut(lead).shift;
        (shift.is_on, shift.clock, shift.edge) = (true, clock, edge);
        (shift.present, shift.waiting) = (first, bits);
        self.rewire_shift(lead);
        self.plan_shift(lead);
    }

    /// The clock of `lead` may be on another net than it was.
    #[inline]
    pub(super) fn rewire_shift(&mut self, lead: LeadId) {
        let net = self.net_of(self.lead(lead).shift.clock);
        let shift = &mut self.leads[lead.index()].shift;
        if shift.is_on && shift.net != Some(net) {
            shift.net = Some(net);
            self.nets[net.index()].enlist(lead);
        }
    }

    /// Forgets the shift on `lead`. The caller replaces its output.
    #[inline]
    pub(super) fn cancel_shift(&mut self, lead: LeadId) {
        let shift = &mut self.leads[lead.index()].shift;
        if shift.is_on {
            (shift.is_on, shift.ahead.count) = (false, 0);
            self.queue.rebook(&mut shift.next_plan, Cycle::NEVER, Wake::Shift(lead));
        }
    }

    pub(crate) fn on_shift_due(&mut self, lead: LeadId) {
        let shift = &mut self.leads[lead.index()].shift;
        let Some(net) = shift.net else { return };
        shift.settle(net, self.now, &self.nets);
        (shift.is_on, shift.next_plan) = (!shift.waiting.is_empty(), Booking::NONE);
        self.plan_shift(lead);
    }

    fn plan_shift(&mut self, lead: LeadId) {
        let shift = &mut self.leads[lead.index()].shift;
        let Some(net) = shift.net else { return };
        let ahead = self.nets[net.index()].signal.edges_after(self.now, shift.edge);
        let falls_short = 0 < ahead.count && ahead.count < shift.waiting.len() as u64;
        let next_plan = if falls_short { ahead.beat.at(ahead.count - 1) } else { Cycle::NEVER };
        self.queue.rebook(&mut shift.next_plan, next_plan, Wake::Shift(lead));
        shift.ahead = ahead;

        let bits = shift.waiting.take(ahead.count.min(Bits::MAX as u64) as u8);
        let output = Waveform::moving(shift.present, ahead.beat, Pattern::bits(bits));
        self.set_output(lead, output);
    }
}
