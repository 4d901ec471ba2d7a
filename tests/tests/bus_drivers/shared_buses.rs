use std::cell::RefCell;

use c2xx_bsp::parts::{Bme280, Eeprom, Max7219, Pcf8574, SdCard, W25q};
use c2xx_bsp::prelude::*;
use eeprom24x::Eeprom24x;
use embedded_hal_bus::{i2c, spi};
use embedded_sdmmc::{Block, BlockDevice, BlockIdx};

use super::board::*;
use crate::support::assert_near;

#[test]
fn three_drivers_share_i2c() {
    let board = C209Board::new();
    board.attach_i2c(Bme280::new().celsius(31.0));
    board.attach_i2c(Eeprom::at24c32());
    let expander = board.attach_i2c(Pcf8574::new());
    let bus = RefCell::new(board.i2c());
    let share = || i2c::RefCellDevice::new(&bus);
    let mut sensor = bme280::i2c::BME280::new_primary(share());
    let mut eeprom = Eeprom24x::new_24x32(share(), Default::default());

    // The EEPROM's write cycle passes while the others talk.
    eeprom.write_byte(0x123, 0xA5).unwrap();
    sensor.init(&mut board.delay()).unwrap();
    let celsius = sensor.measure(&mut board.delay()).unwrap().temperature;
    let byte = eeprom.read_byte(0x123).unwrap();
    pcf857x::Pcf8574::new(share(), Default::default()).set(byte).unwrap();

    assert_near(celsius, 31.0, 0.01);
    assert_eq!(expander.latch(), 0xA5);
}

#[test]
fn three_drivers_share_spi() {
    let board = TestBoard::new();
    let card = board.attach_spi(SdCard::sdsc(), "CS0");
    let flash = board.attach_spi(W25q::w25q32(), "CS1");
    let leds = board.attach_spi(Max7219::chain(1), "CS2");
    card.with(|card| card.memory_mut().write(512, b"C0FFEE 1"));
    let bus = RefCell::new(board.spi(MODE_0, Hertz::kHz(400)));
    let [to_card, to_flash, to_leds] = ["CS0", "CS1", "CS2"]
        .map(|select| spi::RefCellDevice::new(&bus, board.output(select), board.delay()).unwrap());
    let mut memory =
        w25q32jv::W25q32jv::new(to_flash, board.output("OUT0"), board.output("OUT1")).unwrap();
    let mut display = max7219::MAX7219::from_spi(1, to_leds).unwrap();
    let (mut block, mut text) = ([Block::new()], [0; 8]);

    embedded_sdmmc::SdCard::new(to_card, board.delay()).read(&mut block, BlockIdx(1)).unwrap();
    memory.write_blocking(0, &block[0][..8]).unwrap();
    memory.read(0, &mut text).unwrap();
    display.power_on().unwrap();
    display.write_str(0, &text, 0).unwrap();

    assert_eq!(flash.with(|flash| flash.memory().read(0, 8)), b"C0FFEE 1");
    assert_eq!(leds.text(0), "C0FFEE 1");
    assert_eq!(board.diagnostics(), []);
}
