//! The instructions, and the halves of a byte.

use std::time::Duration;

use c2xx_sim::part::Context;
use c2xx_sim::{Problem, micros, millis};

use super::memory::{CELLS, Memories};
use super::screen::{Characters, LcdSize, character};
use crate::Busy;

const POWER_ON_RESET: Duration = millis(10);
const SLOW_INSTRUCTION: Duration = micros(1520);
const INSTRUCTION: Duration = micros(37);
const BUSY_FLAG: u8 = 0x80;

/// What the RS pin selects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Register {
    /// RS low: instructions in, and the busy flag and address out.
    Instruction,
    /// RS high: the display's or the character generator's memory.
    Data,
}

/// Takes one `write` or `read` for each pulse of E. Their byte is DB7 to DB0, of which the 4-bit
/// interface uses the upper half.
#[derive(Debug, Clone)]
pub(super) struct Controller {
    size: LcdSize,
    pub(super) memories: Memories,
    pub(super) four_bit: bool,
    increments: bool,
    shifts_on_write: bool,
    display_on: bool,
    cursor_shown: bool,
    /// How far the display has moved to the left.
    shift: u8,
    /// Whether the data register holds the cell at the counter.
    can_read: bool,
    busy: Busy,
    first_half: Option<Half>,
}

/// The first of the two transfers of a byte.
#[derive(Debug, Clone, Copy)]
enum Half {
    /// The upper bits, unless they came while it was busy.
    Written(Option<u8>),
    /// The whole byte, of which the upper bits have gone.
    Read(u8),
}

impl Controller {
    /// A controller behind glass of this size, as its reset leaves it: blank, off, one line, 8 bits.
    pub(super) fn new(size: LcdSize) -> Self {
        Self {
            size,
            memories: Memories::new(),
            four_bit: false,
            increments: true,
            shifts_on_write: false,
            display_on: false,
            cursor_shown: false,
            shift: 0,
            can_read: false,
            busy: Busy::default(),
            first_half: None,
        }
    }

    /// Begins the power-on reset.
    pub(super) fn power_on(&mut self, cx: &mut Context<'_>) {
        self.power_off();
        self.busy = Busy::start(cx, "the power-on reset", POWER_ON_RESET);
    }

    /// Forgets everything, and goes blank.
    pub(super) fn power_off(&mut self) {
        *self = Self::new(self.size);
    }

    /// E has fallen at the end of a write.
    pub(super) fn write(&mut self, cx: &mut Context<'_>, register: Register, bus: u8) {
        let byte = match self.first_half.take() {
            None => {
                let taken = (!self.busy.refuses(cx, "a write")).then_some(bus);
                if self.four_bit {
                    self.first_half = Some(Half::Written(taken));
                    return;
                }
                taken
            }
            Some(Half::Written(upper)) => upper.map(|upper| upper & 0xF0 | bus >> 4),
            Some(Half::Read(_)) => return report_mixed_halves(cx),
        };
        match (byte, register) {
            (Some(byte), Register::Instruction) => self.execute(cx, byte),
            (Some(byte), Register::Data) => self.store(cx, byte),
            (None, _) => {}
        }
    }

    /// E has risen at the start of a read.
    pub(super) fn read(&mut self, cx: &mut Context<'_>, register: Register) -> u8 {
        let (byte, is_last) = match (self.first_half.take(), register) {
            (Some(Half::Read(byte)), _) => (byte << 4, true),
            (Some(Half::Written(_)), _) => {
                report_mixed_halves(cx);
                return u8::MAX;
            }
            (None, Register::Instruction) => {
                let flag = if self.busy.is_active(cx) { BUSY_FLAG } else { 0 };
                (flag | self.memories.counter, !self.four_bit)
            }
            (None, Register::Data) => (self.fetch(cx), !self.four_bit),
        };
        if !is_last {
            self.first_half = Some(Half::Read(byte));
        } else if register == Register::Data {
            self.memories.step(self.increments);
            self.busy = Busy::start(cx, "a read of data", INSTRUCTION);
        }
        byte
    }

    /// What the glass shows.
    pub(super) fn screen(&self) -> Characters {
        let (columns, rows) = self.size.columns_and_rows();
        let address = |(column, row)| {
            let (line, place) = self.size.line_and_place(column, row);
            self.memories.address(line, place + self.shift).filter(|_| self.display_on)
        };
        let code = |at| self.memories.ddram[usize::from(at)];
        let shown = |cell| address(cell).map_or(' ', |at| character(code(at)));
        let cells = |row| (0..columns).map(move |column| (column, row));
        let cursor = (0..rows).flat_map(cells).find(|&cell| {
            self.cursor_shown
                && !self.memories.in_cgram
                && address(cell) == Some(self.memories.counter)
        });
        let cursor = cursor.map(|(column, row)| (column.into(), row.into()));
        Characters { rows: (0..rows).map(|row| cells(row).map(shown).collect()).collect(), cursor }
    }

