//! The transmit FIFO and shift register (SPRU127B §9.5, §9.7).

use std::collections::VecDeque;
use std::mem;

use c2xx_pac::Pin;
use c2xx_pac::fields::sspcr;
use c2xx_sim::internal::{Circuit, LeadId, Payload, Source};
use c2xx_sim::trace::{Direction, WordFault};
use c2xx_sim::{Bits, Drive, Edge, Problem};

use super::WORD_BITS;
use super::receiver::Inputs;
use crate::chip::system::Halt;
use crate::chip::{Pinout, SavedValues};

/// Why a word begins at the next rising edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Start {
    /// The port is holding FSX high.
    OwnPulse,
    /// An outside pulse has loaded this.
    Loaded(u16),
}

#[derive(Debug, Clone, Default)]
struct State {
    fifo: VecDeque<u16>,
    start: Option<Start>,
    /// The bit on DX, and those to follow it.
    on_wire: Bits,
    /// An outside pulse is still high, which holds the first bit.
    held: bool,
    sync_was_high: bool,
    has_sent: bool,
    just_loaded: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Transmitter {
    source: Source,
    clock: LeadId,
    sync: LeadId,
    data: LeadId,
    enabled: bool,
    burst: bool,
    own_sync: bool,
    last_word: Option<u16>,
    halt: Halt,
    state: State,
}

impl Transmitter {
    pub(super) fn new(source: Source, pinout: &Pinout) -> Self {
        Self {
            source,
            clock: pinout[Pin::Clkx],
            sync: pinout[Pin::Fsx],
            data: pinout[Pin::Dx],
            enabled: false,
            burst: false,
            own_sync: false,
            last_word: None,
            halt: Halt::Never,
            state: State::default(),
        }
    }

    /// Its pins, as the receiver uses them in loopback.
    pub(super) fn leads(&self) -> Inputs {
        Inputs { clock: self.clock, sync: self.sync, data: self.data }
    }

    #[inline]
    pub(super) fn queued(&self) -> usize {
        self.state.fifo.len()
    }

    /// XINT stays quiet from a reset until the first word leaves the FIFO.
    #[inline]
    pub(super) fn has_sent(&self) -> bool {
        self.state.has_sent
    }

    #[inline]
    pub(super) fn has_just_loaded(&self) -> bool {
        self.state.just_loaded
    }

    #[inline]
    pub(super) fn take_loaded(&mut self) -> bool {
        mem::take(&mut self.state.just_loaded)
    }

    pub(super) fn suspend(&mut self, circuit: &mut Circuit) {
        circuit.stop_capture(self.sync);
        self.stop_shifting(circuit);
    }

    pub(super) fn resume(&mut self, control: u16, circuit: &mut Circuit) {
        let was_enabled = mem::replace(&mut self.enabled, sspcr::XRST.is_set(control));
        if !(was_enabled && self.enabled) {
            self.burst = sspcr::FSM.is_set(control);
            self.state = State::default();
        }
        self.own_sync = sspcr::TXM.is_set(control);
        if self.own_sync {
            (self.state.held, self.state.sync_was_high) = (false, false);
        } else {
            self.state.start.take_if(|start| *start == Start::OwnPulse);
        }
        self.plan(circuit);
        self.follow_sync(circuit);
    }

    pub(super) fn set_halt(&mut self, halt: Halt, circuit: &mut Circuit) {
        if mem::replace(&mut self.halt, halt) != halt {
            self.suspend(circuit);
            self.plan(circuit);
            self.follow_sync(circuit);
        }
    }

    pub(super) fn save(&self, values: &mut SavedValues) {
        values.put("ssp.transmit", self.state.fifo.iter().copied());
        values.put("ssp.last_sent", self.last_word);
        values.put_flag("ssp.has_sent", self.state.has_sent);
    }

    pub(super) fn restore(&mut self, values: &SavedValues, circuit: &mut Circuit) {
        self.last_word = values.list("ssp.last_sent").first().copied();
        self.state.has_sent = values.flag("ssp.has_sent");
        values.list("ssp.transmit").iter().for_each(|&word| self.write(word, circuit));
    }

    fn is_frozen(&self) -> bool {
        self.halt == Halt::AtOnce || self.halt == Halt::AfterWord && !self.is_shifting()
    }

    pub(super) fn write(&mut self, word: u16, circuit: &mut Circuit) {
        let why = if !self.enabled {
            "the transmitter is in reset (SSPCR.XRST = 0)"
        } else if self.queued() == sspcr::FIFO_DEPTH {
            "the transmit FIFO is full"
        } else {
            return self.enqueue(word, circuit);
        };
        circuit.report(
            self.source,
            Problem::LostWrite,
            format_args!("{word:04X}h written to SDTR is lost: {why}"),
        );
    }

    fn enqueue(&mut self, word: u16, circuit: &mut Circuit) {
        // The count under way may be sleeping through the edge at which FSX is now to rise.
        let recounts = self.burst && self.own_sync && self.queued() == 0 && self.is_shifting();
        if recounts {
            self.stop_shifting(circuit);
        }
        self.state.fifo.push_back(word);
        if recounts && self.is_shifting() && !self.is_frozen() {
            circuit.capture(self.clock, self.clock, Edge::Rising, self.edges_to_shift());
        } else {
            self.plan_unless_counting(circuit);
        }
    }

