use c2xx_emu::internal::{note_spi_glue, share_spi_glue};
use c2xx_emu::part::{Context, Lead, Part};
use c2xx_emu::{Drive, Edge, NetKind, Pin, Watch, WiringError};
use c2xx_pac::Hertz;
use embedded_hal::spi::{MODE_0, Mode, Phase, Polarity};

use super::Bench;
use crate::attached::Attached;
use crate::error::{BoardError, OrFail, with_spi_hint};

const CLKX: Lead = Lead::new(0);
const FSX: Lead = Lead::new(1);
const SCK: Lead = Lead::new(2);

/// An oscillator, a counter and a gate that make an SPI master of the synchronous port.
///
/// The port sends 16-bit frames on a clock that never pauses. The oscillator drives that clock, and
/// after each frame pulse the gate lets a set number of its periods through to SCK, so that a
/// target samples on the port's own falling edges in every mode. Gate delays are not modelled.
///
/// [`Bench::strap_spi`] fits and sets it.
#[derive(Debug)]
pub(crate) struct SpiGlue {
    mode: Mode,
    rate: Option<Hertz>,
    clocks: u8,
}

impl SpiGlue {
    /// Glue whose oscillator is off. Its leads are CLKX, FSX and SCK.
    fn new() -> Self {
        Self { mode: MODE_0, rate: None, clocks: 8 }
    }

    fn strap(
        &mut self,
        cx: &mut Context<'_>,
        mode: Mode,
        rate: Hertz,
        clocks: u8,
    ) -> Result<(), WiringError> {
        if self.rate != Some(rate) {
            cx.oscillate(CLKX, cx.half_period(rate)?);
        }
        *self = Self { mode, rate: Some(rate), clocks };
        cx.drive(SCK, self.idles_high());
        Ok(())
    }

    fn idles_high(&self) -> bool {
        self.mode.polarity == Polarity::IdleHigh
    }
}

impl Part for SpiGlue {
    fn name(&self) -> &str {
        "spi-glue"
    }

    fn leads(&self) -> &[&'static str] {
        &["CLKX", "FSX", "SCK"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.watch(FSX, Watch::Only(Edge::Falling));
        cx.drive(SCK, self.idles_high());
    }

    /// FSX falls on the rising edge that launches the first bit.
    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, _edge: Edge) {
        let first = Edge::to(self.mode.phase == Phase::CaptureOnSecondTransition);
        cx.gate(SCK, CLKX, first, self.clocks.into(), self.idles_high());
    }
}

/// SPI.
impl Bench {
    /// Sets up the oscillator and the gate that make an SPI master of the synchronous port, fitting
    /// them first if need be. The gate passes `clocks` periods of each 16-bit frame to SCK.
    ///
    /// Call it between transactions to serve parts that differ in mode.
    ///
    /// # Panics
    /// Where [`try_strap_spi`](Self::try_strap_spi) gives an error.
    #[track_caller]
    pub fn strap_spi(&self, mode: Mode, rate: Hertz, clocks: u8) {
        self.try_strap_spi(mode, rate, clocks).map_err(with_spi_hint).or_fail();
    }

    /// As [`strap_spi`](Self::strap_spi), without the panic.
    ///
    /// # Errors
    /// If the chip has no synchronous port, `rate` is zero or above half of CLKOUT1, or `clocks` is
    /// not from 1 to 16.
    #[track_caller]
    pub fn try_strap_spi(&self, mode: Mode, rate: Hertz, clocks: u8) -> Result<(), BoardError> {
        self.set_spi_glue(mode, rate, clocks)?;
        share_spi_glue(self.dsp());
        Ok(())
    }

    /// The same for a new driver, which takes the port over from any that asked for another setting.
    #[track_caller]
    pub(crate) fn set_spi_glue(
        &self,
        mode: Mode,
        rate: Hertz,
        clocks: u8,
    ) -> Result<(), BoardError> {
        if !(1..=16).contains(&clocks) {
            return Err(BoardError::SpiClocks { given: clocks });
        }
        self.fit_spi_glue()?.act(|glue, cx| glue.strap(cx, mode, rate, clocks))?;
        let number = 2 * u8::from(mode.polarity == Polarity::IdleHigh)
            + u8::from(mode.phase == Phase::CaptureOnSecondTransition);
        note_spi_glue(self.dsp(), format!("mode {number} at {rate}"));
        Ok(())
    }

    /// Makes the nets `"SCK"`, `"MOSI"` and `"MISO"`. Without the glue the port is free for a codec.
    #[track_caller]
    pub(crate) fn fit_spi_glue(&self) -> Result<Attached<SpiGlue>, BoardError> {
        let mut fittings = self.fittings();
        if let Some(glue) = &fittings.spi_glue {
            return Ok(glue.clone());
        }
        let (dsp, simulation) = (self.dsp(), self.simulation());
        simulation.join(dsp.pin(Pin::Clkx)?, dsp.pin(Pin::Clkr)?)?;
        simulation.join(dsp.pin(Pin::Fsx)?, dsp.pin(Pin::Fsr)?)?;
        simulation.bias(dsp.pin(Pin::Fsx)?, Drive::PullDown);
        let line = |name| dsp.net(name).or_else(|_| dsp.add_net(name, NetKind::Line));
        for (name, pin, resistor) in
            [("MOSI", Pin::Dx, Drive::PullDown), ("MISO", Pin::Dr, Drive::PullUp)]
        {
            simulation.join(line(name)?, dsp.pin(pin)?)?;
            simulation.bias(line(name)?, resistor);
        }
        let glue =
            self.fit(SpiGlue::new(), &[dsp.pin(Pin::Clkx)?, dsp.pin(Pin::Fsx)?, line("SCK")?])?;
        Ok(fittings.spi_glue.insert(glue).clone())
    }
}
