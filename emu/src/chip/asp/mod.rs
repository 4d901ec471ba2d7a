//! The asynchronous serial port, and the pins IO0-IO3 that share its registers (SPRU127B chapter 10).

mod io_pins;
mod receiver;
mod transmitter;

use c2xx_pac::fields::{aspcr, iosr};
use c2xx_pac::{Cycles, Pin, Register};
use c2xx_sim::internal::{ChipId, Circuit, Payload, Source};
use c2xx_sim::trace::{Direction, WordFault};
use c2xx_sim::{Bits, Cycle, Edge, FrameFormat, Framing, Parity, Period, Problem};

use super::flags::StickyFlags;
use super::system::Halt;
use super::{IO_PINS, Pinout};
use crate::chip::SavedValues;
use io_pins::IoPins;
use receiver::{Character, Receiver};
use transmitter::Transmitter;

const CONTROL_BITS: u16 = 0xE3FF;
const TICKS_PER_BIT: u32 = 16;
/// The start bit and eight of data.
const BITS_BEFORE_STOP: u8 = 9;

/// What both directions need to know.
#[derive(Debug, Clone, Copy)]
struct Settings {
    control: u16,
    brd: u16,
    halt: Halt,
}

impl Settings {
    /// The cycles in a tick; 0 while there are no ticks.
    fn divisor(self) -> u16 {
        if self.halt == Halt::AtOnce { 0 } else { self.brd }
    }

    fn is_enabled(self) -> bool {
        aspcr::URST.is_set(self.control)
    }

    fn stop_bits(self) -> u8 {
        1 + aspcr::STB.decode(self.control) as u8
    }

    fn bit_cycles(self) -> u32 {
        TICKS_PER_BIT * u32::from(self.brd)
    }
}

/// What the newest byte replaced, since a read in its very cycle still gets that.
#[derive(Debug, Clone, Copy)]
struct Arrival {
    at: Cycle,
    replaced: u8,
    overran: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Asp {
    source: Source,
    settings: Settings,
    flags: StickyFlags,
    received: u8,
    ready: bool,
    arrival: Option<Arrival>,
    transmitter: Transmitter,
    receiver: Receiver,
    pins: IoPins,
}

impl Asp {
    pub(super) fn new(
        chip: ChipId,
        source: Source,
        pinout: &Pinout,
        circuit: &mut Circuit,
    ) -> Self {
        let mut asp = Self {
            source,
            settings: Settings { control: 0, brd: 1, halt: Halt::Never },
            flags: StickyFlags::default(),
            received: 0,
            ready: false,
            arrival: None,
            transmitter: Transmitter::new(chip, source, pinout[Pin::Tx]),
            receiver: Receiver::new(pinout[Pin::Rx]),
            pins: IoPins::new(IO_PINS.map(|pin| pinout[pin])),
        };
        asp.write_aspcr(0, circuit);
        asp
    }

    pub(super) fn source(&self) -> Source {
        self.source
    }

    pub(super) fn aspcr(&self) -> u16 {
        self.settings.control
    }

    pub(super) fn write_aspcr(&mut self, value: u16, circuit: &mut Circuit) {
        let old = self.settings;
        self.settings.control = value & CONTROL_BITS;
        // Inputs stop listening before outputs move, and begin only after, as the two may be wired
        // together: a change counts only for one that listens both before and after this write.
        if !self.settings.is_enabled() {
            (self.ready, self.arrival) = (false, None);
            self.receiver.reset(circuit);
            self.pins.configure(self.settings, circuit);
            self.transmitter.reset(self.settings, circuit);
        } else {
            self.pins.configure(self.settings, circuit);
            if !old.is_enabled() {
                self.transmitter.restart_ticks(old, self.settings, circuit);
                self.receiver.hunt(circuit);
            } else if aspcr::SETBRK.is_set(old.control ^ value) {
                self.transmitter.drive(self.settings, circuit);
            }
            self.pins.watch_inputs(circuit);
        }
        self.announce(circuit);
    }

    pub(super) fn brd(&self) -> u16 {
        self.settings.brd
    }

    pub(super) fn write_brd(&mut self, value: u16, circuit: &mut Circuit) {
        self.change_rate(Settings { brd: value, ..self.settings }, circuit);
        self.announce(circuit);
    }

    fn change_rate(&mut self, new: Settings, circuit: &mut Circuit) {
        let old = std::mem::replace(&mut self.settings, new);
        self.transmitter.restart_ticks(old, new, circuit);
        self.receiver.change_divisor(new.divisor(), circuit);
    }

    pub(super) fn set_halted(&mut self, halted: bool, circuit: &mut Circuit) {
        let control = self.settings.control;
        let halt =
            Halt::chosen_by(halted, aspcr::FREE.is_set(control), aspcr::SOFT.is_set(control));
        let new = Settings { halt, ..self.settings };
        if new.divisor() != self.settings.divisor() {
            self.change_rate(new, circuit);
        } else if std::mem::replace(&mut self.settings, new).halt == Halt::AfterWord {
            self.transmitter.start_if_waiting(circuit);
        }
    }

    fn announce(&self, circuit: &mut Circuit) {
        let bit = Period::whole(Cycles(self.settings.bit_cycles().into()))
            .filter(|_| self.settings.is_enabled());
        let format = FrameFormat::new(8, Parity::None, self.settings.stop_bits());
        let framing = bit.map(|bit| Framing::new(bit, format));
        circuit.announce(self.transmitter.lead(), framing);
        circuit.announce(self.receiver.lead(), framing);
    }

    #[inline]
    pub(super) fn iosr(&self, circuit: &Circuit) -> u16 {
        self.flags.get()
            | iosr::TEMT.when(self.transmitter.is_empty())
            | iosr::THRE.when(self.transmitter.has_room())
            | iosr::DR.when(self.ready)
            | self.pins.levels(circuit)
    }

