//! An event as a reader of the trace sees it.

use std::fmt;
use std::time::Duration;

use c2xx_pac::{Address, Cycles, Interrupt, Model, Register};

use crate::diagnostic::Problem;
use crate::ids::NetKind;
use crate::level::{Bits, Level};
use crate::time::{Cycle, Period};

/// One thing that happened. It displays as its line of the text view, without the time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event<'a> {
    /// When it happened. For an access, its last cycle.
    pub at: Cycle,
    /// What happened.
    pub kind: EventKind<'a>,
}

/// Which chip an event belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChipTag {
    /// What precedes its names: nothing for the first chip, `b.` for the second, and so on.
    pub prefix: &'static str,
    /// Its model.
    pub model: Model,
}

/// A word that crossed the bus.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// Whose bus.
    pub chip: ChipTag,
    /// Where.
    pub address: Address,
    /// The word.
    pub value: u16,
}

impl Access {
    /// The register at that address, if there is one.
    pub fn register(&self) -> Option<Register> {
        self.chip.model.variant().register_at(self.address)
    }
}

/// What happened.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's description covers its fields")]
pub enum EventKind<'a> {
    /// `count` reads in a row gave the same word.
    #[non_exhaustive]
    Read { access: Access, count: u64 },
    /// A write.
    #[non_exhaustive]
    Write { access: Access },
    /// `count` tests in a row found BIO at the same level.
    #[non_exhaustive]
    Bio { chip: ChipTag, low: bool, count: u64 },
    /// Firmware began a cycle-counted delay.
    #[non_exhaustive]
    Delay { chip: ChipTag, cycles: Cycles },
    /// Firmware set or cleared INTM.
    #[non_exhaustive]
    Intm { chip: ChipTag, set: bool },
    /// The CPU went to sleep.
    #[non_exhaustive]
    Idle { chip: ChipTag },
    /// The CPU took an interrupt.
    #[non_exhaustive]
    Enter { chip: ChipTag, interrupt: Interrupt },
    /// Its handler returned.
    #[non_exhaustive]
    Leave { chip: ChipTag, interrupt: Interrupt },
    /// The chip was reset.
    #[non_exhaustive]
    Reset { chip: ChipTag },
    /// A net took a level.
    #[non_exhaustive]
    Level { net: &'a str, kind: NetKind, level: Level },
    /// A net is at `initial`, and from `from` on makes a step each `period`.
    /// [`Trace::changes`](super::Trace::changes) turns that into edges.
    ///
    /// Where `period` is a fraction, the steps are later by `phase` of its
    /// [denominator](Period::ratio)'s parts of a cycle, and each falls in the cycle that it has reached.
    #[non_exhaustive]
    Wave { net: &'a str, initial: Level, from: Cycle, phase: u16, period: Period, shape: Shape },
    /// A port or part began to send, or finished receiving, a word of `bits` bits.
    #[non_exhaustive]
    Word { source: &'a str, direction: Direction, value: u32, bits: u8, fault: Option<WordFault> },
    /// A part said what it did, or the test left a mark.
    #[non_exhaustive]
    Note { source: &'a str, text: &'a str },
    /// Firmware logged a message.
    #[non_exhaustive]
    Log { chip: ChipTag, severity: Option<Severity>, text: &'a str },
    /// A diagnostic.
    #[non_exhaustive]
    Problem { source: &'a str, problem: Problem, text: &'a str },
    /// A controller of the generic board finished `count` equal transactions in a row. `text` says
    /// what crossed the bus, as in `76h write F7, read 64 1F 80`.
    #[non_exhaustive]
    Transaction { source: &'a str, text: &'a str, count: u64 },
    /// Firmware on the generic board began a blocking delay.
    #[non_exhaustive]
    Pause { source: &'a str, length: Duration },
    /// Firmware on the generic board logged a message.
    #[non_exhaustive]
    Message { source: &'a str, severity: Option<Severity>, text: &'a str },
}

/// The steps of an [`EventKind::Wave`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// One bit a step.
    Bits(Bits),
    /// Alternating levels.
    #[non_exhaustive]
    Clock {
        /// The level of the first step.
        first_high: bool,
        /// The number of steps, unless it runs for ever.
        steps: Option<u32>,
    },
    /// High for one cycle at each step.
    Pulses,
}

/// Which way a word went, as its source sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Out of the source.
    Sent,
    /// Into the source.
    Received,
}

/// What was wrong with a word.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WordFault {
    /// A stop bit was low.
    Framing,
    /// Every bit was low.
    Break,
    /// It replaced an unread word.
    Overrun,
    /// It was dropped for want of room.
    Overflow,
    /// It is sent again for want of a new one.
    Underflow,
    /// Its parity bit was wrong.
    Parity,
}

impl WordFault {
    /// Every kind.
    pub const ALL: &[Self] =
        &[Self::Framing, Self::Break, Self::Overrun, Self::Overflow, Self::Underflow, Self::Parity];
}

impl fmt::Display for WordFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Framing => "framing-error",
            Self::Break => "break",
            Self::Overrun => "overrun",
            Self::Overflow => "overflow",
            Self::Underflow => "underflow",
            Self::Parity => "parity-error",
        })
    }
}

