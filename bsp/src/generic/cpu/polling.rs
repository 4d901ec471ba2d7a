//! Tells a loop that polls from code that gets somewhere, and says how much slower to make it.

use std::collections::VecDeque;

use c2xx_emu::Cycle;
use c2xx_pac::Cycles;

/// The most calls in one round of a loop that is recognised.
const LONGEST_ROUND: usize = 4;
const FREE_TURNS: u32 = 1024;
/// Nothing times a transmitter out by counting, but a loop may fill its buffer and go on to other work.
const FREE_TRIES_TO_SEND: u32 = 24;
/// A status costs the host little, so it can afford to stay near the truth for longer.
const STATUS_SHARE: u64 = 32_768;
const TRANSACTION_SHARE: u64 = 2048;

/// A call, with the answer that it got.
#[derive(PartialEq, Eq)]
pub(in crate::generic) enum Turn {
    /// A look at a pin, a flag or a voltage, which `of` tells from others.
    Status {
        of: usize,
        value: u16,
    },
    /// A controller is shifting, and must end a word before the call can succeed.
    Shifting {
        of: usize,
    },
    Transaction {
        summary: String,
        reads: bool,
    },
}

#[derive(Default)]
pub(super) struct Polling {
    /// Every turn keeps its true length.
    pub(super) is_literal: bool,
    /// The newest is first.
    recent: VecDeque<Turn>,
    /// Where in `recent` the next turn is, if the loop goes on.
    expected: usize,
    repeats: u32,
    since: Cycle,
    /// When the last call ended, if that was a turn or an output and no other has begun.
    left: Option<Cycle>,
}

impl Polling {
    pub(super) fn forget(&mut self) {
        self.recent.clear();
    }

    /// Firmware that has slept since its last call, or a test that has let time pass, is not spinning.
    pub(super) fn note_call(&mut self, now: Cycle) {
        if self.left.take().is_some_and(|left| left != now) {
            self.forget();
        }
    }

    pub(super) fn note_return(&mut self, now: Cycle) {
        self.left = Some(now);
    }

    /// Among transactions an edge is a chip select's, but among reads of pins it is a bit-banged clock's.
    pub(super) fn note_edge(&mut self) {
        if !matches!(self.recent.front(), Some(Turn::Transaction { .. })) {
            self.forget();
        }
    }

    /// How much longer `turn` is to take, given that nothing happens before `next`.
    pub(super) fn note(&mut self, turn: Turn, now: Cycle, next: Cycle) -> Cycles {
        if self.recent.get(self.expected) == Some(&turn) {
            self.repeats = self.repeats.saturating_add(1);
        } else {
            self.expected = self.recent.iter().position(|earlier| *earlier == turn).unwrap_or(0);
            (self.repeats, self.since) = (0, now);
        }
        let (spent, room) = ((now - self.since).0, next - now);
        let is_only_call = self.expected == 0;
        let extra = match turn {
            _ if self.is_literal => Cycles::ZERO,
            Turn::Shifting { .. }
                if is_only_call && self.repeats >= FREE_TRIES_TO_SEND && next != Cycle::NEVER =>
            {
                room
            }
            _ if self.repeats < FREE_TURNS => Cycles::ZERO,
            Turn::Status { .. } | Turn::Shifting { .. } => Cycles(spent / STATUS_SHARE),
            Turn::Transaction { reads: true, .. } => Cycles(spent / TRANSACTION_SHARE),
            Turn::Transaction { reads: false, .. } => Cycles::ZERO,
        };
        self.recent.truncate(LONGEST_ROUND - 1);
        self.recent.push_front(turn);
        extra.min(room)
    }
}
