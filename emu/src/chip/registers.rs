//! The chip as software sees it: which model each register leads to.

use c2xx_pac::fields::{clk, sspcr};
use c2xx_pac::{Model, Register, Variant};
use c2xx_sim::internal::{Circuit, Motion, Pattern};
use c2xx_sim::{Cycle, Problem};

use super::{ChipState, SerialPorts};

/// The registers that only hold what was written.
#[derive(Debug, Clone)]
pub(super) struct PlainRegisters {
    values: [u16; Register::ALL.len()],
    writes: u64,
}

impl PlainRegisters {
    pub(super) fn after_reset(variant: &Variant) -> Self {
        let mut registers = Self { values: [0; _], writes: 0 };
        registers.reset(variant);
        registers
    }

    pub(super) fn reset(&mut self, variant: &Variant) {
        self.values.fill(0);
        for register in [Register::Wsgr, Register::FlashAccess0, Register::FlashAccess1] {
            self.set(register, writable_bits(variant, register));
        }
    }

    pub(super) fn set(&mut self, register: Register, value: u16) {
        self.values[register as usize] = value;
        self.writes += 1;
    }
}

fn writable_bits(variant: &Variant, register: Register) -> u16 {
    match register {
        Register::FlashAccess0 | Register::FlashAccess1 => 0x0001,
        _ => variant.fields(register).iter().fold(0, |bits, field| bits | field.mask()),
    }
}

impl ChipState {
    /// What a read would give, without its side effects.
    #[inline]
    pub(crate) fn peek(&mut self, register: Register, circuit: &Circuit) -> u16 {
        let now = circuit.now;
        match (register, &self.ports) {
            (Register::Imr, _) => self.interrupts.imr(),
            (Register::Ifr, _) => {
                self.flag_timer(now);
                self.interrupts.ifr()
            }
            (Register::Icr, _) => self.interrupts.icr(),
            (Register::Tcr, _) => self.timer.tcr(now),
            (Register::Prd, _) => self.timer.prd(),
            (Register::Tim, _) => self.timer.tim(now),
            (Register::Sdtr, Some(ports)) => ports.ssp.sdtr(),
            (Register::Sspcr, Some(ports)) => ports.ssp.sspcr(circuit),
            (Register::Adtr, Some(ports)) => ports.asp.adtr(),
            (Register::Aspcr, Some(ports)) => ports.asp.aspcr(),
            (Register::Iosr, Some(ports)) => ports.asp.iosr(circuit),
            (Register::Brd, Some(ports)) => ports.asp.brd(),
            _ => self.plain(register),
        }
    }

    #[inline]
    pub(crate) fn plain(&self, register: Register) -> u16 {
        self.plain.values[register as usize]
    }

    /// Changes whenever a [plain](Self::plain) register does.
    #[inline]
    pub(crate) fn settings_written(&self) -> u64 {
        self.plain.writes
    }

    /// Reads a register. `wanted` is the bits that the reader is known to care about.
    #[inline(always)]
    pub(crate) fn read(&mut self, register: Register, wanted: u16, circuit: &mut Circuit) -> u16 {
        // These two are what firmware polls.
        match (register, &self.ports) {
            (Register::Iosr, Some(ports)) => {
                ports.asp.check_inputs(wanted, circuit);
                ports.asp.iosr(circuit)
            }
            (Register::Sspcr, Some(ports)) => {
                if sspcr::IN0.is_set(wanted) {
                    circuit.read_input(ports.ssp.clkr());
                }
                ports.ssp.sspcr(circuit)
            }
            _ => self.read_other(register, circuit),
        }
    }

    fn read_other(&mut self, register: Register, circuit: &mut Circuit) -> u16 {
        let value;
        match (register, &mut self.ports) {
            (Register::Sdtr, Some(ports)) => {
                value = ports.ssp.read_sdtr(circuit);
                self.follow_ssp(circuit.now);
            }
            (Register::Adtr, Some(ports)) => {
                value = ports.asp.read_adtr(circuit.now);
                self.follow_asp(circuit.now);
            }
            (Register::Wsgr, _) if self.variant.model == Model::C209 => {
                let message = format_args!("WSGR is read, but on a C209 it is write-only");
                circuit.report(self.source, Problem::Undefined, message);
                value = 0;
            }
            _ => value = self.peek(register, circuit),
        }
        value
    }