/// The level of a log message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "the usual five")]
pub enum Severity {
    Trace,
    Debug,
    Info,
    Warn,
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Trace => "TRACE",
            Self::Debug => "DEBUG",
            Self::Info => "INFO",
            Self::Warn => "WARN",
            Self::Error => "ERROR",
        })
    }
}

/// The groups by which a trace is filtered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Category {
    /// Reads, and tests of BIO.
    Reads,
    /// Writes.
    Writes,
    /// Blocking delays.
    Delays,
    /// Entry and return, INTM, IDLE and reset.
    Interrupts,
    /// Changes of ordinary pins, after cycle 0.
    Pins,
    /// Changes of serial lines, every waveform, and the levels at cycle 0. Hidden unless asked for.
    Lines,
    /// Words sent and received. On the generic board they are hidden unless asked for.
    Words,
    /// Notes of parts and marks of the test. On the generic board, those that only repeat a
    /// transaction are hidden unless asked for.
    Notes,
    /// Log messages.
    Logs,
    /// Diagnostics.
    Problems,
    /// What the generic board's controllers did, a line for each call.
    Transactions,
}

impl Category {
    /// Every group.
    pub const ALL: &[Self] = &[
        Self::Reads,
        Self::Writes,
        Self::Delays,
        Self::Interrupts,
        Self::Pins,
        Self::Lines,
        Self::Words,
        Self::Notes,
        Self::Logs,
        Self::Problems,
        Self::Transactions,
    ];

    /// The name that the command line and the page use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Reads => "reads",
            Self::Writes => "writes",
            Self::Delays => "delays",
            Self::Interrupts => "interrupts",
            Self::Pins => "pins",
            Self::Lines => "lines",
            Self::Words => "words",
            Self::Notes => "notes",
            Self::Logs => "logs",
            Self::Problems => "problems",
            Self::Transactions => "transactions",
        }
    }
}

impl fmt::Display for Category {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Event<'_> {
    /// The group that it is in.
    pub fn category(&self) -> Category {
        match self.kind {
            EventKind::Read { .. } | EventKind::Bio { .. } => Category::Reads,
            EventKind::Write { .. } => Category::Writes,
            EventKind::Delay { .. } | EventKind::Pause { .. } => Category::Delays,
            EventKind::Intm { .. }
            | EventKind::Idle { .. }
            | EventKind::Enter { .. }
            | EventKind::Leave { .. }
            | EventKind::Reset { .. } => Category::Interrupts,
            EventKind::Level { kind: NetKind::Pin, .. } if self.at > Cycle::ZERO => Category::Pins,
            EventKind::Level { .. } | EventKind::Wave { .. } => Category::Lines,
            EventKind::Word { .. } => Category::Words,
            EventKind::Note { .. } => Category::Notes,
            EventKind::Log { .. } | EventKind::Message { .. } => Category::Logs,
            EventKind::Transaction { .. } => Category::Transactions,
            EventKind::Problem { .. } => Category::Problems,
        }
    }
}