    fn execute(&mut self, cx: &mut Context<'_>, instruction: u8) {
        let bit = |index: u8| instruction >> index & 1 != 0;
        let word = |index, set, clear| if bit(index) { set } else { clear };
        self.busy = Busy::start(cx, "an instruction", INSTRUCTION);
        match instruction {
            0x00 => cx.note("no instruction"),
            0x01 => {
                self.memories.ddram.fill(b' ');
                self.increments = true;
                self.go_home(cx, "clear display");
            }
            0x02..=0x03 => self.go_home(cx, "return home"),
            0x04..=0x07 => {
                (self.increments, self.shifts_on_write) = (bit(1), bit(0));
                let (counter, shift) = (word(1, "increment", "decrement"), word(0, ", shift", ""));
                cx.note(format_args!("entry mode: {counter}{shift}"));
            }
            0x08..=0x0F => {
                (self.display_on, self.cursor_shown) = (bit(2), bit(1) || bit(0));
                let [display, cursor, blink] = [2, 1, 0].map(|index| word(index, "on", "off"));
                cx.note(format_args!("display {display}, cursor {cursor}, blink {blink}"));
            }
            0x10..=0x1F => {
                if bit(3) {
                    self.shift_display(!bit(2));
                } else {
                    self.memories.step(bit(2));
                    self.can_read = true;
                }
                let (what, way) = (word(3, "display", "cursor"), word(2, "right", "left"));
                cx.note(format_args!("shift {what} {way}"));
            }
            0x20..=0x3F => {
                (self.four_bit, self.memories.two_lines) = (!bit(4), bit(3));
                let (width, lines) = (word(4, "8", "4"), word(3, "2 lines", "1 line"));
                cx.note(format_args!("function set: {width} bits, {lines}"));
            }
            0x40..=0x7F => {
                self.point_at(instruction & 0x3F, true);
                cx.note(format_args!("CGRAM address {:02X}h", self.memories.counter));
            }
            0x80..=0xFF => {
                self.point_at(instruction & 0x7F, false);
                cx.note(format_args!("DDRAM address {:02X}h", self.memories.counter));
            }
        }
    }

    fn go_home(&mut self, cx: &mut Context<'_>, instruction: &'static str) {
        cx.note(instruction);
        self.point_at(0, false);
        self.shift = 0;
        self.busy = Busy::start(cx, instruction, SLOW_INSTRUCTION);
    }

    fn point_at(&mut self, address: u8, in_cgram: bool) {
        (self.memories.counter, self.memories.in_cgram) = (address, in_cgram);
        self.can_read = true;
    }

    fn shift_display(&mut self, to_the_left: bool) {
        self.shift = (self.shift + if to_the_left { 1 } else { CELLS - 1 }) % CELLS;
    }

    fn store(&mut self, cx: &mut Context<'_>, byte: u8) {
        let at = self.memories.counter;
        if self.memories.in_cgram {
            cx.note(format_args!("pixels {:05b} at {at:02X}h", byte & 0x1F));
        } else {
            cx.note(format_args!("character '{}' at {at:02X}h", character(byte)));
            if self.shifts_on_write {
                self.shift_display(self.increments);
            }
        }
        if !self.memories.is_on_a_cell() {
            cx.report(Problem::Protocol, format_args!("no line has the DDRAM address {at:02X}h"));
        }
        *self.memories.cell() = byte;
        self.memories.step(self.increments);
        self.can_read = false;
        self.busy = Busy::start(cx, "a write of data", INSTRUCTION);
    }

    fn fetch(&mut self, cx: &mut Context<'_>) -> u8 {
        self.busy.refuses(cx, "a read of data");
        if !std::mem::replace(&mut self.can_read, true) {
            let message = "data is read with no address set since the last write, so it is invalid";
            cx.report(Problem::Protocol, message);
        }
        let byte = *self.memories.cell();
        cx.note(format_args!("gives {byte:02X}h from {:02X}h", self.memories.counter));
        byte
    }
}

fn report_mixed_halves(cx: &mut Context<'_>) {
    let message = "a read and a write share one byte; on the 4-bit interface each takes two pulses";
    cx.report(Problem::Protocol, message);
}
