//! Devices on I2C (NXP UM10204).
//!
//! An [`I2cModel`] deals in bytes. Its [`I2cTarget`] deals with the bits, holds the controller to
//! the specification's times, and leaves one line in the trace for each transaction. For a chip that
//! is a set of numbered registers, [`registers`](super::registers) is shorter still.
//!
//! ```
//! use c2xx_bsp::parts::i2c::{Ack, I2cInterface, I2cModel};
//! use c2xx_bsp::parts::{Context, Device};
//! use c2xx_bsp::prelude::*;
//! use embedded_hal::i2c::I2c;
//!
//! struct Latch(u8);
//!
//! impl Device for Latch {}
//!
//! impl I2cModel for Latch {
//!     fn i2c(&mut self) -> I2cInterface {
//!         I2cInterface::new(0x20)
//!     }
//!
//!     fn write(&mut self, _: &mut Context<'_>, byte: u8) -> Ack {
//!         self.0 = byte;
//!         Ack::Yes
//!     }
//!
//!     fn read(&mut self, _: &mut Context<'_>) -> u8 {
//!         self.0
//!     }
//! }
//!
//! let board = C203Board::new();
//! let latch = board.attach_i2c(Latch(0));
//!
//! board.i2c().write_read(0x20, &[0xA5], &mut [0; 2]).unwrap();
//!
//! assert_eq!(latch.with(|latch| latch.0), 0xA5);
//! assert!(board.trace().to_string().contains("20h write A5, 20h read A5 A5"));
//! ```
//!
//! Two parts that answer one address are a [`Caution`](c2xx_sim::Problem::Caution).
//! Rise times, spike filters, high-speed mode and a second controller are not modelled.

mod target;
mod timing;

use std::time::Duration;

use c2xx_sim::Hertz;
use c2xx_sim::part::Context;

pub use target::I2cTarget;

use super::Device;

/// How a device behaves on I2C, byte by byte.
#[allow(unused_variables, reason = "the names document the defaults' arguments")]
pub trait I2cModel: Device {
    /// Its address and speed. It is asked at every START, so the answer may change.
    fn i2c(&mut self) -> I2cInterface;

    /// It has been addressed, after a START or a repeated START. If it refuses, it hears no more
    /// until it is addressed again.
    fn start(&mut self, cx: &mut Context<'_>, request: Request) -> Ack {
        Ack::Yes
    }

    /// The controller has written a byte.
    fn write(&mut self, cx: &mut Context<'_>, byte: u8) -> Ack;

    /// The controller reads a byte. None is fetched ahead, so reading may have side effects.
    fn read(&mut self, cx: &mut Context<'_>) -> u8;

    /// For how long it holds SCL low. It is asked after every acknowledge, before any
    /// [`read`](Self::read) that follows.
    fn stretch(&mut self, cx: &mut Context<'_>) -> Duration {
        Duration::ZERO
    }

    /// The message whose [`start`](Self::start) it acknowledged is over.
    fn end(&mut self, cx: &mut Context<'_>, end: End) {}
}

/// Whether a byte is acknowledged.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ack {
    /// SDA is pulled low.
    Yes,
    /// SDA is left high: a NACK.
    No,
}

impl From<bool> for Ack {
    fn from(acknowledged: bool) -> Self {
        if acknowledged { Self::Yes } else { Self::No }
    }
}

/// What the controller asks for after a START.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// The address, without the read/write bit.
    pub address: u16,
    /// Whether the controller is to read.
    pub is_read: bool,
}

/// How a message ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// With a STOP.
    Stop,
    /// With a repeated START, for this device or another.
    RepeatedStart,
    /// With either of them in the middle of a byte.
    Abort,
}

/// The addresses at which a device answers, and how fast it may be clocked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub struct I2cInterface {
    address: u16,
    ten_bit: bool,
    ignored_bits: u16,
    general_call: bool,
    max_clock: Hertz,
}

impl I2cInterface {
    /// A device with a 7-bit `address`, for up to 400 kHz.
    ///
    /// # Panics
    /// If the address has more bits.
    #[track_caller]
    pub fn new(address: u8) -> Self {
        assert!(
            address < 0x80,
            "{address:02X}h is no 7-bit I2C address; without the read/write bit it is {:02X}h",
            address >> 1
        );
        Self { ten_bit: false, ..Self::ten_bit(address.into()) }
    }

    /// A device with a 10-bit `address`, for up to 400 kHz.
    ///
    /// # Panics
    /// If the address has more bits.
    #[track_caller]
    pub fn ten_bit(address: u16) -> Self {
        assert!(address < 0x400, "{address:X}h is no 10-bit I2C address; the last is 3FFh");
        let max_clock = Hertz::kHz(400);
        Self { address, ten_bit: true, ignored_bits: 0, general_call: false, max_clock }
    }

    /// It answers whatever the address bits under `mask` are, as an EEPROM with several blocks does.
    pub fn ignoring(self, mask: u16) -> Self {
        Self { ignored_bits: mask, ..self }
    }

    /// It also takes writes to address 0.
    pub fn general_call(self) -> Self {
        Self { general_call: true, ..self }
    }

    /// Its top rate, which also selects the other times: those of Standard-mode up to 100 kHz, of
    /// Fast-mode up to 400 kHz, and of Fast-mode Plus above that.
    pub fn max_clock(self, max_clock: Hertz) -> Self {
        Self { max_clock, ..self }
    }

    /// Whether `address` agrees with ours in the bits under `mask`.
    fn matches(&self, address: u16, mask: u16) -> bool {
        (address ^ self.address) & mask & !self.ignored_bits == 0
    }
}

impl From<u8> for I2cInterface {
    #[track_caller]
    fn from(address: u8) -> Self {
        Self::new(address)
    }
}
