//! The timer (SPRU127B §8.4). Its counters are worked out from the time, never stepped.

use c2xx_pac::Cycles;
use c2xx_pac::fields::tcr;
use c2xx_sim::internal::{Beat, Pattern, Waveform};
use c2xx_sim::{Cycle, Drive};

#[derive(Debug, Clone)]
pub(super) struct Timer {
    /// TCR without PSC and TRB.
    control: u16,
    period: u16,
    /// The counters as they stood at `since`.
    prescaler: u16,
    count: u16,
    since: Cycle,
    pulsed_then: bool,
    /// Held by a debugger.
    frozen: bool,
    /// The pulses after `since`.
    pulses: Option<Beat>,
}

impl Timer {
    pub(super) fn running_from(now: Cycle) -> Self {
        let mut timer = Self {
            control: 0,
            period: u16::MAX,
            prescaler: 0,
            count: u16::MAX,
            since: now,
            pulsed_then: false,
            frozen: false,
            pulses: None,
        };
        timer.plan();
        timer
    }

    pub(super) fn is_running(&self) -> bool {
        !tcr::TSS.is_set(self.control) && !self.frozen
    }

    pub(super) fn is_frozen(&self) -> bool {
        self.frozen
    }

    pub(super) fn freeze(&mut self, frozen: bool, now: Cycle) {
        self.change(now, |timer| timer.frozen = frozen);
    }

    /// When a debugger's halt stops it: with SOFT once TIM is 0, else at TIM's next step (§8.4.2).
    pub(super) fn halts_at(&self, now: Cycle) -> Option<Cycle> {
        let (prescaler, count) = self.counters(now);
        let steps = if tcr::SOFT.is_set(self.control) { count } else { 1 };
        let wait = match steps.checked_sub(1) {
            Some(more) => u64::from(prescaler) + 1 + u64::from(more) * self.prescale(),
            None => 0,
        };
        (self.is_running() && !tcr::FREE.is_set(self.control)).then(|| now + Cycles(wait))
    }

    fn prescale(&self) -> u64 {
        u64::from(tcr::TDDR.decode(self.control)) + 1
    }

    /// PSC and TIM.
    fn counters(&self, now: Cycle) -> (u16, u16) {
        let elapsed = if self.is_running() { (now - self.since).0 } else { 0 };
        let (prescaler, steps) = count_down(self.prescaler, elapsed, self.prescale());
        (prescaler, count_down(self.count, steps, u64::from(self.period) + 1).0)
    }

    pub(super) fn tcr(&self, now: Cycle) -> u16 {
        self.control | tcr::PSC.encode(self.counters(now).0)
    }

    pub(super) fn tim(&self, now: Cycle) -> u16 {
        self.counters(now).1
    }

    pub(super) fn prd(&self) -> u16 {
        self.period
    }

    pub(super) fn write_tcr(&mut self, value: u16, now: Cycle) {
        self.change(now, |timer| {
            timer.control = value & !(tcr::PSC.mask() | tcr::TRB.mask());
            if tcr::TRB.is_set(value) {
                (timer.prescaler, timer.count) = (tcr::TDDR.decode(value), timer.period);
            }
        });
    }

    pub(super) fn write_tim(&mut self, value: u16, now: Cycle) {
        self.change(now, |timer| timer.count = value);
    }

    pub(super) fn write_prd(&mut self, value: u16, now: Cycle) {
        self.change(now, |timer| timer.period = value);
    }

    pub(super) fn restore(&mut self, [control, period, count]: [u16; 3], now: Cycle) {
        self.write_tcr(control, now);
        self.change(now, |timer| {
            (timer.prescaler, timer.period, timer.count) = (tcr::PSC.decode(control), period, count)
        });
    }

    /// A write lands after that cycle's count.
    fn change(&mut self, now: Cycle, write: impl FnOnce(&mut Self)) {
        self.pulsed_then = self.pulses_at(now);
        (self.prescaler, self.count) = self.counters(now);
        self.since = now;
        write(self);
        self.plan();
    }

    fn plan(&mut self) {
        let reload = self.prescale() * (u64::from(self.period) + 1);
        let mut first = u64::from(self.prescaler) + 1 + u64::from(self.count) * self.prescale();
        // No two pulses touch, which is also why TDDR = PRD = 0 gives a period of 2 (§8.4.1).
        if first == 1 && self.pulsed_then {
            first += reload;
        }
        self.pulses = self
            .is_running()
            .then(|| Beat::every(reload.max(2) as u32, self.since + Cycles(first)));
    }

    pub(super) fn pulses_at(&self, now: Cycle) -> bool {
        if now == self.since { self.pulsed_then } else { self.last_pulse(now) == Some(now) }
    }

    /// The latest pulse since the last write, up to `now`.
    #[inline]
    pub(super) fn last_pulse(&self, now: Cycle) -> Option<Cycle> {
        let pulses = self.pulses?;
        pulses.count_through(now).checked_sub(1).map(|index| pulses.at(index))
    }

    pub(super) fn next_pulse(&self, after: Cycle) -> Option<Cycle> {
        self.pulses.map(|pulses| pulses.at(pulses.count_through(after)))
    }

    /// What TOUT does once any pulse of the cycle of the last write is over.
    pub(super) fn output(&self) -> Waveform<Drive> {
        match self.pulses {
            Some(beat) => Waveform::moving(Drive::Low, beat, Pattern::Pulses),
            None => Waveform::steady(Drive::Low),
        }
    }
}

/// Where a counter stands after `steps`, if it goes from 0 to `modulus` - 1, and how often it did that.
fn count_down(start: u16, steps: u64, modulus: u64) -> (u16, u64) {
    match steps.checked_sub(u64::from(start) + 1) {
        None => (start - steps as u16, 0),
        Some(beyond) => ((modulus - 1 - beyond % modulus) as u16, beyond / modulus + 1),
    }
}
