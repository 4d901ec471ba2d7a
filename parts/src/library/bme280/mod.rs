mod calibration;
mod settings;

use std::mem;
use std::ops::RangeInclusive;

use c2xx_sim::part::{Alarm, Context};
use c2xx_sim::{Hertz, Problem, millis, nanos};
use embedded_hal::spi::{MODE_0, MODE_3};

use crate::i2c::I2cInterface;
use crate::registers::{Increment, RegisterMap, RegisterModel};
use crate::spi::SpiInterface;
use crate::{Busy, Device};
use settings::{Mode, Settings};

const CALIBRATION_LOW: u16 = 0x88;
const ID: u16 = 0xD0;
const RESET: u16 = 0xE0;
const CALIBRATION_HIGH: u16 = 0xE1;
const CTRL_HUM: u16 = 0xF2;
const STATUS: u16 = 0xF3;
const CTRL_MEAS: u16 = 0xF4;
const CONFIG: u16 = 0xF5;
const DATA: RangeInclusive<u16> = 0xF7..=0xFE;

const RESET_WORD: u8 = 0xB6;
/// Temperature, pressure and humidity when they have not been measured.
const NO_READINGS: [u32; 3] = [0x8_0000, 0x8_0000, 0x8000];

/// A measurement or a standby is over.
const PHASE_OVER: Alarm = Alarm::new(0);

/// Bosch's BME280 temperature, pressure and humidity sensor, on I2C or SPI.
///
/// Its raw readings are those that the data sheet's formulas turn into the values set. It has the
/// three modes, oversampling with its times and resolutions, the IIR filter, and a reset after which
/// only the ID and the status may be read for 2 ms.
///
/// Reading the old data while a forced measurement runs is a [`Problem::Caution`]. So are the writes
/// that it ignores: to `config` in normal mode, and to `ctrl_meas` or `ctrl_hum` while a change of mode
/// waits for a measurement to end.
///
/// Omitted: noise, self-heating, three-wire SPI and high-speed I2C. All have the same trimming.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Bme280, prelude::*};
/// use embedded_hal::i2c::I2c;
///
/// let board = C203Board::new();
/// let sensor = board.attach_i2c(Bme280::new().celsius(23.8));
///
/// board.i2c().write(0x76, &[0xF4, 0b001_001_01]).unwrap(); // forced mode
/// board.run_for(millis(10));
///
/// assert_eq!(sensor.conversions(), 1);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Bme280 {
    registers: RegisterMap,
    celsius: f32,
    pascals: f32,
    humidity: f32,
    slowest: bool,
    conversions: u64,
    lost_power: bool,
    state: State,
}

/// What a reset clears.
#[derive(Debug, Clone, Default)]
struct State {
    settings: Settings,
    /// The settings of the measurement under way.
    measuring: Option<Settings>,
    mode_change_waits: bool,
    starting: Busy,
    /// Of temperature and pressure.
    filter_memory: [Option<f64>; 2],
    readings: Option<[u32; 3]>,
    /// A burst has begun to read the data, which stays as it is until the burst ends.
    data_held: bool,
}

impl Bme280 {
    /// A sensor at 20 °C, 101,325 Pa and 50 %, asleep, at I2C address 76h.
    pub fn new() -> Self {
        let spi = SpiInterface::new(&[MODE_0, MODE_3], Hertz::MHz(10));
        let mut registers = RegisterMap::new()
            .on_spi(spi.select_set_up(nanos(20)).select_hold(nanos(20)))
            .increment(Increment::OnRead)
            .read_only(ID, "id", 0x60)
            .read_write(RESET, "reset", 0)
            .read_write(CTRL_HUM, "ctrl_hum", 0)
            .read_only(STATUS, "status", 0)
            .read_write(CTRL_MEAS, "ctrl_meas", 0)
            .read_write(CONFIG, "config", 0);
        let low = (CALIBRATION_LOW..).zip(calibration::low_block());
        for (address, byte) in low.chain((CALIBRATION_HIGH..).zip(calibration::high_block())) {
            registers = registers.read_only(address, "calibration", byte.into());
        }
        Self {
            registers: DATA.fold(registers, |map, address| map.read_only(address, "data", 0)),
            celsius: 20.0,
            pascals: 101_325.0,
            humidity: 50.0,
            slowest: false,
            conversions: 0,
            lost_power: false,
            state: State::default(),
        }
        .address(0x76)
    }

