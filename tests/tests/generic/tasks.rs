//! Tasks that share a bus, are cancelled, or run under another executor.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use c2xx_bsp::parts::{Eeprom, W25q};
use c2xx_bsp::prelude::*;
use c2xx_tests::failure_of;
use embedded_hal_async::delay::DelayNs;
use embedded_hal_async::digital::Wait;
use embedded_hal_async::i2c::I2c;
use embedded_hal_async::spi::SpiDevice;
use embedded_io_async::Write;
use futures::future::{Either, join, select};

use crate::lines;

fn cancel_after(board: &GenericBoard, us: u32, future: impl Future) {
    let mut delay = board.delay();
    let (future, time_out) = (pin!(future), pin!(delay.delay_us(us)));
    assert!(matches!(board.block_on(select(future, time_out)), Either::Right(_)));
}

#[test]
fn a_cancelled_operation_is_traced_as_far_as_it_came() {
    let board = GenericBoard::new();
    board.attach_i2c(Eeprom::at24c02());
    let bytes: Vec<u8> = (0..20).collect();

    // A byte takes 90 µs on I2C, where the address is the first; 8 µs on SPI, which ends a burst of
    // four; and 100 µs on the UART, which has one more in its buffer.
    cancel_after(&board, 250, board.i2c().write(0x50, &bytes));
    cancel_after(&board, 40, board.spi_device(MODE_0, Hertz::MHz(1)).write(&bytes));
    cancel_after(&board, 250, board.serial(100_000).write_all(b"hello"));

    assert_eq!(
        board.trace().only([Category::Transactions]).without_times().to_string(),
        "i2c 50h write 00 01, cancelled\n\
         spi CS0 write 00 01 02 03 04 05 06 07, cancelled\n\
         uart write \"hell\", cancelled\n"
    );
    assert!(board.is_high("CS0"));
}

#[test]
fn cancelling_does_not_wait_for_a_stretched_clock() {
    let board = GenericBoard::new();
    board.attach_i2c(Eeprom::at24c02());
    // The fall of START, and nine clocks.
    board.inject().stretch("SCL", 10, millis(80));
    let mut i2c = board.i2c();

    cancel_after(&board, 50, i2c.write(0x50, &[1]));

    assert!(board.elapsed() < micros(200) && !board.is_high("SCL"), "{:?}", board.elapsed());
    board.block_on(i2c.write(0x50, &[])).unwrap();
}

#[test]
fn a_busy_task_does_not_starve_another_of_the_bus() {
    let board = GenericBoard::new();
    let write_twice = async |select| {
        let mut device = board.spi(MODE_0, Hertz::MHz(1)).into_device(board.chip_select(select));
        for byte in [1, 2] {
            device.write(&[byte]).await.unwrap();
        }
    };
    board.block_on(join(write_twice("CS0"), write_twice("CS1")));
    assert_eq!(
        lines(&board),
        ["CS0 write 01", "CS1 write 01", "CS0 write 02", "CS1 write 02"]
            .map(|it| format!("spi {it}"))
    );
}

#[test]
fn a_task_that_yields_does_not_trip_a_time_out_under_another_executor() {
    let board = GenericBoard::new();
    let (mut delay, mut left) = (board.delay(), 1000);
    let work = poll_fn(|task| {
        task.waker().wake_by_ref();
        left -= 1;
        if left == 0 { Poll::Ready(()) } else { Poll::Pending }
    });
    let time_out = pin!(delay.delay_ms(1));
    assert!(matches!(futures::executor::block_on(select(work, time_out)), Either::Left(_)));
}

#[test]
fn a_loop_that_waits_between_equal_reads_is_not_slowed() {
    let board = GenericBoard::new();
    let (mut sensor, mut ready) = (board.spi_device(MODE_0, Hertz::MHz(8)), board.input("IN0"));
    // Each read takes 3 µs and a byte.
    let (read, rounds) = (micros(4), 3000);

    board.block_on(async {
        for _ in 0..rounds {
            sensor.read(&mut [0]).await.unwrap();
            board.run_for(micros(96));
        }
        assert_eq!(board.elapsed(), rounds * micros(100));

        for _ in 0..rounds {
            sensor.read(&mut [0]).await.unwrap();
            embassy_time::Timer::after_micros(96).await;
        }
        assert_eq!(board.elapsed(), 2 * rounds * micros(100));

        board.drive_clock("IN0", Hertz::kHz(10));
        for _ in 0..rounds {
            ready.wait_for_rising_edge().await.unwrap();
            sensor.read(&mut [0]).await.unwrap();
        }
        assert_eq!(board.elapsed(), 3 * rounds * micros(100) + read);
    });
}

#[test]
fn a_failure_in_a_task_names_the_drivers_line() {
    async fn erase_twice(flash: &mut impl SpiDevice) {
        for command in [&[0x06][..], &[0x20, 0, 0, 0], &[0x06]] {
            flash.write(command).await.unwrap();
        }
    }

    let board = GenericBoard::new();
    let mut flash = board.spi_device(MODE_0, Hertz::MHz(8));
    board.attach_spi(W25q::w25q32(), "CS0");
    board.run_for(millis(10));
    let failure = failure_of(|| board.block_on(erase_twice(&mut flash)));
    assert!(failure.contains("in the call at tests/tests/generic/tasks.rs"), "{failure}");
}
