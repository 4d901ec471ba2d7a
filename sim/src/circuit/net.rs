//! Nets and leads, and what is on them.

use smallvec::SmallVec;

use super::Circuit;
use super::capture::Capture;
use super::drivers::Drivers;
use super::gather::Gatherer;
use super::queue::Booking;
use super::shift::Shift;
use super::watch::Watchers;
use crate::diagnostic::Problem;
use crate::framing::Framing;
use crate::ids::{ChipId, Lead, LeadId, Net, PartId};
use crate::level::{Drive, Level, Watch};
use crate::time::Cycle;
use crate::trace::Source;
use crate::waveform::Waveform;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Chip(ChipId, Lead),
    Part(PartId, Lead),
}

#[derive(Debug, Clone)]
pub(super) struct LeadState {
    pub(super) owner: Owner,
    /// For messages: who owns it, and what they call it.
    pub(super) label: (Source, &'static str),
    pub(super) net: Net,
    pub(super) output: Waveform<Drive>,
    pub(super) watch: Watch,
    pub(super) framing: Option<Framing>,
    pub(super) capture: Capture,
    pub(super) shift: Shift,
}

#[derive(Debug, Clone, Default)]
pub(super) struct NetState {
    pub(super) leads: SmallVec<[LeadId; 4]>,
    /// The net that took over this one's leads when the two were joined.
    pub(super) joined_to: Option<Net>,
    /// The nets that this one took over. The trace still follows each by its own name.
    pub(super) aliases: Vec<Net>,
    pub(super) resistor: Drive,
    pub(super) forced: Option<bool>,
    pub(super) inverted: bool,
    /// The resistor and the leads' outputs.
    pub(super) drivers: Drivers,
    pub(super) next_resolve: Booking,
    pub(super) signal: Waveform<Level>,
    /// The last cycle in which `signal` was replaced, and the level in the cycle before that.
    pub(super) replaced: (Cycle, Level),
    pub(super) watchers: Watchers,
    /// Every lead that has sampled this net or been clocked by it, and so may do so still.
    pub(super) followers: Vec<LeadId>,
    pub(super) gatherers: Vec<Gatherer>,
}

impl NetState {
    pub(super) fn new() -> Self {
        let mut net = Self::default();
        net.drivers.add(&Waveform::steady(net.resistor));
        net
    }

    pub(super) fn set_resistor(&mut self, resistor: Drive) {
        self.drivers.replace(&Waveform::steady(self.resistor), &Waveform::steady(resistor));
        self.resistor = resistor;
    }

    /// The level in the cycle before `now`, which is what a flip-flop clocked now takes.
    #[inline]
    pub(super) fn level_before(&self, now: Cycle) -> Level {
        if self.replaced.0 == now { self.replaced.1 } else { self.signal.at(now.previous()) }
    }

    #[cold]
    pub(super) fn enlist(&mut self, follower: LeadId) {
        if !self.followers.contains(&follower) {
            self.followers.push(follower);
        }
    }
}

impl Circuit {
    #[inline(always)]
    pub(super) fn lead(&self, lead: LeadId) -> &LeadState {
        &self.leads[lead.index()]
    }

    #[inline]
    pub(super) fn lead_mut(&mut self, lead: LeadId) -> &mut LeadState {
        &mut self.leads[lead.index()]
    }

    #[inline]
    pub(crate) fn owner(&self, lead: LeadId) -> Owner {
        self.lead(lead).owner
    }

    #[inline(always)]
    pub fn net_of(&self, lead: LeadId) -> Net {
        self.lead(lead).net
    }

    /// What the net of `lead` will do if nobody drives it anew.
    #[inline(always)]
    pub fn signal(&self, lead: LeadId) -> &Waveform<Level> {
        &self.nets[self.net_of(lead).index()].signal
    }

    #[inline(always)]
    pub(crate) fn level(&self, lead: LeadId) -> Level {
        self.signal(lead).at(self.now)
    }

    #[inline]
    pub fn is_high(&self, lead: LeadId) -> bool {
        self.level(lead).is_high()
    }

    pub(crate) fn net_level(&self, net: Net) -> Level {
        self.nets[self.root(net).index()].signal.at(self.now)
    }

    /// The level in the previous cycle, which is what a flip-flop clocked now takes.
    #[inline]
    pub fn level_before(&self, lead: LeadId) -> Level {
        self.nets[self.net_of(lead).index()].level_before(self.now)
    }

    /// The next edge that the net's waveform holds; [`Cycle::NEVER`] if none.
    #[inline]
    pub fn next_edge(&self, lead: LeadId) -> Cycle {
        self.signal(lead).next_edge(self.now)
    }

    /// Reads a pin whose level matters, and reports it if it floats.
    #[inline]
    pub fn read_input(&mut self, lead: LeadId) -> bool {
        let level = self.level(lead);
        if level == Level::Floating {
            self.report_floating(lead);
        }
        level.is_high()
    }

    #[cold]
    fn report_floating(&mut self, lead: LeadId) {
        let net = self.trace.names.net(self.net_of(lead)).to_owned();
        let message =
            format_args!("{net} is read while nothing drives it and no resistor pulls it");
        self.report(self.lead(lead).label.0, Problem::FloatingInput, message);
    }

    #[inline]
    pub fn output(&self, lead: LeadId) -> Drive {
        self.lead(lead).output.at(self.now)
    }

    pub(crate) fn check_contention(&mut self, net: Net) {
        if self.net_level(net) != Level::Contended {
            return;
        }
        let (names, state) = (&self.trace.names, &self.nets[net.index()]);
        let drivers = |drive| {
            let leads = state.leads.iter().filter(|&&lead| self.output(lead) == drive);
            let labels = leads.map(|&lead| self.lead(lead).label);
            let labels = labels.map(|(owner, pin)| format!("{} {pin}", names.source(owner)));
            let rail = (state.resistor == drive).then(|| "its tie to the rail".to_owned());
            labels.chain(rail).collect::<Vec<_>>().join(" and ")
        };
        let (name, high, low) =
            (names.net(net).to_owned(), drivers(Drive::High), drivers(Drive::Low));
        let message = format_args!("{name} is driven high by {high} and low by {low}");
        self.report(Source::BOARD, Problem::Contention, message);
    }
}