    /// At this I2C address: 76h, or 77h with SDO high.
    #[track_caller]
    pub fn address(self, address: u8) -> Self {
        let interface = I2cInterface::new(address).max_clock(Hertz::MHz(1));
        Self { registers: self.registers.on_i2c(interface), ..self }
    }

    /// Its measurements take the data sheet's longest times, rather than the typical ones.
    pub fn slowest(self) -> Self {
        Self { slowest: true, ..self }
    }

    /// At this temperature. It reads from -40 to 85 °C.
    pub fn celsius(mut self, celsius: f32) -> Self {
        self.set_celsius(celsius);
        self
    }

    /// At this pressure. It reads from 30,000 to 110,000 Pa.
    pub fn pascals(mut self, pascals: f32) -> Self {
        self.set_pascals(pascals);
        self
    }

    /// At this relative humidity. It reads from 0 to 100 %.
    pub fn humidity(mut self, percent: f32) -> Self {
        self.set_humidity(percent);
        self
    }

    /// Changes the temperature.
    pub fn set_celsius(&mut self, celsius: f32) {
        self.celsius = celsius.clamp(-40.0, 85.0);
    }

    /// Changes the pressure.
    pub fn set_pascals(&mut self, pascals: f32) {
        self.pascals = pascals.clamp(30_000.0, 110_000.0);
    }

    /// Changes the relative humidity.
    pub fn set_humidity(&mut self, percent: f32) {
        self.humidity = percent.clamp(0.0, 100.0);
    }

    /// How many measurements it has finished.
    pub fn conversions(&self) -> u64 {
        self.conversions
    }

    /// Whether it is in sleep mode.
    pub fn is_asleep(&self) -> bool {
        self.state.measuring.is_none() && self.state.settings.mode() == Mode::Sleep
    }

    fn restart(&mut self, cx: &mut Context<'_>) {
        cx.cancel_alarm(PHASE_OVER);
        let starting = Busy::start(cx, "the start-up", millis(2));
        self.state = State { starting, ..State::default() };
    }

    fn write_ctrl_meas(&mut self, cx: &mut Context<'_>, value: u8) {
        let old = self.state.settings;
        let new = Settings { ctrl_meas: value, ctrl_hum_in_effect: old.ctrl_hum, ..old };
        self.state.settings = new;
        if (old.mode(), new.mode()) == (Mode::Normal, Mode::Normal) {
            return;
        }
        if self.state.measuring.is_some() {
            self.state.mode_change_waits = true;
        } else {
            self.enter_mode(cx);
        }
    }

    fn enter_mode(&mut self, cx: &mut Context<'_>) {
        let settings = self.state.settings;
        if settings.mode() == Mode::Sleep {
            cx.cancel_alarm(PHASE_OVER);
        } else {
            self.state.measuring = Some(settings);
            cx.set_alarm(PHASE_OVER, settings.measurement_time(self.slowest));
        }
    }

    fn measure(&mut self, cx: &mut Context<'_>, settings: Settings) {
        let Self { celsius, pascals, humidity, .. } = *self;
        let temperature = calibration::raw_temperature(celsius.into());
        let raw = [
            temperature,
            calibration::raw_pressure(pascals.into(), temperature),
            calibration::raw_humidity(humidity.into(), temperature),
        ];
        let samples = settings.samples();
        self.state.readings = Some(std::array::from_fn(|channel| {
            match (samples[channel], self.state.filter_memory.get_mut(channel)) {
                (0, _) => NO_READINGS[channel],
                (samples, Some(memory)) => settings.output(raw[channel], samples, memory),
                (_, None) => raw[channel],
            }
        }));
        self.conversions += 1;
        cx.note(format_args!("measured {celsius} °C, {pascals} Pa, {humidity} %"));
    }

