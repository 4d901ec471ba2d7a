//! What software must know about a TMS320C2xx, each fact stated once.
//!
//! - [`Variant`] describes a chip as data; [`C203`], [`C204`], [`F206`] and [`C209`] carry it in a type.
//! - [`Register`] names the mapped registers, and [`fields`] their bits. [`Pin`] names the pins.
//! - [`Bus`] is the only way software reaches a chip.
//!
//! Section numbers are those of TI's user's guide, SPRU127B.
//!
//! ```
//! use c2xx_pac::{Address, C203, C209, Chip, Register, fields::tcr};
//!
//! assert_eq!(C203::VARIANT.register_at(Address::Io(0xFFFC)), Some(Register::Wsgr));
//! assert_eq!(C209::VARIANT.register_at(Address::Io(0xFFFC)), Some(Register::Tcr));
//! assert_eq!(tcr::TRB.mask() | tcr::TDDR.encode(4), 0x0024);
//! ```

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;

mod address;
mod bus;
mod chip;
mod clock;
pub mod fields;
mod interrupt;
mod pin;
mod register;
mod space;

pub use address::Address;
#[doc(hidden)]
pub use bus::Peripheral;
pub use bus::{Bus, Condition, Shared};
pub use chip::{C20x, C203, C204, C209, Chip, F206, Model, Variant};
pub use clock::{ClockMode, Cycles, Hertz, IN_TIME, OUT_TIME, RESET_PULSE, RESET_SEQUENCE};
pub use fields::Field;
pub use interrupt::Interrupt;
pub use pin::Pin;
pub use register::Register;
pub use space::{Location, Space};
