//! What turns a hang into a failure.

use std::time::{Duration, Instant};

use c2xx_pac::{Cycles, Hertz};

use crate::time::{Cycle, Span};

#[derive(Debug, Clone)]
pub struct Budget {
    pub allowance: Cycles,
    /// When it is next to be reviewed, which is at the deadline if not before. An access compares
    /// the time with this alone.
    pub(super) checkpoint: Cycle,
    /// From there to the deadline.
    after_checkpoint: Cycles,
    /// What one delay costs at most. A long one is deliberate; a hang is many short ones.
    delay_charge: Cycles,
    /// The same for a sleep. The timer cuts a deliberate hour into some 70 000 of them.
    sleep_charge: Cycles,
    /// Reads since the last write, delay or event.
    fruitless_polls: u32,
    /// When firmware last wrote or had a wait met. Handlers that have returned do not count.
    pub last_progress: Cycle,
    /// When, on the host, the first checkpoint was passed.
    first_checkpoint: Option<Instant>,
    /// It has run out in a loop of the driver's, and the failure is to show where that may be.
    pub(crate) ran_out_in_loop: bool,
}

impl Budget {
    const DEFAULT: Duration = Duration::from_secs(60);
    const DELAY_CHARGE: Duration = Duration::from_millis(10);
    const SLEEP_CHARGE: Duration = Duration::from_micros(500);
    /// What one wait with a limit counts for at most.
    const POLLS_CHARGE: u64 = 1000;
    /// Callers count polls for their time-outs, so only a great many make a hang.
    pub const FRUITLESS_POLLS: u32 = 10_000_000;
    /// Under a second of host time in a debug build, and rare enough to cost nothing in any.
    const BETWEEN_CHECKPOINTS: Cycles = Cycles(1 << 20);
    /// After this much host time a run says what it is doing.
    const LONG_RUN: Duration = Duration::from_secs(3);
    /// With a greater allowance, as at an interactive terminal, a long run is intended.
    const OPEN_ENDED: Duration = Duration::from_secs(24 * 60 * 60);

    pub(super) fn new(clock: Hertz) -> Self {
        let allowance = Self::DEFAULT.cycles(clock);
        let delay_charge = Self::DELAY_CHARGE.cycles(clock);
        let sleep_charge = Self::SLEEP_CHARGE.cycles(clock);
        Self {
            allowance,
            checkpoint: Cycle::ZERO + allowance.min(Self::BETWEEN_CHECKPOINTS),
            after_checkpoint: allowance - Self::BETWEEN_CHECKPOINTS,
            delay_charge,
            sleep_charge,
            fruitless_polls: 0,
            last_progress: Cycle::ZERO,
            first_checkpoint: None,
            ran_out_in_loop: false,
        }
    }

    pub(crate) fn renew(&mut self, allowance: Cycles, now: Cycle, clock: Hertz) {
        (self.allowance, self.first_checkpoint) = (allowance, None);
        (self.checkpoint, self.after_checkpoint) = (now + allowance, Cycles::ZERO);
        if allowance <= Self::OPEN_ENDED.cycles(clock) {
            self.skip_checkpoint(now);
        }
    }

    #[inline]
    pub fn deadline(&self) -> Cycle {
        self.checkpoint + self.after_checkpoint
    }

    /// Moves the checkpoint along with it.
    #[inline]
    pub fn set_deadline(&mut self, deadline: Cycle) {
        self.checkpoint = Cycle(deadline.0.saturating_sub(self.after_checkpoint.0));
        self.after_checkpoint = deadline - self.checkpoint;
    }

    /// Whether `moment` is past a checkpoint or the deadline.
    #[inline]
    pub fn is_due(&self, moment: Cycle) -> bool {
        moment > self.checkpoint
    }

    /// Returns whether the run has now been long, which it does once.
    ///
    /// Nothing else reads the host's clock, and nothing but a message may depend on this.
    pub(crate) fn pass_checkpoint(&mut self, now: Cycle) -> bool {
        let host = Instant::now();
        let is_long = host - *self.first_checkpoint.get_or_insert(host) >= Self::LONG_RUN;
        self.skip_checkpoint(if is_long { self.deadline() } else { now });
        is_long
    }

    /// Sets the next checkpoint, counting from `moment`.
    pub fn skip_checkpoint(&mut self, moment: Cycle) {
        let deadline = self.deadline();
        self.checkpoint = deadline.min(moment + Self::BETWEEN_CHECKPOINTS);
        self.after_checkpoint = deadline - self.checkpoint;
    }

    /// Whether `span` is too small a share of the time spent to be the cause of a hang.
    pub fn is_brief(&self, span: Cycles, now: Cycle) -> bool {
        span.0 < self.spent(now).0 / 10
    }

    pub(crate) fn spent(&self, now: Cycle) -> Cycles {
        self.allowance - (self.deadline() - now)
    }

    /// Leaves `span` out of the account.
    #[inline]
    pub fn forgive(&mut self, span: Cycles) {
        self.checkpoint = self.checkpoint + span;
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
