//! The receive shift register and FIFO (SPRU127B §9.6, §9.7).

use std::collections::VecDeque;
use std::mem;

use c2xx_pac::Register;
use c2xx_pac::fields::sspcr;
use c2xx_sim::internal::{Circuit, LeadId, Payload, Source};
use c2xx_sim::trace::{Direction, WordFault};
use c2xx_sim::{Bits, Edge, Problem};

use super::WORD_BITS;
use crate::chip::SavedValues;

#[derive(Debug, Clone, Copy)]
pub(super) struct Inputs {
    pub(super) clock: LeadId,
    pub(super) sync: LeadId,
    pub(super) data: LeadId,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    InReset,
    /// Waiting for a sync pulse.
    Idle,
    /// The pulse has been seen; the word begins when it ends.
    Armed,
    Gathering(Bits),
}

#[derive(Debug, Clone)]
pub(super) struct Receiver {
    source: Source,
    inputs: Inputs,
    burst: bool,
    state: State,
    /// The sync level throughout the capture under way, since any change ends that. `None` if it
    /// changed in a cycle in which the clock might yet fall.
    sync_high: Option<bool>,
    fifo: VecDeque<u16>,
    last_read: u16,
    overflowed: bool,
    just_completed: bool,
}

impl Receiver {
    pub(super) fn new(source: Source, inputs: Inputs) -> Self {
        Self {
            source,
            inputs,
            burst: false,
            state: State::InReset,
            sync_high: None,
            fifo: VecDeque::new(),
            last_read: 0,
            overflowed: false,
            just_completed: false,
        }
    }

    pub(super) fn sync(&self) -> LeadId {
        self.inputs.sync
    }

    #[inline]
    pub(super) fn queued(&self) -> usize {
        self.fifo.len()
    }

    #[inline]
    pub(super) fn has_overflowed(&self) -> bool {
        self.overflowed
    }

    #[inline]
    pub(super) fn has_just_completed(&self) -> bool {
        self.just_completed
    }

    #[inline]
    pub(super) fn take_completed(&mut self) -> bool {
        mem::take(&mut self.just_completed)
    }

    pub(super) fn peek(&self) -> u16 {
        self.fifo.front().copied().unwrap_or(self.last_read)
    }

    pub(super) fn read(&mut self, circuit: &mut Circuit) -> u16 {
        self.last_read = self.peek();
        self.overflowed = false;
        if self.fifo.pop_front().is_none() {
            let message =
                format_args!("SDTR is read while the receive FIFO is empty (SSPCR.RFNE = 0)");
            circuit.report(self.source, Problem::Undefined, message);
        }
        self.last_read
    }

    pub(super) fn save(&self, values: &mut SavedValues) {
        values.put("ssp.receive", self.fifo.iter().copied());
    }

    pub(super) fn restore(&mut self, values: &SavedValues) {
        self.fifo = values.list("ssp.receive").iter().copied().take(sspcr::FIFO_DEPTH).collect();
        self.last_read = values.word(Register::Sdtr.name());
        self.overflowed = sspcr::OVF.is_set(values.word(Register::Sspcr.name()));
    }

    pub(super) fn suspend(&mut self, circuit: &mut Circuit) {
        let samples = circuit.stop_capture(self.inputs.data);
        self.take(samples, circuit);
    }

    pub(super) fn resume(&mut self, control: u16, inputs: Inputs, circuit: &mut Circuit) {
        self.inputs = inputs;
        if !sspcr::RRST.is_set(control) {
            self.fifo.clear();
            (self.state, self.overflowed) = (State::InReset, false);
        } else if self.state == State::InReset {
            (self.state, self.burst) = (State::Idle, sspcr::FSM.is_set(control));
        }
        self.plan(circuit);
    }

    /// Makes one falling edge for each sample. Within a word there are several only while sync is low.
    pub(super) fn take(&mut self, samples: Bits, circuit: &mut Circuit) {
        if samples.is_empty() {
            return;
        }
        let sync_high =
            self.sync_high.unwrap_or_else(|| circuit.level_before(self.inputs.sync).is_high());
        let bits = match self.state {
            State::Idle => {
                self.state = if sync_high { State::Armed } else { State::Idle };
                return;
            }
            State::Gathering(earlier) => earlier.then(samples),
            _ => samples,
        };
        let complete = bits.len() == WORD_BITS;
        if complete {
            self.store(bits.to_msb_first() as u16, circuit);
        }
        self.state = match (sync_high, complete) {
            (true, _) => State::Armed,
            (false, false) => State::Gathering(bits),
            (false, true) if self.burst => State::Idle,
            (false, true) => State::Gathering(Bits::NONE),
        };
    }

    fn store(&mut self, word: u16, circuit: &mut Circuit) {
        let full = self.fifo.len() == sspcr::FIFO_DEPTH;
        if !full {
            self.fifo.push_back(word);
        }
        self.overflowed |= full;
        self.just_completed = true;
        let (source, value, fault) =
            (self.source, word.into(), full.then_some(WordFault::Overflow));
        let word =
            Payload::Word { source, direction: Direction::Received, value, bits: WORD_BITS, fault };
        circuit.trace.push(circuit.now, word);
    }

    /// Sleeps until the next falling edge that does more than shift.
    pub(super) fn plan(&mut self, circuit: &mut Circuit) {
        let Inputs { clock, sync, data } = self.inputs;
        let (was_high, is_high) = (circuit.level_before(sync).is_high(), circuit.is_high(sync));
        let may_fall_now = || circuit.is_high(clock) && circuit.level_before(clock).is_high();
        self.sync_high = (was_high == is_high || !may_fall_now()).then_some(is_high);
        let edges = match (self.state, self.sync_high) {
            (State::InReset, _) | (State::Idle, Some(false)) | (State::Armed, Some(true)) => return,
            // It matters only whether there was an edge, which can wait until sync changes.
            (State::Idle, Some(true)) => Bits::MAX,
            (_, None | Some(true)) => 1,
            (State::Armed, Some(false)) => WORD_BITS,
            (State::Gathering(bits), Some(false)) => WORD_BITS - bits.len(),
        };
        circuit.capture(data, clock, Edge::Falling, edges);
    }
}
