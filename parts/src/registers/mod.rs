//! Chips that are a set of numbered registers, on I2C, SPI or both.
//!
//! A [`RegisterMap`] is a device as it stands:
//!
//! ```
//! use c2xx_bsp::parts::registers::RegisterMap;
//! use c2xx_bsp::prelude::*;
//! use embedded_hal::i2c::I2c;
//!
//! let map = RegisterMap::new().on_i2c(0x48).width(2).read_only(0x00, "TEMP", 0);
//! let board = C203Board::new();
//! let sensor = board.attach_i2c(map.read_write(0x01, "CONFIG", 0x60A0));
//! sensor.with(|map| map.set(0x00, 0x1900));
//!
//! let mut reply = [0; 2];
//! board.i2c().write_read(0x48, &[0x00], &mut reply).unwrap();
//! assert_eq!(reply, [0x19, 0x00]);
//! ```
//!
//! To give it behaviour, keep it in a type of your own and implement [`RegisterModel`].
//!
//! On I2C the first byte written names a register. On SPI the first byte of a transaction holds
//! seven bits of its address, and bit 7 is set for a read. On either bus the trace has a note for
//! each transaction, such as `write 8F, read 33`.
//!
//! Writing a read-only register is a [`Protocol`](c2xx_sim::Problem::Protocol) problem, and so is
//! writing or asking for one that does not exist. A read that runs on into a gap gets zeros and a
//! [`Caution`](c2xx_sim::Problem::Caution).

mod access;
mod map;

use c2xx_sim::part::Context;

pub use map::{Increment, RegisterMap};

use super::Device;

/// A device with a [`RegisterMap`]. That makes it an [`I2cModel`](super::i2c::I2cModel) and an
/// [`SpiModel`](super::spi::SpiModel).
#[allow(unused_variables, reason = "the names document the defaults' arguments")]
pub trait RegisterModel: Device {
    /// Its registers.
    fn registers(&mut self) -> &mut RegisterMap;

    /// Bring the register at `address` up to date, for it is about to be read. SPI fetches ahead,
    /// so the read may never come.
    fn before_read(&mut self, cx: &mut Context<'_>, address: u16) {}

    /// The register at `address` has been read. Clear flags and pop FIFOs here.
    fn after_read(&mut self, cx: &mut Context<'_>, address: u16) {}

    /// The controller writes `value` to the register at `address`, which still holds its old one.
    /// Return what it is to hold: keep read-only bits here, and clear the flags that a write clears.
    fn before_write(&mut self, cx: &mut Context<'_>, address: u16, value: u32) -> u32 {
        value
    }

    /// The controller has written `value`, and the register at `address` now holds what
    /// [`before_write`](Self::before_write) made of it.
    fn after_write(&mut self, cx: &mut Context<'_>, address: u16, value: u32) {}

    /// A burst is over: there was a STOP or a repeated START, or CS rose.
    fn after_burst(&mut self, cx: &mut Context<'_>) {}
}

impl Device for RegisterMap {
    fn name(&self) -> &str {
        "registers"
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        self.reset();
    }
}

impl RegisterModel for RegisterMap {
    fn registers(&mut self) -> &mut RegisterMap {
        self
    }
}
