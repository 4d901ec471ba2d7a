use std::time::Duration;

use c2xx_sim::part::{Alarm, Context};
use c2xx_sim::{Bits, Hertz, millis, nanos};
use embedded_hal::spi::{MODE_1, MODE_2, Mode};

use super::crc::crc_msb_first;
use crate::i2c::{Ack, End, I2cInterface, I2cModel, Request};
use crate::registers::RegisterMap;
use crate::spi::{SpiInterface, SpiModel};
use crate::{Busy, Device};

const STEPS: f32 = 16384.0;
/// x⁶ + x + 1
const CRC6: u32 = 0b100_0011;

const ANGLE_HIGH: u16 = 0x03;
const ANGLE_LOW: u16 = 0x04;
const KEY: u16 = 0x09;
const COMMAND: u16 = 0x0A;
const SETTINGS: [u16; 11] = [0x25, 0x29, 0x30, 0x31, 0x32, 0x33, 0x34, 0x38, 0x3E, 0x3F, 0x40];

/// The key and the command that copy the settings to the EEPROM.
const PROGRAM: [u32; 2] = [0xB3, 0x05];
const PROGRAMMING_TIME: Duration = millis(600);
const PROGRAMMED: Alarm = Alarm::new(0);

/// How strong a magnet's field is at an [`Mt6701`]. The values are those of its status bits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FieldStrength {
    /// Within its range.
    #[default]
    Normal = 0,
    /// The magnet is too near.
    TooStrong = 1,
    /// The magnet is too far, or missing.
    TooWeak = 2,
}

/// MagnTek's MT6701 magnetic angle sensor, on SPI (which it calls SSI) or on I2C.
///
/// A frame has 14 bits of angle, 4 of status and 6 of CRC, each put out at a rising edge of SCK. So
/// mode 1 reads it as it is, and mode 2 reads an idle bit first.
///
/// On I2C it has the angle and the settings, which begin at zero. B3h to register 09h and then 05h to
/// 0Ah keeps them in the EEPROM, and an access in the next 600 ms is reported.
///
/// Omitted: the ABZ, UVW, analog and PWM outputs, the delay of the angle, the 32 ms after power-up,
/// and any effect of the settings, even of the direction and the zero.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Mt6701, prelude::*};
/// use embedded_hal::spi::SpiDevice;
///
/// let board = C203Board::new();
/// board.attach_spi(Mt6701::new().degrees(90.0), "CS0");
///
/// let mut frame = [0; 2];
/// board.spi_device(MODE_1, Hertz::MHz(1)).read(&mut frame).unwrap();
///
/// assert_eq!(u16::from_be_bytes(frame) >> 2, 16384 / 4);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Mt6701 {
    angle: u16,
    field: FieldStrength,
    pushed: bool,
    lost_track: bool,
    /// What is left to send.
    frame: Bits,
    registers: RegisterMap,
    eeprom: [u32; SETTINGS.len()],
    programming: Busy,
}

impl Mt6701 {
    /// A sensor at 0°, in a normal field, at I2C address 06h.
    pub fn new() -> Self {
        let registers = RegisterMap::new()
            .read_only(ANGLE_HIGH, "ANGLE[13:6]", 0)
            .read_only(ANGLE_LOW, "ANGLE[5:0]", 0)
            .read_write(KEY, "the programming key", 0)
            .read_write(COMMAND, "the programming command", 0);
        Self {
            angle: 0,
            field: FieldStrength::Normal,
            pushed: false,
            lost_track: false,
            frame: Bits::NONE,
            eeprom: [0; _],
            programming: Busy::default(),
            registers: SETTINGS
                .into_iter()
                .fold(registers, |map, at| map.read_write(at, "a setting", 0)),
        }
        .address(0x06)
    }

    /// At this I2C address: 06h, or 46h if it was so programmed.
    #[track_caller]
    pub fn address(self, address: u8) -> Self {
        let interface = I2cInterface::new(address).max_clock(Hertz::MHz(1));
        Self { registers: self.registers.on_i2c(interface), ..self }
    }

