use std::mem;

use c2xx_sim::part::Context;
use c2xx_sim::{Bits, Hertz, Problem, nanos};
use embedded_hal::spi::{MODE_0, MODE_3};

use crate::spi::{SpiInterface, SpiModel};
use crate::{Device, Pixels};

const DECODE_MODE: usize = 0x9;
const INTENSITY: usize = 0xA;
const SCAN_LIMIT: usize = 0xB;
const SHUTDOWN: usize = 0xC;
const DISPLAY_TEST: usize = 0xF;

/// Empty where there is no register.
const REGISTER_NAMES: [&str; 16] = [
    "no-op",
    "digit 0",
    "digit 1",
    "digit 2",
    "digit 3",
    "digit 4",
    "digit 5",
    "digit 6",
    "digit 7",
    "decode mode",
    "intensity",
    "scan limit",
    "shutdown",
    "",
    "",
    "display test",
];

const POINT: u8 = 0x80;

/// Segments A to G, in bits 6 to 0. The first sixteen are the chip's own Code B font.
#[rustfmt::skip]
const GLYPHS: [(u8, char); 28] = [
    (0x7E, '0'), (0x30, '1'), (0x6D, '2'), (0x79, '3'), (0x33, '4'), (0x5B, '5'), (0x5F, '6'),
    (0x70, '7'), (0x7F, '8'), (0x7B, '9'), (0x01, '-'), (0x4F, 'E'), (0x37, 'H'), (0x0E, 'L'),
    (0x67, 'P'), (0x00, ' '), (0x77, 'A'), (0x1F, 'b'), (0x4E, 'C'), (0x3D, 'd'), (0x47, 'F'),
    (0x3C, 'J'), (0x15, 'n'), (0x1D, 'o'), (0x05, 'r'), (0x0F, 't'), (0x3E, 'U'), (0x08, '_'),
];

/// Maxim's MAX7219 LED driver, or a chain of them, on SPI, with LOAD as the chip select.
///
/// It has every register. Chip 0 is the one wired to the controller, and so gets the last word sent.
/// Methods panic if given a chip that the chain lacks. Sending fewer words than there are chips is a
/// [`Problem::Caution`].
///
/// Omitted: the last chip's DOUT, multiplexing, and shifting while LOAD is high, in which the model
/// is like a MAX7221.
///
/// # Example
///
/// ```
/// use c2xx_bsp::{parts::Max7219, prelude::*};
/// use embedded_hal::spi::SpiDevice;
///
/// let board = C203Board::new();
/// let leds = board.attach_spi(Max7219::new(), "CS0");
/// let mut spi = board.spi_device(MODE_0, Hertz::MHz(1));
///
/// for command in [[0x09, 0xFF], [0x0B, 1], [0x02, 0x84], [0x01, 2], [0x0C, 1]] {
///     spi.write(&command).unwrap();
/// }
///
/// assert_eq!(leds.text(0), "      4.2");
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Max7219 {
    chips: Vec<DisplayDriver>,
    words_since_load: usize,
}

#[derive(Debug, Clone, Default)]
struct DisplayDriver {
    shifter: u16,
    registers: [u8; 16],
}

impl Max7219 {
    /// One chip, shut down.
    pub fn new() -> Self {
        Self::chain(1)
    }

    /// That many chips, all shut down.
    ///
    /// # Panics
    /// If that is none.
    #[track_caller]
    pub fn chain(chips: usize) -> Self {
        assert!(chips > 0, "a chain has at least one MAX7219");
        Self { chips: vec![DisplayDriver::default(); chips], words_since_load: 0 }
    }

