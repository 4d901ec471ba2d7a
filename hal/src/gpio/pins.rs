use core::fmt;

use c2xx_pac::{Address, Bus, Condition};

use super::{PinState, digital};
use crate::registers::{ASPCR, IOSR, Registers};

/// A pin's place in IOSR or in one of the board's ports.
#[derive(Clone, Copy)]
pub(super) struct Bit {
    pub(super) address: Address,
    pub(super) mask: u16,
}

impl Bit {
    #[inline]
    #[track_caller]
    pub(super) fn read(self, bus: &impl Bus) -> bool {
        bus.test(self.address, self.mask)
    }

    /// Whether the pin shows this level within this many reads.
    #[track_caller]
    pub(super) fn reaches(self, bus: &impl Bus, high: bool, reads: u64) -> bool {
        let level =
            if high { Condition::AnySet(self.mask) } else { Condition::AllClear(self.mask) };
        bus.wait_at_most(self.address, level, reads).is_some()
    }

    pub(super) fn last_written(self, bus: &impl Bus) -> bool {
        bus.shadow(self.address) & self.mask != 0
    }

    pub(super) fn is_on_chip(self) -> bool {
        self.address == IOSR
    }
}

/// Any input: one of IO0-IO3, BIO, or a bit of an input buffer.
pub struct Input<B: Bus> {
    pub(super) bus: B,
    /// `None` is BIO, which no register shows.
    pub(super) bit: Option<Bit>,
}

impl<B: Bus> Input<B> {
    pub(super) fn new(bit: Bit, bus: B) -> Self {
        Self { bus, bit: Some(bit) }
    }

    pub(crate) fn bio(bus: B) -> Self {
        Self { bus, bit: None }
    }

    #[inline]
    #[track_caller]
    pub(crate) fn level(&self) -> bool {
        match self.bit {
            Some(bit) => bit.read(&self.bus),
            None => !self.bus.bio_is_low(),
        }
    }
}

/// Any push-pull output: one of IO0-IO3, XF, or a bit of an output latch.
pub struct Output<B: Bus> {
    bus: B,
    /// `None` is XF, which has instructions of its own.
    bit: Option<Bit>,
}

impl<B: Bus> Output<B> {
    pub(super) fn new(bit: Bit, bus: B) -> Self {
        Self { bus, bit: Some(bit) }
    }

    /// What a message calls it. The names of a port's nets are known only to the board.
    pub(crate) fn name(&self) -> impl fmt::Display {
        fmt::from_fn(|f| match self.bit {
            None => f.write_str("XF"),
            Some(bit) if bit.is_on_chip() => write!(f, "IO{}", bit.mask.trailing_zeros()),
            Some(bit) => write!(f, "bit {} of {}", bit.mask.trailing_zeros(), bit.address),
        })
    }

    pub(crate) fn xf(bus: B) -> Self {
        Self { bus, bit: None }
    }

    #[inline]
    #[track_caller]
    pub(crate) fn drive(&mut self, high: bool) {
        match self.bit {
            Some(bit) => self.bus.put(bit.address, bit.mask, high),
            None => self.bus.set_xf(high),
        }
    }

    #[track_caller]
    pub(crate) fn driven_level(&self) -> bool {
        match self.bit {
            Some(bit) => bit.last_written(&self.bus),
            None => self.bus.xf(),
        }
    }
}

/// Any open-drain pin: one of IO0-IO3, or a bit of an open-drain port.
///
/// Setting it low pulls the line down, setting it high lets go, and reading it reads the line.
pub struct OpenDrain<B: Bus> {
    pub(super) bus: B,
    pub(super) bit: Bit,
}

impl<B: Bus> OpenDrain<B> {
    pub(super) fn new(bit: Bit, bus: B) -> Self {
        Self { bus, bit }
    }

    pub(crate) fn bus(&self) -> &B {
        &self.bus
    }

    /// The bit that is 1 while the pin pulls: on the chip, that is its direction.
    fn pull(&self) -> Bit {
        if self.bit.is_on_chip() { Bit { address: ASPCR, ..self.bit } } else { self.bit }
    }

    #[inline]
    #[track_caller]
    pub(crate) fn level(&self) -> bool {
        self.bit.read(&self.bus)
    }

    /// Whether the line is high within this many reads.
    #[track_caller]
    pub(crate) fn rises_within(&self, reads: u64) -> bool {
        self.bit.reaches(&self.bus, true, reads)
    }

    #[inline]
    #[track_caller]
    pub(crate) fn drive(&mut self, high: bool) {
        let pull = self.pull();
        self.bus.put(pull.address, pull.mask, !high);
        if !high && self.bit.is_on_chip() {
            // The guide does not say which level a new output drives.
            self.bus.put(IOSR, self.bit.mask, false);
        }
    }

    pub(crate) fn driven_level(&self) -> bool {
        !self.pull().last_written(&self.bus)
    }
}

digital!(Input: input);
digital!(Output: output);
digital!(OpenDrain: input, output);
