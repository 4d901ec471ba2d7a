use std::fmt::Write;

use c2xx_bsp::hal::i2c::Speed;
use c2xx_bsp::parts::{Pixels, Ssd1306};
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use embedded_hal::i2c::I2c;
use ssd1306::I2CDisplayInterface;
use ssd1306::mode::TerminalMode;
use ssd1306::prelude::*;

use super::board::*;

type Bus = I2CInterface<TestI2c>;
type Terminal = ssd1306::Ssd1306<Bus, DisplaySize128x32, TerminalMode>;

/// What the screen shows once `print` has used the driver's terminal mode.
fn printed(print: impl FnOnce(&mut Terminal)) -> Pixels {
    let board = TestBoard::new();
    let oled = board.attach_i2c(Ssd1306::new_128x32());
    let interface = I2CDisplayInterface::new(board.i2c_at(Speed::Fast));
    let display = ssd1306::Ssd1306::new(interface, DisplaySize128x32, DisplayRotation::Rotate0);
    let mut terminal = display.into_terminal_mode();

    terminal.init().unwrap();
    terminal.clear().unwrap();
    print(&mut terminal);

    oled.screen()
}

#[test]
fn ssd1306_prints_on_i2c() {
    let text = "Hello,\nTMS320C203";
    let screen = printed(|terminal| text.chars().for_each(|c| terminal.print_char(c).unwrap()));
    c2xx_tests::assert_shared_snapshot!("bus_drivers__ssd1306__ssd1306_prints_on_i2c", screen);
}

/// The driver is at fault: its `write_str` takes one item from the back of a lazy iterator.
#[test]
fn ssd1306_formats_only_the_last_character() {
    let formatted = printed(|terminal| write!(terminal, "Hello").unwrap());
    assert_eq!(formatted, printed(|terminal| terminal.print_char('o').unwrap()));
}

#[test]
fn ssd1306_draws_on_spi_in_every_rotation() {
    let rotations = [
        (DisplayRotation::Rotate0, (3, 10)),
        (DisplayRotation::Rotate90, (117, 3)),
        (DisplayRotation::Rotate180, (124, 53)),
        (DisplayRotation::Rotate270, (10, 60)),
    ];
    for (rotation, place) in rotations {
        let board = TestBoard::new();
        let oled = board.attach_spi_with(Ssd1306::new_128x64(), "CS0", ["OUT0", "OUT1"]);
        let interface =
            SPIInterface::new(board.spi_device(MODE_0, Hertz::MHz(8)), board.output("OUT0"));
        let mut display = ssd1306::Ssd1306::new(interface, DisplaySize128x64, rotation)
            .into_buffered_graphics_mode();

        display.reset(&mut board.output("OUT1"), &mut board.delay()).unwrap();
        display.init().unwrap();
        display.set_pixel(3, 10, true);
        display.flush().unwrap();

        assert_eq!(oled.with(|oled| oled.screen().lit()), [place], "{rotation:?}");
    }
}

/// What an upright, cleared screen shows after these I2C writes.
fn screen_after(writes: &[&[u8]]) -> Pixels {
    let board = TestBoard::new();
    let oled = board.attach_i2c(Ssd1306::new_128x64().address(0x3D));
    let mut i2c = board.i2c_at(Speed::Fast);
    let set_up: [&[u8]; 2] =
        [&[0x00, 0xA1, 0xC8, 0x8D, 0x14, 0xAF, 0x20, 0x00], &[&[0x40][..], &[0; 1024]].concat()];
    for write in set_up.iter().chain(writes) {
        i2c.write(0x3D, write).unwrap();
    }
    oled.screen()
}

#[test]
fn each_addressing_mode_takes_its_own_path() {
    let window: &[u8] = &[0x00, 0x21, 4, 5, 0x22, 1, 2];
    let lit_in = |mode| screen_after(&[&[0x00, 0x20, mode], window, &[0x40, 1, 2, 4]]).lit();
    assert_eq!(lit_in(0), [(4, 8), (5, 9), (4, 18)]);
    assert_eq!(lit_in(1), [(4, 8), (5, 10), (4, 17)]);

    let paged =
        screen_after(&[&[0x80, 0x20, 0x80, 2, 0x80, 0xB2, 0x80, 0x03, 0x80, 0x11, 0x40, 1, 2]]);
    assert_eq!(paged.lit(), [(19, 16), (20, 17)]);
}

#[test]
fn the_settings_move_the_picture() {
    let lit_after =
        |commands: &[u8]| screen_after(&[&[0x40, 0x04], &[&[0], commands].concat()]).lit();
    assert_eq!(lit_after(&[0x41]), [(0, 1)]);
    assert_eq!(lit_after(&[0xD3, 4]), [(0, 62)]);
    assert_eq!(lit_after(&[0xC0]), [(0, 61)]);
    assert_eq!(lit_after(&[0xA0]), [(0, 2)], "the segment remap acts only on new data");
    assert_eq!(lit_after(&[0xDA, 0x02]), [(0, 4)], "the wrong COM pins spread the rows");
    assert_eq!(lit_after(&[0xA7]).len(), 128 * 64 - 1);
    assert_eq!(lit_after(&[0xA5, 0xA8, 15]).len(), 128 * 16);
    assert_eq!(lit_after(&[0x8D, 0x10]), []);
}

#[test]
fn misuse_is_named() {
    assert_fails("FF is no valid command", || screen_after(&[&[0x00, 0xFF]]));
    assert_fails("RAM is written during a scroll", || screen_after(&[&[0x00, 0x2F], &[0x40, 0]]));

    let board = TestBoard::new();
    board.attach_i2c(Ssd1306::new_128x64());
    board.pulse("ssd1306.RES", false, micros(2));
    assert_fails("RES low time must be at least 3µs but was 2µs", || board.run_for(micros(5)));
}

#[test]
fn a_screen_that_stays_dark_says_why() {
    let board = TestBoard::new();
    board.attach_i2c(Ssd1306::new_128x64());
    let mut i2c = board.i2c();
    i2c.write(0x3C, &[0x00, 0xAF]).unwrap();

    let caution = board.expect(Problem::Caution, || i2c.write(0x3C, &[0x40, 0xFF]));

    assert!(caution.message.contains("charge pump"));
}

#[test]
fn a_column_set_as_in_page_mode_leaves_the_window_of_another_mode() {
    let commands = [0x00, 0x20, 0, 0x21, 16, 19, 0x22, 0, 1, 0x03, 0x11];
    assert_eq!(screen_after(&[&commands, &[0x40, 1, 1]]).lit(), [(19, 0), (16, 8)]);

    let board = TestBoard::new();
    board.attach_i2c(Ssd1306::new_128x64());
    let caution = board.expect(Problem::Caution, || board.i2c().write(0x3C, &commands));
    assert!(caution.message.contains("set as in page mode"));
}