    /// Reports those of the pins under `mask` that float.
    #[inline]
    pub(super) fn check_inputs(&self, mask: u16, circuit: &mut Circuit) {
        if mask & io_pins::ALL_PINS != 0 {
            self.pins.check_inputs(mask, circuit);
        }
    }

    #[inline]
    pub(super) fn next_pin_change(&self, circuit: &Circuit) -> Cycle {
        // An enabled port watches its inputs, so their edges are events.
        if self.settings.is_enabled() { Cycle::NEVER } else { self.pins.next_change(circuit) }
    }

    #[inline]
    pub(super) fn write_iosr(&mut self, value: u16, circuit: &mut Circuit) {
        self.flags.clear(value, circuit.now);
        self.pins.write(value, circuit);
    }

    pub(super) fn adtr(&self) -> u16 {
        self.received.into()
    }

    pub(super) fn read_adtr(&mut self, now: Cycle) -> u16 {
        if let Some(arrival) = self.arrival.take().filter(|arrival| arrival.at == now) {
            self.flags.withdraw(iosr::OE.when(arrival.overran), now);
            return arrival.replaced.into();
        }
        self.ready = false;
        self.adtr()
    }

    pub(super) fn write_adtr(&mut self, value: u16, circuit: &mut Circuit) {
        let byte = value as u8;
        let why = match (self.settings.is_enabled(), self.transmitter.has_room()) {
            (true, true) => return self.transmitter.write(byte, circuit),
            (true, false) => "the transmitter is full (IOSR.THRE = 0)",
            (false, _) => "the port is in reset (ASPCR.URST = 0)",
        };
        circuit.report(
            self.source,
            Problem::LostWrite,
            format_args!("{byte:02X}h written to ADTR is lost: {why}"),
        );
    }

    pub(super) fn on_transmitter_free(&mut self, circuit: &mut Circuit) {
        self.transmitter.on_free(self.settings, circuit);
    }

    pub(super) fn on_io_edge(&mut self, pin: usize, circuit: &Circuit) {
        self.pins.on_edge(pin, circuit);
        self.flags.set(iosr::DIO[pin].mask(), circuit.now);
    }

    pub(super) fn on_rx_edge(&mut self, edge: Edge, circuit: &mut Circuit) {
        let measure =
            aspcr::CAD.is_set(self.settings.control) && !iosr::ADC.is_set(self.flags.get());
        self.receiver.on_edge(edge, self.settings, measure, circuit);
    }

    pub(super) fn on_rx_samples(&mut self, samples: Bits, circuit: &mut Circuit) {
        let Some(character) = self.receiver.on_samples(samples, circuit) else { return };
        if let Some(divisor) = character.measured_divisor {
            let is_sign_on =
                character.byte.eq_ignore_ascii_case(&b'a') && character.fault.is_none();
            if !(is_sign_on && aspcr::CAD.is_set(self.settings.control)) {
                return;
            }
            self.write_brd(divisor, circuit);
            self.flags.set(iosr::ADC.mask(), circuit.now);
        }
        self.deliver(character, circuit);
    }

    fn deliver(&mut self, Character { byte, fault, .. }: Character, circuit: &mut Circuit) {
        let overrun = self.ready;
        self.arrival = Some(Arrival { at: circuit.now, replaced: self.received, overran: overrun });
        (self.received, self.ready) = (byte, true);
        let errors = iosr::OE.when(overrun)
            | iosr::FE.when(fault.is_some())
            | iosr::BI.when(fault == Some(WordFault::Break));
        self.flags.set(errors, circuit.now);

        let (source, fault) = (self.source, fault.or(overrun.then_some(WordFault::Overrun)));
        let word = Payload::Word {
            source,
            direction: Direction::Received,
            value: byte.into(),
            bits: 8,
            fault,
        };
        circuit.trace.push(circuit.now, word);
    }

    pub(super) fn save(&self, values: &mut SavedValues) {
        values.put("asp.latches", [self.pins.latches]);
        values.put("asp.waiting", self.transmitter.waiting().map(u16::from));
    }

    /// Due before ASPCR makes any pin an output.
    pub(super) fn restore_latches(&mut self, values: &SavedValues) {
        self.pins.latches = values.word("asp.latches") & io_pins::ALL_PINS;
    }

    pub(super) fn restore(&mut self, values: &SavedValues, circuit: &mut Circuit) {
        let status = values.word(Register::Iosr.name());
        self.flags.set(status & (iosr::ADC.mask() | iosr::ERRORS | iosr::CHANGES), circuit.now);
        (self.received, self.ready) =
            (values.word(Register::Adtr.name()) as u8, iosr::DR.is_set(status));
        if let Some(&byte) = values.list("asp.waiting").first() {
            self.write_adtr(byte, circuit);
        }
    }

    /// TXRXINT, which is a level (§10.3.6).
    #[inline]
    pub(super) fn requests_interrupt(&self) -> bool {
        let (control, flags) = (self.settings.control, self.flags.get());
        const SOURCES: u16 =
            aspcr::TIM.mask() | aspcr::RIM.mask() | aspcr::CAD.mask() | aspcr::DIM.mask();
        control & SOURCES != 0
            && self.settings.is_enabled()
            && (aspcr::TIM.is_set(control) && self.transmitter.has_room()
                || aspcr::RIM.is_set(control) && (self.ready || flags & iosr::ERRORS != 0)
                || aspcr::CAD.is_set(control) && iosr::ADC.is_set(flags)
                || aspcr::DIM.is_set(control) && flags & iosr::CHANGES != 0)
    }
}
