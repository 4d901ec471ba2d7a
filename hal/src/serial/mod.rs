//! The asynchronous serial port (chapter 10).
//!
//! ```
//! use c2xx_hal::serial::{Asp, Baud, BaudError};
//! use core::fmt::Write;
//!
//! fn greet(asp: Asp<impl c2xx_hal::Bus>) -> Result<(), BaudError> {
//!     let mut serial = asp.into_serial(Baud(9600))?;
//!     writeln!(serial, "hello").ok();
//!     Ok(())
//! }
//!
//! let board = c2xx_bsp::C203Board::new();
//! greet(board.peripherals().asp)?;
//! assert_eq!(board.terminal().read_line(c2xx_bsp::millis(10)), "hello");
//! # Ok::<(), BaudError>(())
//! ```

mod buffered;
mod config;
mod halves;
mod traits;

use core::fmt;
use core::time::Duration;

pub use buffered::{BufferedRx, BufferedSerial, BufferedTx};
use c2xx_pac::fields::{aspcr, iosr};
use c2xx_pac::{Bus, Condition, Peripheral};
pub use config::{Baud, BaudError, Config, StopBits};
pub use halves::{Rx, Tx};

use crate::registers::{ADTR, ASPCR, BRD, IOSR, Registers};

/// What went wrong in receiving. Of several at once, the first listed is reported first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The line was held low.
    Break,
    /// A stop bit was low. The byte is dropped.
    Framing,
    /// Bytes came faster than they were read, and some are lost. The next one read is good.
    Overrun,
    /// A parity bit was wrong, and the byte is dropped. The C2xx's own port has no parity.
    Parity,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Break => "the sender held the line low",
            Self::Framing => "a stop bit was low",
            Self::Parity => "a parity bit was wrong",
            Self::Overrun => "a byte arrived before an earlier one was read",
        })
    }
}

impl core::error::Error for Error {}

/// The asynchronous serial port, not yet set up.
pub struct Asp<B: Bus> {
    bus: B,
}

impl<B: Bus> Asp<B> {
    /// The bits of ASPCR that are not the pins'.
    const CONTROLS: u16 = aspcr::URST.mask()
        | aspcr::TIM.mask()
        | aspcr::RIM.mask()
        | aspcr::STB.mask()
        | aspcr::CAD.mask()
        | aspcr::SETBRK.mask();

    pub(crate) fn new(bus: B) -> Self {
        Self { bus }
    }

    /// Starts the port.
    ///
    /// # Errors
    /// If the clock cannot make the rate, which [`Config::actual_baud`] tells beforehand.
    #[track_caller]
    pub fn into_serial(mut self, config: impl Into<Config>) -> Result<Serial<B>, BaudError> {
        let config = config.into();
        let divisor = config.divisor(self.bus.clock())?;
        let stop_bits = if config.stop_bits == StopBits::Two { " with two stop bits" } else { "" };
        self.bus.claim(Peripheral::Asp, format_args!("{}{stop_bits}", config.baud));
        self.restart(divisor, aspcr::STB.when(config.stop_bits == StopBits::Two));
        Ok(Serial::new(self.bus))
    }

    /// Waits for an `A` or `a`, which it consumes, and starts the port at the sender's rate (§10.3.4).
    #[track_caller]
    pub fn into_auto_baud(mut self, stop_bits: StopBits) -> Serial<B> {
        self.bus.claim(Peripheral::Asp, format_args!("the sender's rate"));
        self.restart(1, aspcr::STB.when(stop_bits == StopBits::Two) | aspcr::CAD.mask());
        self.bus.wait(IOSR, Condition::AnySet(iosr::ADC.mask()));
        self.bus.read(ADTR);
        // The other order would arm detection again.
        self.bus.put(ASPCR, aspcr::CAD.mask(), false);
        self.bus.acknowledge(IOSR, iosr::ADC.mask());
        Serial::new(self.bus)
    }

    #[track_caller]
    fn restart(&self, divisor: u16, controls: u16) {
        self.bus.write_shadowed(ASPCR, Self::CONTROLS, controls, 0);
        self.bus.write(BRD, divisor);
        // The guide does not say that a port reset drops an old byte or its flags.
        self.bus.read(ADTR);
        self.bus.acknowledge(IOSR, iosr::ADC.mask() | iosr::ERRORS);
        self.bus.put(ASPCR, aspcr::URST.mask(), true);
    }
}

/// A running serial port. The hardware holds one received byte; read it before the next ends.
pub struct Serial<B: Bus> {
    tx: Tx<B>,
    rx: Rx<B>,
}

impl<B: Bus> Serial<B> {
    fn new(bus: B) -> Self {
        Self { tx: Tx::new(bus.clone()), rx: Rx::new(bus) }
    }

    /// The rate in use, as BRD has it.
    #[track_caller]
    pub fn baud(&self) -> Baud {
        Baud::of(self.rx.bus.clock(), self.rx.bus.read(BRD))
    }

    /// See [`Tx::send_break`].
    #[track_caller]
    pub fn send_break(&mut self, duration: Duration) {
        self.tx.send_break(duration);
    }

    /// Lets the port's interrupt fill and drain queues of `RX` and `TX` bytes. It enables interrupts.
    #[track_caller]
    pub fn into_buffered<const RX: usize, const TX: usize>(self) -> BufferedSerial<B, RX, TX> {
        BufferedSerial::start(self)
    }

    /// The two directions, for separate owners.
    pub fn split(self) -> (Tx<B>, Rx<B>) {
        (self.tx, self.rx)
    }

    /// Undoes [`split`](Self::split).
    pub fn join(tx: Tx<B>, rx: Rx<B>) -> Self {
        Self { tx, rx }
    }

    /// Waits for the last bit to leave, and gives the port back. IO0-IO3 keep working.
    #[track_caller]
    pub fn free(mut self) -> Asp<B> {
        self.tx.drain();
        self.rx.bus.put(ASPCR, aspcr::TIM.mask() | aspcr::RIM.mask(), false);
        Asp::new(self.rx.bus)
    }
}

show_by_name!(Asp, Serial);
