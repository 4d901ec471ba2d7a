mod controller;

use c2xx_sim::part::{Context, Lead};
use c2xx_sim::{Cycle, Drive, Edge, Hertz, Limit, Problem, Watch, micros, nanos};
use embedded_hal::spi::{MODE_0, MODE_3};

use crate::hex::Hex;
use crate::i2c::{Ack, I2cInterface, I2cModel, Request};
use crate::spi::{SpiInterface, SpiModel};
use crate::{Device, Pixels};
use controller::{COLUMNS, Controller, ROWS, command_length};

const DC: Lead = Lead::new(0);
const RES: Lead = Lead::new(1);

// The bits of a control byte on I2C.
const ONE_BYTE_FOLLOWS: u8 = 0x80;
const DATA_FOLLOWS: u8 = 0x40;

/// Solomon's SSD1306 on a common OLED module, on I2C or four-wire SPI. Its own leads are DC, which
/// only SPI uses, and RES, which is pulled high.
///
/// The [`screen`](Self::screen) is what the glass shows. It is upright after commands A1h and C8h,
/// dark without the charge pump, and scrambled by a wrong multiplex ratio or COM pin setting. RAM
/// begins as a checkerboard, where a real one holds noise.
///
/// It has every command. The data sheet keeps 00h to 1Fh and B0h to B7h for page mode, and 21h and 22h
/// for the others, but drivers mix them, so each moves the pointer in any mode.
///
/// An unknown command, data during a scroll, and a byte while RES is low are a [`Problem::Protocol`].
/// Data for a display that is on without its charge pump, and a command for page mode in another, are
/// a [`Problem::Caution`].
///
/// Omitted: scrolling, fading and zoom are accepted but not shown. Reading RAM, three-wire SPI, the
/// parallel buses and the time that the panel takes to light are not modelled.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Ssd1306, prelude::*};
/// use embedded_hal::i2c::I2c;
///
/// let board = C203Board::new();
/// let oled = board.attach_i2c(Ssd1306::new_128x64());
/// let mut i2c = board.i2c();
///
/// i2c.write(0x3C, &[0x00, 0xA1, 0xC8, 0x8D, 0x14, 0xAF]).unwrap(); // upright, and on
/// i2c.write(0x3C, &[0x40, 0b11, 0b01, 0b00]).unwrap();
///
/// assert_eq!(oled.screen().crop(0, 0, 3, 2).to_string(), "##.\n#..\n");
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Ssd1306 {
    interface: I2cInterface,
    height: usize,
    /// By page and segment.
    ram: Box<[[u8; COLUMNS]; ROWS / 8]>,
    controller: Controller,
    /// The command that is coming in.
    command: Vec<u8>,
    /// The I2C control byte for what comes next.
    control: Option<u8>,
    reset_fell: Option<Cycle>,
}

impl Ssd1306 {
    /// A module of 128 × 64 pixels, at I2C address 3Ch.
    pub fn new_128x64() -> Self {
        Self {
            interface: I2cInterface::new(0x3C),
            height: ROWS,
            ram: Box::new([std::array::from_fn(|segment| [0x55, 0xAA][segment % 2]); _]),
            controller: Controller::new(),
            command: Vec::new(),
            control: None,
            reset_fell: None,
        }
    }

    /// A module of 128 × 32 pixels, at I2C address 3Ch.
    pub fn new_128x32() -> Self {
        Self { height: ROWS / 2, ..Self::new_128x64() }
    }

    /// At this I2C address: 3Ch, or 3Dh with SA0 high.
    #[track_caller]
    pub fn address(self, address: u8) -> Self {
        Self { interface: I2cInterface::new(address), ..self }
    }

    /// What the glass shows.
    pub fn screen(&self) -> Pixels {
        let Controller { all_lit, inverted, .. } = self.controller;
        Pixels::from_fn(COLUMNS, self.height, |x, y| {
            // The glass is mounted upside down. The tall one takes its lines from both sides in turn.
            let (segment, line) = (COLUMNS - 1 - x, self.height - 1 - y);
            let pad = if self.height == ROWS { line / 2 + line % 2 * ROWS / 2 } else { line };
            self.is_on()
                && self.controller.row_on_pad(pad).is_some_and(|row| {
                    all_lit || (self.ram[row / 8][segment] >> (row % 8) & 1 != 0) != inverted
                })
        })
    }

