use c2xx_bsp::parts::Pcf8574;
use c2xx_bsp::prelude::*;
use embedded_hal::i2c::I2c;
use pcf857x::{PinFlag, SlaveAddr};

use super::board::*;

#[test]
fn pcf857x_sets_and_reads_pins() {
    let board = TestBoard::new();
    board.attach_i2c(Pcf8574::new());
    let mut driver = pcf857x::Pcf8574::new(board.i2c(), SlaveAddr::default());

    driver.set(0b1100_0010).unwrap();
    board.drive("pcf8574.P7", false);

    assert_eq!((board.level("pcf8574.P0"), board.level("pcf8574.P1")), (Level::Low, Level::High));
    assert_eq!(driver.get(PinFlag::P6 | PinFlag::P7).unwrap(), 0b0100_0010);
}

#[test]
fn port_expander_drives_the_second_of_two() {
    let board = TestBoard::new();
    let first = board.attach_i2c(Pcf8574::new());
    board.attach_i2c(Pcf8574::new().address(0x39));
    let mut driver = port_expander::Pcf8574a::new(board.i2c(), true, false, false);
    let mut pins = driver.split();

    pins.p2.set_low().unwrap();
    board.drive("pcf8574#2.P5", false);

    assert!(!board.is_high("pcf8574#2.P2"));
    assert!(pins.p5.is_low().unwrap() && pins.p4.is_high().unwrap());
    assert_eq!(first.latch(), 0xFF);
}

#[test]
fn int_is_low_while_a_change_is_unread() {
    let board = TestBoard::new();
    board.attach_i2c_with(Pcf8574::new(), "OD0");
    board.connect("pcf8574.INT", "IN0");
    let mut i2c = board.i2c();

    board.drive("OD0", false);
    assert!(!board.is_high("IN0"));
    board.release("OD0");
    assert!(board.is_high("IN0"), "the pin is back as it was");

    board.drive("OD0", false);
    i2c.read(0x20, &mut [0]).unwrap();
    assert!(board.is_high("IN0"));
    i2c.write(0x20, &[0x0F]).unwrap();
    assert!(board.is_high("IN0"), "its own outputs do not count");
}

#[test]
fn a_written_zero_fights_an_outside_driver() {
    let board = TestBoard::new();
    board.attach_i2c(Pcf8574::new());
    board.drive("pcf8574.P0", true);
    c2xx_tests::assert_fails("[contention]", || board.i2c().write(0x20, &[0xFE]));
}
