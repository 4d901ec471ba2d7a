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
    /// A look at a pin or a flag, which `of` tells from others.
    Status {
        of: usize,
        is_set: bool,
    },
    /// A transmitter had no room.
    Full {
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
}

impl Polling {
    pub(super) fn forget(&mut self) {
        self.recent.clear();
    }

    /// Among transactions an output is a chip select, but among reads of pins it is a bit-banged clock.
    pub(super) fn note_output(&mut self) {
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
            Turn::Full { .. }
                if is_only_call && self.repeats >= FREE_TRIES_TO_SEND && next != Cycle::NEVER =>
            {
                room
            }
            _ if self.repeats < FREE_TURNS => Cycles::ZERO,
            Turn::Status { .. } | Turn::Full { .. } => Cycles(spent / STATUS_SHARE),
            Turn::Transaction { reads: true, .. } => Cycles(spent / TRANSACTION_SHARE),
            Turn::Transaction { reads: false, .. } => Cycles::ZERO,
        };
        self.recent.truncate(LONGEST_ROUND - 1);
        self.recent.push_front(turn);
        extra.min(room)
    }
}
