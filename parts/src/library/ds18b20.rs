use std::time::Duration;

use c2xx_sim::part::{Alarm, Context};
use c2xx_sim::{Problem, millis};

use crate::one_wire::{Next, OneWireModel, Rom, crc8};
use crate::{Busy, Device};

const FAMILY: u8 = 0x28;
const CONVERT: u8 = 0x44;
const WRITE_SCRATCHPAD: u8 = 0x4E;
const READ_SCRATCHPAD: u8 = 0xBE;
const COPY_SCRATCHPAD: u8 = 0x48;
const RECALL: u8 = 0xB8;
const READ_POWER_SUPPLY: u8 = 0xB4;

const WORK_DONE: Alarm = Alarm::new(0);
const FULL_CONVERSION: Duration = millis(750);
const EEPROM_WRITE: Duration = millis(10);
/// 85 °C.
const POWER_ON_READING: i16 = 0x0550;

/// Maxim's DS18B20 thermometer, for a 1-Wire bus.
///
/// It has all six function commands, the four resolutions, the alarm and the EEPROM. Conversions and
/// EEPROM writes take the data sheet's longest times, and a command during one is reported. Until
/// its first conversion it reads 85 °C.
///
/// Omitted: measuring error and self-heating. Under parasite power it cannot tell the strong pull-up
/// that it needs from a resistor. Bits that a low resolution leaves undefined are zero.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Ds18b20, prelude::*};
/// use onewire::{DS18B20, DeviceSearch, OneWire, Sensor};
///
/// let board = C203Board::new();
/// board.attach_one_wire(Ds18b20::new(1).celsius(-10.125), "OD0");
/// let (mut bus, mut delay) = (OneWire::new(board.open_drain("OD0"), false), board.delay());
///
/// let found = bus.search_next(&mut DeviceSearch::new(), &mut delay).unwrap().unwrap();
/// let sensor = DS18B20::new(found).unwrap();
/// sensor.start_measurement(&mut bus, &mut delay).unwrap();
/// board.run_for(millis(750));
///
/// assert_eq!(sensor.read_measurement(&mut bus, &mut delay).unwrap(), -10.125);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Ds18b20 {
    rom: Rom,
    parasitic: bool,
    /// In sixteenths of a degree.
    temperature: i16,
    /// What the last conversion since power-on gave.
    reading: Option<i16>,
    settings: Settings,
    eeprom: Settings,
    alarmed: bool,
    work: Option<(Job, Busy)>,
    /// Whether read slots ask about the supply, not about the work.
    tells_supply: bool,
    conversions: u64,
}

#[derive(Debug, Clone, Copy)]
struct Settings {
    high: i8,
    low: i8,
    /// Bits of resolution beyond nine.
    extra_bits: u8,
}

impl Settings {
    const FACTORY: Self = Self { high: 75, low: 70, extra_bits: 3 };

    fn bytes(self) -> [u8; 3] {
        [self.high as u8, self.low as u8, self.extra_bits << 5 | 0x1F]
    }

    fn dropped_bits(self) -> u8 {
        3 - self.extra_bits
    }
}

#[derive(Debug, Clone, Copy)]
enum Job {
    Conversion,
    Copy(Settings),
}

impl Job {
    fn name(self) -> &'static str {
        match self {
            Self::Conversion => "a conversion",
            Self::Copy(_) => "an EEPROM write",
        }
    }
}

impl Ds18b20 {
    /// A sensor with this serial number and its own supply, at 20 °C and set to 12 bits.
    pub fn new(serial: u64) -> Self {
        Self {
            rom: Rom::new(FAMILY, serial),
            parasitic: false,
            temperature: 20 * 16,
            reading: None,
            settings: Settings::FACTORY,
            eeprom: Settings::FACTORY,
            alarmed: false,
            work: None,
            tells_supply: false,
            conversions: 0,
        }
    }

    /// At this temperature. It reads to a sixteenth, from -55 to 125 °C.
    pub fn celsius(mut self, celsius: f32) -> Self {
        self.set_celsius(celsius);
        self
    }

    /// Powered from the line, which must then stay high while it converts or writes its EEPROM.
    pub fn parasitic(self) -> Self {
        Self { parasitic: true, ..self }
    }

    /// Changes the temperature. A conversion takes the one at its end.
    pub fn set_celsius(&mut self, celsius: f32) {
        self.temperature = (celsius.clamp(-55.0, 125.0) * 16.0).round() as i16;
    }

    /// Its address.
    pub fn rom(&self) -> Rom {
        self.rom
    }

    /// Its resolution, from 9 to 12 bits.
    pub fn resolution(&self) -> u8 {
        9 + self.settings.extra_bits
    }

    /// TH, TL and the configuration register, as its EEPROM holds them.
    pub fn eeprom(&self) -> [u8; 3] {
        self.eeprom.bytes()
    }

