//! Faults that strike at a moment.

use c2xx_emu::part::{Alarm, Context, Lead, Part};
use c2xx_emu::{Cycle, Edge, Watch};
use c2xx_pac::Cycles;
use c2xx_sim::internal::Chance;

const WIRE: Lead = Lead::new(0);
const BEGIN: Alarm = Alarm::new(0);
const END: Alarm = Alarm::new(1);

#[derive(Debug, Clone, Copy)]
pub(super) enum FaultEffect {
    /// The fault is someone else's doing, and only needs noting.
    None,
    /// Holds the wire at a level, or with `None` lets it go.
    Force(Option<bool>),
    /// Holds it at the level that it has.
    Freeze,
    PullLow(Cycles),
    /// Pulls it low at a falling edge, once this many others have passed.
    Stretch {
        to_pass: u64,
        length: Cycles,
    },
    Invert(Cycles),
    /// Inverts it again and again, after gaps of up to `longest_gap`.
    Noise {
        width: Cycles,
        longest_gap: Cycles,
        chance: Chance,
        glitches: u64,
    },
}

pub(super) struct TimedFault {
    pub(super) at: Cycle,
    pub(super) effect: FaultEffect,
    pub(super) what: String,
}

impl Part for TimedFault {
    fn name(&self) -> &str {
        "fault"
    }

    fn leads(&self) -> &[&'static str] {
        if matches!(self.effect, FaultEffect::None) { &[] } else { &["probe"] }
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.set_alarm(BEGIN, self.at - cx.now());
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        match (alarm, &mut self.effect) {
            (BEGIN, FaultEffect::Stretch { .. }) => cx.watch(WIRE, Watch::Only(Edge::Falling)),
            (BEGIN, FaultEffect::Noise { glitches: 0, .. }) => self.on_alarm(cx, END),
            (BEGIN, _) => self.strike(cx),
            (_, FaultEffect::Noise { longest_gap, chance, glitches, .. }) => {
                cx.invert(WIRE, false);
                *glitches += 1;
                cx.set_alarm(BEGIN, Cycles(1 + chance.draw(*glitches, longest_gap.0)));
            }
            (_, FaultEffect::Invert(_)) => cx.invert(WIRE, false),
            _ => cx.force(WIRE, None),
        }
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, _edge: Edge) {
        if let FaultEffect::Stretch { to_pass: to_pass @ 1.., .. } = &mut self.effect {
            *to_pass -= 1;
        } else {
            cx.watch(WIRE, Watch::Off);
            self.strike(cx);
        }
    }
}

impl TimedFault {
    fn strike(&self, cx: &mut Context<'_>) {
        match self.effect {
            FaultEffect::Force(None) => cx.note(&self.what),
            _ => cx.note_fault(&self.what),
        }
        match self.effect {
            FaultEffect::None => {}
            FaultEffect::Force(level) => cx.force(WIRE, level),
            FaultEffect::Freeze => cx.force(WIRE, Some(cx.is_high(WIRE))),
            FaultEffect::PullLow(length) | FaultEffect::Stretch { length, .. } => {
                cx.force(WIRE, Some(false));
                cx.set_alarm(END, length);
            }
            FaultEffect::Invert(width) | FaultEffect::Noise { width, .. } => {
                cx.invert(WIRE, true);
                cx.set_alarm(END, width);
            }
        }
    }
}
