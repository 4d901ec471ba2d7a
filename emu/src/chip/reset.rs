//! Reset, from the pins to each register's first value (SPRU127B §5.7).

use c2xx_pac::{Cycles, Pin, RESET_PULSE, RESET_SEQUENCE};
use c2xx_sim::internal::{Circuit, Payload, Wake};
use c2xx_sim::{Cycle, Drive, Problem};

use super::{Asp, ChipEvent, ChipState, Interrupts, Ssp, Timer};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reset {
    Over,
    /// The chip is new, and its board is still being wired. A real one is whole before it is switched on.
    PowerOn,
    /// A reset pin has been active since then.
    Held(Cycle),
    Ending,
}

impl ChipState {
    #[inline]
    pub(crate) fn is_in_reset(&self) -> bool {
        !matches!(self.reset, Reset::Over)
    }

    fn rest_outputs(&self, circuit: &mut Circuit) {
        for lead in
            [Pin::Xf, Pin::Holda, Pin::Iack].into_iter().filter_map(|pin| self.pinout.get(pin))
        {
            circuit.drive(lead, Drive::High);
        }
    }

    pub(super) fn cancel_events(&self, circuit: &mut Circuit) {
        circuit.queue.cancel_all(|wake| matches!(wake, Wake::Chip(chip, _) if chip == self.id));
    }

    /// Gives every register its reset value, with the timer and both ports held still.
    pub(crate) fn begin_reset(&mut self, circuit: &mut Circuit) {
        circuit.trace.push(circuit.now, Payload::Reset { chip: self.id });
        circuit.last_reset = Some(circuit.now);
        self.cancel_events(circuit);
        self.reset = Reset::Held(circuit.now);
        self.resets += 1;
        self.interrupts = Interrupts::new(self.variant);
        self.plain.reset(self.variant);
        self.timer = Timer::running_from(Cycle::NEVER);
        circuit.drive(self.pinout[Pin::Tout], Drive::Low);
        (self.cnf, self.bus_granted) = (false, false);
        self.sample_straps();
        self.rest_outputs(circuit);
        self.follow_hold(circuit);
        if let Some(ports) = &mut self.ports {
            ports.ssp.write_sspcr(0, circuit);
            ports.asp = Asp::new(self.id, ports.asp.source(), &self.pinout, circuit);
        }
    }

    pub(super) fn end_reset(&mut self, circuit: &mut Circuit) {
        self.reset = Reset::Over;
        self.sample_straps();
        self.seize_bus("the end of reset", circuit);
        self.interrupts = Interrupts::new(self.variant);
        self.timer = Timer::running_from(circuit.now);
        self.drive_tout(circuit);
        if let Some(ports) = &mut self.ports {
            ports.ssp = Ssp::new(ports.ssp.source(), &self.pinout, circuit);
            ports.ssp.write_sspcr(Ssp::RESET_VALUE, circuit);
        }
    }

    /// Gives a new chip its first outputs and registers, and holds it until it is [started](Self::start).
    pub(super) fn power_on(&mut self, circuit: &mut Circuit) {
        self.rest_outputs(circuit);
        self.end_reset(circuit);
        self.reset = Reset::PowerOn;
    }

    /// Its board is wired. If that holds a reset pin active, the chip stays in reset.
    pub(crate) fn start(&mut self, circuit: &mut Circuit) {
        if self.reset == Reset::PowerOn {
            self.end_reset(circuit);
        }
    }

    /// Resets the chip as a proper pulse on RS would, without moving that net.
    pub(crate) fn pulse_reset(&mut self, circuit: &mut Circuit) {
        if !matches!(self.reset, Reset::Held(_)) {
            self.begin_reset(circuit);
            self.release_reset(RESET_PULSE, circuit);
        }
    }

    fn release_reset(&mut self, delay: Cycles, circuit: &mut Circuit) {
        self.reset = Reset::Ending;
        circuit
            .queue
            .book(circuit.now + delay + RESET_SEQUENCE, ChipEvent::ResetOver.wake(self.id));
    }

    pub(super) fn follow_reset_pins(&mut self, circuit: &mut Circuit) {
        let active = !circuit.is_high(self.pinout[Pin::Rs])
            || self.pinout.get(Pin::RsHigh).is_some_and(|lead| circuit.is_high(lead));
        match (self.reset, active) {
            (Reset::Over | Reset::PowerOn | Reset::Ending, true) => self.begin_reset(circuit),
            (Reset::Held(since), false) => {
                let length = circuit.now - since;
                if length < RESET_PULSE {
                    let message =
                        format_args!("reset lasted {length}; it must last at least {RESET_PULSE}");
                    circuit.report(self.source, Problem::Timing, message);
                }
                self.release_reset(Cycles::ZERO, circuit);
            }
            _ => {}
        }
    }
}
