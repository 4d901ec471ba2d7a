use std::time::Duration;

use c2xx_sim::Limit::{AtLeast, AtMost};
use c2xx_sim::part::{Alarm, Context, Lead, Part};
use c2xx_sim::{Cycle, Cycles, Edge, Problem, Watch, micros, millis, nanos};

const DOUT: Lead = Lead::new(0);
const PD_SCK: Lead = Lead::new(1);
const READY: Alarm = Alarm::new(0);
const POWER_DOWN: Alarm = Alarm::new(1);

const DATA_BITS: u8 = 24;
const FULL_SCALE: f64 = (1 << (DATA_BITS - 1)) as f64;
const SETTLING_PERIODS: u32 = 4;

const READY_TO_CLOCK: Duration = nanos(100);
const SHORTEST_LEVEL: Duration = nanos(200);
const LONGEST_HIGH: Duration = micros(50);
const POWER_DOWN_AFTER: Duration = micros(60);
/// A result does not come between the last pulses of a read, which take less than this.
const END_OF_READ: Duration = micros(200);

/// Avia's HX711 converter for load cells. Its leads are DOUT and PD_SCK.
///
/// 25, 26 or 27 pulses read a result and choose the next input and gain. A change of those, and
/// waking from power-down, take four periods to settle. It holds the clock to its times, and reports
/// a pulse too many or before a result is ready.
///
/// Omitted: noise, offset, the common-mode range and an external clock. A read gives the input as it
/// is at its first pulse, however long the result has waited.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Hx711, prelude::*};
///
/// let board = C203Board::new();
/// let adc = board.attach(Hx711::new().millivolts(10.0), ("IN0", "OUT0"));
///
/// // 10 mV at a gain of 128, of a full scale of half of 5 V.
/// assert_eq!(adc.code(), 4_294_967);
/// assert!(!board.is_high("IN0"), "a result is waiting");
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Hx711 {
    millivolts: [f64; 2],
    supply_volts: f64,
    period: Duration,
    input: Channel,
    /// What the pulses of the last read have chosen.
    next_input: Channel,
    state: State,
    /// When the last result became ready. Later ones keep in step with it.
    ready_at: Cycle,
    last_edge: Option<Cycle>,
    readings: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Channel {
    A128,
    B32,
    A64,
}

impl Channel {
    fn channel(self) -> usize {
        usize::from(self == Self::B32)
    }

    fn gain(self) -> u8 {
        match self {
            Self::A128 => 128,
            Self::B32 => 32,
            Self::A64 => 64,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    Down,
    Settling,
    Ready,
    /// So many pulses have ended since this result was ready.
    Read {
        code: i32,
        pulses: u8,
    },
}

impl Hx711 {
    /// A converter with shorted inputs and an AVDD of 5 V, at 10 samples a second, with a result ready.
    pub fn new() -> Self {
        Self {
            millivolts: [0.0; 2],
            supply_volts: 5.0,
            period: millis(100),
            input: Channel::A128,
            next_input: Channel::A128,
            state: State::Ready,
            ready_at: Cycle::ZERO,
            last_edge: None,
            readings: 0,
        }
    }

    /// With this voltage across channel A.
    pub fn millivolts(mut self, millivolts: f64) -> Self {
        self.set_millivolts(millivolts);
        self
    }

    /// With this voltage across channel B.
    pub fn millivolts_b(mut self, millivolts: f64) -> Self {
        self.set_millivolts_b(millivolts);
        self
    }

    /// With this AVDD. Full scale is half of it, over the gain.
    pub fn supply_volts(self, supply_volts: f64) -> Self {
        Self { supply_volts, ..self }
    }

    /// With its RATE pin high, for 80 samples a second.
    pub fn fast(self) -> Self {
        Self { period: micros(12_500), ..self }
    }

    /// Changes the voltage across channel A.
    pub fn set_millivolts(&mut self, millivolts: f64) {
        self.millivolts[0] = millivolts;
    }

    /// Changes the voltage across channel B.
    pub fn set_millivolts_b(&mut self, millivolts: f64) {
        self.millivolts[1] = millivolts;
    }

    /// What the input that it is converting comes to.
    pub fn code(&self) -> i32 {
        let volts = self.millivolts[self.input.channel()] / 1000.0 * f64::from(self.gain());
        let code = volts / (self.supply_volts / 2.0) * FULL_SCALE;
        code.round().clamp(-FULL_SCALE, FULL_SCALE - 1.0) as i32
    }

    /// The gain of its latest result: 128 or 64 for channel A, 32 for channel B.
    pub fn gain(&self) -> u8 {
        self.input.gain()
    }

    /// Whether it is powered down.
    pub fn is_asleep(&self) -> bool {
        self.state == State::Down
    }

    /// How many results have been read to their last bit.
    pub fn readings(&self) -> u64 {
        self.readings
    }

    fn wake(&mut self, cx: &mut Context<'_>) {
        cx.note("wakes");
        (self.state, self.next_input) = (State::Settling, Channel::A128);
        cx.drive(DOUT, true);
        cx.set_alarm(READY, self.period * SETTLING_PERIODS);
    }

    /// What a pulse means is judged at its end, since one that stays high means power-down.
    fn on_rise(&mut self, cx: &mut Context<'_>) {
        cx.set_alarm(POWER_DOWN, cx.cycles(POWER_DOWN_AFTER) + Cycles(1));
        if self.state == State::Ready {
            self.state = State::Read { code: self.code(), pulses: 0 };
        }
        if let State::Read { code, pulses } = self.state {
            cx.cancel_alarm(READY);
            cx.drive(DOUT, pulses >= DATA_BITS || code >> (DATA_BITS - 1 - pulses) & 1 != 0);
        }
    }

    fn on_pulse_end(&mut self, cx: &mut Context<'_>, rose: Cycle) {
        cx.cancel_alarm(POWER_DOWN);
        cx.check("PD_SCK high", cx.since(rose), AtLeast(SHORTEST_LEVEL));
        cx.check("PD_SCK high", cx.since(rose), AtMost(LONGEST_HIGH));
        let State::Read { code, pulses } = self.state else {
            return cx.report(Problem::Busy, "PD_SCK is pulsed before a result is ready");
        };
        let pulses = pulses.saturating_add(1);
        self.state = State::Read { code, pulses };
        match pulses {
            1 => {
                let wait = (rose - self.ready_at).duration(cx.clock());
                cx.check("DOUT low to PD_SCK high", wait, AtLeast(READY_TO_CLOCK));
            }
            DATA_BITS => {
                cx.note(format_args!("gives {code} at a gain of {}", self.gain()));
                self.readings += 1;
            }
            25 => self.next_input = Channel::A128,
            26 => self.next_input = Channel::B32,
            27 => self.next_input = Channel::A64,
            28.. => cx.report(Problem::Protocol, "PD_SCK has over 27 pulses for one result"),
            _ => {}
        }
        self.plan_result(cx);
    }

    fn plan_result(&self, cx: &mut Context<'_>) {
        let period = cx.cycles(self.period).0;
        let earliest = cx.now() + cx.cycles(END_OF_READ);
        let due = (earliest - self.ready_at).0.next_multiple_of(period);
        let further = if self.next_input == self.input { 0 } else { SETTLING_PERIODS - 1 };
        let due = self.ready_at + Cycles(due + u64::from(further) * period);
        cx.set_alarm(READY, due - cx.now());
    }

    fn on_result(&mut self, cx: &mut Context<'_>) {
        if let State::Read { pulses: pulses @ ..=DATA_BITS, .. } = self.state {
            let message =
                format_args!("a read has {pulses} pulses by the next result, not 25 to 27");
            cx.report(Problem::Protocol, message);
        }
        (self.state, self.input, self.ready_at) = (State::Ready, self.next_input, cx.now());
        cx.drive(DOUT, false);
    }

    fn power_down(&mut self, cx: &mut Context<'_>) {
        if let State::Read { pulses: pulses @ 1..DATA_BITS, .. } = self.state {
            let message = format_args!(
                "PD_SCK stays high for over {POWER_DOWN_AFTER:?} after {pulses} bits of a read, \
                 which powers the converter down"
            );
            cx.report(Problem::Timing, message);
        }
        cx.note("powers down");
        self.state = State::Down;
        cx.cancel_alarm(READY);
        cx.drive(DOUT, true);
    }
}

impl Default for Hx711 {
    fn default() -> Self {
        Self::new()
    }
}

impl Part for Hx711 {
    fn name(&self) -> &str {
        "hx711"
    }

    fn leads(&self) -> &[&'static str] {
        &["DOUT", "PD_SCK"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.watch(PD_SCK, Watch::Both);
        self.last_edge = None;
        if cx.is_high(PD_SCK) {
            self.power_down(cx);
        } else if self.is_asleep() {
            self.wake(cx);
        } else {
            self.on_result(cx);
        }
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        self.state = State::Down;
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, edge: Edge) {
        match (edge, self.last_edge.replace(cx.now())) {
            (Edge::Rising, fell) => {
                if let Some(fell) = fell {
                    cx.check("PD_SCK low", cx.since(fell), AtLeast(SHORTEST_LEVEL));
                }
                self.on_rise(cx);
            }
            (Edge::Falling, Some(rose)) if !self.is_asleep() => self.on_pulse_end(cx, rose),
            (Edge::Falling, _) => self.wake(cx),
        }
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        if alarm == READY { self.on_result(cx) } else { self.power_down(cx) }
    }
}
