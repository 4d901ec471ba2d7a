//! Driving a net, and bringing up to date everyone who relied on what it did before.

use super::drivers::Drives;
use super::gather::Progress;
use super::net::{LeadState, NetState};
use super::queue::Booking;
use super::{Circuit, Wake};
use crate::ids::{LeadId, Net};
use crate::level::{Drive, Edge, Level};
use crate::time::Cycle;
use crate::trace::Recorder;
use crate::waveform::Waveform;

impl NetState {
    #[inline]
    fn is_listened_to(&self) -> bool {
        self.watchers.are_any() || !self.followers.is_empty() || !self.gatherers.is_empty()
    }

    /// What becomes of the level that its drivers give, under any fault.
    #[inline]
    fn shown(&self, driven: Level) -> Level {
        match self.forced {
            Some(high) => high.into(),
            None if self.inverted => (!driven.is_high()).into(),
            None => driven,
        }
    }

    #[inline]
    pub(super) fn replace(&mut self, now: Cycle, level_before: Level, signal: Waveform<Level>) {
        if self.replaced.0 != now {
            self.replaced = (now, level_before);
        }
        self.signal = signal;
    }

    #[inline(always)]
    fn record(&self, net: Net, now: Cycle, signal: &Waveform<Level>, trace: &mut Recorder) {
        trace.signal(now, net, signal);
        for &alias in &self.aliases {
            trace.signal(now, alias, signal);
        }
    }
}

impl Circuit {
    pub fn drive(&mut self, lead: LeadId, drive: Drive) {
        self.cancel_shift(lead);
        self.set_output(lead, Waveform::steady(drive));
    }

    /// Replaces all that `lead` was going to do.
    #[inline]
    pub fn play(&mut self, lead: LeadId, waveform: Waveform<Drive>) {
        self.cancel_shift(lead);
        self.set_output(lead, waveform);
    }

    #[inline(always)]
    pub(super) fn set_output(&mut self, lead: LeadId, output: Waveform<Drive>) {
        let LeadState { net, output: old, .. } = &mut self.leads[lead.index()];
        if old.initial == output.initial && !old.moves() && !output.moves() {
            return;
        }
        let net = *net;
        self.nets[net.index()].drivers.replace(old, &output);
        *old = output;
        self.resolve(net);
    }

    /// Works out the net's waveform from its drivers, and passes on any change.
    #[inline(always)]
    pub(crate) fn resolve(&mut self, net: Net) {
        let state = &self.nets[net.index()];
        if state.drivers.are_steady() && matches!(state.next_resolve, Booking::NONE) {
            let level = state.shown(state.drivers.level_with(Drives::NONE));
            self.replace_signal(net, Waveform::steady(level));
        } else {
            self.resolve_motions(net);
        }
    }

    /// A motion passes through whole if it has the net to itself. Otherwise the net is resolved
    /// again at each step.
    fn resolve_motions(&mut self, net: Net) {
        let (now, state) = (self.now, &mut self.nets[net.index()]);
        let (mut moving, mut motion, mut next_step) = (Drives::NONE, None, Cycle::NEVER);
        for lead in &state.leads {
            let output = &mut self.leads[lead.index()].output;
            if !output.moves() {
                continue;
            }
            output.forget_past(now);
            if output.moves() {
                (moving, motion) = (moving.and(output.at(now)), output.motion);
            } else {
                state.drivers.note_rest(output);
            }
        }
        if state.inverted || !state.drivers.have_lone_mover() {
            let motions = state.leads.iter().filter_map(|it| self.leads[it.index()].output.motion);
            let steps = motions.filter_map(|motion| motion.next_step(now));
            (motion, next_step) = (None, steps.min().unwrap_or(Cycle::NEVER));
        }
        if next_step != state.next_resolve.0 {
            self.queue.rebook(&mut state.next_resolve, next_step, Wake::Resolve(net));
        }

        let initial = state.shown(state.drivers.level_with(moving));
        let motion = if state.forced.is_some() { None } else { motion };
        self.replace_signal(net, Waveform { initial, motion });
    }

    /// `signal` has no step before now, and its initial level is the present one.
    #[inline(always)]
    fn replace_signal(&mut self, net: Net, signal: Waveform<Level>) {
        let (now, mut state) = (self.now, &mut self.nets[net.index()]);
        let (level, old) = (signal.initial, state.signal.present(now));
        if old.moves_on == signal.moves()
            && level == old.level
            && (!old.moves_on || state.signal.future(now) == signal.motion)
        {
            return;
        }
        let (is_listened_to, is_high) = (state.is_listened_to(), level.is_high());
        let edge = if is_high == old.level.is_high() { None } else { Some(Edge::to(is_high)) };
        if is_listened_to {
            self.settle_listeners(net, edge);
            state = &mut self.nets[net.index()];
        }
        state.replace(now, old.level_before, signal);
        state.record(net, now, &signal, &mut self.trace);
        if is_listened_to {
            self.replan_listeners(net, edge);
        }
        if let Level::Contended = level {
            self.queue.book(now, Wake::Contention(net));
        }
    }

    /// Has all who listen to `net` take what they are due, before its waveform changes with `edge`.
    #[inline(always)]
    pub(super) fn settle_listeners(&mut self, net: Net, edge: Option<Edge>) {
        self.deliver_due_edge(net);
        let (now, nets) = (self.now, &self.nets[..]);
        for lead in &nets[net.index()].followers {
            let lead = &mut self.leads[lead.index()];
            lead.capture.settle(net, now, nets);
            lead.shift.settle(net, now, nets);
        }
        let NetState { gatherers, signal, .. } = &mut self.nets[net.index()];
        for gatherer in gatherers {
            let progress = Progress::new(now, self.is_amid_events);
            gatherer.follow(signal, progress, matches!(edge, Some(Edge::Falling)));
        }
    }

    /// `net` has a new waveform, and made `edge` in getting it.
    #[inline(always)]
    pub(super) fn replan_listeners(&mut self, net: Net, edge: Option<Edge>) {
        if self.nets[net.index()].watchers.are_any() {
            self.tell_watchers(net, edge);
        }
        let (now, nets) = (self.now, &self.nets[..]);
        for &id in &nets[net.index()].followers {
            let lead = &mut self.leads[id.index()];
            if lead.capture.is_timed_by(net) {
                lead.capture.replan(id, edge, now, nets, &mut self.queue);
            }
            lead.shift.replan(id, (net, edge), now, &mut self.queue);
        }
    }
}
