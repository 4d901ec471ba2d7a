use core::fmt;
use core::task::Waker;

use crate::{Address, Chip, Cycles, Hertz, Interrupt};

/// What a wait looks for in a word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Condition {
    /// At least one of these bits is 1.
    AnySet(u16),
    /// All of these bits are 0.
    AllClear(u16),
}

impl Condition {
    /// The bits that it looks at.
    #[inline]
    pub const fn mask(self) -> u16 {
        match self {
            Self::AnySet(mask) | Self::AllClear(mask) => mask,
        }
    }

    /// Whether `word` ends the wait.
    #[inline]
    pub const fn holds(self, word: u16) -> bool {
        match self {
            Self::AnySet(mask) => word & mask != 0,
            Self::AllClear(mask) => word & mask == 0,
        }
    }
}

/// What a driver can [claim](Bus::claim).
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Peripheral {
    Asp,
    Ssp,
    Timer,
}

/// A variable that a handler and the code it interrupts can both reach. Clones refer to one value.
pub trait Shared<T>: Clone + Send + Sync + 'static {
    /// Runs `action` on the value. No handler starts meanwhile; one that falls due starts after
    /// the next bus access. Takes no time of its own.
    ///
    /// # Panics
    /// If `action` locks the same variable again.
    fn lock<R>(&self, action: impl FnOnce(&mut T) -> R) -> R;
}

/// The only way software reaches a chip. Clones reach the same chip.
///
/// # For callers
///
/// Each method stands for the instruction named in its description and takes that instruction's
/// time. Rust code between two calls takes none, so a loop must make a call to let time pass.
/// Handlers run at the end of a call, never between two.
///
/// Mark wrappers `#[track_caller]`: a failure then names the line of the driver, not of the wrapper.
///
/// # For implementers
///
/// The waits are provided as literal polling loops. A faster version must end on the same cycle
/// and make the same accesses.
///
/// Anyone may implement this, say for a debug probe. A method that a later release adds will have a default.
pub trait Bus: Clone + Send + Sync + 'static {
    /// The chip at the other end.
    type Chip: Chip;

    /// This chip's counterpart of a `static`. A real `static` would be shared by every chip in the process.
    type Shared<T: Send + 'static>: Shared<T>;

    /// CLKOUT1. No register reports it, so this is the board's word.
    fn clock(&self) -> Hertz;

    /// IN, or a load from data space.
    #[track_caller]
    fn read(&self, address: Address) -> u16;

    /// A [`read`](Self::read) of which only the bits under `mask` matter, such as one pin of a port.
    /// Returns whether any of them is 1. Knowing the mask lets an emulator report a floating input.
    #[track_caller]
    fn test(&self, address: Address, mask: u16) -> bool {
        self.read(address) & mask != 0
    }

    /// OUT, or a store to data space.
    #[track_caller]
    fn write(&self, address: Address, value: u16);

    /// One write from a software copy, for a port that cannot be read back safely and has several owners.
    ///
    /// The bits of the copy under `mask` become those of `bits`. The word written is the copy OR
    /// `once`; `once` is not remembered, which suits flags that writing 1 clears. Copies are zero
    /// after reset, and [`write`](Self::write) does not touch them.
    #[track_caller]
    fn write_shadowed(&self, address: Address, mask: u16, bits: u16, once: u16);

    /// The copy that [`write_shadowed`](Self::write_shadowed) keeps. Takes no time.
    fn shadow(&self, address: Address) -> u16;

    /// Reads until `condition` holds, and returns the word that met it.
    #[track_caller]
    fn wait(&self, address: Address, condition: Condition) -> u16 {
        loop {
            let word = self.read(address);
            if condition.holds(word) {
                return word;
            }
        }
    }

    /// As [`wait`](Self::wait), but gives up after `reads` reads.
    #[track_caller]
    fn wait_at_most(&self, address: Address, condition: Condition, reads: u64) -> Option<u16> {
        for _ in 0..reads {
            let word = self.read(address);
            if condition.holds(word) {
                return Some(word);
            }
        }
        None
    }

    /// A loop of NOPs. Time spent in handlers comes on top.
    #[track_caller]
    fn spin(&self, cycles: Cycles);

    /// SETC XF or CLRC XF.
    #[track_caller]
    fn set_xf(&self, high: bool);

    /// SST #1, for the XF bit.
    #[track_caller]
    fn xf(&self) -> bool;

    /// BCND on BIO.
    #[track_caller]
    fn bio_is_low(&self) -> bool;

    /// Whether BIO shows this level within this many tests.
    #[track_caller]
    fn bio_reaches(&self, high: bool, tests: u64) -> bool {
        (0..tests).any(|_| self.bio_is_low() != high)
    }

    /// SETC INTM. Returns whether interrupts were enabled before.
    #[track_caller]
    fn disable_interrupts(&self) -> bool;

    /// CLRC INTM. As on the chip, a pending interrupt waits for one more instruction (§5.6.8), so
    /// this followed by [`idle`](Self::idle) cannot miss one.
    #[track_caller]
    fn enable_interrupts(&self);

    /// IDLE: sleeps until NMI or an interrupt that IMR enables. With INTM set, that interrupt ends
    /// the sleep without being taken (§5.8).
    #[track_caller]
    fn idle(&self);

    /// Puts `handler` at the vector of `interrupt`, in place of any other. Takes no time.
    ///
    /// It runs with INTM set, and its return clears INTM.
    fn set_handler(&self, interrupt: Interrupt, handler: impl FnMut() + Send + 'static);

    /// Empties the vector of `interrupt`. Takes no time.
    fn remove_handler(&self, interrupt: Interrupt);

    /// Makes a new variable.
    fn share<T: Send + 'static>(&self, value: T) -> Self::Shared<T>;

    /// This chip's one variable of type `T`, made on first use and again after a reset.
    fn singleton<T: Default + Send + 'static>(&self) -> Self::Shared<T>;

    /// A waker that runs `wake`. A waker may outlive any stack frame, so like a handler it needs
    /// a home that only the platform can give.
    fn waker(&self, wake: impl Fn() + Send + Sync + 'static) -> Waker;

    /// A future calls this just before it returns `Pending` to wait for an interrupt.
    ///
    /// On silicon there is nothing to do. An emulator uses it to keep time moving under an
    /// executor that would put the thread to sleep instead of calling [`idle`](Self::idle).
    #[track_caller]
    fn pending(&self, _waker: &Waker) {}

    /// The driver that owns this bus, or a later clone of it, sets `peripheral` up. Two settings
    /// that read the same are the same.
    ///
    /// On silicon each peripheral has one driver. A test can ask a board for several.
    #[doc(hidden)]
    #[track_caller]
    fn claim(&mut self, _peripheral: Peripheral, _setting: fmt::Arguments<'_>) {}

    /// The driver relies on the setting that it has claimed. Takes no time.
    #[doc(hidden)]
    #[inline]
    #[track_caller]
    fn check_claim(&self) {}
}
