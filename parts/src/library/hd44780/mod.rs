mod controller;
mod memory;
mod screen;

use std::time::Duration;

use c2xx_sim::part::{Context, Lead, Part};
use c2xx_sim::{Cycle, Drive, Edge, Limit, Problem, Watch, nanos};

pub use screen::{Characters, LcdSize};

use controller::{Controller, Register};

const DATA_NAMES: [&str; 8] = ["D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7"];
const RS: Lead = Lead::new(0);
const RW: Lead = Lead::new(1);

/// A least time of the bus, at 5 V.
struct Rule(&'static str, Duration);

const ENABLE_CYCLE: Rule = Rule("the cycle of E", nanos(500));
const ENABLE_HIGH: Rule = Rule("E high", nanos(230));
const ADDRESS_SETUP: Rule = Rule("the set-up of RS and RW before E rises", nanos(40));
const DATA_SETUP: Rule = Rule("the set-up of data before E falls", nanos(80));
const HOLD: Rule = Rule("the hold of RS, RW and data after E falls", nanos(10));

impl Rule {
    fn check(self, cx: &mut Context<'_>, since: Option<Cycle>) {
        if let Some(moment) = since {
            cx.check(self.0, cx.since(moment), Limit::AtLeast(self.1));
        }
    }
}

/// A character display with Hitachi's HD44780.
///
/// Its leads are RS, then RW if it is [`readable`](Self::readable), then E, and then the data lines
/// from the lowest. `attach_lcd` wires it to outputs, and
/// `attach_lcd_backpack` to I2C.
///
/// It has every instruction, both memories, the 4-bit and the 8-bit interface, and the busy flag
/// with the data sheet's times at 270 kHz. It powers up when it is attached, which keeps it busy for
/// 10 ms. A write while it is busy is reported, as is a broken bus time for 5 V.
///
/// Omitted: pixels (the screen is text, in character ROM A00), the 5×10 font, contrast, a failed
/// power-on reset and so the longer waits of initialising by instruction, the delay before read
/// data is valid, and the 4 µs by which the address counter lags the busy flag.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Hd44780, parts::LcdSize, prelude::*};
///
/// let board = C203Board::new();
/// let (display, [rs, e, d4, d5, d6, d7]) = board.attach_lcd(Hd44780::four_bit(LcdSize::Chars8x2));
/// let delay = &mut board.delay();
/// let mut lcd = hd44780_driver::HD44780::new_4bit(rs, e, d4, d5, d6, d7, delay).unwrap();
///
/// lcd.write_str("Hello", delay).unwrap();
///
/// assert_eq!(display.screen().rows(), ["Hello   ", "        "]);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Hd44780 {
    controller: Controller,
    leads: Vec<&'static str>,
    /// The number of the lowest data line that is wired.
    lowest: u8,
    has_rw: bool,
    pulse: Option<Pulse>,
    last: Moments,
}

/// What E is high for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Pulse {
    Write,
    Read,
}

/// When each last happened.
#[derive(Debug, Clone, Copy, Default)]
struct Moments {
    rise: Option<Cycle>,
    fall: Option<Cycle>,
    end_of_write: Option<Cycle>,
    address: Option<Cycle>,
    data: Option<Cycle>,
}

impl Hd44780 {
    /// A display with RS, E and D4 to D7 wired, and RW grounded.
    pub fn four_bit(size: LcdSize) -> Self {
        Self::wired_from(4, size)
    }

    /// A display with RS, E and D0 to D7 wired, and RW grounded.
    pub fn eight_bit(size: LcdSize) -> Self {
        Self::wired_from(0, size)
    }

    /// With RW wired too, so that the busy flag and the memories can be read.
    pub fn readable(mut self) -> Self {
        if !self.has_rw {
            self.leads.insert(RW.index().into(), "RW");
        }
        Self { has_rw: true, ..self }
    }

    /// What the glass shows.
    pub fn screen(&self) -> Characters {
        self.controller.screen()
    }

    /// The code at the low seven bits of `address` in the display's memory, whether shown or not.
    pub fn ddram(&self, address: u8) -> u8 {
        self.controller.memories.ddram[usize::from(address & 0x7F)]
    }