    /// How many conversions it has finished.
    pub fn conversions(&self) -> u64 {
        self.conversions
    }

    fn scratchpad(&self) -> Vec<u8> {
        let [lsb, msb] = self.reading.unwrap_or(POWER_ON_READING).to_le_bytes();
        // Real sensors give this in a reserved byte, and drivers use it to tell a true 85 °C.
        let remainder = if self.reading.is_none() { 0x0C } else { 0x10 - (lsb & 0x0F) };
        let mut bytes =
            [&[lsb, msb][..], &self.settings.bytes(), &[0xFF, remainder, 0x10]].concat();
        bytes.push(crc8(&bytes));
        bytes
    }

    fn write_scratchpad(&mut self, cx: &mut Context<'_>, data: &[u8]) -> Next {
        match *data {
            [] => {}
            [high] => self.settings.high = high as i8,
            [_, low] => self.settings.low = low as i8,
            [.., configuration] => {
                self.settings.extra_bits = configuration >> 5 & 0b11;
                let Settings { high, low, .. } = self.settings;
                cx.note(format_args!("{} bits, TH {high} °C, TL {low} °C", self.resolution()));
                return Next::Done;
            }
        }
        Next::Receive
    }

    fn begin(&mut self, cx: &mut Context<'_>, work: Job, length: Duration) -> Next {
        cx.note(format_args!("begins {} of {length:?}", work.name()));
        self.work = Some((work, Busy::start(cx, work.name(), length)));
        cx.set_alarm(WORK_DONE, length);
        Next::Status
    }

    fn finish_conversion(&mut self, cx: &mut Context<'_>) {
        let reading = self.temperature & !0 << self.settings.dropped_bits();
        let degrees = (reading >> 4) as i8;
        self.alarmed = degrees >= self.settings.high || degrees <= self.settings.low;
        self.reading = Some(reading);
        self.conversions += 1;
        cx.note(format_args!("has measured {} °C", f32::from(reading) / 16.0));
    }

    fn lose_power(&mut self, cx: &mut Context<'_>) {
        cx.cancel_alarm(WORK_DONE);
        (self.work, self.reading, self.alarmed) = (None, None, false);
        self.settings = self.eeprom;
    }
}

impl Device for Ds18b20 {
    fn name(&self) -> &str {
        "ds18b20"
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        self.lose_power(cx);
    }

    fn on_alarm(&mut self, cx: &mut Context<'_>, _alarm: Alarm) {
        match self.work.take() {
            Some((Job::Conversion, _)) => self.finish_conversion(cx),
            Some((Job::Copy(settings), _)) => self.eeprom = settings,
            None => {}
        }
    }
}

impl OneWireModel for Ds18b20 {
    fn rom(&self) -> Rom {
        self.rom
    }

    fn on_request(&mut self, cx: &mut Context<'_>, request: &[u8]) -> Next {
        // A real sensor obeys all the same, and a read gives the reading before.
        if let (&[command], Some((_, busy))) = (request, self.work) {
            busy.refuses(cx, format_args!("command {command:02X}h"));
        }
        self.tells_supply = request == [READ_POWER_SUPPLY];
        match *request {
            [CONVERT] => {
                let length = FULL_CONVERSION / (1 << self.settings.dropped_bits());
                self.begin(cx, Job::Conversion, length)
            }
            [COPY_SCRATCHPAD] => self.begin(cx, Job::Copy(self.settings), EEPROM_WRITE),
            [READ_SCRATCHPAD] => Next::Send(self.scratchpad()),
            [WRITE_SCRATCHPAD, ref data @ ..] => self.write_scratchpad(cx, data),
            [READ_POWER_SUPPLY] => Next::Status,
            [RECALL] => {
                self.settings = self.eeprom;
                Next::Status
            }
            _ => Next::Unknown,
        }
    }

    fn status(&mut self, _cx: &mut Context<'_>) -> bool {
        if self.tells_supply { !self.parasitic } else { self.work.is_none() }
    }

    fn is_alarmed(&self) -> bool {
        self.alarmed
    }

    fn on_reset(&mut self, cx: &mut Context<'_>, unfinished: &[u8]) {
        if let [WRITE_SCRATCHPAD, data @ ..] = unfinished {
            let message = format_args!("Write Scratchpad ends after {} of 3 bytes", data.len());
            cx.report(Problem::Protocol, message);
        }
    }

    fn on_line_low(&mut self, cx: &mut Context<'_>) {
        if let (true, Some((work, _))) = (self.parasitic, self.work) {
            let work = work.name();
            let message = format_args!("the line goes low during {work}, and takes the power away");
            cx.report(Problem::Protocol, message);
            self.lose_power(cx);
        }
    }
}
