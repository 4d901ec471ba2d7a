use c2xx_bsp::Attached;
use c2xx_bsp::parts::{Hd44780, LcdSize};
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use hd44780_driver::{Direction, HD44780};

use super::board::*;
use super::support::{complaints, notes};

const RS: &str = "OD8";
const RW: &str = "OD9";
const E: &str = "OD10";
const DATA: [&str; 8] = ["OD0", "OD1", "OD2", "OD3", "OD4", "OD5", "OD6", "OD7"];

#[test]
fn hd44780_driver_writes_on_four_bits() {
    let board = TestBoard::new();
    let (display, [rs, e, d4, d5, d6, d7]) =
        board.attach_lcd(Hd44780::four_bit(LcdSize::Chars16x2));
    let delay = &mut board.delay();
    let mut lcd = HD44780::new_4bit(rs, e, d4, d5, d6, d7, delay).unwrap();

    lcd.write_str("Hi", delay).unwrap();
    lcd.set_cursor_pos(0x4A, delay).unwrap();
    lcd.write_bytes(b"23.8\xDFC", delay).unwrap();

    insta::assert_snapshot!(display.screen(), @r"
    ┌────────────────┐
    │Hi              │
    │          23.8°C│
    └────────────────┘
    ");
    c2xx_tests::assert_shared_snapshot!(
        "wire_drivers__hd44780__hd44780_driver_writes_on_four_bits-2",
        notes(&board)
    );
}

#[test]
fn hd44780_driver_writes_on_eight_bits() {
    let board = C209Board::new();
    let (display, pins) = board.attach_lcd(Hd44780::eight_bit(LcdSize::Chars20x4));
    let [rs, e, d0, d1, d2, d3, d4, d5, d6, d7] = pins;
    let delay = &mut board.delay();
    let mut lcd = HD44780::new_8bit(rs, e, d0, d1, d2, d3, d4, d5, d6, d7, delay).unwrap();

    lcd.write_str("gone", delay).unwrap();
    lcd.clear(delay).unwrap();
    lcd.write_str("The first line runs on to row three, andthen to the second", delay).unwrap();
    lcd.shift_display(Direction::Left, delay).unwrap();

    insta::assert_snapshot!(display.screen(), @r"
    ┌────────────────────┐
    │he first line runs o│
    │hen to the second   │
    │n to row three, andT│
    │                   t│
    └────────────────────┘
    ");
    assert_eq!(display.screen().cursor(), Some((17, 1)));
}

#[test]
fn hd44780_driver_writes_through_an_i2c_backpack() {
    let board = TestBoard::new();
    let other = board.attach_lcd_backpack(LcdSize::Chars8x1, 0x3F);
    let display = board.attach_lcd_backpack(LcdSize::Chars8x2, 0x27);
    let delay = &mut board.delay();

    let mut lcd = HD44780::new_i2c(board.i2c(), 0x27, delay).unwrap();
    lcd.write_str("I2C", delay).unwrap();

    assert_eq!(display.screen().rows(), ["I2C     ", "        "]);
    assert_eq!((display.is_four_bit(), other.is_four_bit()), (true, false));
}

#[test]
fn a_wrong_number_of_outputs_is_named() {
    let display = Hd44780::four_bit(LcdSize::Chars8x2).readable();
    assert_fails("6 outputs do not fit the leads RS, RW, E, D4, D5, D6, D7", || {
        TestBoard::new().attach_lcd::<6>(display)
    });
}

/// The driver is at fault twice. By default it leaves only 10 µs between its first instructions,
/// and it releases each data line only once the display is driving it.
#[test]
fn lcd1602_driver_polls_the_busy_flag_and_reads_back() {
    use lcd1602_driver::lcd::{Basic, BasicRead, Config, Ext, Lcd};
    use lcd1602_driver::sender::ParallelSender;
    let run = |wait_us| {
        let board = TestBoard::new();
        // The driver has no delay while E is high, and so is at fault on a CPU that is any quicker.
        board.set_overhead(Cycles::covering(nanos(200), board.clock()));
        let control = ["OUT0", "OUT1", "OUT2"];
        let display =
            board.attach(Hd44780::four_bit(LcdSize::Chars8x2).readable(), (control, &DATA[4..]));
        let [rs, rw, e] = control.map(|wire| board.output(wire));
        let [.., d4, d5, d6, d7] = DATA.map(|wire| board.open_drain(wire));
        let backlight = Some(board.output("OUT3"));
        let mut pins = ParallelSender::new_4pin(rs, rw, e, d4, d5, d6, d7, backlight);
        let mut delay = board.delay();
        board.allow(Problem::Contention);

        let mut lcd = Lcd::new(&mut pins, &mut delay, Config::default(), wait_us);
        lcd.write_str_to_pos("ok", (3, 1));
        lcd.set_cursor_pos((4, 1));
        let read = lcd.read_u8_from_cur();
        assert!(complaints(&board)[0].starts_with("[contention]"));
        (read, display.screen())
    };

    let (read, screen) = run(Some(40));
    assert_eq!((read, screen.rows()[1].as_str()), (b'k', "   ok   "));
    assert_fails("into an instruction, which takes 37µs", || run(None));
}

/// A display whose pins the bench drives.
struct Rig {
    board: TestBoard,
    display: Attached<Hd44780>,
}

impl Rig {
    /// Just powered, on eight lines.
    fn cold(size: LcdSize) -> Self {
        let board = TestBoard::new();
        board.drive(E, false);
        let display = board.attach(Hd44780::eight_bit(size).readable(), (RS, RW, E, DATA));
        Self { board, display }
    }

    /// On, with two lines and the cursor shown.
    fn ready(size: LcdSize) -> Self {
        let rig = Self::cold(size);
        rig.board.run_for(millis(10));
        rig.run(&[0x38, 0x0E]);
        rig
    }

    /// One pulse of E, which writes `byte` or else reads.
    fn pulse(&self, is_data: bool, byte: Option<u8>) -> u8 {
        let board = &self.board;
        board.drive(RS, is_data);
        board.drive(RW, byte.is_none());
        for (bit, wire) in DATA.into_iter().enumerate() {
            board.drive(wire, Drive::open_drain(byte.is_none_or(|byte| byte >> bit & 1 != 0)));
        }
        board.run_for(nanos(200));
        board.drive(E, true);
        board.run_for(nanos(250));
        let seen =
            DATA.iter().rev().fold(0, |seen, &wire| seen << 1 | u8::from(board.is_high(wire)));
        board.drive(E, false);
        board.run_for(nanos(50));
        seen
    }

    fn status(&self) -> u8 {
        self.pulse(false, None)
    }

    fn write(&self, is_data: bool, bytes: &[u8]) {
        for &byte in bytes {
            self.pulse(is_data, Some(byte));
            self.board.run_for(millis(2));
        }
    }

    fn run(&self, instructions: &[u8]) {
        self.write(false, instructions);
    }

    fn print(&self, codes: &[u8]) {
        self.write(true, codes);
    }

    fn rows(&self) -> Vec<String> {
        self.display.screen().rows().to_vec()
    }
}

#[test]
fn the_busy_flag_lasts_the_data_sheets_times() {
    let rig = Rig::cold(LcdSize::Chars8x1);
    let assert_busy_for = |length| {
        rig.board.run_for(length - micros(1));
        assert_eq!(rig.status() & 0x80, 0x80);
        rig.board.run_for(nanos(400));
        assert_eq!(rig.status() & 0x80, 0);
    };
    assert_busy_for(millis(10));
    for (is_data, byte, length) in [(false, 0x0C, 37), (true, b'x', 37), (false, 2, 1520)] {
        rig.pulse(is_data, Some(byte));
        assert_busy_for(micros(length));
    }
}

#[test]
fn a_write_while_busy_is_reported_and_lost() {
    let rig = Rig::ready(LcdSize::Chars8x1);
    rig.board.allow(Problem::Busy);
    rig.pulse(false, Some(0x01));
    rig.print(b"AB");

    assert_eq!(rig.rows(), ["B       "]);
    assert_eq!(
        complaints(&rig.board),
        ["[busy] hd44780: a write came 500ns into clear display, which takes 1.52ms"]
    );
}

#[test]
fn the_counter_runs_from_each_line_to_the_other() {
    let rig = Rig::ready(LcdSize::Chars8x2);
    let (right, left) = (0x14, 0x10);
    let two_lines = [(0x27, right, 0x40), (0x67, right, 0), (0x40, left, 0x27), (0, left, 0x67)];
    let one_line = [(0x27, right, 0x28), (0x4F, right, 0), (0x40, left, 0x3F), (0, left, 0x4F)];
    for (function, cases) in [(0x38, two_lines), (0x30, one_line)] {
        for (from, shift, to) in cases {
            rig.run(&[function, 0x80 | from, shift]);
            assert_eq!(rig.status(), to);
        }
    }
}

#[test]
fn entry_modes_move_the_cursor_or_the_display() {
    let rig = Rig::ready(LcdSize::Chars8x2);
    rig.run(&[0x04, 0x87]);
    rig.print(b"ab");
    rig.run(&[0x07, 0xC8]);
    rig.print(b"cd");
    assert_eq!(rig.rows(), ["    ba  ", "      cd"]);

    rig.run(&[0x02, 0x1C]);
    assert_eq!(rig.rows(), ["       b", "        "]);
    assert_eq!(rig.display.screen().cursor(), Some((1, 0)));
    rig.run(&[0x08]);
    assert_eq!(rig.rows(), ["        "; 2]);
    assert_eq!(rig.display.ddram(0x49), b'd');
}

#[test]
fn a_split_row_needs_two_lines() {
    let rig = Rig::ready(LcdSize::Chars16x1Split);
    rig.print(b"\\ab\x7E\xB1\xE4\xF4\xFFz");
    rig.run(&[0xC0]);
    rig.print(b"right");
    assert_eq!(rig.rows(), ["¥ab→ｱμΩ█right   "]);
    rig.run(&[0x30]);
    assert_eq!(rig.rows(), ["¥ab→ｱμΩ█        "]);
}

#[test]
fn a_users_character_is_stored_shown_and_read_back() {
    let rig = Rig::ready(LcdSize::Chars8x1);
    let bell = [0x04, 0x0E, 0x0E, 0x0E, 0x1F, 0x00, 0x04, 0x00];
    rig.run(&[0x40 | 3 << 3]);
    rig.print(&bell);
    rig.run(&[0x80]);
    rig.print(&[3, 11]);
    assert_eq!(rig.rows(), ["③③      "]);
    assert_eq!(rig.display.glyph(3), bell);

    rig.run(&[0x40 | 3 << 3]);
    for row in bell {
        assert_eq!(rig.pulse(true, None), row);
        rig.board.run_for(micros(37));
    }
}

#[test]
fn initialising_by_instruction_works_from_any_state() {
    for before in [&[][..], &[0x28], &[0x28, 0x00]] {
        let rig = Rig::ready(LcdSize::Chars8x2);
        rig.run(before);
        rig.run(&[0x30, 0x30, 0x30, 0x20, 0x20, 0x80, 0xC0, 0x50]);
        rig.print(&[0x40, 0x10]);

        assert_eq!(rig.rows(), ["        ", "     A  "]);
        assert_eq!([rig.status() >> 4, rig.status() >> 4], [0x4, 0x6]);
    }
}

#[test]
fn a_power_cycle_blanks_it() {
    let rig = Rig::ready(LcdSize::Chars8x1);
    rig.print(b"x");
    rig.display.power_off();
    assert_eq!(rig.rows(), ["        "]);
    rig.display.power_on();
    assert_eq!(rig.status(), 0x80);
}

#[test]
fn misuse_is_reported() {
    let fails = |message, misuse: fn(&Rig)| {
        assert_fails(message, || misuse(&Rig::ready(LcdSize::Chars8x2)));
    };
    fails("no line has the DDRAM address 28h", |rig| {
        rig.run(&[0xA8]);
        rig.print(b"x");
    });
    fails("no address set since the last write", |rig| {
        rig.print(b"x");
        rig.pulse(true, None);
    });
    fails("a read and a write share one byte", |rig| {
        rig.run(&[0x28]);
        rig.status();
        rig.run(&[0x00]);
    });
    fails("set-up of RS and RW before E rises must be at least 40ns", |rig| {
        rig.board.drive(RS, true);
        rig.board.drive(E, true);
    });
    fails("RS changes while E is high", |rig| {
        rig.board.drive(E, true);
        rig.board.drive(RS, true);
    });
    fails("set-up of data before E falls must be at least 80ns but was 50ns", |rig| {
        rig.board.drive(E, true);
        rig.board.drive_after(nanos(250), DATA[1], false);
        rig.board.run_for(nanos(300));
        rig.board.drive(E, false);
    });
}
