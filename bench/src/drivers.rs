//! What a driver does, beside embedded-hal-mock. The trace is on, and the mock's time includes
//! building its expectations.

use c2xx_bsp::Bench;
use c2xx_bsp::parts::registers::RegisterMap;
use c2xx_bsp::parts::spi::{SpiInterface, SpiModel};
use c2xx_bsp::parts::{Context, Device};
use c2xx_bsp::prelude::*;
use embedded_hal::digital::{OutputPin, PinState};
use embedded_hal::i2c::I2c;
use embedded_hal::spi::SpiBus;
use embedded_hal_mock::eh1::{digital, i2c, serial, spi};
use embedded_hal_nb::nb::block;

use crate::Result;
use crate::race::beside_mock;

pub(crate) fn toggle(pin: &mut impl OutputPin, count: u32) {
    (0..count).for_each(|step| pin.set_state(PinState::from(step % 2 == 0)).unwrap());
}

pub(crate) fn toggle_mock(count: u32) {
    let states = [digital::State::High, digital::State::Low].into_iter().cycle();
    let script: Vec<_> = states.take(count as usize).map(digital::Transaction::set).collect();
    let mut pin = digital::Mock::new(&script);
    toggle(&mut pin, count);
    pin.done();
}

pub(crate) fn pin() -> Result {
    let ours = |count| {
        let board = C203Board::new();
        toggle(&mut board.peripherals().io0.into_output(), count);
        assert_eq!(board.is_high(Pin::Io0), count % 2 == 1);
    };
    beside_mock("set a pin", &ours, &toggle_mock);
    Ok(())
}

pub(crate) fn send_polling(port: &mut impl embedded_hal_nb::serial::Write, count: u32) {
    (0..count).for_each(|byte| block!(port.write(byte as u8)).unwrap());
}

pub(crate) fn send_to_mock(count: u32) {
    let script: Vec<_> = (0..count).map(|byte| serial::Transaction::write(byte as u8)).collect();
    let mut port = serial::Mock::new(&script);
    send_polling(&mut port, count);
    port.done();
}

pub(crate) fn expect_at_terminal(board: &Bench, count: u32) {
    assert_eq!(board.terminal().read(count as usize, millis(5)).last(), Some(&((count - 1) as u8)));
}

pub(crate) fn uart() -> Result {
    for baud in [9600, 115_200] {
        let ours = |count| {
            let board = C203Board::new();
            board.set_time_budget(secs(1_000_000));
            let mut port = board.serial(baud);
            (0..count)
                .for_each(|byte| embedded_io::Write::write_all(&mut port, &[byte as u8]).unwrap());
            expect_at_terminal(&board, count);
        };
        beside_mock(&format!("send a byte at {baud} baud"), &ours, &send_to_mock);
    }
    Ok(())
}

pub(crate) fn polling() -> Result {
    for (baud, skip) in [(9600, false), (115_200, false), (9600, true)] {
        let ours = |count| {
            let board = C203Board::new();
            board.set_time_budget(secs(1_000_000));
            board.set_skip_ahead(skip);
            // The first two bytes find room at once.
            send_polling(&mut board.serial(baud), count + 2);
            expect_at_terminal(&board, count + 2);
        };
        let how = if skip { ", skipping ahead" } else { "" };
        beside_mock(&format!("nb::block! a byte at {baud} baud{how}"), &ours, &send_to_mock);
    }
    Ok(())
}

/// Answers each word with the one before.
pub(crate) struct Echo(pub(crate) u16);

impl Device for Echo {}

impl SpiModel for Echo {
    type Word = u16;

    fn spi(&mut self) -> SpiInterface {
        SpiInterface::new(&[MODE_1], Hertz::MHz(10))
    }

    fn reply(&mut self, _: &mut Context<'_>) -> Option<u16> {
        Some(self.0)
    }

    fn receive(&mut self, _: &mut Context<'_>, word: u16) {
        self.0 = word;
    }
}

pub(crate) fn spi() -> Result {
    fn word(index: u32) -> u16 {
        index.wrapping_mul(40_503) as u16
    }
    fn exchange(bus: &mut impl SpiBus<u16>, count: u32) {
        for index in 0..count {
            let mut reply = [0];
            bus.transfer(&mut reply, &[word(index + 1)]).unwrap();
            assert_eq!(reply, [word(index)]);
        }
    }
    let ours = |count| {
        let board = C203Board::new();
        board.set_time_budget(secs(1_000_000));
        let mut bus = board.spi16(MODE_1, Hertz::MHz(1));
        let mut select = board.chip_select("CS0");
        board.attach_spi(Echo(word(0)), "CS0");
        select.set_low().unwrap();
        exchange(&mut bus, count);
        select.set_high().unwrap();
    };
    beside_mock("exchange a 16-bit SPI word", &ours, &|count| {
        let step = |index| spi::Transaction::transfer(vec![word(index + 1)], vec![word(index)]);
        let mut bus = spi::Mock::new(&(0..count).map(step).collect::<Vec<_>>());
        exchange(&mut bus, count);
        bus.done();
    });
    Ok(())
}

const ADDRESS: u8 = 0x48;

pub(crate) fn attach_register(board: &Bench) {
    board.attach_i2c(RegisterMap::new().on_i2c(ADDRESS).read_write(0, "VALUE", 0));
}

pub(crate) fn store(bus: &mut impl I2c, count: u32) {
    (0..count).for_each(|value| bus.write(ADDRESS, &[0, value as u8]).unwrap());
}

pub(crate) fn store_in_mock(count: u32) {
    let step = |value| i2c::Transaction::write(ADDRESS, vec![0, value as u8]);
    let mut bus = i2c::Mock::new(&(0..count).map(step).collect::<Vec<_>>());
    store(&mut bus, count);
    bus.done();
}

pub(crate) fn i2c() -> Result {
    let ours = |count| {
        let board = C203Board::new();
        board.set_time_budget(secs(1_000_000));
        attach_register(&board);
        store(&mut board.i2c(), count);
    };
    beside_mock("an I2C write of three bytes, the address included", &ours, &store_in_mock);
    Ok(())
}
