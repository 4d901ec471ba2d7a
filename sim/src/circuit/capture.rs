//! The input half of a shift register: many samples for one event.
//!
//! Samples are read off the net's waveform after the fact, either when the last is due or just
//! before that waveform is replaced.

use super::net::NetState;
use super::queue::{Booking, Queue};
use super::{Circuit, Wake};
use crate::ids::{LeadId, Net};
use crate::level::{Bits, Edge, Level};
use crate::time::{Beat, Cycle};
use crate::waveform::{EdgeRun, Waveform};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Timing {
    Off,
    /// At given instants, seeing the level of that cycle.
    Timed,
    /// The same, but a high first sample is no start bit, and ends the capture.
    Frame,
    /// At the edges of a clock, seeing the level of the cycle before, as a flip-flop does.
    Clocked,
}

/// A lead's capture, whether or not one is under way.
#[derive(Debug, Clone)]
pub(super) struct Capture {
    timing: Timing,
    clock: LeadId,
    edge: Edge,
    /// The nets of the data and of the clock, as of the last capture.
    nets: [Net; 2],
    /// Whether the lead is among the followers of both.
    is_enlisted: bool,
    floats_low: bool,
    taken: Bits,
    missing: u8,
    /// The next samples, as far as they are evenly spaced.
    ahead: EdgeRun,
    /// When the last is due, if no waveform changes.
    end: Booking,
}

impl Capture {
    pub(super) const OFF: Self = Self {
        timing: Timing::Off,
        clock: LeadId(0),
        edge: Edge::Rising,
        nets: [Net(0); 2],
        is_enlisted: false,
        floats_low: false,
        taken: Bits::NONE,
        missing: 0,
        ahead: EdgeRun::NONE,
        end: Booking::NONE,
    };

    #[inline]
    fn wake(&self, lead: LeadId) -> Wake {
        if self.timing == Timing::Clocked { Wake::Clocked(lead) } else { Wake::Sampled(lead) }
    }

    /// Takes the samples that `net` must give before its waveform is replaced.
    #[inline(always)]
    pub(super) fn settle(&mut self, net: Net, now: Cycle, nets: &[NetState]) {
        if self.ahead.has_begun(now) && (self.nets[0] == net || self.nets[1] == net) {
            // A timed sample of this cycle is to see the new level.
            self.take(if self.timing == Timing::Clocked { now } else { now.previous() }, nets);
        }
    }

    /// Takes the samples that are due up to and in `through`.
    #[inline]
    fn take(&mut self, through: Cycle, nets: &[NetState]) {
        while self.ahead.has_begun(through) {
            self.take_run(through, nets);
        }
    }

    /// The same, as far as they are evenly spaced.
    #[inline(never)]
    fn take_run(&mut self, through: Cycle, nets: &[NetState]) {
        let [data, clock] = self.nets;
        let EdgeRun { beat, count } = self.ahead;
        let mut due = count.min(self.missing as u64);
        if through < self.end.0 {
            due = due.min(beat.count_through(through));
        }
        let is_clocked = self.timing == Timing::Clocked;
        let samples = if is_clocked && data == clock && !self.floats_low {
            // Before each of its own edges, a clock is at the other level.
            Bits::repeat(!self.edge.is_rising(), due as u8)
        } else {
            let origin = if is_clocked { beat.origin.previous() } else { beat.origin };
            let signal = &nets[data.index()].signal;
            signal.sample(self.see(signal.initial).is_high(), Beat { origin, ..beat }, due as u8)
        };
        self.add(samples);
        match count - due {
            _ if self.missing == 0 => self.ahead.count = 0,
            0 if !is_clocked => self.ahead.count = 0,
            0 => self.ahead = nets[clock.index()].signal.edges_after(beat.at(due - 1), self.edge),
            count => self.ahead = EdgeRun { beat: beat.skip(due), count },
        }
    }

    #[inline]
    fn see(&self, level: Level) -> Level {
        if self.floats_low && level == Level::Floating { Level::Low } else { level }
    }

    #[inline]
    fn add(&mut self, samples: Bits) {
        self.taken = self.taken.then(samples);
        self.missing -= samples.len();
    }

    /// Whether its end depends on the waveform of `net`.
    #[inline]
    pub(super) fn is_timed_by(&self, net: Net) -> bool {
        self.nets[1] == net && matches!(self.timing, Timing::Clocked | Timing::Frame)
    }

    /// The net that it is timed by has a new waveform, and made `edge` in getting it.
    pub(super) fn replan(
        &mut self,
        lead: LeadId,
        edge: Option<Edge>,
        now: Cycle,
        nets: &[NetState],
        queue: &mut Queue,
    ) {
        let [data, clock] = self.nets;
        let end = if self.timing == Timing::Clocked {
            if edge == Some(self.edge) && self.missing > 0 {
                let level = self.see(nets[data.index()].level_before(now));
                self.add(Bits::repeat(level.is_high(), 1));
            }
            self.plan_clocked(&nets[clock.index()].signal, now)
        } else if self.taken.is_empty() {
            self.plan_timed(&nets[data.index()].signal, now)
        } else {
            return;
        };
        let wake = self.wake(lead);
        queue.rebook(&mut self.end, end, wake);
    }

