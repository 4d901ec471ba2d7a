use std::time::Duration;

use c2xx_sim::part::{Context, Lead};
use c2xx_sim::{Drive, Edge, Problem, Watch, millis};

use super::fan::Fan;
use crate::Device;
use crate::uart::{CUE, Port, UartModel};

const SET: Lead = Lead::new(0);
const RESET: Lead = Lead::new(1);

const HEADER: [u8; 2] = [0x42, 0x4D];
const COMMAND_LENGTH: usize = 7;
const CHANGE_MODE: u8 = 0xE1;
const READ: u8 = 0xE2;
const SET_SLEEP: u8 = 0xE4;

// The data sheet gives neither of these.
const FIRST_FRAME: Duration = millis(20);
const REPLY_DELAY: Duration = millis(1);

/// Plantower's PMS5003 particle sensor, at 9600 baud. The PMS7003 and DFRobot's SEN0177 speak alike.
///
/// It starts awake and in active mode, with its first frame after 20 ms. It takes the commands for
/// mode, read and sleep. Like real sensors, though the data sheet is silent on it, it acknowledges a
/// change of mode and going to sleep with eight bytes, and wakes up in active mode. A bad command is
/// reported, and asking for a reading within 30 s of waking is a caution.
///
/// Its own leads, SET and RESET, are pulled up inside. It runs while both are high.
///
/// Omitted: the interval does not follow the concentration, readings do not drift while the fan
/// spins up, and the reserved word is zero.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Pms5003, prelude::*};
/// use sen0177::{AirQualitySensor, serial::Sen0177};
///
/// let board = C203Board::new();
/// board.attach_uart(Pms5003::new().mass([4, 12, 19]));
/// let mut driver = Sen0177::new(board.serial(9600));
///
/// assert_eq!(driver.read().unwrap().pm2_5(), 12);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Pms5003 {
    standard: [u16; 3],
    atmospheric: [u16; 3],
    counts: [u16; 6],
    interval: Duration,
    passive: bool,
    fan: Fan,
    readings: u64,
}

impl Pms5003 {
    /// A sensor in clean air.
    pub fn new() -> Self {
        Self {
            standard: [0; 3],
            atmospheric: [0; 3],
            counts: [0; 6],
            interval: millis(800),
            passive: false,
            fan: Fan::Settled,
            readings: 0,
        }
    }

    /// With this PM1.0, PM2.5 and PM10 in µg/m³, both as "standard particles" and "atmospheric".
    pub fn mass(mut self, micrograms: [u16; 3]) -> Self {
        self.set_mass(micrograms);
        self
    }

    /// With atmospheric figures that differ from those given to [`mass`](Self::mass) before.
    pub fn atmospheric(mut self, micrograms: [u16; 3]) -> Self {
        self.set_atmospheric(micrograms);
        self
    }

    /// With so many particles above 0.3, 0.5, 1.0, 2.5, 5.0 and 10 µm in 0.1 l of air.
    pub fn counts(mut self, particles: [u16; 6]) -> Self {
        self.set_counts(particles);
        self
    }

    /// Sends a frame this often in active mode, in place of every 800 ms. The data sheet's range is
    /// 200 ms to 2.3 s, and anything outside it is taken as the nearer end.
    pub fn interval(self, interval: Duration) -> Self {
        Self { interval: interval.clamp(millis(200), millis(2300)), ..self }
    }

    /// Changes both sets of mass concentrations.
    pub fn set_mass(&mut self, micrograms: [u16; 3]) {
        (self.standard, self.atmospheric) = (micrograms, micrograms);
    }

    /// Changes the atmospheric ones alone.
    pub fn set_atmospheric(&mut self, micrograms: [u16; 3]) {
        self.atmospheric = micrograms;
    }

    /// Changes the particle counts.
    pub fn set_counts(&mut self, particles: [u16; 6]) {
        self.counts = particles;
    }

    /// Whether it sends only when asked.
    pub fn is_passive(&self) -> bool {
        self.passive
    }

    /// Whether its fan is off.
    pub fn is_asleep(&self) -> bool {
        self.fan.is_off()
    }

    /// How many readings it has sent.
    pub fn readings(&self) -> u64 {
        self.readings
    }

