//! The times of the bus: reset, presence and slots. Limits are those of the DS18B20's data sheet.

use std::time::Duration;

use c2xx_sim::Limit::{AtLeast, AtMost};
use c2xx_sim::part::{Alarm, Context, Lead};
use c2xx_sim::{Cycle, Drive, Problem, micros};

pub(super) const TIMER: Alarm = Alarm::new(u16::MAX);

const RESET_LOW: Duration = micros(480);
const RESET_HIGH: Duration = micros(480);
const SLOT: Duration = micros(60);
const RECOVERY: Duration = micros(1);
const SHORTEST_LOW: Duration = micros(1);
const LONGEST_ONE: Duration = micros(15);
const LONGEST_ZERO: Duration = micros(120);

// What a typical device does within the data sheet's ranges.
const PRESENCE_WAIT: Duration = micros(30);
const PRESENCE_LOW: Duration = micros(120);
const SAMPLE_POINT: Duration = micros(30);
/// A longer low is taken for a reset, and a shorter one for a zero.
const RESET_THRESHOLD: Duration = micros(240);

/// What the device does in a slot.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Nothing: it waits for a reset.
    Bystander,
    Receive,
    Send(bool),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Reset,
    /// A slot has ended with this bit on the line.
    Bit(bool),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    BeforePresence,
    Presence,
    /// The line has fallen, and the sample point is still to come.
    Opening(Role),
    /// The line was low at the sample point, so this is a zero or a reset.
    HeldLow(Role),
}

/// How the last low came after what went before. It matters only if that low proves to be a slot.
#[derive(Debug, Clone, Copy)]
struct Approach {
    since_reset: Option<Duration>,
    since_slot: Option<Duration>,
    recovery: Duration,
}

#[derive(Debug)]
pub(super) struct Slots {
    dq: Lead,
    phase: Phase,
    fell: Cycle,
    rose: Cycle,
    reset_ended: Option<Cycle>,
    last_slot: Option<Cycle>,
    approach: Option<Approach>,
}

impl Slots {
    pub(super) fn new(dq: Lead, now: Cycle) -> Self {
        Self {
            dq,
            phase: Phase::Idle,
            fell: now,
            rose: now,
            reset_ended: None,
            last_slot: None,
            approach: None,
        }
    }

    /// `role` is asked if this edge begins a slot.
    pub(super) fn on_fall(
        &mut self,
        cx: &mut Context<'_>,
        role: impl FnOnce(&mut Context<'_>) -> Role,
    ) {
        match self.phase {
            Phase::Opening(Role::Bystander) => return,
            Phase::Opening(_) => return self.on_second_fall(cx),
            Phase::Idle => {
                let role = role(cx);
                if role == Role::Send(false) {
                    cx.drive(self.dq, Drive::Low);
                }
                self.phase = Phase::Opening(role);
                cx.set_alarm(TIMER, SAMPLE_POINT);
            }
            _ => {}
        }
        self.fell = cx.now();
        self.approach = Some(Approach {
            since_reset: self.reset_ended.map(|moment| cx.since(moment)),
            since_slot: self.last_slot.map(|moment| cx.since(moment)),
            recovery: cx.since(self.rose),
        });
    }

    /// A device does not begin a slot anew before it has sampled.
    fn on_second_fall(&self, cx: &mut Context<'_>) {
        if cx.since(self.rose) < RECOVERY {
            cx.report(Problem::Caution, "the line is released for under 1µs within a slot");
        } else {
            cx.check("a time slot", cx.since(self.fell), AtLeast(SLOT));
        }
    }

    pub(super) fn on_rise(&mut self, cx: &mut Context<'_>) -> Option<Event> {
        self.rose = cx.now();
        let low = cx.since(self.fell);
        if low > RESET_THRESHOLD {
            cx.check("a reset pulse", low, AtLeast(RESET_LOW));
            (self.phase, self.reset_ended) = (Phase::BeforePresence, Some(cx.now()));
            self.last_slot = None;
            cx.set_alarm(TIMER, PRESENCE_WAIT);
            return Some(Event::Reset);
        }
        match self.phase {
            Phase::HeldLow(role) => self.end_slot(cx, role, false),
            _ => None,
        }
    }

    pub(super) fn on_timer(&mut self, cx: &mut Context<'_>) -> Option<Event> {
        match self.phase {
            Phase::BeforePresence => {
                self.phase = Phase::Presence;
                cx.drive(self.dq, Drive::Low);
                cx.set_alarm(TIMER, PRESENCE_LOW);
            }
            Phase::Presence => {
                self.phase = Phase::Idle;
                cx.drive(self.dq, Drive::Floating);
            }
            Phase::Opening(role) if cx.is_high(self.dq) => return self.end_slot(cx, role, true),
            Phase::Opening(role) => {
                self.phase = Phase::HeldLow(role);
                cx.drive(self.dq, Drive::Floating);
            }
            Phase::Idle | Phase::HeldLow(_) => {}
        }
        None
    }

    fn end_slot(&mut self, cx: &mut Context<'_>, role: Role, bit: bool) -> Option<Event> {
        self.phase = Phase::Idle;
        if role == Role::Bystander {
            return None;
        }
        self.check_slot(cx, role);
        (self.reset_ended, self.last_slot) = (None, Some(self.fell));
        Some(Event::Bit(bit))
    }

    fn check_slot(&self, cx: &mut Context<'_>, role: Role) {
        if let Some(Approach { since_reset, since_slot, recovery }) = self.approach {
            if let Some(wait) = since_reset {
                cx.check("the wait after a reset pulse", wait, AtLeast(RESET_HIGH));
            }
            if let Some(length) = since_slot {
                cx.check("a time slot", length, AtLeast(SLOT));
            }
            cx.check("the recovery between slots", recovery, AtLeast(RECOVERY));
        }
        let low = (self.rose - self.fell).duration(cx.clock());
        if low < SAMPLE_POINT {
            cx.check("the low that opens a slot", low, AtLeast(SHORTEST_LOW));
            cx.check("the low of a 1", low, AtMost(LONGEST_ONE));
        } else {
            cx.check("the low of a 0", low, AtMost(LONGEST_ZERO));
            // In a read slot it is a device that holds the line, and for less.
            if role == Role::Receive {
                cx.check("the low of a 0", low, AtLeast(SLOT));
            }
        }
    }
}
