//! The synchronous serial port (SPRU127B chapter 9).
//!
//! Data is launched on rising clock edges; data and sync are sampled on falling ones. Each half
//! is a state node over clock edges that sleeps through the edges on which it only shifts.

mod receiver;
mod transmitter;

use c2xx_pac::Pin;
use c2xx_pac::fields::sspcr;
use c2xx_sim::internal::{Beat, Circuit, LeadId, Pattern, Source, Waveform};
use c2xx_sim::{Bits, Cycle, Drive, Problem, Watch};

use super::Pinout;
use super::system::Halt;
use crate::chip::SavedValues;
use receiver::{Inputs, Receiver};
use transmitter::Transmitter;

const CONTROL_BITS: u16 = 0xCF3F;
const WORD_BITS: u8 = 16;

/// How the synchronous port requests XINT and RINT. The guide can be read either way, so a
/// careful driver is tested under both.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SspRequests {
    /// The flag is set in every cycle in which the FIFO meets its threshold.
    #[default]
    Level,
    /// The flag is set once for each word loaded or received that meets the threshold.
    Event,
}

#[derive(Debug, Clone)]
pub(super) struct Ssp {
    source: Source,
    control: u16,
    /// The internal clock is high in this cycle and every second one after it.
    clock_origin: Cycle,
    pins: Inputs,
    transmitter: Transmitter,
    receiver: Receiver,
}

impl Ssp {
    pub(super) const RESET_VALUE: u16 = sspcr::XRST.mask() | sspcr::RRST.mask();

    /// A port with both halves in reset.
    pub(super) fn new(source: Source, pinout: &Pinout, circuit: &mut Circuit) -> Self {
        let pins =
            Inputs { clock: pinout[Pin::Clkr], sync: pinout[Pin::Fsr], data: pinout[Pin::Dr] };
        // That is what loopback receives between words.
        circuit.sample_floating_as_low(pinout[Pin::Dx]);
        let mut ssp = Self {
            source,
            control: 0,
            clock_origin: circuit.now,
            pins,
            transmitter: Transmitter::new(source, pinout),
            receiver: Receiver::new(source, pins),
        };
        ssp.write_sspcr(0, circuit);
        ssp
    }

    pub(super) fn source(&self) -> Source {
        self.source
    }

    pub(super) fn clkr(&self) -> LeadId {
        self.pins.clock
    }

    #[inline]
    pub(super) fn sspcr(&self, circuit: &Circuit) -> u16 {
        self.control
            | sspcr::TCOMP.when(self.transmitter.queued() > 0)
            | sspcr::RFNE.when(self.receiver.queued() > 0)
            | sspcr::OVF.when(self.receiver.has_overflowed())
            | sspcr::IN0.when(circuit.is_high(self.pins.clock))
    }

    pub(super) fn write_sspcr(&mut self, value: u16, circuit: &mut Circuit) {
        let running = (self.control & value) & Self::RESET_VALUE != 0;
        if running && sspcr::FSM.is_set(self.control ^ value) {
            let message = format_args!(
                "SSPCR.FSM is changed without a reset of the port, so the old mode stays"
            );
            circuit.report(self.source, Problem::Undefined, message);
        }
        if sspcr::DLB.is_set(value) && sspcr::RRST.is_set(value) && !sspcr::TXM.is_set(value) {
            let message = format_args!("SSPCR.DLB is set without TXM, which loopback needs");
            circuit.report(self.source, Problem::Undefined, message);
        }
        self.control = value & CONTROL_BITS;

        // Both halves sleep while the clock changes hands, so that they take the hand-over for no edge.
        self.transmitter.suspend(circuit);
        self.receiver.suspend(circuit);
        let own = self.transmitter.leads();
        let internal_clock = sspcr::MCM.is_set(value);
        let mut clock = Waveform::steady(Drive::Floating);
        if internal_clock {
            let pattern = Pattern::Clock { first_high: true, steps: Pattern::ENDLESS };
            clock = Waveform::moving(Drive::High, Beat::every(1, self.clock_origin), pattern);
        }
        circuit.play(own.clock, clock);

        let looped = sspcr::DLB.is_set(value);
        let inputs = match (looped, internal_clock) {
            (false, _) => self.pins,
            (true, true) => own,
            (true, false) => Inputs { clock: self.pins.clock, ..own },
        };
        let receiving = sspcr::RRST.is_set(value);
        let external_sync = sspcr::XRST.is_set(value) && !sspcr::TXM.is_set(value);
        circuit.watch(own.sync, Watch::Both.when(external_sync || receiving && looped));
        circuit.watch(self.pins.sync, Watch::Both.when(receiving && !looped));
        self.transmitter.resume(value, circuit);
        self.receiver.resume(value, inputs, circuit);
    }

    /// Only the transmitter stops: the guide does not say that the clock or the receiver do.
    pub(super) fn set_halted(&mut self, halted: bool, circuit: &mut Circuit) {
        let (free, soft) = (sspcr::FREE.is_set(self.control), sspcr::SOFT.is_set(self.control));
        self.transmitter.set_halt(Halt::chosen_by(halted, free, soft), circuit);
    }

    pub(super) fn sdtr(&self) -> u16 {
        self.receiver.peek()
    }

    pub(super) fn read_sdtr(&mut self, circuit: &mut Circuit) -> u16 {
        self.receiver.read(circuit)
    }

    pub(super) fn write_sdtr(&mut self, word: u16, circuit: &mut Circuit) {
        self.transmitter.write(word, circuit);
    }

    pub(super) fn on_sync_edge(&mut self, lead: LeadId, circuit: &mut Circuit) {
        if lead == self.transmitter.leads().sync {
            self.transmitter.follow_sync(circuit);
        }
        if lead == self.receiver.sync() {
            self.receiver.suspend(circuit);
            self.receiver.plan(circuit);
        }
    }

    pub(super) fn on_samples(&mut self, pin: Pin, samples: Bits, circuit: &mut Circuit) {
        match pin {
            Pin::Clkx => self.transmitter.on_rising_edges(samples.len(), circuit),
            Pin::Fsx => self.transmitter.on_sync_sample(samples.get(0), circuit),
            _ => {
                self.receiver.take(samples, circuit);
                self.receiver.plan(circuit);
            }
        }
    }

    pub(super) fn save(&self, values: &mut SavedValues) {
        self.transmitter.save(values);
        self.receiver.save(values);
    }

    pub(super) fn restore(&mut self, values: &SavedValues, circuit: &mut Circuit) {
        self.transmitter.restore(values, circuit);
        self.receiver.restore(values);
    }

    /// Whether a word has left or entered a FIFO by way of a shift register.
    #[inline]
    pub(super) fn has_moved_a_word(&self) -> bool {
        self.transmitter.has_just_loaded() || self.receiver.has_just_completed()
    }

    /// Whether XINT and RINT are requested now.
    #[inline]
    pub(super) fn take_requests(&mut self, reading: SspRequests) -> (bool, bool) {
        let free = sspcr::FIFO_DEPTH - self.transmitter.queued();
        let transmit = self.transmitter.has_sent() && free > sspcr::FT.decode(self.control).into();
        let receive = self.receiver.queued() > sspcr::FR.decode(self.control).into();
        let (loaded, completed) = (self.transmitter.take_loaded(), self.receiver.take_completed());
        match reading {
            SspRequests::Level => (transmit, receive),
            SspRequests::Event => (transmit && loaded, receive && completed),
        }
    }
}
