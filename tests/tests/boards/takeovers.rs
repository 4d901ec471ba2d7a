//! Two drivers for one peripheral.

use c2xx_bsp::prelude::*;
use c2xx_tests::exact_failure_of;
use embedded_hal::pwm::SetDutyCycle;
use embedded_hal::spi::{MODE_3, SpiBus, SpiDevice};
use embedded_io::{Read, Write};

const RATE: Hertz = Hertz::MHz(1);

/// The cautions that a failure would repeat now.
fn cautions(board: &C203Board) -> Vec<String> {
    let failure = exact_failure_of(|| board.simulation().fail("on purpose"));
    let lines = failure.lines().filter_map(|line| line.strip_prefix("  after [caution] cpu: "));
    lines.map(str::to_owned).collect()
}

#[track_caller]
fn assert_names(caution: &str, first: u32, second: u32) {
    let file = file!();
    let lines = format!("as set at {file}:{first}, but the call at {file}:{second} has taken it");
    assert!(caution.contains(&lines), "{caution}");
}

#[test]
fn a_serial_port_at_a_rate_that_was_changed_names_both_lines() {
    let board = C203Board::new();
    let (mut slow, first) = (board.serial(9600), line!());
    let (_, second) = (board.serial(115_200), line!());

    let (found, used) = (board.expect(Problem::Caution, || slow.write(b"A")), line!());

    assert_names(&found.message, first, second);
    assert!(found.message.starts_with("the serial port is used for 9600 baud"), "{found}");
    assert!(found.message.contains("over for 115200 baud"), "{found}");
    assert_eq!(found.caller.unwrap().line(), used);
}

#[test]
fn a_failure_that_follows_repeats_the_caution_once() {
    let board = C203Board::new();
    let (mut slow, first) = (board.serial(9600), line!());
    let (_, second) = (board.serial(115_200), line!());
    slow.write_all(b"AT").unwrap();

    let failure = exact_failure_of(|| slow.read(&mut [0]));

    assert!(failure.starts_with("[hang]"), "{failure}");
    assert_names(&failure, first, second);
    assert_eq!(failure.matches("[caution]").count(), 1);
}

#[test]
fn so_it_is_with_halves_buffers_and_futures() {
    let uses: [fn(&C203Board); 3] = [
        |board| {
            let ((_, mut rx), _) = (board.serial(9600).split(), board.serial(4800));
            embedded_hal_nb::serial::Read::read(&mut rx).unwrap_err();
        },
        |board| {
            let (mut old, _) = (board.serial(9600).into_buffered::<4, 4>(), board.serial(4800));
            old.write_all(b"A").unwrap();
        },
        |board| {
            let (mut old, _) = (board.serial(9600), board.serial(4800));
            board.block_on(embedded_io_async::Write::write(&mut old, b"A")).unwrap();
        },
    ];
    for use_old in uses {
        let board = C203Board::new();
        use_old(&board);
        assert_eq!(cautions(&board).len(), 1);
    }
}

#[test]
fn spi_in_another_mode_or_at_another_rate_takes_over() {
    for (mode, rate, setting) in [
        (MODE_3, RATE, "8-bit SPI (mode 3 at 1000000 Hz)"),
        (MODE_0, Hertz::MHz(2), "8-bit SPI (mode 0 at 2000000 Hz)"),
    ] {
        let board = C203Board::new();
        let (mut device, first) = (board.spi_device(MODE_0, RATE), line!());
        let (mut bus, second) = (board.spi(mode, rate), line!());
        bus.write(&[1]).unwrap();
        assert_eq!(cautions(&board), [""; 0]);

        let found = board.expect(Problem::Caution, || device.write(&[1]));

        assert_names(&found.message, first, second);
        assert!(found.message.contains(setting), "{found}");
    }
}

#[test]
fn a_second_pwm_channel_takes_the_timer_even_at_the_same_rate() {
    let board = C203Board::new();
    let (timer, rate) = (|| board.peripherals().timer, Hertz::kHz(1));
    let (mut left, first) = (timer().into_pwm(board.output("OUT0"), rate).unwrap(), line!());
    let (mut right, second) = (timer().into_pwm(board.output("OUT1"), rate).unwrap(), line!());
    right.set_duty_cycle_percent(50).unwrap();
    board.run_for(millis(5));
    assert_eq!(cautions(&board), [""; 0]);

    let found = board.expect(Problem::Caution, || left.set_duty_cycle_percent(50));

    assert_names(&found.message, first, second);
    assert!(found.message.contains("over for PWM at 1000 Hz on bit 1 of"), "{found}");
}

#[test]
fn a_count_down_is_lost_to_another_timers_delay_until_it_is_started_again() {
    let board = C203Board::new();
    let (mut count_down, mut other) = (board.peripherals().timer, board.peripherals().timer);
    count_down.start(millis(1));
    other.delay(micros(10));
    let ((), first) = (count_down.start(millis(1)), line!());
    count_down.wait().unwrap_err();
    assert_eq!(cautions(&board), [""; 0]);

    let ((), second) = (other.delay(micros(10)), line!());

    assert_names(&board.expect(Problem::Caution, || count_down.wait()).message, first, second);
}

#[test]
fn the_same_setting_again_raises_nothing() {
    let board = C203Board::new();
    let (mut serial, mut spi) = (board.serial(9600), board.spi(MODE_0, RATE));
    for (baud, mode) in [(9600, MODE_0), (115_200, MODE_3), (9600, MODE_0)] {
        board.serial(baud);
        board.spi(mode, RATE);
        if baud == 9600 {
            serial.write_all(b"A").unwrap();
            spi.write(&[1]).unwrap();
        }
    }
    assert_eq!(cautions(&board), [""; 0]);
}

#[test]
fn nor_does_an_old_driver_that_is_not_used_though_its_handler_runs() {
    let board = C203Board::new();
    let mut old = board.serial(9600);
    board.block_on(embedded_io_async::Write::write_all(&mut old, b"ABC")).unwrap();
    let mut new = board.serial(115_200);
    board.block_on(embedded_io_async::Write::write_all(&mut new, b"ABC")).unwrap();
    assert_eq!(cautions(&board), [""; 0]);
}

#[test]
fn nor_does_strapping_between_transactions() {
    let board = C203Board::new();
    let (mut one, mut other) = (board.spi(MODE_0, RATE), board.spi(MODE_3, RATE));
    for _ in 0..2 {
        board.strap_spi(MODE_0, RATE, 8);
        one.write(&[1]).unwrap();
        board.strap_spi(MODE_3, RATE, 8);
        other.write(&[1]).unwrap();
    }
    board.spi(MODE_3, RATE);
    one.write(&[1]).unwrap();
    assert_eq!(cautions(&board), [""; 0]);
}

#[test]
fn a_driver_with_a_claim_can_still_cross_catch_unwind() {
    let board = C203Board::new();
    let serial = board.serial(9600);
    assert_eq!(std::panic::catch_unwind(|| serial.baud().0).ok(), Some(9615));
}

#[test]
fn the_caution_moves_no_trace_and_fails_no_test() {
    let run = |uses_old: bool| {
        let board = C203Board::new();
        board.deny(Problem::Caution);
        let (old, new) = (board.serial(9600), board.serial(115_200));
        if uses_old { old } else { new }.write_all(b"A").unwrap();
        assert_eq!(board.diagnostics(), []);
        assert_eq!(cautions(&board).len(), usize::from(uses_old));
        board.trace().to_string()
    };
    assert_eq!(run(true), run(false));
}