    /// Looks ahead from now, and says when the capture ends.
    #[inline]
    fn plan_clocked(&mut self, clock: &Waveform<Level>, now: Cycle) -> Cycle {
        let missing = self.missing as u64;
        if missing == 0 {
            self.ahead.count = 0;
            return now;
        }
        let ahead = clock.edges_after(now, self.edge);
        self.ahead = ahead;
        match ahead.count {
            0 => Cycle::NEVER,
            count if missing <= count => ahead.beat.at(missing - 1),
            _ => clock.nth_edge(now, self.edge, missing),
        }
    }

    /// The same for a capture that has taken nothing yet.
    #[inline]
    fn plan_timed(&mut self, data: &Waveform<Level>, now: Cycle) -> Cycle {
        if self.missing == 0 {
            self.ahead.count = 0;
            return now;
        }
        let beat = self.ahead.beat;
        let is_glitch = self.timing == Timing::Frame && data.at(beat.origin).is_high();
        self.ahead.count = if is_glitch { 1 } else { self.missing as u64 };
        beat.at(self.ahead.count - 1)
    }
}

/// Each of these samples `lead` `count` times and then wakes its owner. It replaces any capture
/// under way on that lead.
impl Circuit {
    /// At each such edge of `clock`, seeing the level of the cycle before, as a flip-flop does.
    pub fn capture(&mut self, lead: LeadId, clock: LeadId, edge: Edge, count: u8) {
        let now = self.now;
        let (capture, signal, queue) = self.begin_capture(lead, clock, count);
        (capture.timing, capture.edge) = (Timing::Clocked, edge);
        capture.end.0 = capture.plan_clocked(signal, now);
        queue.book(capture.end.0, Wake::Clocked(lead));
    }

    /// At the instants of `beat`, seeing the level of that cycle. If the first is a `start_bit`
    /// and proves high, the capture ends with it.
    pub fn capture_at(&mut self, lead: LeadId, beat: Beat, count: u8, start_bit: bool) {
        let now = self.now;
        let (capture, signal, queue) = self.begin_capture(lead, lead, count);
        capture.timing = if start_bit { Timing::Frame } else { Timing::Timed };
        capture.ahead.beat = beat;
        capture.end.0 = capture.plan_timed(signal, now);
        queue.book(capture.end.0, Wake::Sampled(lead));
    }

    #[inline(always)]
    fn begin_capture(
        &mut self,
        lead: LeadId,
        clock: LeadId,
        count: u8,
    ) -> (&mut Capture, &Waveform<Level>, &mut Queue) {
        assert!(count <= Bits::MAX, "a capture takes at most {} samples", Bits::MAX);
        let capture = &self.lead(lead).capture;
        if capture.timing != Timing::Off || capture.clock != clock || !capture.is_enlisted {
            self.clear_for_capture(lead, clock);
        }
        let capture = &mut self.leads[lead.index()].capture;
        (capture.taken, capture.missing) = (Bits::NONE, count);
        let clock = &self.nets[capture.nets[1].index()].signal;
        (capture, clock, &mut self.queue)
    }

    /// What a capture needs unless it follows a finished one on the same clock.
    #[inline(never)]
    fn clear_for_capture(&mut self, lead: LeadId, clock: LeadId) {
        self.stop_capture(lead);
        let capture = &mut self.lead_mut(lead).capture;
        (capture.clock, capture.is_enlisted) = (clock, true);
        self.rewire_capture(lead);
    }
}

impl Circuit {
    /// From now on, captures on `lead` take a floating net for low.
    pub fn sample_floating_as_low(&mut self, lead: LeadId) {
        self.lead_mut(lead).capture.floats_low = true;
    }

    /// `lead` or its clock may have moved to another net.
    pub(super) fn rewire_capture(&mut self, lead: LeadId) {
        if self.lead(lead).capture.is_enlisted {
            let nets = [lead, self.lead(lead).capture.clock].map(|lead| self.net_of(lead));
            self.lead_mut(lead).capture.nets = nets;
            nets.iter().for_each(|net| self.nets[net.index()].enlist(lead));
        }
    }

    #[inline]
    pub fn is_capturing(&self, lead: LeadId) -> bool {
        self.lead(lead).capture.timing != Timing::Off
    }

    /// Ends the capture on `lead`, if there is one, and returns what it has taken so far.
    #[inline]
    pub fn stop_capture(&mut self, lead: LeadId) -> Bits {
        let capture = &self.leads[lead.index()].capture;
        if capture.timing == Timing::Off {
            return Bits::NONE;
        }
        self.queue.cancel(capture.end, capture.wake(lead));
        self.finish_capture(lead)
    }

    /// As [`stop_capture`](Self::stop_capture), once its event has left the queue.
    #[inline]
    pub(crate) fn finish_capture(&mut self, lead: LeadId) -> Bits {
        let capture = &mut self.leads[lead.index()].capture;
        capture.take(self.now, &self.nets);
        (capture.timing, capture.ahead.count) = (Timing::Off, 0);
        capture.taken
    }
}
