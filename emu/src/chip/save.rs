//! The peripherals' share of a snapshot.

use c2xx_pac::Register;
use c2xx_sim::internal::Circuit;

use super::ChipState;
use crate::chip::SavedValues;

/// The registers that writing their value puts back as they were, in a safe order.
const WRITTEN_BACK: [Register; 11] = [
    Register::Greg,
    Register::FlashAccess0,
    Register::FlashAccess1,
    Register::Pmst,
    Register::Clk,
    Register::Wsgr,
    Register::Brd,
    Register::Aspcr,
    Register::Sspcr,
    Register::Icr,
    Register::Imr,
];

impl ChipState {
    pub(crate) fn save(&mut self, values: &mut SavedValues, circuit: &Circuit) {
        for &register in Register::ALL {
            // PMST stands for the straps on a chip that lacks it.
            if self.variant.has(register) || register == Register::Pmst {
                values.put(register.name(), [self.peek(register, circuit)]);
            }
        }
        values.put_flag("boot", self.booting);
        self.interrupts.save(values);
        if let Some(ports) = &self.ports {
            ports.asp.save(values);
            ports.ssp.save(values);
        }
    }

    /// The chip must be in reset.
    pub(crate) fn restore(&mut self, values: &SavedValues, circuit: &mut Circuit) {
        let value = |register: Register| values.word(register.name());
        self.cancel_events(circuit);
        self.end_reset(circuit);
        self.booting = values.flag("boot");
        self.plain.set(Register::Pmst, value(Register::Pmst));
        if let Some(ports) = &mut self.ports {
            ports.asp.restore_latches(values);
            // The mode can change only while the port is in reset.
            ports.ssp.write_sspcr(0, circuit);
        }
        for register in WRITTEN_BACK.into_iter().filter(|&register| self.variant.has(register)) {
            self.write(register, value(register), circuit);
        }
        self.with_timer_flagged(circuit, |chip, now| {
            chip.timer.restore([Register::Tcr, Register::Prd, Register::Tim].map(value), now);
            chip.interrupts.restore(values, now);
        });
        self.drive_tout(circuit);
        if let Some(ports) = &mut self.ports {
            ports.asp.restore(values, circuit);
            ports.ssp.restore(values, circuit);
        }
        self.follow_ports(circuit.now);
    }
}
