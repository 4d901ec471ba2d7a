//! The chip's pins as leads of the circuit.

use c2xx_pac::Pin;
use c2xx_sim::NetKind;
use c2xx_sim::internal::LeadId;
use c2xx_sim::part::Lead;

pub(crate) const IO_PINS: [Pin; 4] = [Pin::Io0, Pin::Io1, Pin::Io2, Pin::Io3];

/// The number by which the simulation tells the chip of `pin`.
pub(super) fn lead_of(pin: Pin) -> Lead {
    Lead::new(pin as u8)
}

#[inline]
pub(super) fn pin_of(lead: Lead) -> Pin {
    Pin::ALL[lead.index() as usize]
}

pub(super) fn net_kind(pin: Pin) -> NetKind {
    match pin {
        Pin::Tx | Pin::Rx | Pin::Tout => NetKind::Line,
        Pin::Clkx | Pin::Fsx | Pin::Dx | Pin::Clkr | Pin::Fsr | Pin::Dr => NetKind::Line,
        _ => NetKind::Pin,
    }
}

/// The lead of each pin that a chip has.
#[derive(Debug, Clone, Default)]
pub(crate) struct Pinout([Option<LeadId>; Pin::ALL.len()]);

impl Pinout {
    pub(crate) fn insert(&mut self, pin: Pin, lead: LeadId) {
        self.0[pin as usize] = Some(lead);
    }

    #[inline]
    pub(crate) fn get(&self, pin: Pin) -> Option<LeadId> {
        self.0[pin as usize]
    }
}

impl std::ops::Index<Pin> for Pinout {
    type Output = LeadId;

    #[inline]
    fn index(&self, pin: Pin) -> &LeadId {
        self.0[pin as usize].as_ref().expect("a model uses only pins that its chip has")
    }
}
