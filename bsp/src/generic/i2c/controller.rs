//! Moves SCL and SDA, with the least times of the I2C specification (NXP UM10204, table 10).

use std::collections::VecDeque;

use c2xx_emu::part::{Alarm, Context, Lead, Part};
use c2xx_emu::{Drive, Edge, Watch};
use c2xx_hal::i2c::Error;
use c2xx_hal::i2c::steps::Step;
use c2xx_pac::{Cycles, Hertz};

use crate::generic::controller::RS;
use crate::generic::cpu::{CLOCK, Interrupt};
use crate::generic::transaction::Arbiter;

const SCL: Lead = Lead::new(1);
const SDA: Lead = Lead::new(2);

const PAUSE_ENDS: Alarm = Alarm::new(0);
const TIME_OUT: Alarm = Alarm::new(1);

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Timing {
    /// SCL's low time. It also covers the bus-free time and the set-up of a repeated START.
    low: Cycles,
    /// SCL's high time. It also covers the hold of START and the set-up of STOP.
    high: Cycles,
    pub(super) timeout: Cycles,
}

impl Timing {
    pub(super) fn new(rate: Hertz) -> Self {
        let period = u64::from(CLOCK.raw().div_ceil(rate.raw()));
        // Only Fast-mode needs more than half of its period low.
        let low = period.div_ceil(2).max(if rate <= Hertz::kHz(400) { 1300 } else { 0 });
        Self { low: Cycles(low), high: Cycles(period - low), timeout: Cycles(100_000_000) }
    }

    /// From the fall of SCL to the change of SDA.
    fn hold(self) -> Cycles {
        Cycles(self.low.0.min(1200) / 4)
    }
}

#[derive(Clone, Copy)]
enum Move {
    Pause(Cycles),
    Sda(bool),
    PullScl,
    /// It goes on once SCL is high.
    ReleaseScl,
    Sample {
        must_be_high: bool,
    },
}

pub(in crate::generic) struct I2cController {
    interrupt: Interrupt,
    pub(super) timing: Timing,
    arbiter: Arbiter,
    /// A START has had no STOP yet.
    is_busy: bool,
    holds_scl: bool,
    /// A target stretches the clock.
    pub(super) is_stretched: bool,
    moves: VecDeque<Move>,
    /// The samples of the last step, or why it failed. It is absent while the step goes on.
    pub(super) outcome: Option<Result<u16, Error>>,
    samples: u16,
}

impl I2cController {
    pub(in crate::generic) fn new(interrupt: Interrupt) -> Self {
        Self {
            arbiter: Arbiter::new(interrupt.clone()),
            interrupt,
            timing: Timing::default(),
            is_busy: false,
            holds_scl: false,
            is_stretched: false,
            moves: VecDeque::new(),
            outcome: Some(Ok(0)),
            samples: 0,
        }
    }

    pub(super) fn claim(&mut self, timing: Timing, may_defer: &mut bool) -> Option<()> {
        self.arbiter.acquire(may_defer).then(|| self.timing = timing)
    }

    pub(super) fn give_up_claim(&mut self, cx: &mut Context<'_>) {
        self.arbiter.release();
        if self.is_stretched {
            cx.drive(SDA, Drive::Floating);
        }
        self.conclude(cx, Ok(0));
    }

    /// Whether a transaction was left unfinished, or a target holds SDA.
    pub(super) fn needs_recovery(&self, cx: &mut Context<'_>) -> bool {
        self.is_busy || !cx.read(SDA)
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_busy
    }

