//! An I2C controller, bit-banged on any two open-drain pins. It expects to be the only one.
//!
//! ```
//! use c2xx_hal::i2c::{Error, I2c, Speed};
//! use c2xx_hal::{Bus, Peripherals};
//! use embedded_hal::i2c::I2c as _;
//!
//! fn chip_id(p: Peripherals<impl Bus>) -> Result<u8, Error> {
//!     let mut i2c = I2c::new(p.io0.into_open_drain(), p.io1.into_open_drain(), Speed::Fast);
//!     let mut id = [0];
//!     i2c.write_read(0x76, &[0xD0], &mut id)?;
//!     Ok(id[0])
//! }
//!
//! let board = c2xx_bsp::C203Board::new();
//! board.connect("SCL", "IO0");
//! board.connect("SDA", "IO1");
//! board.attach_i2c(c2xx_bsp::parts::Bme280::new());
//! board.run_for(c2xx_bsp::millis(2));
//! assert_eq!(chip_id(board.peripherals()), Ok(0x60));
//! ```

mod lines;
/// The generic board's controller takes the same steps.
#[doc(hidden)]
pub mod steps;

use core::marker::PhantomData;
use core::time::Duration;
use core::{fmt, iter, mem};

use c2xx_pac::{Bus, Hertz};
use embedded_hal::i2c::{
    ErrorKind, ErrorType, NoAcknowledgeSource, Operation, SevenBitAddress, TenBitAddress,
};
use lines::Lines;
pub use steps::Address;
use steps::{Lent, Steps};

use crate::gpio::OpenDrain;
use crate::wake;

/// The top rate of SCL. Wait states on the pins' port make it slower, never faster.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Speed {
    /// 100 kHz.
    Standard,
    /// 400 kHz.
    Fast,
}

impl Speed {
    /// That rate.
    pub const fn rate(self) -> Hertz {
        match self {
            Self::Standard => Hertz::kHz(100),
            Self::Fast => Hertz::kHz(400),
        }
    }
}

/// What went wrong in a transaction. Both lines are released afterwards.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// No target answered to the address.
    AddressNack,
    /// The target refused a byte.
    DataNack,
    /// SDA was low while we sent a 1.
    ArbitrationLoss,
    /// SCL was held low for longer than the time-out.
    Timeout,
    /// SDA stayed low through nine clocks.
    BusStuck,
    /// The address has too many bits. Nothing was sent.
    InvalidAddress(u16),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AddressNack => f.write_str("no target acknowledged the address"),
            Self::DataNack => f.write_str("the target did not acknowledge a byte"),
            Self::ArbitrationLoss => f.write_str("SDA was low while the controller sent a 1"),
            Self::Timeout => f.write_str("SCL was held low for longer than the time-out"),
            Self::BusStuck => f.write_str("SDA stayed low through nine clocks"),
            Self::InvalidAddress(address) => write!(
                f,
                "the address {address:02X}h has too many bits; give it without the read/write bit"
            ),
        }
    }
}

impl core::error::Error for Error {}

impl embedded_hal::i2c::Error for Error {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::AddressNack => ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address),
            Self::DataNack => ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data),
            Self::ArbitrationLoss => ErrorKind::ArbitrationLoss,
            Self::BusStuck => ErrorKind::Bus,
            Self::Timeout | Self::InvalidAddress(_) => ErrorKind::Other,
        }
    }
}

/// An I2C controller.
///
/// The width of addresses is in the type, so that a literal address needs no suffix.
pub struct I2c<B: Bus, A = SevenBitAddress> {
    lines: Lines<B>,
    address: PhantomData<A>,
}

impl<B: Bus> I2c<B> {
    /// A controller that lets a target stretch the clock for 100 ms. Both lines need pull-ups.
    #[track_caller]
    pub fn new(scl: OpenDrain<B>, sda: OpenDrain<B>, speed: Speed) -> Self {
        Self { lines: Lines::new(scl, sda, speed), address: PhantomData }
    }

