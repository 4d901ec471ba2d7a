//! A UART receiver that costs no event: it decodes a net's waveform once that is about to be
//! replaced, or somebody asks.

use std::mem;

use super::Circuit;
use crate::ids::LeadId;
use crate::level::{Bits, Edge, Level};
use crate::time::{Beat, Cycle, Period};
use crate::waveform::Waveform;

#[derive(Debug, Clone)]
pub(super) struct Gatherer {
    lead: LeadId,
    bit: Period,
    length: u8,
    /// The samples that the frame under way still needs; none between frames.
    missing: u8,
    /// When they are due. Between frames, the cycle after which a start bit is looked for.
    next: Beat,
    /// The samples so far, the first in bit 0.
    taken: u16,
    frames: Vec<u16>,
}

/// How far time has come, for a gatherer.
///
/// It must agree with a capture, whose samples see the last level of their cycle. The exception is
/// the sample that ends a frame: that is an event, and is over before firmware or a test can act.
#[derive(Debug, Clone, Copy)]
pub(super) struct Progress {
    now: Cycle,
    /// The last cycle whose events are over.
    ended: Cycle,
}

impl Progress {
    #[inline]
    pub(super) fn new(now: Cycle, is_amid_events: bool) -> Self {
        Self { now, ended: if is_amid_events { now.previous() } else { now } }
    }
}

impl Gatherer {
    /// `old` is being replaced, with or without a falling edge.
    pub(super) fn follow(&mut self, old: &Waveform<Level>, progress: Progress, falls: bool) {
        self.catch_up(old, progress);
        if falls && self.missing == 0 {
            self.begin(progress.now);
        }
    }

    #[inline]
    fn begin(&mut self, start: Cycle) {
        (self.next, self.missing, self.taken) = (Beat::centres(start, self.bit), self.length, 0);
    }

    #[inline(always)]
    fn catch_up(&mut self, signal: &Waveform<Level>, progress: Progress) {
        if self.missing > 0 && !self.sample(signal, progress) {
            return;
        }
        if signal.rests_by(self.next.origin) {
            self.next.origin = progress.now;
        } else {
            self.hunt(signal, progress);
        }
    }

    /// Returns whether the frame is over.
    #[inline(always)]
    fn sample(&mut self, signal: &Waveform<Level>, progress: Progress) -> bool {
        let (next, last) = (self.next, self.last_sample());
        let due = if last <= progress.ended { self.missing } else { self.due(signal, progress) };
        self.taken |= (signal.sample(signal.initial.is_high(), next, due).to_lsb_first()
            << (self.length - self.missing)) as u16;
        self.missing -= due;
        if self.taken & 1 != 0 {
            // That was a glitch, and no start bit.
            self.missing = 0;
        } else if self.missing == 0 {
            self.next.origin = last;
            self.frames.push(self.taken);
        } else {
            self.next = next.skip(due.into());
        }
        self.missing == 0
    }

    /// How many samples can be taken of a frame whose last cannot.
    fn due(&self, signal: &Waveform<Level>, Progress { now, ended }: Progress) -> u8 {
        self.next.count_through(if self.is_glitch(signal) { ended } else { now.previous() }) as u8
    }

    /// Whether the frame under way will end with its first sample.
    fn is_glitch(&self, signal: &Waveform<Level>) -> bool {
        self.missing == self.length && signal.at(self.next.origin).is_high()
    }

    /// Takes the frames that begin within `signal` itself.
    #[inline(never)]
    fn hunt(&mut self, signal: &Waveform<Level>, progress: Progress) {
        loop {
            let starts = signal.edges_after(self.next.origin, Edge::Falling);
            if !starts.has_begun(progress.now) {
                self.next.origin = progress.now;
                return;
            }
            self.begin(starts.beat.origin);
            if !self.sample(signal, progress) {
                return;
            }
        }
    }

    #[inline]
    fn last_sample(&self) -> Cycle {
        self.next.at(self.missing as u64 - 1)
    }

    /// No frame ends before this, unless `signal` is replaced.
    fn next_end(&self, signal: &Waveform<Level>) -> Cycle {
        if self.missing > 0 {
            // The frame after a glitch may have a shorter bit, and so end sooner.
            return if self.is_glitch(signal) { self.next.origin } else { self.last_sample() };
        }
        let start = signal.next(Edge::Falling, self.next.origin);
        Beat::centres(start, self.bit).at(u64::from(self.length) - 1)
    }
}

impl Circuit {
    /// The gatherer on `lead`, up to date, and what it listens to.
    fn gatherer(&mut self, lead: LeadId) -> Option<(&mut Gatherer, &Waveform<Level>)> {
        let net = self.net_of(lead);
        let net = &mut self.nets[net.index()];
        let gatherer = net.gatherers.iter_mut().find(|gatherer| gatherer.lead == lead)?;
        gatherer.catch_up(&net.signal, Progress::new(self.now, self.is_amid_events));
        Some((gatherer, &net.signal))
    }

    /// Gathers frames of `length` bits on `lead`. One under way keeps its old `bit` time.
    pub(crate) fn gather(&mut self, lead: LeadId, bit: Period, length: u8) {
        const LONGEST: u8 = u16::BITS as u8;
        assert!((1..=LONGEST).contains(&length), "a frame has from 1 to {LONGEST} bits");
        match self.gatherer(lead) {
            Some((gatherer, _)) if gatherer.length == length => gatherer.bit = bit,
            _ => {
                self.stop_gathering(lead);
                let (net, next, frames) = (self.net_of(lead), Beat::new(self.now, bit), Vec::new());
                let gatherer = Gatherer { lead, bit, length, missing: 0, next, taken: 0, frames };
                self.nets[net.index()].gatherers.push(gatherer);
                self.gathering.push(lead);
            }
        }
    }

    pub(crate) fn stop_gathering(&mut self, lead: LeadId) {
        let net = self.net_of(lead);
        self.nets[net.index()].gatherers.retain(|gatherer| gatherer.lead != lead);
        self.gathering.retain(|&other| other != lead);
    }

    pub(crate) fn take_frames(&mut self, lead: LeadId) -> impl Iterator<Item = Bits> + use<> {
        let (frames, length) = match self.gatherer(lead) {
            Some((gatherer, _)) => (mem::take(&mut gatherer.frames), gatherer.length),
            None => (Vec::new(), 0),
        };
        frames.into_iter().map(move |frame| Bits::lsb_first(frame.into(), length))
    }

    /// The first cycle in which anyone could find another frame, if no net is driven anew.
    pub fn next_gathered_frame(&mut self) -> Cycle {
        let ends = (0..self.gathering.len()).filter_map(|index| {
            self.gatherer(self.gathering[index]).map(|(gatherer, signal)| gatherer.next_end(signal))
        });
        ends.min().unwrap_or(Cycle::NEVER)
    }
}
