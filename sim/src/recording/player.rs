//! The part that plays a signal.

use super::Signal;
use crate::level::{Drive, Level};
use crate::part::{Alarm, Context, Lead, Part};
use crate::time::Cycle;

const OUT: Lead = Lead::new(0);
const NEXT: Alarm = Alarm::new(0);

/// Drives its one lead as a [`Signal`] says, from the moment at which it is attached.
///
/// Each edge falls on the nearest cycle, so a pulse shorter than a cycle may be lost. The last level stays.
#[derive(Debug)]
pub struct Player {
    signal: Signal,
    start: Cycle,
    played: usize,
}

impl Player {
    /// A player at the beginning of `signal`.
    pub fn new(signal: Signal) -> Self {
        Self { signal, start: Cycle::ZERO, played: 0 }
    }

    /// Whether it has made the last change.
    pub fn is_finished(&self) -> bool {
        self.played == self.signal.changes.len()
    }

    fn next_change(&self, cx: &Context<'_>) -> Option<Cycle> {
        self.signal.changes.get(self.played).map(|(at, _)| self.start + at.cycles(cx.clock()))
    }

    fn play(&mut self, cx: &mut Context<'_>) {
        while self.next_change(cx).is_some_and(|at| at <= cx.now()) {
            self.played += 1;
        }
        // A signal has a level at time 0, so something has been played.
        let drive = match self.signal.changes[self.played - 1].1 {
            Level::Low => Drive::Low,
            Level::High => Drive::High,
            Level::Floating | Level::Contended => Drive::Floating,
        };
        cx.drive(OUT, drive);
        if let Some(at) = self.next_change(cx).filter(|&at| at < Cycle::NEVER) {
            cx.set_alarm(NEXT, at - cx.now());
        }
    }
}

impl Part for Player {
    fn name(&self) -> &str {
        "recording"
    }

    fn leads(&self) -> &[&'static str] {
        &["output"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.start = cx.now();
        self.play(cx);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        self.play(cx);
    }
}