    /// The edge of the last bit matters only if FSX is to rise there, or a halt to begin.
    fn edges_to_shift(&self) -> u8 {
        let stops_at_last_bit = self.burst && self.wants_pulse() || self.halt != Halt::Never;
        self.state.on_wire.len() - u8::from(stops_at_last_bit)
    }

    pub(super) fn on_rising_edges(&mut self, count: u8, circuit: &mut Circuit) {
        self.advance(count, circuit);
        self.plan(circuit);
    }

    fn is_shifting(&self) -> bool {
        self.state.start.is_none() && !self.state.held && self.state.on_wire.len() > 1
    }

    /// Makes `count` rising edges, of which all but the last only shift.
    fn advance(&mut self, mut count: u8, circuit: &mut Circuit) {
        if self.is_shifting() {
            let shifts = count.min(self.state.on_wire.len() - 1);
            self.state.on_wire = self.state.on_wire.skip(shifts);
            if self.burst && self.state.on_wire.len() == 1 {
                self.pulse_if_wanted();
            }
            count -= shifts;
        }
        if count == 0 {
            return;
        }
        let next = match self.state.start.take() {
            Some(Start::Loaded(word)) => Some(word),
            Some(Start::OwnPulse) => self.load(circuit),
            None if !self.burst && !self.state.on_wire.is_empty() => self.load(circuit),
            None => None,
        };
        self.state.on_wire =
            next.map_or(Bits::NONE, |word| Bits::msb_first(word.into(), WORD_BITS));
        if next.is_none() {
            self.pulse_if_wanted();
        }
    }

    fn wants_pulse(&self) -> bool {
        self.own_sync && !self.state.fifo.is_empty()
    }

    fn pulse_if_wanted(&mut self) {
        self.state.start = self.wants_pulse().then_some(Start::OwnPulse);
    }

    fn load(&mut self, circuit: &mut Circuit) -> Option<u16> {
        let word = self.state.fifo.pop_front()?;
        (self.last_word, self.state.has_sent, self.state.just_loaded) = (Some(word), true, true);
        self.record(word, None, circuit);
        Some(word)
    }

    /// In burst mode a pulse with nothing to send repeats the last word (§9.7.2).
    fn underflow(&mut self, circuit: &mut Circuit) -> u16 {
        let word = self.last_word.unwrap_or_else(|| {
            let message = format_args!(
                "FSX pulses before any word was written to SDTR; what is sent is unknown"
            );
            circuit.report(self.source, Problem::Caution, message);
            *self.last_word.insert(0)
        });
        self.record(word, Some(WordFault::Underflow), circuit);
        word
    }

    fn record(&self, word: u16, fault: Option<WordFault>, circuit: &mut Circuit) {
        let (source, value) = (self.source, word.into());
        circuit.trace.push(
            circuit.now,
            Payload::Word { source, direction: Direction::Sent, value, bits: WORD_BITS, fault },
        );
    }

    /// Samples an outside FSX at the next falling edge, if that would bring news.
    pub(super) fn follow_sync(&mut self, circuit: &mut Circuit) {
        if self.enabled
            && !self.own_sync
            && self.halt == Halt::Never
            && circuit.is_high(self.sync) != self.state.sync_was_high
            && !circuit.is_capturing(self.sync)
        {
            circuit.capture(self.sync, self.clock, Edge::Falling, 1);
        }
    }

    pub(super) fn on_sync_sample(&mut self, high: bool, circuit: &mut Circuit) {
        let was_high = mem::replace(&mut self.state.sync_was_high, high);
        if !high && mem::take(&mut self.state.held) {
            self.plan_unless_counting(circuit);
        } else if high && !was_high && (self.burst || self.queued() > 0) {
            self.stop_shifting(circuit);
            let word = self.load(circuit).unwrap_or_else(|| self.underflow(circuit));
            (self.state.start, self.state.held) = (Some(Start::Loaded(word)), true);
            self.plan(circuit);
        }
        self.follow_sync(circuit);
    }

    fn stop_shifting(&mut self, circuit: &mut Circuit) {
        let edges = circuit.stop_capture(self.clock).len();
        self.advance(edges, circuit);
    }

    fn plan_unless_counting(&mut self, circuit: &mut Circuit) {
        if !circuit.is_capturing(self.clock) {
            self.plan(circuit);
        }
    }

    /// Drives FSX and DX, and sleeps until the next rising edge that does more than shift.
    fn plan(&mut self, circuit: &mut Circuit) {
        let State { start, on_wire, held, .. } = self.state;
        let pulse = Drive::from(start == Some(Start::OwnPulse));
        circuit.drive(self.sync, if self.own_sync { pulse } else { Drive::Floating });

        let present = if on_wire.is_empty() { Drive::Floating } else { on_wire.get(0).into() };
        let edges = if self.is_frozen() {
            circuit.drive(self.data, present);
            0
        } else if self.is_shifting() {
            circuit.shift(self.data, present, on_wire.skip(1), self.clock, Edge::Rising);
            self.edges_to_shift()
        } else {
            circuit.drive(self.data, present);
            u8::from(start.is_some() || !held && (!on_wire.is_empty() || self.wants_pulse()))
        };
        if edges > 0 {
            circuit.capture(self.clock, self.clock, Edge::Rising, edges);
        }
    }
}
