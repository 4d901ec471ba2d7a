use c2xx_bsp::parts::Max7219;
use c2xx_bsp::parts::spi::SpiTarget;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use embedded_hal::spi::SpiDevice;
use max7219::MAX7219;

use super::board::*;
use crate::support::messages;

const RATE: Hertz = Hertz::MHz(1);

#[test]
fn max7219_writes_to_each_chip_of_a_chain() {
    let board = TestBoard::new();
    let leds = board.attach_spi(Max7219::chain(3), "CS0");
    let mut driver = MAX7219::from_spi(3, board.spi_device(MODE_0, RATE)).unwrap();

    driver.power_on().unwrap();
    driver.write_str(0, b"HELP 314", 0b0000_0100).unwrap();
    driver.write_hex(2, 0xC0DE).unwrap();
    driver.set_intensity(2, 9).unwrap();

    // The driver counts from the far end.
    let texts = leds.with(|leds| [0, 1, 2].map(|chip| leds.text(chip)));
    assert_eq!(texts, ["    C0dE", "        ", "HELP 3.14"]);
    assert_eq!(leds.with(|leds| [leds.intensity(0), leds.intensity(2)]), [9, 0]);
}

#[test]
fn max7219_bit_bangs_too() {
    let board = C209Board::new();
    let leds = board.attach(SpiTarget::new(Max7219::chain(1)), ["OUT2", "OUT0", "IN0", "OUT1"]);
    let [data, load, clock] = ["OUT0", "OUT1", "OUT2"].map(|name| board.output(name));
    let mut driver = MAX7219::from_pins(1, data, load, clock).unwrap();

    driver.power_on().unwrap();
    driver.write_integer(0, -42).unwrap();

    assert_eq!(leds.text(0), "     -42");
}

/// The driver is at fault: it turns decoding off again, but the chip decodes as it scans.
#[test]
fn max7219_leaves_bcd_undecoded() {
    let board = TestBoard::new();
    let leds = board.attach_spi(Max7219::chain(1), "CS0");
    let mut driver = MAX7219::from_spi(1, board.spi_device(MODE_0, RATE)).unwrap();
    driver.power_on().unwrap();

    driver.write_bcd(0, b"87654321").unwrap();
    assert_eq!(leds.segments(0), *b"12345678");

    driver.set_decode_mode(0, max7219::DecodeMode::CodeBDigits7_0).unwrap();
    assert_eq!(leds.text(0), "87654321");
}

#[test]
fn max7219_display_draws_on_a_matrix() {
    let board = TestBoard::new();
    let leds = board.attach_spi(Max7219::chain(2), "CS0");
    let driver = max7219_display::Max7219::new(board.spi_device(MODE_0, RATE));
    let mut driver = driver.with_device_count(2).unwrap();

    driver.init().unwrap();
    driver.write_raw_digit(0, 0, 0x80).unwrap();
    driver.write_raw_digit(1, 7, 0x03).unwrap();

    assert_eq!(leds.with(|leds| leds.screen().lit()), [(0, 0), (14, 7), (15, 7)]);
}

#[test]
fn shutdown_the_scan_limit_and_the_display_test_rank_as_the_data_sheet_says() {
    let board = TestBoard::new();
    let leds = board.attach_spi(Max7219::chain(1), "CS0");
    let mut spi = board.spi16(MODE_0, RATE).into_device(board.chip_select("CS0"));
    let mut after = |word: u16| {
        spi.write(&[word]).unwrap();
        leds.segments(0)
    };
    after(0x0111);
    assert_eq!(after(0xF222), [0; 8]);
    assert_eq!(after(0x0F01), [0xFF; 8]);
    after(0x0F00);
    assert_eq!(after(0x0C01), [0x11, 0, 0, 0, 0, 0, 0, 0]);
    assert_eq!(after(0x0B01), [0x11, 0x22, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn a_short_write_moves_the_last_word_on_to_the_next_chip() {
    let board = TestBoard::new();
    let leds = board.attach_spi(Max7219::chain(2), "CS0");
    let mut spi = board.spi_device(MODE_0, RATE);
    spi.write(&[0x0A, 5]).unwrap();
    spi.write(&[0x0A, 7]).unwrap();
    assert_eq!(leds.with(|leds| [leds.intensity(0), leds.intensity(1)]), [7, 5]);
    assert_eq!(messages(&board, Problem::Caution).len(), 1);
}

#[test]
fn words_that_are_never_loaded_fail_the_test() {
    assert_fails("LOAD is left low", || {
        let board = TestBoard::new();
        board.attach_spi(Max7219::chain(1), "CS0");
        embedded_hal::spi::SpiBus::write(&mut board.spi(MODE_0, RATE), &[0x0C, 1]).unwrap();
    });
}