    pub(super) fn begin(&mut self, cx: &mut Context<'_>, step: Step) {
        let Timing { low, high, .. } = self.timing;
        let start = [Move::Pause(low), Move::Sda(false), Move::Pause(high), Move::PullScl];
        match step {
            Step::Start => {
                self.is_busy = true;
                self.moves.push_back(Move::ReleaseScl);
                self.moves.extend(start);
            }
            Step::Restart => {
                self.plan_low_phase(true);
                self.moves.extend(start);
            }
            Step::Write { byte, .. } => {
                (0..8)
                    .rev()
                    .map(|bit| byte >> bit & 1 != 0)
                    .for_each(|bit| self.plan_clock(bit, bit));
                self.plan_clock(true, false);
            }
            Step::Read { acknowledge } => {
                (0..8).for_each(|_| self.plan_clock(true, false));
                self.plan_clock(!acknowledge, false);
            }
            Step::Stop => {
                // A recovery begins with SCL released.
                if !self.holds_scl {
                    self.moves.extend([Move::ReleaseScl, Move::Pause(high), Move::PullScl]);
                }
                self.plan_low_phase(false);
                let settle = Move::Pause(self.timing.hold());
                self.moves.extend([Move::Pause(high), Move::Sda(true), settle]);
            }
        }
        (self.samples, self.outcome) = (0, None);
        self.go_on(cx);
    }

    fn plan_low_phase(&mut self, bit: bool) {
        let hold = self.timing.hold();
        let set_up = self.timing.low - hold;
        self.moves.extend([
            Move::Pause(hold),
            Move::Sda(bit),
            Move::Pause(set_up),
            Move::ReleaseScl,
        ]);
    }

    fn plan_clock(&mut self, bit: bool, must_be_high: bool) {
        self.plan_low_phase(bit);
        self.moves.extend([
            Move::Pause(self.timing.high),
            Move::Sample { must_be_high },
            Move::PullScl,
        ]);
    }

    fn go_on(&mut self, cx: &mut Context<'_>) {
        while let Some(next) = self.moves.pop_front() {
            match next {
                Move::Pause(time) => return cx.set_alarm(PAUSE_ENDS, time),
                Move::Sda(high) => {
                    self.is_busy &= !high || self.holds_scl;
                    cx.drive(SDA, Drive::open_drain(high));
                }
                Move::PullScl => self.set_scl(cx, false),
                Move::ReleaseScl => {
                    self.set_scl(cx, true);
                    if !cx.read(SCL) {
                        self.is_stretched = true;
                        cx.watch(SCL, Watch::Only(Edge::Rising));
                        return cx.set_alarm(TIME_OUT, self.timing.timeout);
                    }
                }
                Move::Sample { must_be_high } => {
                    let is_high = cx.read(SDA);
                    if must_be_high && !is_high {
                        return self.conclude(cx, Err(Error::ArbitrationLoss));
                    }
                    self.samples = self.samples << 1 | u16::from(is_high);
                }
            }
        }
        self.conclude(cx, Ok(self.samples));
    }

    fn set_scl(&mut self, cx: &mut Context<'_>, high: bool) {
        self.holds_scl = !high;
        cx.drive(SCL, Drive::open_drain(high));
    }

    fn end_stretch(&mut self, cx: &mut Context<'_>) {
        if std::mem::take(&mut self.is_stretched) {
            cx.watch(SCL, Watch::Off);
            cx.cancel_alarm(TIME_OUT);
        }
    }

    fn conclude(&mut self, cx: &mut Context<'_>, outcome: Result<u16, Error>) {
        self.end_stretch(cx);
        cx.cancel_alarm(PAUSE_ENDS);
        self.moves.clear();
        self.outcome = Some(outcome);
        self.interrupt.raise();
    }
}

impl Part for I2cController {
    fn name(&self) -> &str {
        "i2c"
    }

    fn leads(&self) -> &[&'static str] {
        &["RS", "SCL", "SDA"]
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, _edge: Edge) {
        if lead == RS {
            self.is_busy = false;
            self.set_scl(cx, true);
            cx.drive(SDA, Drive::Floating);
            return self.conclude(cx, Err(Error::ArbitrationLoss));
        }
        self.end_stretch(cx);
        self.go_on(cx);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        if alarm == TIME_OUT {
            cx.drive(SDA, Drive::Floating);
            return self.conclude(cx, Err(Error::Timeout));
        }
        self.go_on(cx);
    }
}