    #[inline(always)]
    pub(crate) fn write(&mut self, register: Register, value: u16, circuit: &mut Circuit) {
        // These three carry data.
        match (register, &mut self.ports) {
            (Register::Iosr, Some(ports)) => ports.asp.write_iosr(value, circuit),
            (Register::Adtr, Some(ports)) => ports.asp.write_adtr(value, circuit),
            (Register::Sdtr, Some(ports)) => {
                ports.ssp.write_sdtr(value, circuit);
                return self.follow_ssp(circuit.now);
            }
            _ => return self.write_setting(register, value, circuit),
        }
        self.follow_asp(circuit.now);
    }

    fn write_setting(&mut self, register: Register, value: u16, circuit: &mut Circuit) {
        match (register, &mut self.ports) {
            (Register::Imr, _) => {
                self.with_timer_flagged(circuit, |chip, _| chip.interrupts.write_imr(value))
            }
            (Register::Ifr, _) => {
                self.with_timer_flagged(circuit, |chip, now| chip.interrupts.write_ifr(value, now))
            }
            (Register::Icr, _) => self.interrupts.write_icr(value, circuit.now),
            (Register::Tcr | Register::Prd | Register::Tim, _) => {
                self.write_timer(register, value, circuit)
            }
            (Register::Sspcr, Some(ports)) => ports.ssp.write_sspcr(value, circuit),
            (Register::Aspcr, Some(ports)) => ports.asp.write_aspcr(value, circuit),
            (Register::Brd, Some(ports)) => ports.asp.write_brd(value, circuit),
            (Register::Greg, _) => self.write_greg(value as u8, circuit),
            _ => self.plain.set(register, value & writable_bits(self.variant, register)),
        }
        self.follow_ports(circuit.now);
    }

    fn write_greg(&mut self, value: u8, circuit: &mut Circuit) {
        if value.leading_ones() != value.count_ones() {
            let message = format_args!("GREG = {value:02X}h breaks global memory into fragments");
            circuit.report(self.source, Problem::Caution, message);
        }
        self.plain.set(Register::Greg, value.into());
    }

    fn write_timer(&mut self, register: Register, value: u16, circuit: &mut Circuit) {
        self.with_timer_flagged(circuit, |chip, now| match register {
            Register::Tcr => {
                chip.timer.write_tcr(value & writable_bits(chip.variant, register), now)
            }
            Register::Prd => chip.timer.write_prd(value, now),
            _ => chip.timer.write_tim(value, now),
        });
        self.drive_tout(circuit);
    }

    /// The bits of `register` that a trace leaves out. IN0 is noise while a clock runs on CLKR,
    /// and would keep polls from folding.
    #[inline]
    pub(crate) fn untraced_bits(&self, register: Register, circuit: &Circuit) -> u16 {
        let is_clocked = |ports: &SerialPorts| {
            let motion = circuit.signal(ports.ssp.clkr()).motion;
            matches!(
                motion,
                Some(Motion { pattern: Pattern::Clock { steps: Pattern::ENDLESS, .. }, .. })
            )
        };
        sspcr::IN0.when(register == Register::Sspcr && self.ports.as_ref().is_some_and(is_clocked))
    }

    /// The first cycle in which reading `register` again could differ, in the trace or under
    /// `wanted`, without an event in the queue to say so.
    #[inline]
    pub(crate) fn next_silent_change(
        &self,
        register: Register,
        wanted: u16,
        circuit: &Circuit,
    ) -> Cycle {
        let now = circuit.now;
        match (register, &self.ports) {
            (Register::Ifr, _) => self.next_timer_flag(now),
            (Register::Tcr | Register::Tim, _) if self.timer.is_running() => now.next(),
            (Register::Sdtr | Register::Adtr, _) => now.next(),
            (Register::Iosr, Some(ports)) => ports.asp.next_pin_change(circuit),
            (Register::Sspcr, Some(ports))
                if sspcr::IN0.is_set(wanted | !self.untraced_bits(register, circuit)) =>
            {
                circuit.next_edge(ports.ssp.clkr())
            }
            _ => Cycle::NEVER,
        }
    }

    pub(crate) fn drives_clkout1(&self) -> bool {
        !clk::CLKOUT1.is_set(self.plain(Register::Clk))
    }
}
