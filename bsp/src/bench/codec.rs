//! The usual way to wire a codec.

use c2xx_emu::{Drive, Pin};
use c2xx_parts::Ad55;

use super::Bench;
use crate::attached::Attached;
use crate::error::{BoardError, OrFail};

/// Codecs.
impl Bench {
    /// Wires `codec` to the synchronous port, so that it clocks and frames both directions.
    #[track_caller]
    pub fn attach_codec(&self, codec: Ad55) -> Attached<Ad55> {
        self.try_attach_codec(codec).or_fail()
    }

    /// As [`attach_codec`](Self::attach_codec), but a mistake is an error rather than a panic.
    ///
    /// # Errors
    /// If the chip has no synchronous port.
    #[track_caller]
    pub fn try_attach_codec(&self, codec: Ad55) -> Result<Attached<Ad55>, BoardError> {
        let (dsp, simulation) = (self.dsp(), self.simulation());
        simulation.join(dsp.pin(Pin::Clkx)?, dsp.pin(Pin::Clkr)?)?;
        simulation.join(dsp.pin(Pin::Fsx)?, dsp.pin(Pin::Fsr)?)?;
        // DX floats until the port is enabled, which must not read as a request.
        simulation.bias(dsp.pin(Pin::Dx)?, Drive::PullDown);
        self.try_attach(codec, (Pin::Clkx, Pin::Fsx, Pin::Dr, Pin::Dx))
    }
}
