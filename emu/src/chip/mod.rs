//! One chip: its peripherals and its interrupt logic, and what passes between them.

mod asp;
mod event;
mod flags;
mod interrupts;
mod pinout;
mod registers;
mod reset;
mod save;
mod ssp;
mod straps;
mod system;
mod timer;
mod values;

use c2xx_pac::{Interrupt, Model, Pin, Register, Variant};
use c2xx_sim::internal::{Booking, ChipId, Circuit, Owner, Payload, Source};
use c2xx_sim::part::{Alarm, Lead};
use c2xx_sim::{Bits, Cycle, Drive, Edge, Watch, WiringError};

pub(crate) use pinout::IO_PINS;
pub use ssp::SspRequests;
pub use straps::Straps;
pub(crate) use values::SavedValues;

use asp::Asp;
use event::ChipEvent;
use interrupts::{Interrupts, PIN_LATENCY};
use pinout::{Pinout, lead_of, net_kind, pin_of};
use registers::PlainRegisters;
use reset::Reset;
use ssp::Ssp;
use timer::Timer;

/// The events that may have to be moved or cancelled.
#[derive(Debug, Clone, Default)]
struct Bookings {
    timer_pulse: Booking,
    timer_halt: Booking,
    ports_halt: Booking,
}

#[derive(Debug, Clone)]
struct SerialPorts {
    asp: Asp,
    ssp: Ssp,
    /// The IFR bits of TXRXINT, XINT and RINT.
    flags: [u16; 3],
}

#[derive(Debug, Clone)]
pub(crate) struct ChipState {
    pub(crate) id: ChipId,
    pub(crate) variant: &'static Variant,
    pub(crate) source: Source,
    pub(crate) pinout: Pinout,
    pub(crate) interrupts: Interrupts,
    pub(crate) ssp_requests: SspRequests,
    /// How often it has been reset since power-on.
    pub(crate) resets: u32,
    pub(crate) straps: Straps,
    /// The boot loader is mapped.
    pub(crate) booting: bool,
    /// ST1's bit, which puts block B0 in program space.
    pub(crate) cnf: bool,
    /// HOLDA is low.
    bus_granted: bool,
    reset: Reset,
    plain: PlainRegisters,
    timer: Timer,
    /// Timer pulses up to here have set their flag.
    timer_flagged: Cycle,
    ports: Option<SerialPorts>,
    booked: Bookings,
}

impl ChipState {
    pub(crate) fn new(model: Model, circuit: &mut Circuit) -> Result<Self, WiringError> {
        let (id, variant) = (circuit.add_chip(model)?, model.variant());
        let source = circuit.trace.names.add_source(id.qualify("cpu"))?;
        let mut pinout = Pinout::default();
        for pin in Pin::of(model) {
            let net = circuit.add_net(id.qualify(pin.name()), net_kind(pin))?;
            pinout.insert(
                pin,
                circuit.add_lead(Owner::Chip(id, lead_of(pin)), (source, pin.name()), net),
            );
        }

        let interrupts = Interrupts::new(variant);
        let mut ports = None;
        if variant.has(Register::Aspcr) {
            let names = &mut circuit.trace.names;
            let (asp, ssp) =
                (names.add_source(id.qualify("asp"))?, names.add_source(id.qualify("ssp"))?);
            ports = Some(SerialPorts {
                asp: Asp::new(id, asp, &pinout, circuit),
                ssp: Ssp::new(ssp, &pinout, circuit),
                flags: [Interrupt::Asp, Interrupt::SspTransmit, Interrupt::SspReceive]
                    .map(|each| interrupts.bit(each)),
            });
        }
        let mut chip = Self {
            id,
            variant,
            source,
            pinout,
            interrupts,
            ssp_requests: SspRequests::default(),
            resets: 0,
            straps: Straps::of(model),
            booting: false,
            cnf: false,
            bus_granted: false,
            reset: Reset::PowerOn,
            plain: PlainRegisters::after_reset(variant),
            timer: Timer::running_from(circuit.now),
            timer_flagged: circuit.now,
            ports,
            booked: Bookings::default(),
        };
        if let Some(lead) = chip.pinout.get(Pin::RsHigh) {
            circuit.drive(lead, Drive::PullDown);
        }
        let watched = [Pin::Int1, Pin::Int2, Pin::Int3, Pin::Nmi, Pin::Rs, Pin::RsHigh];
        for lead in watched.into_iter().filter_map(|pin| chip.pinout.get(pin)) {
            circuit.watch(lead, Watch::Both);
        }
        chip.power_on(circuit);
        Ok(chip)
    }

    pub(crate) fn on_alarm(&mut self, alarm: Alarm, circuit: &mut Circuit) {
        match (ChipEvent::of(alarm), &mut self.ports) {
            (ChipEvent::ResetOver, _) => self.end_reset(circuit),
            (ChipEvent::TimerPulse, _) => self.flag_timer(circuit.now),
            (ChipEvent::TimerOutput, _) => self.drive_tout(circuit),
            (ChipEvent::InterruptPin(pin, rising), _) => {
                self.interrupts.on_pin(pin, Edge::to(rising), circuit.now);
                match (pin, rising) {
                    (Pin::Int1, _) if self.is_in_reset() => self.follow_hold(circuit),
                    (Pin::Int1, true) => self.grant_bus(false, circuit),
                    (Pin::Nmi, false) if !self.is_in_reset() => self.seize_bus("NMI", circuit),
                    _ => {}
                }
            }
            (ChipEvent::TimerHalt, _) => self.freeze_timer(true, circuit),
            (ChipEvent::PortsHalt, _) => self.halt_ports(true, circuit),
            (ChipEvent::TransmitterFree, Some(ports)) => {
                ports.asp.on_transmitter_free(circuit);
                return self.follow_asp(circuit.now);
            }
            (ChipEvent::TransmitterFree, None) => {}
        }
        self.follow_ports(circuit.now);
    }

