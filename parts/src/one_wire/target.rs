use std::mem;

use c2xx_sim::part::{Alarm, Context, Lead, Part};
use c2xx_sim::{Bits, Cycle, Edge, Problem, Watch};

use super::slots::{Event, Role, Slots, TIMER};
use super::{Next, OneWireModel, Rom};
use crate::device::{derefs_to_device, target_leads};
use crate::hex::Hex;

const READ_ROM: u8 = 0x33;
const MATCH_ROM: u8 = 0x55;
const SKIP_ROM: u8 = 0xCC;
const SEARCH_ROM: u8 = 0xF0;
const ALARM_SEARCH: u8 = 0xEC;

/// Makes a [`Part`] of a [`OneWireModel`], to which it dereferences.
///
/// Its leads are the device's own and then DQ, which needs a pull-up. It knows Read, Match, Skip
/// and Search ROM and Alarm Search, and holds the master to the times of resets and slots.
///
/// It samples 30 µs into a slot and holds a 0 for as long, as a typical device does, so a master
/// that reads later than the 15 µs that are guaranteed goes unnoticed. Overdrive, Resume and the
/// line's rise time are omitted.
#[derive(Debug)]
pub struct OneWireTarget<D> {
    device: D,
    leads: Vec<&'static str>,
    dq: Lead,
    slots: Slots,
    state: State,
    /// The byte under way.
    bits: Bits,
    request: Vec<u8>,
    /// Whether it was selected together with every other device.
    by_skip: bool,
}

#[derive(Debug)]
enum State {
    AwaitingReset,
    RomCommand,
    /// At this bit of the address.
    Matching(u8),
    Searching(u8, SearchSlot),
    Receiving,
    Sending {
        bytes: Vec<u8>,
        sent_bits: usize,
        then_receives: bool,
    },
    Status,
}

#[derive(Debug, Clone, Copy)]
enum SearchSlot {
    Bit,
    Complement,
    Choice,
}

impl State {
    fn sending(bytes: Vec<u8>, sent_bits: usize, then_receives: bool) -> Self {
        match (sent_bits < 8 * bytes.len(), then_receives) {
            (true, _) => Self::Sending { bytes, sent_bits, then_receives },
            (false, true) => Self::Receiving,
            (false, false) => Self::AwaitingReset,
        }
    }

    fn role(&self, device: &mut impl OneWireModel, cx: &mut Context<'_>) -> Role {
        match *self {
            Self::AwaitingReset => Role::Bystander,
            Self::Searching(index, SearchSlot::Bit) => Role::Send(device.rom().bit(index)),
            Self::Searching(index, SearchSlot::Complement) => Role::Send(!device.rom().bit(index)),
            Self::Sending { ref bytes, sent_bits, .. } => {
                Role::Send(bytes[sent_bits / 8] >> (sent_bits % 8) & 1 != 0)
            }
            Self::Status => Role::Send(device.status(cx)),
            Self::RomCommand | Self::Matching(_) | Self::Searching(..) | Self::Receiving => {
                Role::Receive
            }
        }
    }
}

impl<D: OneWireModel> OneWireTarget<D> {
    /// A target for `device`.
    pub fn new(device: D) -> Self {
        let (leads, [dq]) = target_leads(&device, ["DQ"]);
        Self {
            device,
            leads,
            dq,
            slots: Slots::new(dq, Cycle::ZERO),
            state: State::AwaitingReset,
            bits: Bits::NONE,
            request: Vec::new(),
            by_skip: false,
        }
    }

    fn on_event(&mut self, cx: &mut Context<'_>, event: Option<Event>) {
        let Some(event) = event else { return };
        let state = mem::replace(&mut self.state, State::AwaitingReset);
        self.state = match event {
            Event::Bit(bit) => self.after_bit(cx, state, bit),
            Event::Reset => {
                let request = mem::take(&mut self.request);
                let was_receiving = matches!(state, State::Receiving);
                self.device.on_reset(cx, if was_receiving { &request } else { &[] });
                self.bits = Bits::NONE;
                State::RomCommand
            }
        };
    }

