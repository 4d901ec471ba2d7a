use c2xx_bsp::hal::i2c::{Error, Speed};
use c2xx_bsp::parts::Eeprom;
use c2xx_bsp::prelude::*;
use eeprom24x::{Eeprom24x, SlaveAddr, Storage};
use embedded_hal::i2c::I2c;
use embedded_storage::{ReadStorage, Storage as _};
use embedded_storage_async::nor_flash::{NorFlash, ReadNorFlash};

use super::board::*;
use crate::support::{Fingers, ask_i2c, messages, notes, pattern};

macro_rules! round_trips {
    ($($part:ident, $driver:ident;)*) => {$(
        /// The data crosses pages, and the middle of the memory, where the top address bit changes.
        #[test]
        fn $part() {
            let board = TestBoard::new();
            let eeprom = board.attach_i2c(Eeprom::$part());
            let driver = Eeprom24x::$driver(board.i2c_at(Speed::Fast), SlaveAddr::default());
            let mut storage = Storage::new(driver, board.delay());
            let (data, mut read) = (pattern(41), [0; 41]);
            let size = eeprom.with(|eeprom| eeprom.memory().size());

            storage.write(size as u32 / 2 - 19, &data).unwrap();
            storage.read(size as u32 / 2 - 19, &mut read).unwrap();

            assert_eq!((&read[..], storage.capacity() as u64), (&data[..], size));
            assert_eq!(eeprom.with(|eeprom| eeprom.memory().read(size / 2 - 19, 41)), data);
            assert_eq!(board.diagnostics(), []);
        }
    )*};
}

mod eeprom24x_stores_data_in {
    use super::*;

    round_trips! {
        at24c01, new_24x01;
        at24c02, new_24x02;
        at24c04, new_24x04;
        at24c08, new_24x08;
        at24c16, new_24x16;
        at24c32, new_24x32;
        at24c64, new_24x64;
        at24c128, new_24x128;
        at24c256, new_24x256;
        at24c512, new_24x512;
        at24cm01, new_24xm01;
    }
}

#[test]
fn at24cx_polls_for_the_end_of_each_page() {
    let board = TestBoard::new();
    let eeprom = board.attach_i2c(Eeprom::at24cm01().address(0x52));
    let mut driver = at24cx::At24Cx::new(board.i2c(), at24cx::Address(1, 0), 17, board.delay());
    let (data, mut read) = (pattern(300), [0; 300]);

    board.block_on(driver.write(0xFFF0, &data)).unwrap();
    board.block_on(driver.read(0xFFF0, &mut read)).unwrap();

    assert_eq!(read[..], data);
    assert_eq!(eeprom.write_cycles(), 3);
}

#[test]
fn it_refuses_its_address_for_five_milliseconds_after_a_write() {
    let board = TestBoard::new();
    board.attach_i2c(Eeprom::at24c02());
    let mut i2c = board.i2c();
    i2c.write(0x50, &[0, 0x42]).unwrap();
    board.run_for(micros(4850));
    assert_eq!(i2c.write(0x50, &[]), Err(Error::AddressNack));
    assert_eq!(ask_i2c(&mut i2c, 0x50, &[0]), [0x42]);
    assert_eq!(notes(&board)[1], "50h write NACK");
}

#[test]
fn a_write_wraps_in_its_page_and_a_read_in_the_memory() {
    let board = TestBoard::new();
    board.attach_i2c(Eeprom::at24c02());
    let (mut i2c, mut next) = (board.i2c(), [0]);
    i2c.write(0x50, &[6, 1, 2, 3, 4]).unwrap();
    board.run_for(millis(5));

    assert_eq!(ask_i2c(&mut i2c, 0x50, &[0xFF]), [0xFF, 3, 4, 0xFF, 0xFF, 0xFF, 0xFF, 1]);
    i2c.read(0x50, &mut next).unwrap();
    assert_eq!(next, [2]);
    assert_eq!(
        messages(&board, Problem::Caution),
        ["the write at 6h wraps to the start of its 8-byte page"]
    );
}

#[test]
fn only_a_whole_write_with_wp_low_is_stored() {
    let board = TestBoard::new();
    let (eeprom, fingers) = (board.attach_i2c(Eeprom::at24c02()), Fingers(&board));
    fingers.start();
    fingers.bytes(&[0xA0, 0, 1]);
    fingers.bits(0, 4);
    fingers.stop();
    ask_i2c::<1>(&mut board.i2c(), 0x50, &[1, 1]);
    board.drive("eeprom.WP", true);
    board.i2c().write(0x50, &[2, 1]).unwrap();

    assert_eq!(ask_i2c(&mut board.i2c(), 0x50, &[0]), [0xFF; 3]);
    assert_eq!(eeprom.write_cycles(), 0);
    assert_eq!(messages(&board, Problem::Caution)[2], "the write at 2h is lost: WP is high");
}

#[test]
fn losing_power_tears_the_write() {
    for (after, left) in
        [(1300, [0xFF, 0xFF, 9, 9]), (3800, [1, 2, 0xFF, 0xFF]), (5000, [1, 2, 3, 4])]
    {
        let board = TestBoard::new();
        let eeprom = board.attach_i2c(Eeprom::at24c02());
        eeprom.with(|eeprom| eeprom.memory_mut().write(0, &[9; 4]));
        board.i2c().write(0x50, &[0, 1, 2, 3, 4]).unwrap();

        board.run_for(micros(after));
        eeprom.power_off();
        eeprom.power_on();
        board.run_for(millis(5));

        assert_eq!(ask_i2c(&mut board.i2c(), 0x50, &[0]), left);
    }
}

#[test]
fn an_at24cm02_has_two_block_bits_and_takes_10_ms() {
    let board = TestBoard::new();
    let eeprom = board.attach_i2c(Eeprom::at24cm02());
    let last_byte = || eeprom.with(|eeprom| eeprom.memory().byte(0x3_FFFF));
    board.i2c().write(0x53, &[0xFF, 0xFF, 7]).unwrap();
    board.run_for(micros(9900));
    assert_eq!(last_byte(), 0xFF);
    board.run_for(micros(100));
    assert_eq!(last_byte(), 7);
}

/// The driver is at fault: it waits 5 ms between pages, whatever the part.
#[test]
fn eeprom24x_is_too_quick_for_an_at24cm02() {
    let writes_two_pages = |part| {
        let board = TestBoard::new();
        board.attach_i2c(part);
        let driver = Eeprom24x::new_24xm02(board.i2c(), SlaveAddr::default());
        Storage::new(driver, board.delay()).write(255, &[1, 2]).is_ok()
    };
    assert!(!writes_two_pages(Eeprom::at24cm02()));
    assert!(writes_two_pages(Eeprom::at24cm02().write_time(millis(5))));
}