    /// At this angle, to the nearest of 16,384 steps.
    pub fn degrees(mut self, degrees: f32) -> Self {
        self.set_degrees(degrees);
        self
    }

    /// In a field of this strength.
    pub fn field(self, field: FieldStrength) -> Self {
        Self { field, ..self }
    }

    /// Turns the magnet. Whole turns do not count.
    pub fn set_degrees(&mut self, degrees: f32) {
        self.angle = (degrees / 360.0 * STEPS).round().rem_euclid(STEPS) as u16;
    }

    /// Moves the magnet nearer or further.
    pub fn set_field(&mut self, field: FieldStrength) {
        self.field = field;
    }

    /// Sets or clears the status bit for a push of the knob.
    pub fn set_pushed(&mut self, pushed: bool) {
        self.pushed = pushed;
    }

    /// Sets or clears the status bit for a magnet that turns too fast.
    pub fn set_lost_track(&mut self, lost: bool) {
        self.lost_track = lost;
    }
}

impl Default for Mt6701 {
    fn default() -> Self {
        Self::new()
    }
}

impl Device for Mt6701 {
    fn name(&self) -> &str {
        "mt6701"
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        self.programming = Busy::default();
        self.registers.reset();
        for (address, value) in SETTINGS.into_iter().zip(self.eeprom) {
            self.registers.set(address, value);
        }
    }

    fn on_alarm(&mut self, _cx: &mut Context<'_>, _alarm: Alarm) {
        self.eeprom = SETTINGS.map(|address| self.registers.get(address));
    }
}

impl SpiModel for Mt6701 {
    type Word = u8;

    fn spi(&mut self) -> SpiInterface {
        SpiInterface::new(&[MODE_1, MODE_2], Hertz::kHz(15_625))
            .select_set_up(nanos(100))
            .allow_partial_words()
    }

    fn select(&mut self, cx: &mut Context<'_>, mode: Mode) {
        self.programming.refuses(cx, "a read");
        let status =
            u32::from(self.lost_track) << 3 | u32::from(self.pushed) << 2 | self.field as u32;
        let data = u32::from(self.angle) << 4 | status;
        let frame = Bits::msb_first(data << 6 | crc_msb_first(CRC6, [data], 18), 24);
        let idle = |count| Bits::msb_first(u32::MAX, count);
        self.frame = if mode == MODE_2 { idle(1).then(frame).then(idle(7)) } else { frame };
    }

    fn reply(&mut self, _cx: &mut Context<'_>) -> Option<u8> {
        (!self.frame.is_empty()).then(|| self.frame.take(8).to_msb_first() as u8)
    }

    fn receive(&mut self, _cx: &mut Context<'_>, _word: u8) {
        self.frame = self.frame.skip(8);
    }
}

impl I2cModel for Mt6701 {
    fn i2c(&mut self) -> I2cInterface {
        self.registers.i2c()
    }

    fn start(&mut self, cx: &mut Context<'_>, request: Request) -> Ack {
        if self.programming.refuses(cx, "an access") {
            return Ack::No;
        }
        self.registers.set_bytes(ANGLE_HIGH, &(self.angle << 2).to_be_bytes());
        self.registers.start(cx, request)
    }

    fn write(&mut self, cx: &mut Context<'_>, byte: u8) -> Ack {
        self.registers.write(cx, byte)
    }

    fn read(&mut self, cx: &mut Context<'_>) -> u8 {
        self.registers.read(cx)
    }

    fn end(&mut self, cx: &mut Context<'_>, end: End) {
        self.registers.end(cx, end);
        if [KEY, COMMAND].map(|address| self.registers.get(address)) == PROGRAM {
            self.registers.set_bytes(KEY, &[0, 0]);
            self.programming = Busy::start(cx, "the programming of the EEPROM", PROGRAMMING_TIME);
            cx.set_alarm(PROGRAMMED, PROGRAMMING_TIME);
        }
    }
}
