//! Telling leads of single edges.

use super::net::{LeadState, NetState};
use super::queue::{Booking, Queue};
use super::{Circuit, Notice, Wake};
use crate::ids::{LeadId, Net};
use crate::level::{Edge, Watch};
use crate::time::Cycle;

/// Those who watch one net.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Watchers {
    rising: u32,
    falling: u32,
    /// The next edge of the waveform that any of them wants.
    pub(super) next_edge: Booking,
}

impl Watchers {
    #[inline]
    pub(super) fn are_any(&self) -> bool {
        self.rising | self.falling != 0
    }

    #[inline]
    fn want(&self, edge: Edge) -> bool {
        (if edge.is_rising() { self.rising } else { self.falling }) != 0
    }

    #[inline]
    fn replace(&mut self, old: Watch, new: Watch) {
        let change = |edge| new.wants(edge) as i32 - old.wants(edge) as i32;
        self.rising = self.rising.wrapping_add_signed(change(Edge::Rising));
        self.falling = self.falling.wrapping_add_signed(change(Edge::Falling));
    }
}

impl NetState {
    #[inline(always)]
    fn book_edge(&mut self, net: Net, now: Cycle, queue: &mut Queue) {
        let next = match self.watchers {
            _ if !self.signal.moves() => Cycle::NEVER,
            Watchers { rising: 0, falling: 0, .. } => Cycle::NEVER,
            Watchers { rising: 0, .. } => self.signal.next(Edge::Falling, now),
            Watchers { falling: 0, .. } => self.signal.next(Edge::Rising, now),
            _ => self.signal.next_edge(now),
        };
        if next != self.watchers.next_edge.0 {
            queue.rebook(&mut self.watchers.next_edge, next, Wake::Edge(net));
        }
    }
}

impl Circuit {
    /// From now on, tells the owner of `lead` of these edges.
    #[inline]
    pub fn watch(&mut self, lead: LeadId, watch: Watch) {
        let LeadState { net, watch: old, .. } = *self.lead(lead);
        if watch == old {
            return;
        }
        self.deliver_due_edge(net);
        let (lead, state) = (&mut self.leads[lead.index()], &mut self.nets[net.index()]);
        state.watchers.replace(old, watch);
        lead.watch = watch;
        state.book_edge(net, self.now, &mut self.queue);
    }

    /// Delivers an edge of this very cycle before the waveform or the watchers change under it.
    #[inline]
    pub(super) fn deliver_due_edge(&mut self, net: Net) {
        if self.nets[net.index()].watchers.next_edge.is_for(self.now) {
            self.on_edge_due(net);
        }
    }

    pub(crate) fn on_edge_due(&mut self, net: Net) {
        let high = self.nets[net.index()].signal.at(self.now).is_high();
        self.tell_watchers(net, Some(Edge::to(high)));
    }

    /// Tells of `edge`, if there is one, and books the next.
    #[inline(never)]
    pub(super) fn tell_watchers(&mut self, net: Net, edge: Option<Edge>) {
        let state = &mut self.nets[net.index()];
        if let Some(edge) = edge
            && state.watchers.want(edge)
        {
            for &lead in &state.leads {
                if self.leads[lead.index()].watch.wants(edge) {
                    self.notices.push_back((lead, Notice::Edge(edge)));
                }
            }
        }
        state.book_edge(net, self.now, &mut self.queue);
    }
}
