//! The two usual ways to wire a character display.

use c2xx_emu::part::{Lead, Part};
use c2xx_hal::gpio::Output;
use c2xx_parts::{Hd44780, LcdSize, Pcf8574};

use crate::{Attached, Bench, Board, ChipBus, GenericBoard, Net, WithPeripherals, generic};

/// The pins of a backpack's expander that go to RS, RW, E and D4 to D7.
const BACKPACK_PINS: [u8; 7] = [0, 1, 2, 4, 5, 6, 7];

/// Character displays.
impl<C: WithPeripherals> Board<C> {
    /// Wires the leads of `display` to `"OUT0"` and up, and gives those outputs for the driver.
    ///
    /// An output cannot let go of its wire. For a driver that reads, [`attach`](crate::Bench::attach)
    /// the display with its data lines on open-drain pins.
    ///
    /// # Panics
    /// Unless `N` is the number of its leads.
    #[track_caller]
    pub fn attach_lcd<const N: usize>(
        &self,
        display: Hd44780,
    ) -> (Attached<Hd44780>, [Output<ChipBus<C>>; N]) {
        let wires = self.lcd_wires(&display);
        (self.attach(display, wires), wires.map(|wire| self.output(wire)))
    }

    /// As [`Bench::attach_lcd_backpack`].
    #[track_caller]
    pub fn attach_lcd_backpack(&self, size: LcdSize, address: u8) -> Attached<Hd44780> {
        Bench::attach_lcd_backpack(self, size, address)
    }
}

/// Character displays.
impl GenericBoard {
    /// As [`Board::attach_lcd`].
    #[track_caller]
    pub fn attach_lcd<const N: usize>(
        &self,
        display: Hd44780,
    ) -> (Attached<Hd44780>, [generic::Output; N]) {
        let wires = self.lcd_wires(&display);
        (self.attach(display, wires), wires.map(|wire| self.output(wire)))
    }
}

/// Character displays.
impl Bench {
    #[track_caller]
    fn lcd_wires<const N: usize>(&self, display: &Hd44780) -> [Net; N] {
        let leads = display.leads();
        assert!(leads.len() == N, "{N} outputs do not fit the leads {}", leads.join(", "));
        std::array::from_fn(|bit| self.net(format!("OUT{bit}")))
    }

    /// Puts a display on I2C, behind a [`Pcf8574`] at `address`, wired as on the common backpack:
    /// P0 to RS, P1 to RW, P2 to E, and P4 to P7 to D4 to D7. The backlight is the net `"pcf8574.P3"`.
    ///
    /// ```
    /// use c2xx_bsp::{parts::LcdSize, prelude::*};
    ///
    /// let board = C203Board::new();
    /// let display = board.attach_lcd_backpack(LcdSize::Chars8x2, 0x27);
    /// let delay = &mut board.delay();
    /// let mut lcd = hd44780_driver::HD44780::new_i2c(board.i2c(), 0x27, delay).unwrap();
    ///
    /// lcd.write_str("Hello", delay).unwrap();
    ///
    /// assert_eq!(display.screen().rows()[0], "Hello   ");
    /// ```
    #[track_caller]
    pub fn attach_lcd_backpack(&self, size: LcdSize, address: u8) -> Attached<Hd44780> {
        let expander = self.attach_i2c(Pcf8574::new().address(address));
        let wires = BACKPACK_PINS.map(|pin| expander.handle().net(Lead::new(pin)));
        self.attach(Hd44780::four_bit(size).readable(), wires)
    }
}