    fn hold_data(&mut self) {
        let [temperature, pressure, humidity] = self.state.readings.unwrap_or(NO_READINGS);
        let all = u64::from(pressure) << 44 | u64::from(temperature) << 20 | u64::from(humidity);
        self.registers.set_bytes(*DATA.start(), &all.to_be_bytes());
    }
}

impl Default for Bme280 {
    fn default() -> Self {
        Self::new()
    }
}

impl Device for Bme280 {
    fn name(&self) -> &str {
        "bme280"
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        if self.lost_power {
            self.restart(cx);
        }
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        (self.state, self.lost_power) = (State::default(), true);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        let Some(measured) = self.state.measuring.take() else { return self.enter_mode(cx) };
        self.measure(cx, measured);
        if mem::take(&mut self.state.mode_change_waits) {
            self.enter_mode(cx);
        } else if measured.mode() == Mode::Normal {
            cx.set_alarm(PHASE_OVER, self.state.settings.standby());
        } else {
            self.state.settings.ctrl_meas &= !Settings::MODE_BITS;
        }
    }
}

impl RegisterModel for Bme280 {
    fn registers(&mut self) -> &mut RegisterMap {
        &mut self.registers
    }

    fn before_read(&mut self, cx: &mut Context<'_>, address: u16) {
        let State { settings, measuring, starting, .. } = self.state;
        let value = match address {
            RESET => 0,
            CTRL_HUM => settings.ctrl_hum,
            STATUS => u8::from(measuring.is_some()) << 3 | u8::from(starting.is_active(cx)),
            CTRL_MEAS => settings.ctrl_meas,
            CONFIG => settings.config,
            _ if DATA.contains(&address) && !mem::replace(&mut self.state.data_held, true) => {
                return self.hold_data();
            }
            _ => return,
        };
        self.registers.set(address, value.into());
    }

    fn after_read(&mut self, cx: &mut Context<'_>, address: u16) {
        if !matches!(address, ID | STATUS) {
            self.state.starting.refuses(cx, format_args!("a read of {address:02X}h"));
        }
        let is_forced =
            self.state.measuring.is_some_and(|settings| settings.mode() == Mode::Forced);
        if is_forced && DATA.contains(&address) {
            cx.report(Problem::Caution, "old data is read while a forced measurement still runs");
        }
    }

    fn after_write(&mut self, cx: &mut Context<'_>, address: u16, value: u32) {
        if self.state.starting.refuses(cx, format_args!("a write to {address:02X}h")) {
            return;
        }
        match (address, value as u8) {
            (RESET, RESET_WORD) => self.restart(cx),
            (CTRL_HUM | CTRL_MEAS, _) if self.state.mode_change_waits => {
                let message = format_args!(
                    "a write to {address:02X}h is ignored: a change of mode waits for a measurement to end"
                );
                cx.report(Problem::Caution, message);
            }
            (CTRL_HUM, value) => self.state.settings.ctrl_hum = value & 0b111,
            (CTRL_MEAS, value) => self.write_ctrl_meas(cx, value),
            (CONFIG, _) if self.state.settings.mode() == Mode::Normal => {
                cx.report(Problem::Caution, "config is written in normal mode, and is ignored");
            }
            (CONFIG, value) => {
                self.state.settings.config = value & !0b10;
                self.state.filter_memory = [None; 2];
            }
            _ => {}
        }
    }

    fn after_burst(&mut self, _cx: &mut Context<'_>) {
        self.state.data_held = false;
    }
}