    /// The rows of five pixels, from the top, of the user's character at the low three bits of `code`.
    pub fn glyph(&self, code: u8) -> [u8; 8] {
        let cgram = &self.controller.memories.cgram;
        std::array::from_fn(|row| cgram[usize::from(code % 8) * 8 + row] & 0x1F)
    }

    /// Whether it is set to the 4-bit interface.
    pub fn is_four_bit(&self) -> bool {
        self.controller.four_bit
    }

    fn wired_from(lowest: u8, size: LcdSize) -> Self {
        Self {
            controller: Controller::new(size),
            leads: [&["RS", "E"], &DATA_NAMES[lowest.into()..]].concat(),
            lowest,
            has_rw: false,
            pulse: None,
            last: Moments::default(),
        }
    }

    fn enable(&self) -> Lead {
        Lead::new(1 + u8::from(self.has_rw))
    }

    /// Each with its bit of the byte.
    fn data_leads(&self) -> impl Iterator<Item = (u8, Lead)> + use<> {
        (self.lowest..8).map(|line| 1 << line).zip((self.enable().index() + 1..).map(Lead::new))
    }

    fn register(cx: &Context<'_>) -> Register {
        if cx.is_high(RS) { Register::Data } else { Register::Instruction }
    }

    fn begin_pulse(&mut self, cx: &mut Context<'_>) {
        ADDRESS_SETUP.check(cx, self.last.address);
        ENABLE_CYCLE.check(cx, self.last.rise.replace(cx.now()));
        let reads = self.has_rw && cx.is_high(RW);
        self.pulse = Some(if reads { Pulse::Read } else { Pulse::Write });
        if reads {
            let register = Self::register(cx);
            let byte = self.controller.read(cx, register);
            self.data_leads().for_each(|(bit, lead)| cx.drive(lead, byte & bit != 0));
        }
    }

    fn end_pulse(&mut self, cx: &mut Context<'_>) {
        // E may have been high since power-on, while the host's pins were still inputs.
        let Some(pulse) = self.pulse.take() else { return };
        ENABLE_HIGH.check(cx, self.last.rise);
        self.last.fall = Some(cx.now());
        if pulse == Pulse::Read {
            return self.data_leads().for_each(|(_, lead)| cx.drive(lead, Drive::PullUp));
        }
        DATA_SETUP.check(cx, self.last.data);
        self.last.end_of_write = Some(cx.now());
        // Lines that are not wired are pulled up inside.
        let low_bits = self.data_leads().filter(|&(_, lead)| !cx.is_high(lead));
        let byte = low_bits.fold(u8::MAX, |byte, (bit, _)| byte & !bit);
        let register = Self::register(cx);
        self.controller.write(cx, register, byte);
    }
}

impl Part for Hd44780 {
    fn name(&self) -> &str {
        "hd44780"
    }

    fn leads(&self) -> &[&'static str] {
        &self.leads
    }

    fn power_on(&mut self, cx: &mut Context<'_>) {
        (self.pulse, self.last) = (None, Moments::default());
        for lead in (0..self.leads.len() as u8).map(Lead::new) {
            if lead != self.enable() {
                cx.drive(lead, Drive::PullUp);
            }
            cx.watch(lead, Watch::Both);
        }
        self.controller.power_on(cx);
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        self.controller.power_off();
    }

    fn on_edge(&mut self, cx: &mut Context<'_>, lead: Lead, edge: Edge) {
        if lead == self.enable() {
            if edge.is_rising() { self.begin_pulse(cx) } else { self.end_pulse(cx) }
        } else if lead > self.enable() {
            HOLD.check(cx, self.last.end_of_write);
            self.last.data = Some(cx.now());
        } else {
            if self.pulse.is_some() {
                let name = self.leads[usize::from(lead.index())];
                cx.report(Problem::Timing, format_args!("{name} changes while E is high"));
            }
            HOLD.check(cx, self.last.fall);
            self.last.address = Some(cx.now());
        }
    }
}
