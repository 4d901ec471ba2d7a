//! The commands, and the settings that a reset restores.

pub(super) const COLUMNS: usize = 128;
pub(super) const ROWS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Addressing {
    Horizontal,
    Vertical,
    Page,
}

/// The column or the page at which data goes, and its bounds.
#[derive(Debug, Clone, Copy)]
struct Pointer {
    at: u8,
    first: u8,
    last: u8,
    mask: u8,
}

impl Pointer {
    fn over(count: usize) -> Self {
        let last = (count - 1) as u8;
        Self { at: 0, first: 0, last, mask: last }
    }

    fn set_bounds(&mut self, first: u8, last: u8) {
        (self.at, self.first, self.last) = (first & self.mask, first & self.mask, last & self.mask);
    }

    /// Returns whether it went back to the first.
    fn step(&mut self) -> bool {
        let wraps = self.at == self.last;
        self.at = if wraps { self.first } else { (self.at + 1) & self.mask };
        wraps
    }
}

#[derive(Debug, Clone)]
pub(super) struct Controller {
    addressing: Addressing,
    column: Pointer,
    page: Pointer,
    segments_reversed: bool,
    commons_reversed: bool,
    commons_alternate: bool,
    commons_swapped: bool,
    multiplex: usize,
    offset: usize,
    start_line: usize,
    pub(super) contrast: u8,
    pub(super) on: bool,
    pub(super) charge_pump: bool,
    pub(super) all_lit: bool,
    pub(super) inverted: bool,
    pub(super) scrolling: bool,
}

/// How many bytes a command has, with its opcode.
pub(super) fn command_length(opcode: u8) -> usize {
    match opcode {
        0x26 | 0x27 => 7,
        0x29 | 0x2A => 6,
        0x21 | 0x22 | 0xA3 => 3,
        0x20 | 0x23 | 0x81 | 0x8D | 0xA8 | 0xAD | 0xD3 | 0xD5 | 0xD6 | 0xD9..=0xDB => 2,
        _ => 1,
    }
}

impl Controller {
    pub(super) fn new() -> Self {
        Self {
            addressing: Addressing::Page,
            column: Pointer::over(COLUMNS),
            page: Pointer::over(ROWS / 8),
            segments_reversed: false,
            commons_reversed: false,
            commons_alternate: true,
            commons_swapped: false,
            multiplex: ROWS,
            offset: 0,
            start_line: 0,
            contrast: 0x7F,
            on: false,
            charge_pump: false,
            all_lit: false,
            inverted: false,
            scrolling: false,
        }
    }

    /// Returns whether the data sheet has such a command.
    pub(super) fn execute(&mut self, command: &[u8]) -> bool {
        let row = |byte: u8| usize::from(byte) % ROWS;
        match *command {
            [low @ 0x00..=0x0F] => self.set_column(0x0F, low),
            [high @ 0x10..=0x1F] => self.set_column(0x70, high << 4),
            [0x20, mode] => {
                let modes = [Addressing::Horizontal, Addressing::Vertical, Addressing::Page];
                let Some(&mode) = modes.get(usize::from(mode & 3)) else { return false };
                self.addressing = mode;
            }
            [0x21, first, last] => self.column.set_bounds(first, last),
            [0x22, first, last] => self.page.set_bounds(first, last),
            [opcode @ (0x2E | 0x2F)] => self.scrolling = opcode == 0x2F,
            [line @ 0x40..=0x7F] => self.start_line = row(line),
            [0x81, contrast] => self.contrast = contrast,
            [0x8D, setting] => self.charge_pump = setting & 0x04 != 0,
            [opcode @ (0xA0 | 0xA1)] => self.segments_reversed = opcode == 0xA1,
            [opcode @ (0xA4 | 0xA5)] => self.all_lit = opcode == 0xA5,
            [opcode @ (0xA6 | 0xA7)] => self.inverted = opcode == 0xA7,
            [0xA8, last] if row(last) >= 15 => self.multiplex = row(last) + 1,
            [opcode @ (0xAE | 0xAF)] => self.on = opcode == 0xAF,
            [page @ 0xB0..=0xB7] => self.page.at = page & 7,
            [opcode @ 0xC0..=0xCF] => self.commons_reversed = opcode & 0x08 != 0,
            [0xD3, offset] => self.offset = row(offset),
            [0xDA, pins] => {
                (self.commons_alternate, self.commons_swapped) =
                    (pins & 0x10 != 0, pins & 0x20 != 0)
            }
            // Fading, the set-up of scrolling, zoom, analog settings and NOP.
            [
                0x23 | 0x26 | 0x27 | 0x29 | 0x2A | 0xA3 | 0xAD | 0xD5 | 0xD6 | 0xD9 | 0xDB | 0xE3,
                ..,
            ] => {}
            _ => return false,
        }
        true
    }

    /// Whether the data sheet keeps this command for page mode, which is not in force.
    pub(super) fn needs_page_mode(&self, opcode: u8) -> bool {
        matches!(opcode, 0x00..=0x1F | 0xB0..=0xB7) && self.addressing != Addressing::Page
    }

    /// Replaces the bits under `mask`. That is meant for page mode, and leaves the others' window alone.
    fn set_column(&mut self, mask: u8, bits: u8) {
        let with_bits = |column: u8| column & !mask | bits & mask;
        match self.addressing {
            Addressing::Page => {
                self.column.set_bounds(with_bits(self.column.first), self.column.last)
            }
            _ => self.column.at = with_bits(self.column.at),
        }
    }

    /// The page and the segment for a byte of data; the pointers then move on.
    pub(super) fn next_place(&mut self) -> (usize, usize) {
        let (page, column) = (self.page.at.into(), self.column.at.into());
        let _ = match self.addressing {
            Addressing::Horizontal => self.column.step() && self.page.step(),
            Addressing::Vertical => self.page.step() && self.column.step(),
            Addressing::Page => self.column.step(),
        };
        (page, if self.segments_reversed { COLUMNS - 1 - column } else { column })
    }

    /// The row of RAM that is shown through this COM pad, if the pad is scanned.
    pub(super) fn row_on_pad(&self, pad: usize) -> Option<usize> {
        const HALF: usize = ROWS / 2;
        let pad = if self.commons_swapped { pad ^ HALF } else { pad };
        let common = if self.commons_alternate { pad % HALF * 2 + pad / HALF } else { pad };
        let scanned =
            if self.commons_reversed { ROWS + self.multiplex - 1 - common } else { common };
        let row = (scanned + self.offset) % ROWS;
        (row < self.multiplex).then_some((row + self.start_line) % ROWS)
    }
}
