use c2xx_bsp::hal::i2c::Error;
use c2xx_bsp::parts::i2c::{I2cInterface, I2cTarget};
use c2xx_bsp::parts::registers::RegisterMap;
use c2xx_bsp::parts::{Bme280, Eeprom};
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use embedded_hal::i2c::I2c;
use futures::future::join;

use crate::{edges, gaps, lines};

fn with_sensor() -> GenericBoard {
    let board = GenericBoard::new();
    board.attach_i2c(Bme280::new());
    board.run_for(millis(2));
    board
}

#[test]
fn a_transaction_is_one_line_and_repeats_fold() {
    let board = with_sensor();
    let mut i2c = board.i2c();

    i2c.write(0x76, &[]).unwrap();
    i2c.write(0x77, &[0xD0]).unwrap_err();
    i2c.write(0x76, &[0xF5, 0x10]).unwrap();
    (0..3).for_each(|_| i2c.write_read(0x76, &[0xD0], &mut [0]).unwrap());

    assert_eq!(
        lines(&board),
        [
            "i2c 76h acknowledged",
            "i2c 77h not acknowledged",
            "i2c 76h write F5 10",
            "i2c 76h write D0, read 60  (x3)"
        ]
    );
}

#[test]
fn each_rate_keeps_the_specifications_least_times() {
    // UM10204, table 10: the rate, and the least low and high times in nanoseconds.
    for (khz, low, high) in [(100, 4700, 4000), (400, 1300, 600), (1000, 500, 260)] {
        let board = GenericBoard::new();
        board.i2c_on("SCL", "SDA", Hertz::kHz(khz)).write(0x50, &[]).unwrap_err();
        for clock in gaps(&edges(&board, "SCL")).chunks_exact(2) {
            assert!(clock[0] >= low && clock[1] >= high, "{clock:?} at {khz} kHz");
            assert_eq!(clock[0] + clock[1], 1_000_000 / u64::from(khz));
        }
        // START's fall, nine clocks, and STOP's rise.
        assert_eq!(edges(&board, "SCL").len(), 1 + 2 * 9 + 1);
    }
}

#[test]
fn two_buses_have_their_own_targets() {
    let board = with_sensor();
    board.attach(I2cTarget::new(Eeprom::at24c02()), (["OUT0"], ["OD0", "OD1"]));
    let (mut first, mut second) = (board.i2c(), board.i2c_on("OD0", "OD1", Hertz::kHz(400)));

    assert_eq!((first.write(0x76, &[]), first.write(0x50, &[])), (Ok(()), Err(Error::AddressNack)));
    assert_eq!(
        (second.write(0x76, &[]), second.write(0x50, &[])),
        (Err(Error::AddressNack), Ok(()))
    );
}

#[test]
fn tasks_on_one_bus_take_turns() {
    use embedded_hal_async::i2c::I2c;

    let board = with_sensor();
    let ask = async |register| {
        let mut reply = [0];
        I2c::write_read(&mut board.i2c(), 0x76, &[register], &mut reply).await.unwrap();
        reply[0]
    };
    // The chip's identity, and the first byte of a pressure that is not measured yet.
    assert_eq!(board.block_on(join(ask(0xD0), ask(0xF7))), (0x60, 0x80));
}

#[test]
fn a_transaction_that_is_dropped_at_any_moment_leaves_the_bus_free() {
    use embedded_hal_async::delay::DelayNs;
    use futures::future::select;

    for patience in (1..400).step_by(7) {
        let board = with_sensor();
        let (mut i2c, mut delay, mut reply) = (board.i2c(), board.delay(), [0]);
        board.block_on(async {
            let ask = embedded_hal_async::i2c::I2c::write_read(&mut i2c, 0x76, &[0xD0], &mut reply);
            select(std::pin::pin!(ask), std::pin::pin!(delay.delay_us(patience))).await;
        });
        assert!(board.is_high("SCL") && board.is_high("SDA"), "after {patience} us");
        i2c.write_read(0x76, &[0xD0], &mut reply).unwrap();
        assert_eq!(reply, [0x60]);
    }
}

#[test]
fn a_line_that_is_held_low_is_an_error() {
    for (line, error) in [("SDA", Error::BusStuck), ("SCL", Error::Timeout)] {
        let board = GenericBoard::new();
        let mut i2c = board.i2c();
        board.drive(line, false);
        assert_eq!(i2c.write(0x50, &[]), Err(error));
        board.release(line);
        assert_eq!(i2c.write(0x50, &[]), Err(Error::AddressNack));
    }
}

#[test]
fn an_impossible_bus_is_refused() {
    let board = GenericBoard::new();
    assert_fails("the nearest valid rate is 1000000 Hz", || {
        board.i2c_on("SCL", "SDA", Hertz::kHz(3400))
    });
    assert_fails("was given SCL twice", || board.i2c_on("SCL", "SCL", Hertz::kHz(100)));
    assert_fails("the nearest is SDA", || board.i2c_on("SCL", "SDAA", Hertz::kHz(100)));
    board.i2c();
    assert_fails("i2c is on SCL, SDA already", || board.i2c_on("SCL", "OD0", Hertz::kHz(100)));
}

#[test]
fn a_ten_bit_address_selects_its_target() {
    let board = GenericBoard::new();
    board.attach_i2c(
        RegisterMap::new().on_i2c(I2cInterface::ten_bit(0x2A5)).read_write(0, "VALUE", 7),
    );
    let (mut i2c, mut value) = (board.i2c().into_ten_bit(), [0]);

    assert_eq!(i2c.write(0x2A4, &[0]), Err(Error::AddressNack));
    i2c.write_read(0x2A5, &[0], &mut value).unwrap();

    assert_eq!(lines(&board), ["i2c 2A4h not acknowledged", "i2c 2A5h write 00, read 07"]);
}