    fn after_bit(&mut self, cx: &mut Context<'_>, state: State, bit: bool) -> State {
        match state {
            State::Matching(index) | State::Searching(index, SearchSlot::Choice)
                if bit != self.device.rom().bit(index) =>
            {
                State::AwaitingReset
            }
            State::Matching(index) if index + 1 == Rom::BITS => self.select(cx, "Match ROM"),
            State::Matching(index) => State::Matching(index + 1),
            State::Searching(index, slot) => match slot {
                SearchSlot::Bit => State::Searching(index, SearchSlot::Complement),
                SearchSlot::Complement => State::Searching(index, SearchSlot::Choice),
                SearchSlot::Choice if index + 1 == Rom::BITS => self.select(cx, "a search"),
                SearchSlot::Choice => State::Searching(index + 1, SearchSlot::Bit),
            },
            State::Sending { bytes, sent_bits, then_receives } => {
                State::sending(bytes, sent_bits + 1, then_receives)
            }
            State::RomCommand => self.shift_in(bit).map_or(state, |byte| self.obey_rom(cx, byte)),
            State::Receiving => self.shift_in(bit).map_or(state, |byte| self.pass_on(cx, byte)),
            State::AwaitingReset | State::Status => state,
        }
    }

    fn shift_in(&mut self, bit: bool) -> Option<u8> {
        self.bits = self.bits.then(Bits::lsb_first(bit.into(), 1));
        (self.bits.len() == 8).then(|| mem::take(&mut self.bits).to_lsb_first() as u8)
    }

    fn obey_rom(&mut self, cx: &mut Context<'_>, command: u8) -> State {
        self.by_skip = command == SKIP_ROM;
        match command {
            READ_ROM => {
                self.select(cx, "Read ROM");
                State::sending(self.device.rom().bytes().to_vec(), 0, true)
            }
            MATCH_ROM => State::Matching(0),
            SKIP_ROM => self.select(cx, "Skip ROM"),
            ALARM_SEARCH if !self.device.is_alarmed() => State::AwaitingReset,
            SEARCH_ROM | ALARM_SEARCH => State::Searching(0, SearchSlot::Bit),
            _ => {
                let message = format_args!("{command:02X}h follows a reset, but is no ROM command");
                cx.report(Problem::Protocol, message);
                State::AwaitingReset
            }
        }
    }

    fn select(&self, cx: &mut Context<'_>, means: &str) -> State {
        cx.note(format_args!("{} is selected by {means}", self.device.rom()));
        State::Receiving
    }

    fn pass_on(&mut self, cx: &mut Context<'_>, byte: u8) -> State {
        self.request.push(byte);
        cx.note(format_args!("gets {byte:02X}"));
        let next = self.device.on_request(cx, &self.request);
        let then_receives = matches!(next, Next::SendThenReceive(_));
        match next {
            Next::Receive => State::Receiving,
            Next::Send(bytes) | Next::SendThenReceive(bytes) => {
                cx.note(format_args!("sends {}", Hex(&bytes)));
                State::sending(bytes, 0, then_receives)
            }
            Next::Status => State::Status,
            Next::Done => State::AwaitingReset,
            Next::Unknown => {
                let problem = if self.by_skip { Problem::Caution } else { Problem::Protocol };
                cx.report(problem, format_args!("there is no command {}", Hex(&self.request)));
                State::AwaitingReset
            }
        }
    }
}

impl<D: OneWireModel> Part for OneWireTarget<D> {
    fn name(&self) -> &str {
        self.device.name()
    }

    fn leads(&self) -> &[&'static str] {
        &self.leads
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        (self.slots, self.state) = (Slots::new(self.dq, cx.now()), State::AwaitingReset);
        cx.watch(self.dq, Watch::Both);
        self.device.power_on(cx);
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        self.device.power_off(cx);
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, edge: Edge) {
        if lead != self.dq {
            self.device.on_edge(cx, lead, edge);
        } else if edge.is_rising() {
            let event = self.slots.on_rise(cx);
            self.on_event(cx, event);
        } else {
            self.device.on_line_low(cx);
            self.slots.on_fall(cx, |cx| self.state.role(&mut self.device, cx));
        }
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        if alarm == TIMER {
            let event = self.slots.on_timer(cx);
            self.on_event(cx, event);
        } else {
            self.device.on_alarm(cx, alarm);
        }
    }

    fn finish(&mut self, cx: &mut Context<'_>) {
        self.device.finish(cx);
    }
}

derefs_to_device!(OneWireTarget);
