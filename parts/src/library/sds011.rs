use std::time::Duration;

use c2xx_sim::part::Context;
use c2xx_sim::{Problem, millis, secs};

use super::fan::Fan;
use crate::Device;
use crate::uart::{CUE, Port, UartModel};

const HEAD: u8 = 0xAA;
const TAIL: u8 = 0xAB;
const COMMAND: u8 = 0xB4;
const READING: u8 = 0xC0;
const REPLY: u8 = 0xC5;
const COMMAND_LENGTH: usize = 19;
const EVERY_SENSOR: u16 = 0xFFFF;

const REPORTING_MODE: u8 = 2;
const QUERY: u8 = 4;
const SET_ID: u8 = 5;
const WORK: u8 = 6;
const FIRMWARE: u8 = 7;
const WORKING_PERIOD: u8 = 8;

const FIRMWARE_DATE: [u8; 3] = [15, 7, 10];
const LONGEST_PERIOD: u8 = 30;
/// The protocol does not give it.
const REPLY_DELAY: Duration = millis(1);

/// Nova Fitness's SDS011 particle sensor, at 9600 baud, as in its control protocol V1.3.
///
/// It starts awake, reporting each second, and has all six commands. Asleep, it takes only the one
/// for sleep and work. A bad command is reported, and a query within 30 s of waking is a caution.
/// Reporting mode, working period and ID outlast a power cycle.
///
/// Omitted: the PWM outputs, and drift while the fan spins up. With a working period it reports once
/// a period, but does not doze in between. Some real sensors garble their reply to a wake-up.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Sds011, prelude::*};
/// use embedded_io::Read;
///
/// let board = C203Board::new();
/// board.attach_uart(Sds011::new().mass([123.6, 261.8]));
/// let mut frame = [0; 10];
///
/// board.serial(9600).read_exact(&mut frame).unwrap();
///
/// assert_eq!(u16::from_le_bytes([frame[2], frame[3]]), 1236);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Sds011 {
    /// PM2.5 and PM10 in tenths of a µg/m³.
    tenths: [u16; 2],
    id: u16,
    passive: bool,
    period_minutes: u8,
    fan: Fan,
    readings: u64,
}

impl Sds011 {
    /// A sensor in clean air, with the ID A160h and firmware of 2015-07-10.
    pub fn new() -> Self {
        Self {
            tenths: [0; 2],
            id: 0xA160,
            passive: false,
            period_minutes: 0,
            fan: Fan::Settled,
            readings: 0,
        }
    }

    /// With this PM2.5 and PM10 in µg/m³. It reads to a tenth, up to 999.9.
    pub fn mass(mut self, micrograms: [f32; 2]) -> Self {
        self.set_mass(micrograms);
        self
    }

    /// Changes the concentrations.
    pub fn set_mass(&mut self, micrograms: [f32; 2]) {
        self.tenths = micrograms.map(|mass| (mass.clamp(0.0, 999.9) * 10.0).round() as u16);
    }

    /// Its ID, with the byte that travels first as the high one.
    pub fn id(&self) -> u16 {
        self.id
    }

    /// Whether it reports only when asked.
    pub fn is_passive(&self) -> bool {
        self.passive
    }

    /// Whether its fan is off.
    pub fn is_asleep(&self) -> bool {
        self.fan.is_off()
    }

    /// The time from one reading to the next.
    pub fn period(&self) -> Duration {
        secs((60 * u64::from(self.period_minutes)).max(1))
    }

    /// How many readings it has sent.
    pub fn readings(&self) -> u64 {
        self.readings
    }

    fn send(&self, port: &mut Port<'_, '_>, kind: u8, data: [u8; 4]) {
        let body = [&data[..], &self.id.to_be_bytes()].concat();
        port.pause(REPLY_DELAY);
        port.send([&[HEAD, kind], &body[..], &[checksum(&body), TAIL]].concat());
    }

