//! A serial port, and its two halves.

mod config;
mod controller;
mod port;
mod traits;

use std::marker::PhantomData;
use std::time::Duration;

use c2xx_emu::Framing;
use c2xx_pac::Cycles;

pub use config::SerialConfig;
pub(super) use controller::UartController;

use config::Buffers;
use controller::Settings;
use port::Port;

use super::controller::Controller;
use super::cpu::{CLOCK, blocking};

mod sealed {
    pub trait Sealed: Copy + Into<u16> {
        fn from_low_bits(word: u16) -> Self;
    }

    impl Sealed for u8 {
        fn from_low_bits(word: u16) -> Self {
            word as u8
        }
    }

    impl Sealed for u16 {
        fn from_low_bits(word: u16) -> Self {
            word
        }
    }
}

/// What a frame carries: a `u8`, or a `u16` for nine data bits.
pub trait SerialWord: sealed::Sealed {}

impl SerialWord for u8 {}
impl SerialWord for u16 {}

/// A serial port, blocking, `nb` or async.
///
/// Like the simplest UART it holds one frame each way, beside those on the lines, until it is given
/// [buffers](Self::into_buffered). Ports on the same nets share the hardware, which has the settings of
/// the one that was used last.
#[derive(Debug)]
pub struct Serial<W = u8> {
    port: Port,
    word: PhantomData<W>,
}

/// The half of a [`Serial`] that sends.
#[derive(Debug)]
pub struct Tx<W = u8> {
    port: Port,
    word: PhantomData<W>,
}

/// The half of a [`Serial`] that receives.
#[derive(Debug)]
pub struct Rx<W = u8> {
    port: Port,
    word: PhantomData<W>,
}

impl Serial {
    #[track_caller]
    pub(super) fn new(
        controller: Controller<UartController>,
        framing: Framing,
        buffers: Buffers,
    ) -> Self {
        Self::start(Port { controller, settings: Settings { framing, buffers } })
    }

    /// The same port with `u16` words, which has only the `nb` traits. That is how to reach a ninth data bit.
    pub fn into_nine_bit(self) -> Serial<u16> {
        Serial { port: self.port, word: PhantomData }
    }
}

impl<W: SerialWord> Serial<W> {
    #[track_caller]
    fn start(port: Port) -> Self {
        port.controller.part.with(|uart, cx| uart.configure(cx, port.settings));
        Self { port, word: PhantomData }
    }

    /// The same port with other [buffers](SerialConfig::buffers), spelt as on a C2xx.
    ///
    /// # Panics
    /// If either size is 0.
    #[must_use]
    #[track_caller]
    pub fn into_buffered<const RX: usize, const TX: usize>(mut self) -> Self {
        self.port.settings.buffers = Buffers::new(RX, TX);
        Self::start(self.port)
    }

    /// Its halves, for two tasks.
    pub fn split(self) -> (Tx<W>, Rx<W>) {
        (
            Tx { port: self.port.clone(), word: PhantomData },
            Rx { port: self.port, word: PhantomData },
        )
    }

    /// Holds the line low for `duration` after all that is queued, and returns when that is over.
    #[track_caller]
    pub fn send_break(&mut self, duration: Duration) {
        blocking(|manner| self.port.send_break(manner, Cycles::covering(duration, CLOCK)));
    }
}

impl<W: SerialWord> Tx<W> {
    /// As [`Serial::send_break`].
    #[track_caller]
    pub fn send_break(&mut self, duration: Duration) {
        blocking(|manner| self.port.send_break(manner, Cycles::covering(duration, CLOCK)));
    }
}
