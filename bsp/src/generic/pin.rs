//! The hardware behind one pin: its output, its edge detector and its PWM channel.

use c2xx_emu::part::{Alarm, Context, Lead, Part};
use c2xx_emu::{Drive, Edge, Watch};
use c2xx_pac::Cycles;

use super::controller::RS;
use super::cpu::Interrupt;

pub(super) const PIN: Lead = Lead::new(1);

const PERIOD_BEGINS: Alarm = Alarm::new(0);
const PULSE_ENDS: Alarm = Alarm::new(1);

#[derive(Debug, Clone, Copy)]
pub(super) struct Pulses {
    pub(super) period: Cycles,
    pub(super) high: Cycles,
}

/// How many edges have come while a task was waiting.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Edges {
    pub(super) rising: u64,
    pub(super) falling: u64,
}

pub(super) struct PinController {
    interrupt: Interrupt,
    drive: Drive,
    pulses: Option<Pulses>,
    waiters: u32,
    pub(super) edges: Edges,
}

impl PinController {
    pub(super) fn new(interrupt: Interrupt) -> Self {
        Self {
            interrupt,
            drive: Drive::Floating,
            pulses: None,
            waiters: 0,
            edges: Edges::default(),
        }
    }

    pub(super) fn output(&self) -> Drive {
        self.drive
    }

    /// This ends any pulses.
    pub(super) fn drive(&mut self, cx: &mut Context<'_>, drive: Drive) {
        if self.pulses.take().is_some() {
            cx.cancel_alarm(PERIOD_BEGINS);
            cx.cancel_alarm(PULSE_ENDS);
        }
        self.drive = drive;
        cx.drive(PIN, drive);
    }

    /// As on a timer with a buffered compare register, the period under way keeps its shape.
    pub(super) fn pulse(&mut self, cx: &mut Context<'_>, pulses: Pulses) {
        if self.pulses.replace(pulses).is_none() {
            self.on_alarm(cx, PERIOD_BEGINS);
        }
    }

    pub(super) fn add_waiter(&mut self, cx: &mut Context<'_>) {
        self.waiters += 1;
        cx.watch(PIN, Watch::Both);
    }

    pub(super) fn remove_waiter(&mut self, cx: &mut Context<'_>) {
        self.waiters = self.waiters.saturating_sub(1);
        cx.watch(PIN, Watch::Both.when(self.waiters > 0));
    }
}

impl Part for PinController {
    fn name(&self) -> &str {
        "gpio"
    }

    fn leads(&self) -> &[&'static str] {
        &["RS", "PIN"]
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, edge: Edge) {
        match edge {
            _ if lead == RS => return self.drive(cx, Drive::Floating),
            Edge::Rising => self.edges.rising += 1,
            Edge::Falling => self.edges.falling += 1,
        }
        self.interrupt.raise();
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        match self.pulses {
            Some(Pulses { period, high }) if alarm == PERIOD_BEGINS => {
                // A steady level needs no more events.
                if high == Cycles::ZERO || high >= period {
                    return self.drive(cx, (high >= period).into());
                }
                cx.drive(PIN, true);
                cx.set_alarm(PULSE_ENDS, high);
                cx.set_alarm(PERIOD_BEGINS, period);
            }
            _ => cx.drive(PIN, false),
        }
    }
}
