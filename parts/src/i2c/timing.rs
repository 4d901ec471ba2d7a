//! The least times of the I2C specification (NXP UM10204, table 10).

use std::time::Duration;

use c2xx_sim::part::Context;
use c2xx_sim::{Cycle, Cycles, Hertz, Limit, nanos};

use crate::period::period_of;

#[derive(Debug, Clone, Copy)]
pub(super) enum Rule {
    Period,
    Low,
    High,
    DataSetUp,
    StartSetUp,
    StartHold,
    StopSetUp,
    BusFree,
}

impl Rule {
    const COUNT: usize = Self::BusFree as usize + 1;

    /// Its name, and its least time for a device with this top rate.
    pub(super) fn limit(self, max_clock: Hertz) -> (&'static str, Duration) {
        let (name, [standard, fast, fast_plus]) = match self {
            Self::Period => return ("SCL period (1/fSCL)", period_of(max_clock)),
            Self::Low => ("SCL low time (tLOW)", [4700, 1300, 500]),
            Self::High => ("SCL high time (tHIGH)", [4000, 600, 260]),
            Self::DataSetUp => ("data set-up time (tSU;DAT)", [250, 100, 50]),
            Self::StartSetUp => ("repeated START set-up time (tSU;STA)", [4700, 600, 260]),
            Self::StartHold => ("START hold time (tHD;STA)", [4000, 600, 260]),
            Self::StopSetUp => ("STOP set-up time (tSU;STO)", [4000, 600, 260]),
            Self::BusFree => ("bus free time (tBUF)", [4700, 1300, 500]),
        };
        let least = match max_clock.raw() {
            ..=100_000 => standard,
            100_001..=400_000 => fast,
            _ => fast_plus,
        };
        (name, nanos(least))
    }
}

/// Times the edges of the bus. Only a time shorter than any before needs a closer look.
#[derive(Debug)]
pub(super) struct Stopwatch {
    max_clock: Hertz,
    shortest: [Option<Cycles>; Rule::COUNT],
    any_broken: bool,
    rose: Option<Cycle>,
    fell: Option<Cycle>,
    data_changed: Option<Cycle>,
    started: Option<Cycle>,
    stopped: Option<Cycle>,
}

impl Stopwatch {
    pub(super) fn new(max_clock: Hertz) -> Self {
        Self {
            max_clock,
            shortest: [None; _],
            any_broken: false,
            rose: None,
            fell: None,
            data_changed: None,
            started: None,
            stopped: None,
        }
    }

    pub(super) fn start(&mut self, cx: &mut Context<'_>, max_clock: Hertz) {
        // Each transaction that breaks a rule is reported, but not each of its bits.
        if self.max_clock != max_clock || (self.any_broken && self.stopped.is_some()) {
            (self.max_clock, self.shortest, self.any_broken) = (max_clock, [None; _], false);
        }
        self.check(cx, Rule::BusFree, self.stopped);
        self.check(cx, Rule::StartSetUp, self.rose);
        (self.started, self.stopped) = (Some(cx.now()), None);
    }

    pub(super) fn stop(&mut self, cx: &mut Context<'_>) {
        self.check(cx, Rule::StopSetUp, self.rose);
        (self.rose, self.fell, self.stopped) = (None, None, Some(cx.now()));
    }

    pub(super) fn data_change(&mut self, cx: &Context<'_>) {
        self.data_changed = Some(cx.now());
    }

    pub(super) fn rise(&mut self, cx: &mut Context<'_>) {
        self.check(cx, Rule::Low, self.fell);
        self.check(cx, Rule::Period, self.rose);
        self.check(cx, Rule::DataSetUp, self.data_changed);
        (self.rose, self.data_changed) = (Some(cx.now()), None);
    }

    pub(super) fn fall(&mut self, cx: &mut Context<'_>) {
        self.check(cx, Rule::StartHold, self.started);
        self.check(cx, Rule::High, self.rose);
        (self.fell, self.started) = (Some(cx.now()), None);
    }

    #[inline]
    fn check(&mut self, cx: &mut Context<'_>, rule: Rule, since: Option<Cycle>) {
        let Some(since) = since else { return };
        let (span, shortest) = (cx.now() - since, &mut self.shortest[rule as usize]);
        if shortest.is_none_or(|shortest| span < shortest) {
            *shortest = Some(span);
            let (name, least) = rule.limit(self.max_clock);
            self.any_broken |= !cx.check(name, cx.since(since), Limit::AtLeast(least));
        }
    }
}
