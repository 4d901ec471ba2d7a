use std::time::Duration;

use c2xx_sim::part::Context;
use c2xx_sim::{Cycle, Problem, millis, secs};

use crate::Device;
use crate::uart::{Port, UartModel};

const START: u8 = 0xFF;
const FRAME_LENGTH: usize = 9;

const READ: u8 = 0x86;
const CALIBRATE_ZERO: u8 = 0x87;
const CALIBRATE_SPAN: u8 = 0x88;
const SET_SELF_CALIBRATION: u8 = 0x79;
const SET_RANGE: u8 = 0x99;
// Not in the data sheet, but drivers use them.
const GET_SELF_CALIBRATION: u8 = 0x7D;
const READ_UNLIMITED: u8 = 0x85;
const GET_RANGE: u8 = 0x9B;
const GET_FIRMWARE: u8 = 0xA0;
const UNMODELLED: [u8; 7] = [0x78, 0x84, 0x8D, 0x9C, 0xA2, 0xA3, 0xA5];

const SELF_CALIBRATION_ON: u8 = 0xA0;
const RANGES: [u16; 3] = [2000, 5000, 10_000];
/// What the sensor takes its zero point to be.
const FRESH_AIR: f32 = 400.0;
const LOWEST_SPAN: u16 = 1000;
const PREHEAT: Duration = secs(180);
/// The data sheet does not give it.
const REPLY_DELAY: Duration = millis(1);

/// Winsen's MH-Z19 (B and C) carbon dioxide sensor, at 9600 baud.
///
/// It has the data sheet's five commands, and of the undocumented ones 7Dh, 85h, 9Bh and A0h. A
/// calibration moves later readings. A bad command is reported, and a reading within the three
/// minutes of preheating after a power cycle is a caution.
///
/// Omitted: the PWM and analogue outputs, the HD pin, the response time, any effect of
/// self-calibration, and the undocumented 78h, 84h, 8Dh, 9Ch, A2h, A3h and A5h, which are a caution.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Mhz19, prelude::*};
/// use embedded_io::{Read, Write};
///
/// let board = C203Board::new();
/// board.attach_uart(Mhz19::new().ppm(544));
/// let mut serial = board.serial(9600);
/// let mut reply = [0; 9];
///
/// serial.write_all(&[0xFF, 0x01, 0x86, 0, 0, 0, 0, 0, 0x79]).unwrap();
/// serial.read_exact(&mut reply).unwrap();
///
/// assert_eq!(u16::from_be_bytes([reply[2], reply[3]]), 544);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Mhz19 {
    ppm: u16,
    celsius: f32,
    firmware: [u8; 4],
    acknowledges: bool,
    range: u16,
    self_calibrates: bool,
    /// The true concentration that reads as fresh air, and the slope from there.
    zero: f32,
    gain: f32,
    cold_since: Option<Cycle>,
    readings: u64,
}

impl Mhz19 {
    /// A preheated sensor at 400 ppm and 20 °C, with a range of 5000 ppm and firmware "0502".
    pub fn new() -> Self {
        Self {
            ppm: 400,
            celsius: 20.0,
            firmware: *b"0502",
            acknowledges: false,
            range: 5000,
            self_calibrates: true,
            zero: FRESH_AIR,
            gain: 1.0,
            cold_since: None,
            readings: 0,
        }
    }

    /// In this concentration.
    pub fn ppm(self, ppm: u16) -> Self {
        Self { ppm, ..self }
    }

    /// At this temperature, which real sensors give in a byte that the data sheet leaves blank.
    pub fn celsius(self, celsius: f32) -> Self {
        Self { celsius, ..self }
    }

    /// With this firmware version.
    pub fn firmware(self, firmware: [u8; 4]) -> Self {
        Self { firmware, ..self }
    }

    /// Answers the commands for range and self-calibration. The data sheet says that there is no
    /// answer, but some sensors give one, which a driver then takes for its next reading.
    pub fn acknowledging(self) -> Self {
        Self { acknowledges: true, ..self }
    }

    /// Changes the concentration.
    pub fn set_ppm(&mut self, ppm: u16) {
        self.ppm = ppm;
    }

    /// Changes the temperature.
    pub fn set_celsius(&mut self, celsius: f32) {
        self.celsius = celsius;
    }

    /// The highest reading that it gives, in ppm.
    pub fn range(&self) -> u16 {
        self.range
    }

    /// Whether automatic baseline correction is on.
    pub fn self_calibrates(&self) -> bool {
        self.self_calibrates
    }

    /// How many readings it has sent.
    pub fn readings(&self) -> u64 {
        self.readings
    }

    fn measure(&mut self, port: &mut Port<'_, '_>, limit: u16) -> [u8; 2] {
        if self.cold_since.is_some_and(|powered| port.since(powered) < PREHEAT) {
            let message = format_args!("a reading is not valid until {PREHEAT:?} after power-up");
            port.report(Problem::Caution, message);
        }
        let calibrated = FRESH_AIR + (f32::from(self.ppm) - self.zero) * self.gain;
        let ppm = limit.min(calibrated.round() as u16);
        port.note(format_args!("reads {ppm} ppm"));
        self.readings += 1;
        ppm.to_be_bytes()
    }

