use c2xx_bsp::parts::{Bme280, Eeprom};
use c2xx_bsp::prelude::*;
use c2xx_bsp::sweep::{Sweep, Verdict};
use c2xx_tests::assert_fails;
use embassy_time::{Instant, Timer, with_timeout};
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;
use embedded_hal::i2c::I2c;
use embedded_hal_async::digital::Wait;

use crate::lines;

#[test]
fn embassy_time_runs_in_the_boards_time() {
    let board = GenericBoard::new();
    let (mut pin, start) = (board.input("IN0"), Instant::now());
    let second = embassy_time::Duration::from_secs(1);
    board.drive_after(secs(3600) + millis(1500), "IN0", false);

    board.block_on(Timer::after_secs(3600));
    assert!(board.block_on(with_timeout(second, pin.wait_for_low())).is_err());
    assert!(futures::executor::block_on(with_timeout(second, pin.wait_for_low())).is_ok());

    assert_eq!(board.elapsed(), secs(3600) + millis(1500));
    assert_eq!(start.elapsed().as_millis(), 3_601_500);
}

#[test]
fn a_wait_that_nothing_can_end_says_what_it_is_for() {
    let board = GenericBoard::new();
    let mut pin = board.input("IN3");
    assert_fails("firmware waits for a falling edge on IN3", || {
        board.block_on(pin.wait_for_falling_edge())
    });
    assert_fails("firmware waits for a low level on IN3", || {
        futures::executor::block_on(pin.wait_for_low())
    });
    assert_fails("a future that is not the board's", || {
        board.block_on(std::future::pending::<()>())
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_log_goes_to_the_board_that_was_used_last() {
    let (c203, board) = (C203Board::new(), GenericBoard::new());
    board.delay().delay_us(5);
    defmt::println!("{=u8} apples", 3);

    assert_eq!(lines(&board), ["delay cpu     5 us", "log   cpu     3 apples"]);
    assert!(!c203.trace().to_string().contains("apples"));
}

#[test]
fn a_reset_cuts_firmware_off_and_lets_go_of_its_pins() {
    let board = GenericBoard::new();
    board.inject_after(millis(5)).reset();

    let outcome = board.until_reset(|| {
        board.output("OUT0").set_high().unwrap();
        board.delay().delay_ms(1000);
    });

    assert_eq!(outcome, None);
    assert!((millis(5)..millis(6)).contains(&board.elapsed()));
    assert!(!board.is_high("OUT0"));
    assert_eq!(board.until_reset(|| board.i2c().write(0x50, &[]).is_err()), Some(true));
}

#[test]
fn a_sweep_passes_a_sound_driver_and_finds_an_unwrap() {
    let identify = |is_careless: bool| {
        Sweep::new().run(|| {
            let board = GenericBoard::new();
            board.attach_i2c(Bme280::new());
            board.run_for(millis(2));
            Ok(read_identity(&mut board.faulty(board.i2c()), is_careless).map(drop)?)
        })
    };
    let sound = identify(false);
    assert!(sound.findings().is_empty() && sound.missed().is_empty(), "{sound}");

    let careless = identify(true);
    assert!(!careless.findings().is_empty());
    assert!(careless.findings().iter().all(|it| it.verdict == Verdict::Panicked), "{careless}");
}

fn read_identity<I: I2c>(i2c: &mut I, is_careless: bool) -> Result<u8, I::Error> {
    let mut identity = [0];
    let outcome = i2c.write_read(0x76, &[0xD0], &mut identity);
    if is_careless {
        outcome.as_ref().unwrap();
    }
    outcome.map(|()| identity[0])
}

#[test]
fn faults_strike_the_wires() {
    let board = GenericBoard::new();
    board.attach_i2c(Eeprom::at24c02());
    board.inject().nack(1);
    let (mut i2c, mut byte) = (board.i2c(), [0]);
    assert!(i2c.read(0x50, &mut byte).is_err());

    board.inject().flip_bit("SDA", 2, 0);
    i2c.read(0x50, &mut byte).unwrap();
    assert_eq!(byte, [0xFE]);
}

#[test]
fn a_busy_wait_on_the_clock_leaves_no_trace() {
    let board = GenericBoard::new();
    embassy_time::block_for(embassy_time::Duration::from_millis(10));
    assert!((millis(10)..millis(11)).contains(&board.elapsed()));
    assert_eq!(lines(&board), [""; 0]);
}
