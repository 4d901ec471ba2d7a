//! The registers, and the data sheet's rules for reaching them.

use std::collections::BTreeMap;

use super::access::Cursor;
use crate::i2c::I2cInterface;
use crate::spi::SpiInterface;
use crate::transcript::Transcript;

/// When a burst moves on to the next address.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Increment {
    /// After each register.
    #[default]
    Always,
    /// It stays, as in a TMP102 or an INA219.
    Never,
    /// If the top bit of the address is set, which is bit 7 on I2C and bit 6 on SPI, as in a LIS3DH.
    OnFlag,
    /// Only in reads. Each value written comes with an address of its own, as in a BME280.
    OnRead,
}

#[derive(Debug, Clone)]
pub(super) struct Register {
    pub(super) name: &'static str,
    pub(super) width: u8,
    pub(super) writable: bool,
    pub(super) value: u32,
    reset: u32,
}

/// Registers with names, widths and reset values. See the [module](super) for an example.
#[derive(Debug, Clone)]
#[must_use]
pub struct RegisterMap {
    pub(super) table: BTreeMap<u16, Register>,
    pub(super) i2c: Option<I2cInterface>,
    pub(super) spi: Option<SpiInterface>,
    pub(super) increment: Increment,
    pub(super) little_endian: bool,
    pub(super) wide_addresses: bool,
    pub(super) spi_flags_writes: bool,
    pub(super) spi_dummy_bytes: u8,
    pub(super) last: Option<u16>,
    pub(super) cursor: Cursor,
    /// Of SPI only, for the I2C target keeps its own.
    pub(super) transcript: Transcript,
    width: u8,
}

/// Describing the chip.
impl RegisterMap {
    /// No registers, on no bus.
    pub fn new() -> Self {
        Self {
            table: BTreeMap::new(),
            i2c: None,
            spi: None,
            increment: Increment::Always,
            little_endian: false,
            wide_addresses: false,
            spi_flags_writes: false,
            spi_dummy_bytes: 0,
            last: None,
            cursor: Cursor::default(),
            transcript: Transcript::default(),
            width: 1,
        }
    }

    /// It can be attached to I2C. Give a 7-bit address, or an [`I2cInterface`].
    #[track_caller]
    pub fn on_i2c(self, interface: impl Into<I2cInterface>) -> Self {
        Self { i2c: Some(interface.into()), ..self }
    }

    /// It can be attached to SPI.
    pub fn on_spi(self, interface: SpiInterface) -> Self {
        Self { spi: Some(interface), ..self }
    }

    /// Adds a register that the controller may read and write.
    ///
    /// # Panics
    /// If there is one at `address` already, or `reset` does not fit its [`width`](Self::width).
    #[track_caller]
    pub fn read_write(self, address: u16, name: &'static str, reset: u32) -> Self {
        self.add(address, name, reset, true)
    }

    /// Adds one that it may only read, with the same panics.
    #[track_caller]
    pub fn read_only(self, address: u16, name: &'static str, reset: u32) -> Self {
        self.add(address, name, reset, false)
    }

    /// The registers added from here on have this many `bytes` at their one address, rather than 1.
    /// A register of no bytes is a command: writing its address writes it.
    ///
    /// # Panics
    /// If that is more than 4.
    #[track_caller]
    pub fn width(self, bytes: u8) -> Self {
        assert!(bytes <= 4, "a register has at most 4 bytes, not {bytes}");
        Self { width: bytes, ..self }
    }

    /// The bytes of a register travel lowest first.
    pub fn little_endian(self) -> Self {
        Self { little_endian: true, ..self }
    }

    /// Addresses take two bytes, highest first.
    pub fn wide_addresses(self) -> Self {
        Self { wide_addresses: true, ..self }
    }

    /// Says when a burst moves on.
    pub fn increment(self, increment: Increment) -> Self {
        Self { increment, ..self }
    }

    /// A burst that moves on from the address `last` goes to address 0, as in a DS3231.
    pub fn wrap_after(self, last: u16) -> Self {
        Self { last: Some(last), ..self }
    }

    /// On SPI, the first bit is set for a write rather than for a read.
    pub fn spi_flags_writes(self) -> Self {
        Self { spi_flags_writes: true, ..self }
    }

    /// On SPI, this many bytes pass between the address and the data of a read.
    pub fn spi_dummy_bytes(self, count: u8) -> Self {
        Self { spi_dummy_bytes: count, ..self }
    }

    #[track_caller]
    fn add(mut self, address: u16, name: &'static str, reset: u32, writable: bool) -> Self {
        let register = Register { name, width: self.width, writable, value: 0, reset };
        if let Some(other) = self.table.insert(address, register) {
            panic!("{} and {name} are both at {address:02X}h", other.name);
        }
        self.set(address, reset);
        self
    }
}

/// Looking at the registers and changing them, as the chip itself or the test does.
impl RegisterMap {
    /// The value of the register at `address`.
    ///
    /// # Panics
    /// If there is none.
    #[track_caller]
    pub fn get(&self, address: u16) -> u32 {
        let Some(register) = self.table.get(&address) else { no_register(address) };
        register.value
    }

    /// Changes the register at `address`, even a read-only one.
    ///
    /// # Panics
    /// If there is none, or `value` does not fit it.
    #[track_caller]
    pub fn set(&mut self, address: u16, value: u32) {
        let Some(register) = self.table.get_mut(&address) else { no_register(address) };
        let bits = 8 * u32::from(register.width);
        let name = register.name;
        assert!(
            value.unbounded_shr(bits) == 0,
            "{value:X}h does not fit the {bits} bits of {name}"
        );
        register.value = value;
    }

    /// Changes the registers from `address` on, one for each of `bytes`.
    ///
    /// # Panics
    /// If one of them does not exist.
    #[track_caller]
    pub fn set_bytes(&mut self, address: u16, bytes: &[u8]) {
        for (offset, &byte) in (0..=u16::MAX).zip(bytes) {
            self.set(address.wrapping_add(offset), byte.into());
        }
    }

    /// Gives every register its reset value.
    pub fn reset(&mut self) {
        self.table.values_mut().for_each(|register| register.value = register.reset);
    }
}

impl Default for RegisterMap {
    fn default() -> Self {
        Self::new()
    }
}

#[track_caller]
fn no_register(address: u16) -> ! {
    panic!("the map has no register at {address:02X}h")
}
