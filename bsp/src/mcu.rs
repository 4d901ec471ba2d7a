//! The microcontroller of a board, whichever kind it is.

use std::borrow::Cow;

use c2xx_emu::part::{Part, PartHandle};
use c2xx_emu::{Dsp, Net, NetKind, Pin, Simulation, WiringError};
use c2xx_pac::{Bus, Cycles};

use crate::generic::GenericMcu;
use crate::runtime::with_bus;

/// Clones refer to the same one.
#[derive(Debug, Clone, PartialEq)]
pub enum Mcu {
    C2xx(Dsp),
    Generic(GenericMcu),
}

impl Mcu {
    /// The one that this thread last used, if it still exists. It is `None` inside a part's methods.
    #[cfg(any(feature = "defmt", feature = "embassy-time"))]
    pub(crate) fn current() -> Option<Self> {
        Dsp::current().map(Self::C2xx).or_else(|| GenericMcu::current().map(Self::Generic))
    }

    #[inline]
    pub(crate) fn simulation(&self) -> &Simulation {
        match self {
            Self::C2xx(dsp) => dsp.simulation(),
            Self::Generic(mcu) => mcu.simulation(),
        }
    }

    pub(crate) fn net(&self, name: &str) -> Result<Net, WiringError> {
        match self {
            Self::C2xx(dsp) => dsp.net(name),
            Self::Generic(mcu) => mcu.simulation().net(name),
        }
    }

    pub(crate) fn pin(&self, pin: Pin) -> Result<Net, WiringError> {
        match self {
            Self::C2xx(dsp) => dsp.pin(pin),
            Self::Generic(_) => self.net(pin.name()),
        }
    }

    pub(crate) fn add_net(
        &self,
        name: Cow<'static, str>,
        kind: NetKind,
    ) -> Result<Net, WiringError> {
        match self {
            Self::C2xx(dsp) => dsp.add_net(name, kind),
            Self::Generic(mcu) => mcu.simulation().add_net(name, kind),
        }
    }

    #[track_caller]
    pub(crate) fn attach<P: Part>(
        &self,
        part: P,
        nets: &[Net],
    ) -> Result<PartHandle<P>, WiringError> {
        match self {
            Self::C2xx(dsp) => dsp.attach(part, nets),
            Self::Generic(mcu) => mcu.simulation().attach(part, nets),
        }
    }

    /// Firmware does nothing for so long.
    #[track_caller]
    pub(crate) fn spin(&self, cycles: Cycles) {
        match self {
            Self::C2xx(dsp) => with_bus!(dsp, |bus| bus.spin(cycles)),
            Self::Generic(mcu) => mcu.spin(cycles),
        }
    }

    #[track_caller]
    pub(crate) fn until_reset<R>(&self, firmware: impl FnOnce() -> R) -> Option<R> {
        match self {
            Self::C2xx(dsp) => dsp.until_reset(firmware),
            Self::Generic(mcu) => mcu.until_reset(firmware),
        }
    }

    #[cfg(feature = "defmt")]
    pub(crate) fn log(&self, severity: Option<c2xx_emu::trace::Severity>, text: &str) {
        match self {
            Self::C2xx(dsp) => dsp.log(severity, text),
            Self::Generic(mcu) => mcu.log(severity, text),
        }
    }
}