    fn send_reading(&mut self, port: &mut Port<'_, '_>) {
        let [pm1, pm2_5, pm10] = self.standard;
        port.note(format_args!("reads PM1.0 {pm1}, PM2.5 {pm2_5}, PM10 {pm10} µg/m³"));
        let words = [&self.standard[..], &self.atmospheric, &self.counts, &[0]].concat();
        port.send(frame(&words));
        self.readings += 1;
    }

    fn set_passive(&mut self, cx: &mut Context<'_>, passive: bool) {
        self.passive = passive;
        if passive {
            cx.cancel_alarm(CUE);
        } else {
            cx.set_alarm(CUE, self.interval);
        }
    }

    fn set_awake(&mut self, cx: &mut Context<'_>, awake: bool) {
        if !self.fan.switch(cx, awake) {
            return;
        }
        if awake {
            self.set_passive(cx, false);
        } else {
            cx.cancel_alarm(CUE);
        }
    }

    fn obey(&mut self, port: &mut Port<'_, '_>, command: u8, data: u8) {
        let acknowledge = |port: &mut Port<'_, '_>| {
            port.pause(REPLY_DELAY);
            port.send(frame(&[u16::from_be_bytes([command, data])]));
        };
        match (command, data) {
            _ if is_held_by_a_pin(port) => {
                port.report(Problem::Caution, "ignores a command while SET or RESET is low");
            }
            (SET_SLEEP, 1) => self.set_awake(port, true),
            (SET_SLEEP, 0) => {
                self.set_awake(port, false);
                acknowledge(port);
            }
            (CHANGE_MODE, 0 | 1) | (READ, _) if self.is_asleep() => Fan::ignore_command(port),
            (CHANGE_MODE, 0 | 1) => {
                self.set_passive(port, data == 0);
                port.note(if self.passive { "passive mode" } else { "active mode" });
                acknowledge(port);
            }
            (READ, _) if self.passive => {
                self.fan.check_settled(port);
                port.pause(REPLY_DELAY);
                self.send_reading(port);
            }
            (READ, _) => port.report(Problem::Caution, "ignores a read command in active mode"),
            _ => port.report(
                Problem::Protocol,
                format_args!("there is no command {command:02X}h with data {data:02X}h"),
            ),
        }
    }
}

fn is_held_by_a_pin(cx: &Context<'_>) -> bool {
    !(cx.is_high(SET) && cx.is_high(RESET))
}

fn checksum(bytes: &[u8]) -> u16 {
    bytes.iter().copied().map(u16::from).sum()
}

fn frame(words: &[u16]) -> Vec<u8> {
    let length = 2 * (words.len() as u16 + 1);
    let mut frame = [HEADER, length.to_be_bytes()].concat();
    frame.extend(words.iter().flat_map(|word| word.to_be_bytes()));
    frame.extend(checksum(&frame).to_be_bytes());
    frame
}

impl Default for Pms5003 {
    fn default() -> Self {
        Self::new()
    }
}

impl Device for Pms5003 {
    fn name(&self) -> &str {
        "pms5003"
    }

    fn leads(&self) -> &[&'static str] {
        &["SET", "RESET"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        for lead in [SET, RESET] {
            cx.drive(lead, Drive::PullUp);
            cx.watch(lead, Watch::Both);
        }
        if !self.is_asleep() {
            cx.set_alarm(CUE, FIRST_FRAME);
        }
        self.set_awake(cx, !is_held_by_a_pin(cx));
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        self.fan = Fan::Off;
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, _edge: Edge) {
        self.set_awake(cx, !is_held_by_a_pin(cx));
    }
}

impl UartModel for Pms5003 {
    fn header(&self) -> &[u8] {
        &HEADER
    }

    fn is_complete(&self, request: &[u8]) -> bool {
        request.len() == COMMAND_LENGTH
    }

    fn on_request(&mut self, port: &mut Port<'_, '_>, request: &[u8]) {
        let &[_, _, command, _, data, high, low] = request else { return };
        let (given, sum) = (u16::from_be_bytes([high, low]), checksum(&request[..5]));
        if given == sum {
            self.obey(port, command, data);
        } else {
            let message = format_args!("a command's checksum is {given:04X}h, not {sum:04X}h");
            port.report(Problem::Protocol, message);
        }
    }

    fn on_cue(&mut self, port: &mut Port<'_, '_>) {
        self.send_reading(port);
        port.set_alarm(CUE, self.interval);
    }
}
