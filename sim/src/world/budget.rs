//! What turns a hang into a failure.

use std::time::Duration;

use c2xx_pac::{Cycles, Hertz};

use crate::time::{Cycle, Span};

#[derive(Debug, Clone)]
pub struct Budget {
    pub allowance: Cycles,
    pub deadline: Cycle,
    /// What one delay costs at most. A long one is deliberate; a hang is many short ones.
    delay_charge: Cycles,
    /// The same for a sleep. The timer cuts a deliberate hour into some 70 000 of them.
    sleep_charge: Cycles,
    /// Reads since the last write, delay or event.
    fruitless_polls: u32,
}

impl Budget {
    const DEFAULT: Duration = Duration::from_secs(60);
    const DELAY_CHARGE: Duration = Duration::from_millis(10);
    const SLEEP_CHARGE: Duration = Duration::from_micros(500);
    /// What one wait with a limit counts for at most.
    const POLLS_CHARGE: u64 = 1000;
    /// Callers count polls for their time-outs, so only a great many make a hang.
    pub const FRUITLESS_POLLS: u32 = 10_000_000;

    pub(super) fn new(clock: Hertz) -> Self {
        let allowance = Self::DEFAULT.cycles(clock);
        let delay_charge = Self::DELAY_CHARGE.cycles(clock);
        let sleep_charge = Self::SLEEP_CHARGE.cycles(clock);
        Self {
            allowance,
            deadline: Cycle::ZERO + allowance,
            delay_charge,
            sleep_charge,
            fruitless_polls: 0,
        }
    }

    pub(crate) fn renew(&mut self, allowance: Cycles, now: Cycle) {
        (self.allowance, self.deadline) = (allowance, now + allowance);
    }

    pub(crate) fn spent(&self, now: Cycle) -> Cycles {
        self.allowance - (self.deadline - now)
    }

    /// Leaves `span` out of the account.
    #[inline]
    pub fn forgive(&mut self, span: Cycles) {
        self.deadline = self.deadline + span;
    }

    #[inline]
    pub fn note_delay(&mut self, span: Cycles) {
        self.forgive(span - self.delay_charge);
        self.note_progress();
    }

    #[inline]
    pub fn note_sleep(&mut self, span: Cycles) {
        self.forgive(span - self.sleep_charge);
        self.note_progress();
    }

    #[inline]
    pub fn note_progress(&mut self) {
        self.fruitless_polls = 0;
    }

    /// Returns whether this was one poll too many.
    #[inline]
    pub fn note_poll(&mut self) -> bool {
        self.note_polls(1)
    }

    /// The same for a run of polls that was skipped.
    #[inline]
    pub fn note_polls(&mut self, count: u64) -> bool {
        let polls = self.fruitless_polls + count.min(Self::POLLS_CHARGE) as u32;
        let is_too_many = polls >= Self::FRUITLESS_POLLS;
        self.fruitless_polls = if is_too_many { 0 } else { polls };
        is_too_many
    }
}
