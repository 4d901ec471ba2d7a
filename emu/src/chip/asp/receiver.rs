//! The receive shift register and the auto-baud logic (SPRU127B §10.5, §10.3.4).

use c2xx_pac::Cycles;
use c2xx_sim::internal::{Beat, Circuit, LeadId};
use c2xx_sim::trace::WordFault;
use c2xx_sim::{Bits, Cycle, Edge, Watch};

use super::{BITS_BEFORE_STOP, Settings, TICKS_PER_BIT};
use crate::chip::system::Halt;

#[derive(Debug, Clone, Copy)]
pub(super) struct Character {
    pub(super) byte: u8,
    pub(super) fault: Option<WordFault>,
    /// Auto-baud decoded it with this divisor rather than with BRD.
    pub(super) measured_divisor: Option<u16>,
}

#[derive(Debug, Clone, Copy)]
struct Frame {
    length: u8,
    /// The samples from before the capture under way.
    taken: Bits,
    next_sample: Cycle,
    divisor: u16,
    measured: bool,
}

impl Frame {
    fn new(start: Cycle, length: u8, divisor: u16) -> Self {
        let next_sample = start + Cycles(divisor.into()) * (TICKS_PER_BIT / 2).into();
        Self { length, taken: Bits::NONE, next_sample, divisor, measured: false }
    }
}

#[derive(Debug, Clone, Copy)]
enum State {
    Waiting,
    /// Timing the start bit.
    Measuring {
        start: Cycle,
        length: u8,
    },
    Sampling(Frame),
}

#[derive(Debug, Clone)]
pub(super) struct Receiver {
    lead: LeadId,
    state: State,
}

impl Receiver {
    pub(super) fn new(lead: LeadId) -> Self {
        Self { lead, state: State::Waiting }
    }

    pub(super) fn lead(&self) -> LeadId {
        self.lead
    }

    pub(super) fn reset(&mut self, circuit: &mut Circuit) {
        self.state = State::Waiting;
        circuit.stop_capture(self.lead);
        circuit.watch(self.lead, Watch::Off);
    }

    /// Waits for a start bit.
    pub(super) fn hunt(&mut self, circuit: &mut Circuit) {
        self.state = State::Waiting;
        circuit.watch(self.lead, Watch::Only(Edge::Falling));
    }

    pub(super) fn on_edge(
        &mut self,
        edge: Edge,
        settings: Settings,
        measure: bool,
        circuit: &mut Circuit,
    ) {
        let now = circuit.now;
        let length = BITS_BEFORE_STOP + settings.stop_bits();
        match (self.state, edge) {
            (State::Waiting, _) if settings.halt != Halt::Never => {}
            (State::Waiting, Edge::Falling) if measure => {
                self.state = State::Measuring { start: now, length };
                circuit.watch(self.lead, Watch::Only(Edge::Rising));
            }
            (State::Waiting, Edge::Falling) => {
                self.sample(Frame::new(now, length, settings.divisor()), circuit)
            }
            (State::Measuring { start, length }, Edge::Rising) => {
                // Both `A` and `a` begin with a 1, so this pulse was the start bit alone.
                let ticks = u64::from(TICKS_PER_BIT);
                let divisor =
                    (((now - start).0 + ticks / 2) / ticks).clamp(1, u16::MAX.into()) as u16;
                let mut frame = Frame { measured: true, ..Frame::new(start, length, divisor) };
                // A glitch is over before the start bit's sample, which then rejects it.
                if frame.next_sample <= now {
                    frame.taken = Bits::repeat(false, 1);
                    frame.next_sample = frame.next_sample + Cycles(divisor.into()) * ticks;
                }
                self.sample(frame, circuit);
            }
            _ => {}
        }
    }

    fn sample(&mut self, frame: Frame, circuit: &mut Circuit) {
        if frame.divisor == 0 || frame.next_sample <= circuit.now {
            return self.hunt(circuit);
        }
        self.state = State::Sampling(frame);
        circuit.watch(self.lead, Watch::Off);
        let beat = Beat::every(TICKS_PER_BIT * u32::from(frame.divisor), frame.next_sample);
        circuit.capture_at(
            self.lead,
            beat,
            frame.length - frame.taken.len(),
            frame.taken.is_empty(),
        );
    }

    /// The ticks that are left of a frame under way take the new length.
    pub(super) fn change_divisor(&mut self, divisor: u16, circuit: &mut Circuit) {
        let State::Sampling(frame @ Frame { measured: false, .. }) = self.state else { return };
        let samples = circuit.stop_capture(self.lead);
        let old = u64::from(frame.divisor);
        let due = frame.next_sample + Cycles(old * u64::from(TICKS_PER_BIT)) * samples.len().into();
        let next_sample =
            circuit.now + Cycles(divisor.into()) * (due - circuit.now).0.div_ceil(old);
        self.sample(
            Frame { taken: frame.taken.then(samples), next_sample, divisor, ..frame },
            circuit,
        );
    }

    pub(super) fn on_samples(&mut self, samples: Bits, circuit: &mut Circuit) -> Option<Character> {
        let State::Sampling(frame) = self.state else { return None };
        self.hunt(circuit);
        let bits = frame.taken.then(samples);
        if bits.get(0) {
            return None;
        }
        let stop = bits.skip(BITS_BEFORE_STOP);
        let fault = if bits.to_lsb_first() == 0 {
            Some(WordFault::Break)
        } else {
            (stop != Bits::repeat(true, stop.len())).then_some(WordFault::Framing)
        };
        let byte = bits.skip(1).to_lsb_first() as u8;
        Some(Character { byte, fault, measured_divisor: frame.measured.then_some(frame.divisor) })
    }
}