    pub(crate) fn on_edge(&mut self, lead: Lead, edge: Edge, circuit: &mut Circuit) {
        let pin = pin_of(lead);
        match (pin, &mut self.ports) {
            (Pin::Rs | Pin::RsHigh, _) => {
                self.follow_reset_pins(circuit);
                self.follow_ports(circuit.now);
            }
            _ if matches!(self.reset, Reset::PowerOn) => {}
            (Pin::Int1 | Pin::Int2 | Pin::Int3 | Pin::Nmi, _) => {
                let event = ChipEvent::InterruptPin(pin, edge.is_rising());
                circuit.queue.book(circuit.now + PIN_LATENCY, event.wake(self.id));
            }
            // The reset itself moves outputs, which may be wired to an input that was watched until then.
            _ if self.reset != Reset::Over => {}
            (Pin::Io0 | Pin::Io1 | Pin::Io2 | Pin::Io3, Some(ports)) => {
                ports.asp.on_io_edge(pin as usize - Pin::Io0 as usize, circuit);
                self.follow_asp(circuit.now);
            }
            (Pin::Rx, Some(ports)) => ports.asp.on_rx_edge(edge, circuit),
            (Pin::Fsx | Pin::Fsr, Some(ports)) => {
                ports.ssp.on_sync_edge(self.pinout[pin], circuit);
                if ports.ssp.has_moved_a_word() {
                    self.follow_ssp(circuit.now);
                }
            }
            _ => {}
        }
    }

    #[inline]
    pub(crate) fn on_capture(&mut self, lead: Lead, samples: Bits, circuit: &mut Circuit) {
        let pin = pin_of(lead);
        let Some(ports) = &mut self.ports else { return };
        if pin == Pin::Rx {
            ports.asp.on_rx_samples(samples, circuit);
            self.follow_asp(circuit.now);
        } else {
            ports.ssp.on_samples(pin, samples, circuit);
            if ports.ssp.has_moved_a_word() {
                self.follow_ssp(circuit.now);
            }
        }
    }

    /// Passes the ports' requests on to IFR. Due after anything that may have changed them.
    fn follow_ports(&mut self, now: Cycle) {
        self.follow_asp(now);
        self.follow_ssp(now);
    }

    #[inline(always)]
    fn follow_asp(&mut self, now: Cycle) {
        if let Some(SerialPorts { asp, flags: [flag, ..], .. }) = &self.ports {
            self.interrupts.hold(*flag, if asp.requests_interrupt() { *flag } else { 0 }, now);
        }
    }

    fn follow_ssp(&mut self, now: Cycle) {
        let Some(SerialPorts { ssp, flags: [_, transmit_flag, receive_flag], .. }) =
            &mut self.ports
        else {
            return;
        };
        let (transmit, receive) = ssp.take_requests(self.ssp_requests);
        let mask = *transmit_flag | *receive_flag;
        let flags = (*transmit_flag * transmit as u16) | (*receive_flag * receive as u16);
        match self.ssp_requests {
            SspRequests::Level => self.interrupts.hold(mask, flags, now),
            SspRequests::Event => {
                self.interrupts.hold(mask, 0, now);
                self.interrupts.request(flags, now);
            }
        }
    }

    /// Sets TINT if the timer has pulsed since this was last called.
    fn flag_timer(&mut self, now: Cycle) {
        // A pulse of this very cycle counts apart from the earlier ones, as it outlasts their clearing.
        for moment in [now.previous(), now] {
            let pulse = self.timer.last_pulse(moment).filter(|&pulse| pulse > self.timer_flagged);
            if let Some(pulse) = pulse {
                self.interrupts.request(self.interrupts.bit(Interrupt::Timer), pulse);
                self.timer_flagged = pulse;
            }
        }
    }

    /// When TINT will next be set, unless it is set already.
    fn next_timer_flag(&self, now: Cycle) -> Cycle {
        let is_set = self.interrupts.ifr() & self.interrupts.bit(Interrupt::Timer) != 0;
        self.timer.next_pulse(now).filter(|_| !is_set).unwrap_or(Cycle::NEVER)
    }

    /// Makes a change that bears on TINT, and books the next pulse if it would interrupt.
    fn with_timer_flagged(&mut self, circuit: &mut Circuit, change: impl FnOnce(&mut Self, Cycle)) {
        let now = circuit.now;
        self.flag_timer(now);
        change(self, now);
        let enabled = self.interrupts.imr() & self.interrupts.bit(Interrupt::Timer) != 0;
        let pulse = if enabled { self.next_timer_flag(now) } else { Cycle::NEVER };
        let wake = ChipEvent::TimerPulse.wake(self.id);
        circuit.queue.rebook(&mut self.booked.timer_pulse, pulse, wake);
    }

    fn drive_tout(&self, circuit: &mut Circuit) {
        let lead = self.pinout[Pin::Tout];
        if self.timer.pulses_at(circuit.now) {
            circuit.queue.book(circuit.now.next(), ChipEvent::TimerOutput.wake(self.id));
        } else {
            circuit.play(lead, self.timer.output());
        }
    }

    /// The CPU takes `interrupt`: its flag is cleared and INTM set.
    pub(crate) fn acknowledge(&mut self, interrupt: Interrupt, circuit: &mut Circuit) {
        circuit.trace.push(circuit.now, Payload::Enter { chip: self.id, interrupt });
        self.with_timer_flagged(circuit, |chip, now| chip.interrupts.acknowledge(interrupt, now));
    }
}
