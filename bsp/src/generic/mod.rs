//! A board that stands for any microcontroller, and its drivers.
//!
//! It has the nets, parts, faults and traces of the C2xx boards, but no registers. Its controllers do
//! just what the traits say, on any nets and at any rate, and its trace has a line for each transaction.
//!
//! ```
//! use c2xx_bsp::{parts::Bme280, prelude::*};
//! use embedded_hal::i2c::I2c;
//!
//! let board = GenericBoard::new();
//! board.attach_i2c(Bme280::new());
//! board.run_for(millis(2));
//!
//! board.i2c().write_read(0x76, &[0xD0], &mut [0])?;
//!
//! assert_eq!(board.trace().without_times().to_string(), "i2c 76h write D0, read 60\n");
//! # Ok::<(), c2xx_bsp::hal::i2c::Error>(())
//! ```
//!
//! A cycle is a nanosecond. [`GenericBoard::set_pin_cost`] and [`GenericBoard::set_bus_cost`] say what calls take.
//!
//! # Polling
//!
//! A loop that keeps getting the same answers is made gradually slower, though never past the next event. So
//! a loop that waits ends when it should, and one that would never end soon uses up the time budget.
//!
//! But a loop that counts its turns to time out sees fewer of them than on hardware. For that,
//! [`set_skip_ahead(false)`](crate::Bench::set_skip_ahead) keeps every turn at its true length. The manual's
//! page on the generic board has the figures.

mod adc;
mod board;
mod controller;
mod cpu;
mod delay;
#[cfg(feature = "embedded-hal-02")]
mod eh02;
mod gpio;
mod i2c;
mod pin;
mod pwm;
mod serial;
mod spi;
mod summary;
mod transaction;

pub use adc::AnalogInput;
pub use board::GenericBoard;
pub(crate) use cpu::GenericMcu;
pub use delay::{CountDown, Delay};
#[cfg(feature = "embedded-hal-02")]
pub use eh02::Adc;
pub use gpio::{Input, OpenDrain, Output};
pub use i2c::I2c;
pub use pwm::Pwm;
pub use serial::{Rx, Serial, SerialConfig, SerialWord, Tx};
pub use spi::{Spi, SpiDevice, SpiWord};
