//! The pins and bits around the CPU: straps, HOLDA, IACK, and a debugger's halt.

use c2xx_pac::fields::pmst;
use c2xx_pac::{Model, Pin, Register};
use c2xx_sim::internal::{Beat, Circuit, Pattern, Payload, Waveform};
use c2xx_sim::{Bits, Cycle, Problem};

use super::{ChipEvent, ChipState};

impl ChipState {
    pub(crate) fn sample_straps(&mut self) {
        let straps = self.straps;
        self.booting = straps.boot && self.variant.model == Model::C203;
        let saram = pmst::PON.when(straps.saram) | pmst::DON.when(straps.saram);
        self.plain.set(Register::Pmst, pmst::MPMC.when(!straps.internal_rom) | saram);
    }

    /// Returns the old INTM.
    #[inline]
    pub(crate) fn set_intm(&mut self, set: bool, circuit: &mut Circuit) -> bool {
        let was_set = std::mem::replace(&mut self.interrupts.intm, set);
        if was_set != set {
            circuit.trace.push(circuit.now, Payload::Intm { chip: self.id, set });
        }
        was_set
    }

    /// Whether an external access can end in this cycle.
    #[inline]
    pub(crate) fn bus_is_ready(&self, circuit: &Circuit) -> bool {
        !self.bus_granted && circuit.is_high(self.pinout[Pin::Ready])
    }

    /// The first cycle in which that may not be so, unless an event comes first.
    #[inline]
    pub(crate) fn ready_until(&self, circuit: &Circuit) -> Cycle {
        if self.bus_is_ready(circuit) {
            circuit.next_edge(self.pinout[Pin::Ready])
        } else {
            circuit.now
        }
    }

    /// The first cycle in which it may be so, unless an event comes first.
    pub(crate) fn ready_from(&self, circuit: &Circuit) -> Cycle {
        if self.bus_is_ready(circuit) {
            circuit.now
        } else {
            circuit.next_edge(self.pinout[Pin::Ready])
        }
    }

    pub(crate) fn has_granted_bus(&self) -> bool {
        self.bus_granted
    }

    /// IDLE is also how software grants a request on HOLD (SPRU127B §4.7).
    pub(crate) fn enter_idle(&mut self, circuit: &mut Circuit) {
        circuit.trace.push(circuit.now, Payload::Idle { chip: self.id });
        if self.interrupts.is_hold_mode() && !self.interrupts.wakes() {
            self.follow_hold(circuit);
        }
    }

    /// Grants the bus if HOLD is low, and takes it back if not.
    pub(super) fn follow_hold(&mut self, circuit: &mut Circuit) {
        self.grant_bus(!circuit.is_high(self.pinout[Pin::Int1]), circuit);
    }

    pub(super) fn grant_bus(&mut self, granted: bool, circuit: &mut Circuit) {
        if let Some(holda) = self.pinout.get(Pin::Holda).filter(|_| granted != self.bus_granted) {
            self.bus_granted = granted;
            circuit.drive(holda, (!granted).into());
        }
    }

    /// The end of a reset, or NMI, ends a hold whether or not the other master is done (§4.7.1).
    pub(super) fn seize_bus(&mut self, cause: &str, circuit: &mut Circuit) {
        if self.bus_granted && !circuit.is_high(self.pinout[Pin::Int1]) {
            let message = format_args!("{cause} takes the bus back while HOLD is still low");
            circuit.report(self.source, Problem::Caution, message);
        }
        self.grant_bus(false, circuit);
    }

    /// A C209 holds IACK low for the first cycle of a vector's fetch (§11.3.2). Returns whether
    /// this chip has that pin.
    #[inline]
    pub(crate) fn pulse_iack(&self, circuit: &mut Circuit) -> bool {
        let Some(iack) = self.pinout.get(Pin::Iack) else { return false };
        let pulse = Pattern::bits(Bits::lsb_first(0b10, 2));
        circuit
            .play(iack, Waveform::moving(circuit.output(iack), Beat::every(1, circuit.now), pulse));
        true
    }

    /// The peripherals learn of a halt a cycle late, so that one which takes no time changes nothing.
    pub(crate) fn set_halted(&mut self, halted: bool, circuit: &mut Circuit) {
        let (now, event) = (circuit.now, |event: ChipEvent| event.wake(self.id));
        let (ports, timer) = match halted {
            true => (now.next(), self.timer.halts_at(now).unwrap_or(Cycle::NEVER)),
            false => (Cycle::NEVER, Cycle::NEVER),
        };
        circuit.queue.rebook(&mut self.booked.ports_halt, ports, event(ChipEvent::PortsHalt));
        circuit.queue.rebook(&mut self.booked.timer_halt, timer, event(ChipEvent::TimerHalt));
        if !halted {
            self.freeze_timer(false, circuit);
            self.halt_ports(false, circuit);
        }
    }

    pub(super) fn freeze_timer(&mut self, frozen: bool, circuit: &mut Circuit) {
        if frozen != self.timer.is_frozen() {
            self.with_timer_flagged(circuit, |chip, now| chip.timer.freeze(frozen, now));
            self.drive_tout(circuit);
        }
    }

    pub(super) fn halt_ports(&mut self, halted: bool, circuit: &mut Circuit) {
        if let Some(ports) = &mut self.ports {
            ports.asp.set_halted(halted, circuit);
            ports.ssp.set_halted(halted, circuit);
        }
    }
}

/// What a serial port does while a debugger has halted the CPU.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Halt {
    /// It runs on, or there is no halt.
    Never,
    AfterWord,
    AtOnce,
}

impl Halt {
    pub(super) fn chosen_by(halted: bool, free: bool, soft: bool) -> Self {
        match (halted && !free, soft) {
            (false, _) => Self::Never,
            (true, true) => Self::AfterWord,
            (true, false) => Self::AtOnce,
        }
    }
}
