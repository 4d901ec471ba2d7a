//! The stored form of an event: small, and of fixed size.

use c2xx_pac::{Address, Cycles, Interrupt};

use super::event::{Direction, Severity, WordFault};
use super::names::Source;
use crate::diagnostic::Problem;
use crate::ids::{ChipId, Net};
use crate::level::Level;
use crate::time::{Beat, Cycle, Pace};
use crate::waveform::{Motion, Pattern, Waveform};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Record {
    pub(crate) at: Cycle,
    pub(crate) what: Payload,
}

const _: () = assert!(size_of::<Record>() <= 32);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Payload {
    /// `count` reads in a row that gave one value; the record's time is the first's.
    Read {
        chip: ChipId,
        address: Address,
        value: u16,
        count: u64,
    },
    Write {
        chip: ChipId,
        address: Address,
        value: u16,
    },
    Bio {
        chip: ChipId,
        low: bool,
        count: u64,
    },
    Delay {
        chip: ChipId,
        cycles: Cycles,
    },
    Intm {
        chip: ChipId,
        set: bool,
    },
    Idle {
        chip: ChipId,
    },
    Enter {
        chip: ChipId,
        interrupt: Interrupt,
    },
    Return {
        chip: ChipId,
        interrupt: Interrupt,
    },
    Reset {
        chip: ChipId,
    },
    Level {
        net: Net,
        level: Level,
    },
    /// A net's motion, which begins `delay` cycles after the record.
    Wave {
        net: Net,
        initial: Level,
        delay: u32,
        pace: Pace,
        pattern: Pattern,
    },
    Word {
        source: Source,
        direction: Direction,
        value: u32,
        bits: u8,
        fault: Option<WordFault>,
    },
    /// `count` equal transactions, whose text is in the arena.
    Transaction {
        source: Source,
        start: u32,
        end: u32,
        count: u64,
    },
    Pause {
        source: Source,
        nanos: u64,
    },
    /// Text in the arena of the record's chunk.
    Text {
        source: Source,
        kind: TextKind,
        start: u32,
        end: u32,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TextKind {
    Note,
    /// A note in which a part repeats what crossed its bus.
    Echo,
    Message(Option<Severity>),
    Log(ChipId, Option<Severity>),
    Problem(Problem),
}

impl Payload {
    /// That `net` does this from `now` on. A motion must not have begun before then.
    #[inline]
    pub(crate) fn signal(now: Cycle, net: Net, signal: &Waveform<Level>) -> Self {
        match signal.motion {
            None => Self::Level { net, level: signal.initial },
            Some(Motion { beat, pattern }) => {
                // A motion begins within one period, which fits.
                let delay = (beat.origin - now).0 as u32;
                Self::Wave { net, initial: signal.initial, delay, pace: beat.pace, pattern }
            }
        }
    }

    /// Counts `next` in with this if it repeats the same poll.
    #[inline(always)]
    pub(crate) fn absorb(&mut self, next: &Self) -> bool {
        let (total, more) = match (self, next) {
            (
                Self::Read { chip, address, value, count },
                Self::Read { chip: c, address: a, value: v, count: more },
            ) if (*chip, *address, *value) == (*c, *a, *v) => (count, more),
            (Self::Bio { chip, low, count }, Self::Bio { chip: c, low: l, count: more })
                if (*chip, *low) == (*c, *l) =>
            {
                (count, more)
            }
            _ => return false,
        };
        *total = total.saturating_add(*more);
        true
    }
}

impl Record {
    /// The net that this is about, and what it does from the record's time on.
    #[inline]
    pub(crate) fn signal(&self) -> Option<(Net, Waveform<Level>)> {
        match self.what {
            Payload::Level { net, level } => Some((net, Waveform::steady(level))),
            Payload::Wave { net, initial, delay, pace, pattern } => {
                let beat = Beat { origin: self.at + Cycles(delay.into()), pace };
                Some((net, Waveform::moving(initial, beat, pattern)))
            }
            _ => None,
        }
    }
}
