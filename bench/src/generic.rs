//! The generic board: beside embedded-hal-mock, and beside the C203 on jobs that are slow there.

use c2xx_bsp::prelude::*;
use embedded_hal::digital::InputPin;
use embedded_hal::spi::SpiDevice;
use embedded_hal_mock::eh1::spi;

use crate::Result;
use crate::drivers::*;
use crate::race::{beside_c203, beside_mock};

fn board() -> GenericBoard {
    let board = GenericBoard::new();
    board.set_time_budget(secs(1_000_000));
    board
}

fn write_pairs(device: &mut impl SpiDevice, count: u32) {
    (0..count).for_each(|index| device.write(&(index as u16).to_be_bytes()).unwrap());
}

fn write_pairs_to_mock(count: u32) {
    use spi::Transaction as Step;

    let pair = |index: u32| Step::write_vec((index as u16).to_be_bytes().into());
    let steps = |index| [Step::transaction_start(), pair(index), Step::transaction_end()];
    let mut device = spi::Mock::new(&(0..count).flat_map(steps).collect::<Vec<_>>());
    write_pairs(&mut device, count);
    device.done();
}

pub(crate) fn drivers() -> Result {
    beside_mock("set a pin", &|count| toggle(&mut board().output("OUT0"), count), &toggle_mock);
    let send = |count| {
        let board = board();
        let mut port = board.serial(9600);
        (0..count)
            .for_each(|byte| embedded_io::Write::write_all(&mut port, &[byte as u8]).unwrap());
        expect_at_terminal(&board, count);
    };
    beside_mock("send a byte at 9600 baud", &send, &send_to_mock);
    let poll = |count| {
        let board = board();
        send_polling(&mut board.serial(9600), count + 2);
        expect_at_terminal(&board, count + 2);
    };
    beside_mock("nb::block! a byte at 9600 baud", &poll, &send_to_mock);
    let spi = |count| {
        let board = board();
        let mut device = board.spi_device(MODE_1, Hertz::MHz(1));
        board.attach_spi(Echo(0), "CS0");
        write_pairs(&mut device, count);
    };
    beside_mock("an SpiDevice write of two bytes", &spi, &write_pairs_to_mock);
    let i2c = |count| {
        let board = board();
        attach_register(&board);
        store(&mut board.i2c(), count);
    };
    beside_mock("an I2C write of three bytes, the address included", &i2c, &store_in_mock);
    Ok(())
}

/// Runs one body on each kind of board.
macro_rules! on_both {
    ($job:literal, |$board:ident| $body:block) => {
        let ours = |count| {
            (0..count).for_each(|_| {
                let $board = GenericBoard::new();
                $body
            })
        };
        let c203 = |count| {
            (0..count).for_each(|_| {
                let $board = C203Board::new();
                $body
            })
        };
        beside_c203($job, &ours, &c203);
    };
}

pub(crate) fn long_jobs() -> Result {
    on_both!("clear 240 x 320 pixels of 16 bits", |board| {
        board.spi_device(MODE_0, Hertz::MHz(10)).write(&vec![0xF8_u8; 240 * 320 * 2]).unwrap();
    });
    on_both!("spin on a pin for 3 s", |board| {
        board.set_time_budget(secs(1_000_000));
        let mut busy = board.input("IN0");
        board.drive_after(secs(3), "IN0", false);
        while busy.is_high().unwrap() {}
    });
    Ok(())
}
