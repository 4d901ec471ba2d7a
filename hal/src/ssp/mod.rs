//! The synchronous serial port (chapter 9): SPI through the board's glue, and streams for codecs.
//!
//! The port sends framed 16-bit words on a clock that never pauses, so by itself it is no SPI
//! master. A board makes it one with an oscillator on CLKX and CLKR, FSX tied to FSR, and a gate
//! that passes 8 or 16 clocks to SCK after each frame pulse. Rate and mode are therefore the board's.
//!
//! ```
//! use c2xx_hal::{Bus, Peripherals, ssp::Error};
//! use embedded_hal::spi::SpiDevice;
//!
//! fn flash_id(p: Peripherals<impl Bus>) -> Result<[u8; 4], Error> {
//!     let mut flash = p.ssp.into_spi().into_device(p.xf);
//!     let mut words = [0x9F, 0, 0, 0];
//!     flash.transfer_in_place(&mut words)?;
//!     Ok(words)
//! }
//!
//! use c2xx_bsp::{parts::W25q, prelude::*};
//!
//! let board = C203Board::new();
//! board.strap_spi(MODE_0, Hertz::MHz(1), 8);
//! board.attach_spi(W25q::w25q32(), Pin::Xf);
//! assert_eq!(flash_id(board.peripherals())?[1..], [0xEF, 0x40, 0x16]);
//! # Ok::<(), Error>(())
//! ```

mod device;
mod spi;
mod stream;

use core::convert::Infallible;
use core::fmt;

use c2xx_pac::fields::sspcr;
use c2xx_pac::{Bus, Condition, Cycles, Hertz, Interrupt, Peripheral};
pub use device::SpiDevice;
pub use spi::{Spi, Word};
pub use stream::{Framing, Processor, Source, Stream, StreamConfig};

use crate::registers::{SDTR, SSPCR};
use crate::wake::{self, Event};

/// What went wrong in receiving.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// Words came faster than they were read, and some are lost.
    Overrun,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a word arrived while the receive FIFO was full")
    }
}

impl core::error::Error for Error {}

impl embedded_hal::spi::Error for Error {
    fn kind(&self) -> embedded_hal::spi::ErrorKind {
        embedded_hal::spi::ErrorKind::Overrun
    }
}

/// The synchronous serial port, not yet set up.
pub struct Ssp<B: Bus> {
    bus: B,
}

impl<B: Bus> Ssp<B> {
    /// One frame pulse of our own for each word, so words move only when we send.
    const MASTER: u16 = sspcr::TXM.mask() | sspcr::FSM.mask();

    pub(crate) fn new(bus: B) -> Self {
        Self { bus }
    }

    /// Byte-wide SPI, on a board whose glue passes 8 clocks a frame.
    #[track_caller]
    pub fn into_spi(self) -> Spi<B, u8> {
        Spi::new(Port::start(self.bus, Self::MASTER, format_args!("8-bit SPI")), Cycles::ZERO)
    }

    /// Word-wide SPI, on a board whose glue passes 16 clocks a frame.
    ///
    /// `rate` is that of the board's oscillator. In modes 0 and 2, SCK comes to rest half a clock
    /// after the port has the last bit, and no register shows when.
    #[track_caller]
    pub fn into_spi16(self, rate: Hertz) -> Spi<B, u16> {
        let clock = self.bus.clock().raw().div_ceil(rate.raw().max(1));
        let port = Port::start(self.bus, Self::MASTER, format_args!("16-bit SPI"));
        Spi::new(port, Cycles(clock.div_ceil(2).into()))
    }

    /// Framed words on the chip's own clock, half of CLKOUT1. The board ties CLKX to CLKR and FSX to FSR.
    #[track_caller]
    pub fn into_framed(self) -> Spi<B, u16> {
        let mode = Self::MASTER | sspcr::MCM.mask();
        Spi::new(Port::start(self.bus, mode, format_args!("framed words")), Cycles::ZERO)
    }

    /// As [`into_framed`](Self::into_framed), with each word coming straight back inside the chip (§9.7.1).
    #[track_caller]
    pub fn into_loopback(self) -> Spi<B, u16> {
        let mode = Self::MASTER | sspcr::MCM.mask() | sspcr::DLB.mask();
        Spi::new(Port::start(self.bus, mode, format_args!("loopback")), Cycles::ZERO)
    }

    /// Two independent streams of words, as a codec or another DSP has them.
    #[track_caller]
    pub fn into_stream(self, config: StreamConfig) -> Stream<B> {
        let mode = config.mode();
        Stream::new(Port::start(self.bus, mode, format_args!("a stream with SSPCR {mode:04X}h")))
    }
}

/// The running port, under both [`Spi`] and [`Stream`].
#[derive(Clone)]
struct Port<B> {
    bus: B,
    mode: u16,
}

impl<B: Bus> Port<B> {
    const ENABLED: u16 = sspcr::XRST.mask() | sspcr::RRST.mask();

    #[track_caller]
    fn start(mut bus: B, mode: u16, setting: fmt::Arguments<'_>) -> Self {
        bus.claim(Peripheral::Ssp, setting);
        let port = Self { bus, mode };
        port.reset(Self::ENABLED);
        port
    }

    /// Both writes carry the whole mode (§9.3.3).
    #[track_caller]
    fn reset(&self, halves: u16) {
        self.bus.write(SSPCR, self.mode | Self::ENABLED & !halves);
        self.bus.write(SSPCR, self.mode | Self::ENABLED);
    }

    #[inline]
    #[track_caller]
    fn status(&self) -> u16 {
        self.bus.check_claim();
        self.bus.read(SSPCR)
    }

    /// The status, if it shows a received word.
    #[track_caller]
    fn try_word(&self) -> nb::Result<u16, Infallible> {
        let status = self.status();
        if sspcr::RFNE.is_set(status) { Ok(status) } else { Err(nb::Error::WouldBlock) }
    }

    /// The status, once it shows a received word.
    #[inline]
    #[track_caller]
    fn await_word(&self) -> u16 {
        self.bus.wait(SSPCR, Condition::AnySet(sspcr::RFNE.mask()))
    }

    async fn await_word_async(&self) -> u16 {
        let arm = || wake::on_next(&self.bus, Interrupt::SspReceive, Event::WordReceived);
        let Ok(status) = wake::retry(&self.bus, Event::WordReceived, arm, || self.try_word()).await;
        status
    }

    #[inline]
    #[track_caller]
    fn push(&self, word: u16) {
        self.bus.check_claim();
        self.bus.write(SDTR, word);
    }

    #[inline]
    #[track_caller]
    fn pop(&self) -> u16 {
        self.bus.read(SDTR)
    }

    #[track_caller]
    fn stop(self) -> Ssp<B> {
        self.bus.write(SSPCR, 0);
        Ssp::new(self.bus)
    }
}

show_by_name!(Ssp);
