use std::f32::consts::TAU;

use c2xx_bsp::parts::{FieldStrength, Mt6701};
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use embedded_hal::i2c::I2c;
use mt6701::{AngleSensorTrait, MT6701Spi};

use super::board::*;
use crate::support::{ask_i2c, ask_spi, assert_near};

const RATE: Hertz = Hertz::MHz(1);

/// The driver skips one leading bit. Its README says mode 0, which gets one too, by sampling just
/// before the edge that changes the bit.
#[test]
fn mt6701_follows_the_magnet_past_a_whole_turn() {
    for mode in [MODE_2, MODE_0] {
        let board = TestBoard::new();
        let sensor = board.attach_spi(Mt6701::new().degrees(135.0), "CS0");
        let mut driver = MT6701Spi::new(board.spi16(mode, RATE), board.output("CS0"));
        driver.init().unwrap();
        assert_eq!(driver.read_raw_angle().unwrap(), 16384 * 3 / 8);

        for step in 1..=14 {
            sensor.set_degrees(30.0 * step as f32);
            driver.update(step * 1000).unwrap();
        }

        assert_eq!(driver.get_turns(), 1);
        assert_near(driver.get_angle(), TAU / 6.0, TAU / 16384.0);
    }
}

#[test]
fn a_frame_holds_the_angle_the_status_and_a_crc() {
    let board = TestBoard::new();
    let sensor = Mt6701::new().degrees(-0.022).field(FieldStrength::TooWeak);
    board.attach_spi(sensor, "CS0").set_lost_track(true);

    let [high, middle, low] = ask_spi(&mut board.spi_device(MODE_1, RATE), &[]);

    let frame = u32::from_be_bytes([0, high, middle, low]);
    assert_eq!((frame >> 10, frame >> 6 & 0xF), (0x3FFF, 0b1010));
    let divide = |rest: u32, place: u32| rest ^ ((rest >> (place + 6) & 1) * (0b100_0011 << place));
    assert_eq!((0..18).rev().fold(frame, divide), 0, "x⁶ + x + 1 divides a whole frame");
}

#[test]
fn the_angle_is_on_i2c_too() {
    let board = TestBoard::new();
    board.attach_i2c(Mt6701::new().degrees(360.0 * 0x1235 as f32 / 16384.0));
    assert_eq!(ask_i2c(&mut board.i2c(), 0x06, &[0x03]), [0x48]);
    assert_eq!(ask_i2c(&mut board.i2c(), 0x06, &[0x04]), [0xD4]);
}

#[test]
fn settings_outlast_power_only_after_600_ms_of_programming() {
    const ADDRESS: u8 = 0x46;
    let board = TestBoard::new();
    let (sensor, mut i2c) = (board.attach_i2c(Mt6701::new().address(ADDRESS)), board.i2c());
    let mut program = |value, key| {
        for write in [[0x33, value], [0x09, key], [0x0A, 0x05]] {
            i2c.write(ADDRESS, &write).unwrap();
        }
    };
    for (value, key, wait, kept) in [(1, 0xB3, 601, 1), (2, 0xB2, 601, 1), (3, 0xB3, 599, 1)] {
        program(value, key);
        board.run_for(millis(wait));
        sensor.power_off();
        sensor.power_on();
        board.run_for(millis(32));
        assert_eq!(ask_i2c(&mut board.i2c(), ADDRESS, &[0x33]), [kept]);
    }
    program(4, 0xB3);
    assert_fails("into the programming of the EEPROM, which takes 600ms", || program(5, 0));
}
