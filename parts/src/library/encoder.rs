use std::collections::VecDeque;
use std::time::Duration;

use c2xx_sim::internal::Chance;
use c2xx_sim::part::{Alarm, Context, Lead, Part};
use c2xx_sim::{Cycles, Drive, Span};

const A: Lead = Lead::new(0);
const B: Lead = Lead::new(1);
const NEXT_CHANGE: Alarm = Alarm::new(0);

const CHANGES_PER_DETENT: u64 = 4;
const MOST_REBOUNDS: u64 = 4;

/// A mechanical quadrature encoder, such as a knob. Its leads, A and B, need pull-ups.
///
/// At a detent both contacts are open. A step clockwise is a whole cycle: A closes, B closes, A
/// opens, B opens.
///
/// Omitted: a push switch, an index pulse, uneven phases, and the noise of a closed contact that slides.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Encoder, prelude::*};
///
/// let board = C203Board::new();
/// let knob = board.attach(Encoder::new(), ["IN0", "IN1"]);
///
/// knob.turn(3, millis(20));
/// board.wait_for("IN0", Level::Low, millis(10));
/// assert!(board.is_high("IN1"));
///
/// board.run_for(millis(60));
/// assert_eq!(knob.position(), 3);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Encoder {
    /// In changes of a contact, clockwise from the start.
    shaft: i64,
    bounce: Duration,
    chance: Chance,
    draws: u64,
    turns: VecDeque<Rotation>,
    /// The contact that moved last, and the waits before each of its remaining flips.
    bouncing: (Lead, Vec<Cycles>),
    /// From the last of those flips to the next change.
    rest: Cycles,
}

#[derive(Debug, Clone, Copy)]
struct Rotation {
    /// Negative for anticlockwise.
    changes: i64,
    interval: Cycles,
}

impl Encoder {
    /// An encoder with clean contacts, at a detent.
    pub fn new() -> Self {
        Self {
            shaft: 0,
            bounce: Duration::ZERO,
            chance: Chance { seed: 0 },
            draws: 0,
            turns: VecDeque::new(),
            bouncing: (A, Vec::new()),
            rest: Cycles(0),
        }
    }

    /// With contacts that rebound one to four times at each change, at moments that `seed` decides.
    /// They settle `within` that time, or before the next change if that is sooner.
    pub fn bounce(self, within: Duration, seed: u64) -> Self {
        Self { bounce: within, chance: Chance { seed }, ..self }
    }

    fn is_open(&self, contact: Lead) -> bool {
        let phase = (self.shaft - i64::from(contact == B)).rem_euclid(CHANGES_PER_DETENT as i64);
        !matches!(phase, 1 | 2)
    }

    /// Puts the moving contact where it is with the flips that it has left, and books what comes next.
    fn show(&self, cx: &mut Context<'_>) {
        let (contact, flips) = &self.bouncing;
        cx.drive(*contact, Drive::open_drain(self.is_open(*contact) ^ (flips.len() % 2 == 1)));
        cx.set_alarm(NEXT_CHANGE, flips.last().copied().unwrap_or(self.rest));
    }

    fn advance(&mut self, cx: &mut Context<'_>) {
        self.turns.pop_front_if(|turn| turn.changes == 0);
        let Some(turn) = self.turns.front_mut() else { return };
        let (step, interval, a_was_open) = (turn.changes.signum(), turn.interval, self.is_open(A));
        self.turns[0].changes -= step;
        self.shaft += step;

        let flips = 2 * (1 + self.draw(MOST_REBOUNDS));
        let longest_wait = cx.cycles(self.bounce).0.min(interval.0 - 1) / flips;
        let waits = (0..if longest_wait == 0 { 0 } else { flips })
            .map(|_| Cycles(1 + self.draw(longest_wait)));
        let waits: Vec<_> = waits.collect();
        self.rest = waits.iter().fold(interval, |rest, &wait| rest - wait);
        self.bouncing = (if self.is_open(A) == a_was_open { B } else { A }, waits);
        self.show(cx);
    }

    fn draw(&mut self, limit: u64) -> u64 {
        self.draws += 1;
        self.chance.draw(self.draws, limit)
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Part for Encoder {
    fn name(&self) -> &str {
        "encoder"
    }

    fn leads(&self) -> &[&'static str] {
        &["A", "B"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.turns.clear();
        self.bouncing.1.clear();
        for contact in [A, B] {
            cx.drive(contact, Drive::open_drain(self.is_open(contact)));
        }
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        if self.bouncing.1.pop().is_some() { self.show(cx) } else { self.advance(cx) }
    }
}

/// The hand on the knob.
impl Encoder {
    /// Begins to turn by `detents`, anticlockwise if negative, after any turn under way. Each takes
    /// `per_detent`.
    pub fn turn(&mut self, cx: &mut Context<'_>, detents: i32, per_detent: impl Span) {
        if detents == 0 {
            return;
        }
        let interval = Cycles((cx.cycles(per_detent).0 / CHANGES_PER_DETENT).max(1));
        if self.turns.is_empty() {
            // Each change falls in the middle of its quarter of the step.
            cx.set_alarm(NEXT_CHANGE, Cycles(interval.0 / 2));
        }
        cx.note(format_args!("turns by {detents}"));
        let changes = i64::from(detents) * CHANGES_PER_DETENT as i64;
        self.turns.push_back(Rotation { changes, interval });
    }

    /// Whether a turn is under way.
    pub fn is_turning(&self) -> bool {
        !self.turns.is_empty()
    }

    /// The nearest detent, counted clockwise from the start.
    pub fn position(&self) -> i64 {
        let per_detent = CHANGES_PER_DETENT as i64;
        (self.shaft + per_detent / 2).div_euclid(per_detent)
    }
}