    /// Whether the display and its charge pump are both on.
    pub fn is_on(&self) -> bool {
        self.controller.on && self.controller.charge_pump
    }

    /// The contrast, from 0 to 255.
    pub fn contrast(&self) -> u8 {
        self.controller.contrast
    }

    fn take(&mut self, cx: &mut Context<'_>, byte: u8, is_data: bool) {
        if !cx.is_high(RES) {
            cx.report(Problem::Protocol, "a byte is ignored: RES is low");
        } else if is_data {
            self.take_data(cx, byte);
        } else {
            self.take_command(cx, byte);
        }
    }

    fn take_data(&mut self, cx: &mut Context<'_>, byte: u8) {
        if self.controller.scrolling {
            cx.report(Problem::Protocol, "RAM is written during a scroll; send 2Eh first");
        }
        if self.controller.on && !self.controller.charge_pump {
            cx.report(Problem::Caution, "the display is on but dark; 8D 14 starts its charge pump");
        }
        let (page, segment) = self.controller.next_place();
        self.ram[page][segment] = byte;
    }

    fn take_command(&mut self, cx: &mut Context<'_>, byte: u8) {
        self.command.push(byte);
        if self.command.len() < command_length(self.command[0]) {
            return;
        }
        if self.controller.needs_page_mode(self.command[0]) {
            let message = "a column or a page is set as in page mode; this mode has 21h and 22h";
            cx.report(Problem::Caution, message);
        }
        if !self.controller.execute(&self.command) {
            cx.report(
                Problem::Protocol,
                format_args!("{} is no valid command", Hex(&self.command)),
            );
        }
        self.command.clear();
    }
}

impl Device for Ssd1306 {
    fn name(&self) -> &str {
        "ssd1306"
    }

    fn leads(&self) -> &[&'static str] {
        &["DC", "RES"]
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        cx.drive(RES, Drive::PullUp);
        cx.watch(RES, Watch::Both);
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        *self = Self { interface: self.interface, height: self.height, ..Self::new_128x64() };
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, _lead: Lead, edge: Edge) {
        if edge == Edge::Falling {
            (self.controller, self.reset_fell) = (Controller::new(), Some(cx.now()));
            self.command.clear();
        } else if let Some(fell) = self.reset_fell.take() {
            cx.check("RES low time", cx.since(fell), Limit::AtLeast(micros(3)));
        }
    }
}

impl I2cModel for Ssd1306 {
    fn i2c(&mut self) -> I2cInterface {
        self.interface
    }

    fn start(&mut self, _cx: &mut Context<'_>, _request: Request) -> Ack {
        self.control = None;
        Ack::Yes
    }

    fn write(&mut self, cx: &mut Context<'_>, byte: u8) -> Ack {
        self.control = match self.control {
            None => Some(byte),
            Some(control) => {
                self.take(cx, byte, control & DATA_FOLLOWS != 0);
                (control & ONE_BYTE_FOLLOWS == 0).then_some(control)
            }
        };
        Ack::Yes
    }

    /// The status, whose bit 6 says that the display is off.
    fn read(&mut self, _cx: &mut Context<'_>) -> u8 {
        u8::from(!self.controller.on) << 6
    }
}

impl SpiModel for Ssd1306 {
    type Word = u8;

    fn spi(&mut self) -> SpiInterface {
        SpiInterface::new(&[MODE_0, MODE_3], Hertz::MHz(10))
            .select_set_up(nanos(20))
            .select_hold(nanos(10))
            .allow_select_tied_low()
    }

    fn receive(&mut self, cx: &mut Context<'_>, byte: u8) {
        let is_data = cx.read(DC);
        self.take(cx, byte, is_data);
    }
}