    /// The same controller, for 10-bit addresses.
    pub fn into_ten_bit(self) -> I2c<B, TenBitAddress> {
        I2c { lines: self.lines, address: PhantomData }
    }
}

impl<B: Bus> I2c<B, TenBitAddress> {
    /// The same controller, for 7-bit addresses.
    pub fn into_seven_bit(self) -> I2c<B> {
        I2c { lines: self.lines, address: PhantomData }
    }
}

impl<B: Bus, A: Address> I2c<B, A> {
    /// Sets how long a target may at least stretch the clock. Wait states make it longer.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.lines.timeout = timeout;
        self
    }

    /// Clocks until a target that was cut off lets go of SDA, then sends STOP.
    ///
    /// A transaction does this by itself when it finds SDA low, or the last one unfinished.
    ///
    /// # Errors
    /// [`Error::BusStuck`] if SDA stays low, and [`Error::Timeout`] if SCL does.
    #[track_caller]
    pub fn recover(&mut self) -> Result<(), Error> {
        self.lines.recover()
    }

    /// Gives SCL and SDA back.
    pub fn free(self) -> (OpenDrain<B>, OpenDrain<B>) {
        self.lines.free()
    }

    /// Carries out a transaction whose first write begins with the bytes of `lead_in`.
    #[track_caller]
    pub(crate) fn run<'a>(
        &mut self,
        address: A,
        lead_in: impl Iterator<Item = u8>,
        operations: impl IntoIterator<Item = Operation<'a>>,
    ) -> Result<(), Error> {
        let mut steps = Steps::new(address, lead_in, operations.into_iter())?;
        while let Some(step) = steps.next_step() {
            self.lines.begin(step);
            let outcome = self.lines.finish(step);
            steps.note(outcome);
        }
        steps.result()
    }
}

impl<B: Bus, A: Address> ErrorType for I2c<B, A> {
    type Error = Error;
}

impl<B: Bus, A: Address> embedded_hal::i2c::I2c<A> for I2c<B, A> {
    #[track_caller]
    fn transaction(&mut self, address: A, operations: &mut [Operation<'_>]) -> Result<(), Error> {
        self.run(address, iter::empty(), Lent(operations.iter_mut()))
    }

    // The trait provides these three, but a failure would then name its line and not the driver's.

    #[track_caller]
    fn read(&mut self, address: A, read: &mut [u8]) -> Result<(), Error> {
        self.transaction(address, &mut [Operation::Read(read)])
    }

    #[track_caller]
    fn write(&mut self, address: A, write: &[u8]) -> Result<(), Error> {
        self.transaction(address, &mut [Operation::Write(write)])
    }

    #[track_caller]
    fn write_read(&mut self, address: A, write: &[u8], read: &mut [u8]) -> Result<(), Error> {
        self.transaction(address, &mut [Operation::Write(write), Operation::Read(read)])
    }
}

/// Ends a transaction whose future is dropped.
struct Unfinished<'a, B: Bus>(&'a mut Lines<B>);

impl<B: Bus> Drop for Unfinished<'_, B> {
    fn drop(&mut self) {
        self.0.abandon();
    }
}

/// Bits are too short to sleep through, so other tasks run between bytes, and while a target
/// stretches the clock there. Dropping a future sends a STOP, or if a target holds SCL leaves that
/// to the next transaction.
impl<B: Bus, A: Address> embedded_hal_async::i2c::I2c<A> for I2c<B, A> {
    async fn transaction(
        &mut self,
        address: A,
        operations: &mut [Operation<'_>],
    ) -> Result<(), Error> {
        let mut steps = Steps::new(address, iter::empty(), Lent(operations.iter_mut()))?;
        let lines = Unfinished(&mut self.lines);
        while let Some(step) = steps.next_step() {
            wake::yield_now().await;
            lines.0.begin(step);
            let stretch = lines.0.await_scl_async().await;
            steps.note(stretch.and_then(|()| lines.0.finish(step)));
        }
        mem::forget(lines);
        steps.result()
    }
}

show_by_name!([A] I2c<B, A>);
