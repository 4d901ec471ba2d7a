//! Rust firmware as the chip's bus master: it runs on the host, and each call costs what the
//! chip's instruction would.

mod access;
mod bus;
mod handlers;
mod instructions;
mod master;
mod reset;
mod shared;
mod waiting;

pub use bus::ChipBus;
pub(crate) use handlers::{boundary, idle_along};
pub use shared::Variable;
