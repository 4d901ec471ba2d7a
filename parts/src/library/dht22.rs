use std::collections::VecDeque;
use std::time::Duration;

use c2xx_sim::part::{Alarm, Context, Lead, Part};
use c2xx_sim::{Cycle, Drive, Edge, Limit, Problem, Watch, micros, millis, secs};

use crate::hex::Hex;

const SDA: Lead = Lead::new(0);
const NEXT_EDGE: Alarm = Alarm::new(0);

const SHORTEST_START: Duration = micros(800);
const LONGEST_START: Duration = millis(20);
const READING_INTERVAL: Duration = secs(2);
const POWER_UP: Duration = secs(1);

// The data sheet's typical times.
const RESPONSE_DELAY: Duration = micros(30);
const RESPONSE_HALF: Duration = micros(80);
const BIT_LOW: Duration = micros(50);
const ZERO_HIGH: Duration = micros(26);
const ONE_HIGH: Duration = micros(70);

/// Aosong's DHT22 (AM2302) humidity and temperature sensor. Its one lead, SDA, needs a pull-up.
///
/// It answers with the data sheet's typical times.
/// It reports a start signal that is too short, that comes within 2 s of the last or 1 s of a power
/// cycle, or that falls into its answer.
///
/// Omitted: the real sensor answers with what it measured at the *previous* request, and this one
/// with what is set now. There is no noise, and no spread in the times of the bits.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Dht22, prelude::*};
/// use dht_sensor::dht22::blocking::read;
///
/// let board = C203Board::new();
/// let sensor = board.attach(Dht22::new().celsius(23.8), Pin::Io0);
/// let mut p = board.peripherals();
///
/// let reading = read(&mut p.delay, &mut p.io0.into_open_drain()).unwrap();
///
/// assert_eq!(reading.temperature, 23.8);
/// assert_eq!(sensor.conversions(), 1);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Dht22 {
    /// Tenths of a degree.
    temperature: i16,
    /// Tenths of a percent.
    humidity: u16,
    response_delay: Duration,
    cold_since: Option<Cycle>,
    corrupts_next: bool,
    pulled_low_at: Option<Cycle>,
    last_start: Option<Cycle>,
    /// What is left of the answer: whether the line is released, and for how long.
    answer: Option<VecDeque<(bool, Duration)>>,
    conversions: u64,
}

impl Dht22 {
    /// A sensor at 20 °C and 50 %, ready to be read.
    pub fn new() -> Self {
        Self {
            temperature: 200,
            humidity: 500,
            response_delay: RESPONSE_DELAY,
            cold_since: None,
            corrupts_next: false,
            pulled_low_at: None,
            last_start: None,
            answer: None,
            conversions: 0,
        }
    }

    /// At this temperature. It reads to a tenth, from -40 to 80 °C.
    pub fn celsius(mut self, celsius: f32) -> Self {
        self.set_celsius(celsius);
        self
    }

    /// At this relative humidity. It reads to a tenth, from 0 to 100 %.
    pub fn humidity(mut self, percent: f32) -> Self {
        self.set_humidity(percent);
        self
    }

    /// Answers this long after the start signal. The data sheet allows 20 to 200 µs; 30 is typical.
    pub fn response_delay(self, delay: Duration) -> Self {
        Self { response_delay: delay, ..self }
    }

    /// Changes the temperature.
    pub fn set_celsius(&mut self, celsius: f32) {
        self.temperature = (celsius.clamp(-40.0, 80.0) * 10.0).round() as i16;
    }

    /// Changes the relative humidity.
    pub fn set_humidity(&mut self, percent: f32) {
        self.humidity = (percent.clamp(0.0, 100.0) * 10.0).round() as u16;
    }

    /// Gives the next answer a wrong checksum.
    pub fn corrupt_next(&mut self) {
        self.corrupts_next = true;
    }

    /// How many start signals it has answered.
    pub fn conversions(&self) -> u64 {
        self.conversions
    }

    fn frame(&mut self) -> [u8; 5] {
        let sign = u16::from(self.temperature < 0) << 15;
        let [a, b] = self.humidity.to_be_bytes();
        let [c, d] = (sign | self.temperature.unsigned_abs()).to_be_bytes();
        let sum = a.wrapping_add(b).wrapping_add(c).wrapping_add(d);
        [a, b, c, d, sum ^ u8::from(std::mem::take(&mut self.corrupts_next))]
    }

    fn on_start_signal(&mut self, cx: &mut Context<'_>, length: Duration) {
        if !cx.check("the start signal", length, Limit::AtLeast(SHORTEST_START)) {
            return;
        }
        if length > LONGEST_START {
            let message = format_args!("the start signal should last at most {LONGEST_START:?}");
            cx.report(Problem::Caution, message);
        }
        if let Some(powered) = self.cold_since
            && !cx.check("the wait after power-up", cx.since(powered), Limit::AtLeast(POWER_UP))
        {
            return;
        }
        if let Some(last) = self.last_start.replace(cx.now()) {
            cx.check("the time between readings", cx.since(last), Limit::AtLeast(READING_INTERVAL));
        }
        self.begin_answer(cx);
    }

    fn begin_answer(&mut self, cx: &mut Context<'_>) {
        let frame = self.frame();
        let [percent, celsius] = [self.humidity.into(), f32::from(self.temperature)];
        let (percent, celsius) = (percent / 10.0, celsius / 10.0);
        cx.note(format_args!("answers {percent:.1} %, {celsius:.1} °C: {}", Hex(&frame)));

        let mut answer = VecDeque::from([(false, RESPONSE_HALF), (true, RESPONSE_HALF)]);
        for is_one in frame.iter().flat_map(|byte| (0..8).map(move |bit| byte << bit & 0x80 != 0)) {
            answer.extend([(false, BIT_LOW), (true, if is_one { ONE_HIGH } else { ZERO_HIGH })]);
        }
        answer.push_back((false, BIT_LOW));
        self.answer = Some(answer);
        self.conversions += 1;
        cx.set_alarm(NEXT_EDGE, self.response_delay);
    }
}

impl Default for Dht22 {
    fn default() -> Self {
        Self::new()
    }
}

impl Part for Dht22 {
    fn name(&self) -> &str {
        "dht22"
    }

    fn leads(&self) -> &[&'static str] {
        &["SDA"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.cold_since = self.cold_since.map(|_| cx.now());
        self.pulled_low_at = (!cx.is_high(SDA)).then(|| cx.now());
        cx.watch(SDA, Watch::Both);
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        (self.cold_since, self.last_start, self.answer) = (Some(cx.now()), None, None);
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, edge: Edge) {
        match edge {
            Edge::Falling if self.answer.is_none() => self.pulled_low_at = Some(cx.now()),
            Edge::Falling => {}
            Edge::Rising => {
                if let Some(began) = self.pulled_low_at.take() {
                    self.on_start_signal(cx, cx.since(began));
                }
            }
        }
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        let next = self.answer.as_mut().and_then(VecDeque::pop_front);
        let Some((released, length)) = next else {
            self.answer = None;
            cx.drive(SDA, Drive::Floating);
            // A host may begin its next start signal as soon as it has the last bit.
            self.pulled_low_at = (!cx.is_high(SDA)).then(|| cx.now());
            return;
        };
        if !released && !cx.is_high(SDA) {
            cx.report(Problem::Busy, "SDA is held low while the sensor is answering");
        }
        cx.drive(SDA, Drive::open_drain(released));
        cx.set_alarm(NEXT_EDGE, length);
    }
}
