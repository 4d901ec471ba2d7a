//! Parts on a 1-Wire bus, at standard speed.
//!
//! Write a [`OneWireModel`], which deals in the bytes of function commands. A [`OneWireTarget`] handles
//! reset and presence, the time slots and the ROM commands for it. Any number share a line.
//!
//! ```
//! use c2xx_bsp::parts::one_wire::{Next, OneWireModel, Rom};
//! use c2xx_bsp::parts::{Context, Device};
//! use c2xx_bsp::prelude::*;
//!
//! struct Counter(u8);
//!
//! impl Device for Counter {}
//!
//! impl OneWireModel for Counter {
//!     fn rom(&self) -> Rom {
//!         Rom::new(0x1D, 7)
//!     }
//!
//!     fn on_request(&mut self, _cx: &mut Context, request: &[u8]) -> Next {
//!         match request {
//!             [0xA5] => Next::Send(vec![self.0]),
//!             _ => Next::Unknown,
//!         }
//!     }
//! }
//!
//! let board = C203Board::new();
//! let counter = board.attach_one_wire(Counter(42), "OD0");
//! let mut bus = onewire::OneWire::new(board.open_drain("OD0"), false);
//! let device = onewire::Device { address: counter.with(|counter| counter.rom().bytes()) };
//! let mut count = [0];
//!
//! bus.reset_select_write_read(&mut board.delay(), &device, &[0xA5], &mut count).unwrap();
//!
//! assert_eq!(count, [42]);
//! ```

mod rom;
mod slots;
mod target;

use c2xx_sim::part::Context;

pub use rom::{Rom, crc8};
pub use target::OneWireTarget;

use super::Device;

/// What a device does once a ROM command has selected it. A [`OneWireTarget`] makes a part of it.
#[allow(unused_variables, reason = "the names document the defaults' arguments")]
pub trait OneWireModel: Device {
    /// Its address.
    fn rom(&self) -> Rom;

    /// A byte has arrived. `request` is all since it was selected, the function command first.
    fn on_request(&mut self, cx: &mut Context<'_>, request: &[u8]) -> Next;

    /// Its answer to a read slot that begins now, after [`Next::Status`].
    fn status(&mut self, cx: &mut Context<'_>) -> bool {
        true
    }

    /// Whether it takes part in an alarm search.
    fn is_alarmed(&self) -> bool {
        false
    }

    /// A reset pulse has ended. If the device was still receiving, `unfinished` is what it had got.
    fn on_reset(&mut self, cx: &mut Context<'_>, unfinished: &[u8]) {}

    /// The line has gone low, whoever is addressed. This matters to a device that draws power from it.
    fn on_line_low(&mut self, cx: &mut Context<'_>) {}
}

/// What a device does in the time slots that follow.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Next {
    /// Receives another byte of the request.
    Receive,
    /// Sends these bytes, and then nothing until a reset.
    Send(Vec<u8>),
    /// Sends these bytes, and then receives more of the request.
    SendThenReceive(Vec<u8>),
    /// Answers each slot with its [`status`](OneWireModel::status), until a reset.
    Status,
    /// Nothing until a reset.
    Done,
    /// The same, for a request that it does not know. That is reported, unless Skip ROM sent it to
    /// every device, in which case it is a caution.
    Unknown,
}
