//! Making nets and putting leads on them.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::mem;

use c2xx_pac::{Hertz, Model};

use super::capture::Capture;
use super::gather::Progress;
use super::net::{LeadState, NetState};
use super::shift::Shift;
use super::{Circuit, Notice, Owner, Wake};
use crate::error::WiringError;
use crate::framing::Framing;
use crate::ids::{ChipId, LeadId, Net, NetKind};
use crate::level::{Drive, Edge, Watch};
use crate::trace::Source;
use crate::waveform::Waveform;

impl Circuit {
    /// Gives a chip its number, and the trace the names of its registers.
    pub fn add_chip(&mut self, model: Model) -> Result<ChipId, WiringError> {
        let (asked, chips) = (self.clock, &mut self.trace.names.chips);
        let nearest = asked.clamp(Hertz::Hz(1), model.variant().max_clock);
        if asked != nearest {
            return Err(WiringError::Clock { model, asked, nearest });
        }
        if chips.len() == ChipId::PREFIXES.len() {
            return Err(WiringError::TooMany("chips"));
        }
        chips.push(model);
        Ok(ChipId(chips.len() as u8 - 1))
    }

    pub fn add_net(&mut self, name: Cow<'static, str>, kind: NetKind) -> Result<Net, WiringError> {
        let net = Net(self.nets.len().try_into().map_err(|_| WiringError::TooMany("nets"))?);
        match self.nets_by_name.entry(name.clone()) {
            Entry::Occupied(_) => return Err(WiringError::DuplicateNet(name.into_owned())),
            Entry::Vacant(entry) => entry.insert(net),
        };
        self.nets.push(NetState::new());
        self.trace.add_net(name, kind);
        Ok(net)
    }

    pub(crate) fn find_net(&self, name: &str) -> Result<Net, WiringError> {
        self.nets_by_name
            .get(name)
            .map_or_else(|| Ok(self.trace.names.find_net(name)?), |&net| Ok(net))
    }

    pub(crate) fn check_net(&self, net: Net) -> Result<Net, WiringError> {
        if net.index() < self.nets.len() { Ok(net) } else { Err(WiringError::ForeignNet) }
    }

