//! Devices on SPI.
//!
//! An [`SpiModel`] deals in words. Its [`SpiTarget`] deals with the bits, whether they come from the
//! synchronous port or from GPIO, and puts each word in the trace. For a chip that is a set of
//! numbered registers, [`registers`](super::registers) is shorter still.
//!
//! ```
//! use c2xx_bsp::parts::spi::{SpiInterface, SpiModel};
//! use c2xx_bsp::parts::{Context, Device};
//! use c2xx_bsp::prelude::*;
//! use embedded_hal::spi::SpiDevice;
//!
//! struct ShiftRegister(u8);
//!
//! impl Device for ShiftRegister {}
//!
//! impl SpiModel for ShiftRegister {
//!     type Word = u8;
//!
//!     fn spi(&mut self) -> SpiInterface {
//!         SpiInterface::new(&[MODE_0, MODE_3], Hertz::MHz(5))
//!     }
//!
//!     fn reply(&mut self, _: &mut Context<'_>) -> Option<u8> {
//!         Some(self.0)
//!     }
//!
//!     fn receive(&mut self, _: &mut Context<'_>, word: u8) {
//!         self.0 = word;
//!     }
//! }
//!
//! let board = C203Board::new();
//! board.attach_spi(ShiftRegister(7), "CS0");
//!
//! let mut words = [1, 2, 3];
//! board.spi_device(MODE_0, Hertz::MHz(1)).transfer_in_place(&mut words).unwrap();
//! assert_eq!(words, [7, 1, 2]);
//! ```
//!
//! # Diagnostics
//!
//! | Problem | Cause |
//! |---|---|
//! | [`SpiMode`](c2xx_sim::Problem::SpiMode) | SCK idles at the wrong level, or MOSI changes when it is sampled. The wrong phase shows only once MOSI changes. |
//! | [`ChipSelect`](c2xx_sim::Problem::ChipSelect) | CS rises within a word, or is still low when the test ends. |
//! | [`Timing`](c2xx_sim::Problem::Timing) | The mean SCK period of a transaction's first word, or a time of CS, is too short. |
//! | [`Caution`](c2xx_sim::Problem::Caution) | SCK runs while CS has been low since power-up, as the boards' latches are from reset. The device waits for CS to fall. |
//!
//! Output delays, the set-up and hold of MOSI, and three-wire, dual and quad modes are not modelled.

mod checks;
mod target;

use std::time::Duration;

use c2xx_sim::part::Context;
use c2xx_sim::{Bits, Hertz};
use embedded_hal::spi::{Mode, Polarity};

pub use target::SpiTarget;

use super::Device;

/// How a device behaves on SPI, word by word.
#[allow(unused_variables, reason = "the names document the defaults' arguments")]
pub trait SpiModel: Device {
    /// `u8` or `u16`. It need not be the controller's width.
    type Word: Word;

    /// Its modes and times. It is asked again whenever CS falls, so the answer may change.
    fn spi(&mut self) -> SpiInterface;

    /// CS has fallen. `mode` is the one of its modes that goes with the level of SCK.
    fn select(&mut self, cx: &mut Context<'_>, mode: Mode) {}

    /// What it will send in the next word; `None` lets MISO float.
    ///
    /// It is asked when CS falls and after each word. The next word may never come, so side effects
    /// of reading belong in [`receive`](Self::receive).
    fn reply(&mut self, cx: &mut Context<'_>) -> Option<Self::Word> {
        None
    }

    /// A word has come in, and the reply has gone out.
    fn receive(&mut self, cx: &mut Context<'_>, word: Self::Word);

    /// CS has risen. `stray` holds the bits of an unfinished word, if there was one.
    fn deselect(&mut self, cx: &mut Context<'_>, stray: Bits) {}
}

mod sealed {
    pub trait Word: Copy + Into<u32> {
        const BITS: u8;

        fn from_low_bits(value: u32) -> Self;
    }
}

/// The width of a device's words: `u8` or `u16`.
pub trait Word: sealed::Word {}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {}

        impl sealed::Word for $word {
            const BITS: u8 = <$word>::BITS as u8;

            #[inline]
            fn from_low_bits(value: u32) -> Self {
                value as Self
            }
        }
    )*};
}

words!(u8, u16);

/// What a device's data sheet says of its SPI pins. A time that is not given is not checked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub struct SpiInterface {
    /// Its mode if SCK idles low, and if it idles high; the same twice if it has only one.
    modes: [Mode; 2],
    max_clock: Hertz,
    select_set_up: Duration,
    select_hold: Duration,
    select_high: Duration,
    lsb_first: bool,
    partial_words: bool,
    select_may_stay_low: bool,
}

impl SpiInterface {
    /// A device that works in these `modes`, most significant bit first, up to `max_clock`.
    ///
    /// # Panics
    /// Unless there is one mode, or two of opposite polarity. A device can tell no others apart.
    #[track_caller]
    pub fn new(modes: &[Mode], max_clock: Hertz) -> Self {
        let modes = match *modes {
            [only] => [only; 2],
            [low, high] | [high, low]
                if (low.polarity, high.polarity) == (Polarity::IdleLow, Polarity::IdleHigh) =>
            {
                [low, high]
            }
            _ => panic!("an SPI device has one mode, or two of opposite polarity such as 0 and 3"),
        };
        Self {
            modes,
            max_clock,
            select_set_up: Duration::ZERO,
            select_hold: Duration::ZERO,
            select_high: Duration::ZERO,
            lsb_first: false,
            partial_words: false,
            select_may_stay_low: false,
        }
    }

    /// The least time from the fall of CS to the first edge of SCK.
    pub fn select_set_up(self, least: Duration) -> Self {
        Self { select_set_up: least, ..self }
    }

    /// The least time from the last sampling edge of SCK to the rise of CS.
    pub fn select_hold(self, least: Duration) -> Self {
        Self { select_hold: least, ..self }
    }

    /// The least time for which CS is high between transactions.
    pub fn select_high(self, least: Duration) -> Self {
        Self { select_high: least, ..self }
    }

    /// Words travel least significant bit first.
    pub fn lsb_first(self) -> Self {
        Self { lsb_first: true, ..self }
    }

    /// CS may rise after any bit.
    pub fn allow_partial_words(self) -> Self {
        Self { partial_words: true, ..self }
    }

    /// CS may be low from power-up, in which case the device listens at once, and may be left low.
    pub fn allow_select_tied_low(self) -> Self {
        Self { select_may_stay_low: true, ..self }
    }
}