    fn send_reading(&mut self, port: &mut Port<'_, '_>) {
        let [pm2_5, pm10] = self.tenths.map(|tenths| f32::from(tenths) / 10.0);
        port.note(format_args!("reads PM2.5 {pm2_5:.1}, PM10 {pm10:.1} µg/m³"));
        let [[a, b], [c, d]] = self.tenths.map(u16::to_le_bytes);
        self.send(port, READING, [a, b, c, d]);
        self.readings += 1;
    }

    fn plan_reading(&self, cx: &mut Context<'_>) {
        if self.passive || self.is_asleep() {
            cx.cancel_alarm(CUE);
        } else {
            cx.set_alarm(CUE, self.period());
        }
    }

    fn obey(&mut self, port: &mut Port<'_, '_>, data: [u8; 13]) {
        let [command, sets, value, .., id_high, id_low] = data;
        let reply = match (command, sets, value) {
            _ if self.is_asleep() && command != WORK => return Fan::ignore_command(port),
            (QUERY, ..) => {
                self.fan.check_settled(port);
                return self.send_reading(port);
            }
            (FIRMWARE, ..) => FIRMWARE_DATE,
            (SET_ID, ..) => {
                self.id = u16::from_be_bytes([id_high, id_low]);
                port.note(format_args!("ID {:04X}h", self.id));
                [0; 3]
            }
            (REPORTING_MODE, 0, _) => [0, self.passive.into(), 0],
            (WORK, 0, _) => [0, (!self.is_asleep()).into(), 0],
            (WORKING_PERIOD, 0, _) => [0, self.period_minutes, 0],
            (REPORTING_MODE | WORK, 1, 0 | 1) | (WORKING_PERIOD, 1, 0..=LONGEST_PERIOD) => {
                self.set(port, command, value);
                [1, value, 0]
            }
            _ => {
                let message =
                    format_args!("there is no command {command} with data {sets}, {value}");
                return port.report(Problem::Protocol, message);
            }
        };
        self.send(port, REPLY, [command, reply[0], reply[1], reply[2]]);
    }

    fn set(&mut self, port: &mut Port<'_, '_>, setting: u8, value: u8) {
        match setting {
            WORK => {
                self.fan.switch(port, value == 1);
            }
            REPORTING_MODE => {
                self.passive = value == 1;
                port.note(if self.passive { "query mode" } else { "active mode" });
            }
            _ => {
                self.period_minutes = value;
                port.note(format_args!("measures every {:?}", self.period()));
            }
        }
        self.plan_reading(port);
    }
}

fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

impl Default for Sds011 {
    fn default() -> Self {
        Self::new()
    }
}

impl Device for Sds011 {
    fn name(&self) -> &str {
        "sds011"
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        self.fan.switch(cx, true);
        self.plan_reading(cx);
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        self.fan = Fan::Off;
    }
}

impl UartModel for Sds011 {
    fn header(&self) -> &[u8] {
        &[HEAD, COMMAND]
    }

    fn is_complete(&self, request: &[u8]) -> bool {
        request.len() == COMMAND_LENGTH
    }

    fn on_request(&mut self, port: &mut Port<'_, '_>, request: &[u8]) {
        let Ok([_, _, body @ .., given, tail]) = <[u8; COMMAND_LENGTH]>::try_from(request) else {
            return;
        };
        let [data @ .., high, low] = body;
        let (sum, addressee) = (checksum(&body), u16::from_be_bytes([high, low]));
        if [given, tail] != [sum, TAIL] {
            let message = format_args!(
                "a command's checksum and tail are {given:02X} {tail:02X}, not {sum:02X} {TAIL:02X}"
            );
            port.report(Problem::Protocol, message);
        } else if [EVERY_SENSOR, self.id].contains(&addressee) {
            self.obey(port, data);
        } else {
            port.note(format_args!("ignores a command for {addressee:04X}h"));
        }
    }

    fn on_cue(&mut self, port: &mut Port<'_, '_>) {
        self.send_reading(port);
        self.plan_reading(port);
    }
}