    pub fn add_lead(&mut self, owner: Owner, label: (Source, &'static str), net: Net) -> LeadId {
        let (lead, net) = (self.next_lead(), self.root(net));
        let output = Waveform::default();
        let (watch, capture, shift) = (Watch::Off, Capture::OFF, Shift::OFF);
        self.leads.push(LeadState {
            owner,
            label,
            net,
            output,
            watch,
            framing: None,
            capture,
            shift,
        });
        self.nets[net.index()].leads.push(lead);
        self.nets[net.index()].drivers.add(&output);
        lead
    }

    pub(crate) fn next_lead(&self) -> LeadId {
        LeadId(self.leads.len() as u32)
    }

    /// The net that stands for `net` and all joined to it.
    #[inline]
    pub(crate) fn root(&self, net: Net) -> Net {
        self.nets[net.index()].joined_to.unwrap_or(net)
    }

    pub(crate) fn set_resistor(&mut self, net: Net, resistor: Drive) {
        let net = self.root(net);
        self.nets[net.index()].set_resistor(resistor);
        self.resolve(net);
    }

    pub fn force(&mut self, net: Net, high: Option<bool>) {
        let net = self.root(net);
        self.nets[net.index()].forced = high;
        self.resolve(net);
    }

    pub(crate) fn invert(&mut self, net: Net, inverted: bool) {
        let net = self.root(net);
        self.nets[net.index()].inverted = inverted;
        self.resolve(net);
    }

    /// Makes one net of two. If both have a resistor or are forced, `kept` has its way.
    pub(crate) fn join(&mut self, kept: Net, absorbed: Net) {
        let (kept, absorbed) = (self.root(kept), self.root(absorbed));
        if kept == absorbed {
            return;
        }
        // Each side sees an edge only if its own level changes. So the listeners of `absorbed` are
        // deaf while `kept` takes on its outputs, and move over afterwards.
        self.settle_listeners(absorbed, None);
        let NetState { leads, resistor, forced, inverted, .. } =
            self.nets[absorbed.index()].clone();
        let watches: Vec<_> = leads.iter().map(|&lead| self.lead(lead).watch).collect();
        for &lead in &leads {
            self.watch(lead, Watch::Off);
            self.lead_mut(lead).net = kept;
        }
        let state = &mut self.nets[kept.index()];
        state.leads.extend_from_slice(&leads);
        leads.iter().for_each(|lead| state.drivers.add(&self.leads[lead.index()].output));
        if state.resistor == Drive::Floating {
            state.set_resistor(resistor);
        }
        (state.forced, state.inverted) = (state.forced.or(forced), state.inverted || inverted);
        self.resolve(kept);

        let edge = self.take_on_signal(absorbed, kept);
        let old = mem::take(&mut self.nets[absorbed.index()]);
        self.queue.cancel(old.next_resolve, Wake::Resolve(absorbed));
        self.nets[kept.index()].gatherers.extend(old.gatherers);
        for follower in old.followers {
            self.rewire_capture(follower);
            self.rewire_shift(follower);
        }
        for (&lead, watch) in leads.iter().zip(watches) {
            self.watch(lead, watch);
            let wanted = edge.filter(|&edge| watch.wants(edge));
            self.notices.extend(wanted.map(|edge| (lead, Notice::Edge(edge))));
        }
        if self.nets[kept.index()].leads.iter().any(|&lead| self.lead(lead).framing.is_some()) {
            self.tell_framing(kept);
        }
        old.aliases.into_iter().chain([absorbed]).for_each(|alias| self.alias(alias, kept));
    }

    /// Shows the followers and gatherers of `net` the waveform of `other`, and returns the edge that makes.
    fn take_on_signal(&mut self, net: Net, other: Net) -> Option<Edge> {
        let (now, signal) = (self.now, self.nets[other.index()].signal);
        let state = &mut self.nets[net.index()];
        let is_high = signal.at(now).is_high();
        let edge = (is_high != state.signal.at(now).is_high()).then_some(Edge::to(is_high));
        let progress = Progress::new(now, self.is_amid_events);
        for gatherer in &mut state.gatherers {
            gatherer.follow(&state.signal, progress, edge == Some(Edge::Falling));
        }
        state.replace(now, state.level_before(now), signal);
        self.replan_listeners(net, edge);
        edge
    }

    /// From now on `alias` is another name for `net`.
    fn alias(&mut self, alias: Net, net: Net) {
        let mut signal = self.nets[net.index()].signal;
        signal.forget_past(self.now);
        self.trace.signal(self.now, alias, &signal);
        self.nets[alias.index()].joined_to = Some(net);
        self.nets[net.index()].aliases.push(alias);
    }

    /// Publishes a port's settings to the parts on its net.
    pub fn announce(&mut self, lead: LeadId, framing: Option<Framing>) {
        if mem::replace(&mut self.lead_mut(lead).framing, framing) != framing {
            self.tell_framing(self.net_of(lead));
        }
    }

    /// The same, in place of any other port's.
    pub(crate) fn announce_alone(&mut self, lead: LeadId, framing: Framing) {
        if self.lead(lead).framing != Some(framing) {
            for other in &self.nets[self.net_of(lead).index()].leads {
                self.leads[other.index()].framing = None;
            }
            self.announce(lead, Some(framing));
        }
    }

    fn tell_framing(&mut self, net: Net) {
        let leads = &self.nets[net.index()].leads;
        self.notices.extend(leads.iter().map(|&lead| (lead, Notice::Framing)));
    }

    pub(crate) fn framing(&self, lead: LeadId) -> Option<Framing> {
        let leads = &self.nets[self.net_of(lead).index()].leads;
        leads.iter().find_map(|&other| self.lead(other).framing)
    }
}