    /// Gives the data of the answer, if there is one, or says what is wrong with the command.
    fn obey(
        &mut self,
        port: &mut Port<'_, '_>,
        command: u8,
        data: [u8; 5],
    ) -> Result<Option<Vec<u8>>, String> {
        let acknowledgement = self.acknowledges.then(|| vec![1]);
        Ok(match command {
            READ => {
                let [high, low] = self.measure(port, self.range);
                Some(vec![high, low, (self.celsius + 40.0).round() as u8])
            }
            READ_UNLIMITED => {
                let hundredths = (self.celsius * 100.0).round() as u16;
                Some([hundredths.to_be_bytes(), self.measure(port, u16::MAX)].concat())
            }
            GET_RANGE => Some(u32::from(self.range).to_be_bytes().to_vec()),
            GET_SELF_CALIBRATION => Some(vec![0, 0, 0, 0, 0, self.self_calibrates.into()]),
            GET_FIRMWARE => Some(self.firmware.to_vec()),
            CALIBRATE_ZERO => {
                self.zero = self.ppm.into();
                port.note(format_args!("takes {} ppm for {FRESH_AIR}", self.ppm));
                None
            }
            CALIBRATE_SPAN => {
                self.calibrate_span(port, u16::from_be_bytes([data[0], data[1]]))?;
                None
            }
            SET_SELF_CALIBRATION => {
                self.self_calibrates = match data[0] {
                    SELF_CALIBRATION_ON => true,
                    0 => false,
                    other => {
                        return Err(format!("self-calibration is A0h or 00h, not {other:02X}h"));
                    }
                };
                port.note(format_args!("self-calibration: {}", self.self_calibrates));
                acknowledgement
            }
            SET_RANGE => {
                self.set_range(port, data)?;
                acknowledgement
            }
            _ if UNMODELLED.contains(&command) => {
                let message =
                    format_args!("the undocumented command {command:02X}h is not modelled");
                port.report(Problem::Caution, message);
                None
            }
            _ => return Err(format!("there is no command {command:02X}h")),
        })
    }

    fn calibrate_span(&mut self, port: &mut Port<'_, '_>, span: u16) -> Result<(), String> {
        let (ppm, above_zero) = (self.ppm, f32::from(self.ppm) - self.zero);
        if span < LOWEST_SPAN || above_zero <= 0.0 {
            return Err(format!(
                "a span of {span} ppm is calibrated in {ppm} ppm; it must be at least \
                 {LOWEST_SPAN} ppm, and the gas above the zero point"
            ));
        }
        self.gain = (f32::from(span) - FRESH_AIR) / above_zero;
        port.note(format_args!("takes {ppm} ppm for {span}"));
        Ok(())
    }

    fn set_range(&mut self, port: &mut Port<'_, '_>, data: [u8; 5]) -> Result<(), String> {
        let range = match data {
            [0, rest @ ..] => u32::from_be_bytes(rest),
            [high, low, ..] => {
                let message = "the range is in bytes 3 and 4, as in early data sheets; \
                               later ones, and real sensors, have it in bytes 4 to 7";
                port.report(Problem::Caution, message);
                u16::from_be_bytes([high, low]).into()
            }
        };
        let known = RANGES.into_iter().find(|&known| u32::from(known) == range);
        self.range =
            known.ok_or_else(|| format!("{range} ppm is not among the ranges {RANGES:?}"))?;
        port.note(format_args!("range {range} ppm"));
        Ok(())
    }
}

/// Of all between the start byte and the checksum.
fn checksum(frame: &[u8]) -> u8 {
    frame[1..FRAME_LENGTH - 1].iter().fold(0, |sum, &byte| sum.wrapping_sub(byte))
}

impl Default for Mhz19 {
    fn default() -> Self {
        Self::new()
    }
}

impl Device for Mhz19 {
    fn name(&self) -> &str {
        "mh-z19"
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.cold_since = self.cold_since.map(|_| cx.now());
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        self.cold_since = Some(cx.now());
    }
}

impl UartModel for Mhz19 {
    fn header(&self) -> &[u8] {
        &[START]
    }

    fn is_complete(&self, request: &[u8]) -> bool {
        request.len() == FRAME_LENGTH
    }

    fn on_request(&mut self, port: &mut Port<'_, '_>, request: &[u8]) {
        let Ok([_, _, command, data @ .., given]) = <[u8; FRAME_LENGTH]>::try_from(request) else {
            return;
        };
        let outcome = match checksum(request) {
            sum if sum == given => self.obey(port, command, data),
            sum => Err(format!("a command's checksum is {given:02X}h, not {sum:02X}h")),
        };
        match outcome {
            Ok(Some(data)) => {
                let mut frame = [&[START, command], &data[..]].concat();
                frame.resize(FRAME_LENGTH, 0);
                frame[FRAME_LENGTH - 1] = checksum(&frame);
                port.pause(REPLY_DELAY);
                port.send(frame);
            }
            Ok(None) => {}
            Err(complaint) => port.report(Problem::Protocol, complaint),
        }
    }
}