    /// The lit segments of digits 0 to 7 of `chip`: the point in bit 7, then A to G.
    #[track_caller]
    pub fn segments(&self, chip: usize) -> [u8; 8] {
        let registers = self.registers(chip);
        std::array::from_fn(|digit| {
            let data = registers[digit + 1];
            let is_scanned = digit <= usize::from(registers[SCAN_LIMIT] & 7);
            if registers[DISPLAY_TEST] & 1 != 0 {
                0xFF
            } else if registers[SHUTDOWN] & 1 == 0 || !is_scanned {
                0
            } else if registers[DECODE_MODE] >> digit & 1 != 0 {
                data & POINT | GLYPHS[usize::from(data & 0xF)].0
            } else {
                data
            }
        })
    }

    /// What seven-segment digits on `chip` spell, with digit 7 on the left. An unknown shape is `?`.
    #[track_caller]
    pub fn text(&self, chip: usize) -> String {
        let digits = self.segments(chip).into_iter().rev().flat_map(|segments| {
            let glyph = GLYPHS.iter().find(|glyph| glyph.0 == segments & !POINT);
            [Some(glyph.map_or('?', |glyph| glyph.1)), (segments & POINT != 0).then_some('.')]
        });
        digits.flatten().collect()
    }

    /// What a row of 8 × 8 matrices shows, with chip 0 on the right, digit 0 on top and bit 7 on the left.
    pub fn screen(&self) -> Pixels {
        let last = self.chips.len() - 1;
        Pixels::from_fn(8 * (last + 1), 8, |x, y| self.segments(last - x / 8)[y] << (x % 8) >= 0x80)
    }

    /// The brightness of `chip`, from 0 to 15.
    #[track_caller]
    pub fn intensity(&self, chip: usize) -> u8 {
        self.registers(chip)[INTENSITY] & 0xF
    }

    #[track_caller]
    fn registers(&self, chip: usize) -> &[u8; 16] {
        let count = self.chips.len();
        assert!(chip < count, "a chain of {count} has no chip {chip}; the first is 0");
        &self.chips[chip].registers
    }

    fn shift_in(&mut self, mut bits: u32, count: u8) {
        for chip in &mut self.chips {
            let both = u32::from(chip.shifter) << count | bits;
            (chip.shifter, bits) = (both as u16, both >> 16);
        }
    }
}

impl Default for Max7219 {
    fn default() -> Self {
        Self::new()
    }
}

impl Device for Max7219 {
    fn name(&self) -> &str {
        "max7219"
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        *self = Self::chain(self.chips.len());
    }

    fn finish(&mut self, cx: &mut Context<'_>) {
        if self.words_since_load > 0 {
            cx.report(Problem::ChipSelect, "LOAD is left low, so the last words were never loaded");
        }
    }
}

impl SpiModel for Max7219 {
    type Word = u16;

    fn spi(&mut self) -> SpiInterface {
        SpiInterface::new(&[MODE_0, MODE_3], Hertz::MHz(10))
            .select_set_up(nanos(25))
            .select_high(nanos(50))
            .allow_select_tied_low()
    }

    fn receive(&mut self, _cx: &mut Context<'_>, word: u16) {
        self.shift_in(word.into(), 16);
        self.words_since_load += 1;
    }

    fn deselect(&mut self, cx: &mut Context<'_>, stray: Bits) {
        self.shift_in(stray.to_msb_first(), stray.len());
        let (words, chips) = (mem::take(&mut self.words_since_load), self.chips.len());
        if (1..chips).contains(&words) {
            cx.report(
                Problem::Caution,
                format_args!("only {words} of {chips} chips got a word; the rest load older ones"),
            );
        }
        for (index, chip) in self.chips.iter_mut().enumerate() {
            let [address, data] = chip.shifter.to_be_bytes();
            let address = usize::from(address & 0xF);
            chip.registers[address] = data;
            match REGISTER_NAMES[address] {
                "no-op" => {}
                "" => cx.report(
                    Problem::Protocol,
                    format_args!(
                        "chip {index} is written at {address:X}h, where it has no register"
                    ),
                ),
                name => cx.note(format_args!("chip {index}: {name} = {data:02X}")),
            }
        }
    }
}
