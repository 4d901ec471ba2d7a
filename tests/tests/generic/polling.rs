use c2xx_bsp::generic::SerialConfig;
use c2xx_bsp::prelude::*;
use c2xx_tests::{assert_fails, failure_of};
use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal::spi::SpiDevice;
use embedded_hal_nb::serial::Write;

#[test]
fn a_long_spin_ends_on_time_in_few_turns() {
    let board = GenericBoard::new();
    let (mut busy, mut turns) = (board.input("IN0"), 0);
    board.drive_after(secs(3), "IN0", false);
    while busy.is_high().unwrap() {
        turns += 1;
    }

    assert_eq!(board.elapsed(), secs(3) + nanos(50));
    // Each turn adds 1/32,768, so 1.6 ms grow to 3 s in 32,768 × ln(1,831) turns. Unslowed they are 60 million.
    assert!((200_000..300_000).contains(&turns), "{turns}");
}

#[test]
fn an_endless_poll_names_what_is_polled() {
    let board = GenericBoard::new();
    let mut busy = board.input("IN0");
    assert_fails(
        "while firmware polled IN0, which stays high",
        || while busy.is_high().unwrap() {},
    );

    // No flash answers, so its status reads as busy.
    let board = GenericBoard::new();
    let mut flash = board.spi_device(MODE_0, Hertz::MHz(8));
    let failure = failure_of(|| {
        while let mut status = [0x05, 0]
            && flash.transfer_in_place(&mut status).is_ok()
            && status[1] & 1 != 0
        {}
    });
    assert!(failure.contains("polled `spi CS0 transfer 05 00 -> FF FF`"), "{failure}");
    assert!(failure.contains("`set_skip_ahead(false)`"), "{failure}");
}

#[test]
fn a_loop_that_counts_can_keep_its_true_length() {
    let board = GenericBoard::new();
    board.set_skip_ahead(false);
    let mut pin = board.input("IN0");
    assert!((0..100_000).all(|_| pin.is_high().unwrap()));
    assert_eq!(board.elapsed(), 100_000 * nanos(50));
}

#[test]
fn work_that_repeats_is_not_slowed() {
    let board = GenericBoard::new();
    let (mut clock, mut data) = (board.output("OUT0"), board.input("IN0"));
    for _ in 0..50_000 {
        clock.set_high().unwrap();
        data.is_high().unwrap();
        clock.set_low().unwrap();
    }
    assert_eq!(board.elapsed(), 50_000 * nanos(150));

    let board = GenericBoard::new();
    let mut display = board.spi_device(MODE_0, Hertz::MHz(16));
    (0..5000).for_each(|_| display.write(&[0xFF, 0xFF]).unwrap());
    assert_eq!(board.elapsed(), 5000 * micros(3 + 1));
}

#[test]
fn a_full_transmitter_is_tried_a_few_times_and_leaves_no_gap() {
    let board = GenericBoard::new();
    let (mut port, mut tries) = (board.serial(10_000), 0);
    for _ in 0..100 {
        nb::block!({
            tries += 1;
            port.write(b'x')
        })
        .unwrap();
    }
    nb::block!(port.flush()).unwrap();

    assert!(tries < 100 * 30, "{tries}");
    assert_eq!(board.elapsed(), 100 * millis(1) + nanos(2 * 50));
}

#[test]
fn a_poll_of_a_voltage_or_beside_a_steady_output_is_one_too() {
    let board = GenericBoard::new();
    let mut input = board.analog_input("IN0");
    board.set_volts("IN0", 0.0);
    assert_fails("polled IN0, which stays at 0", || while input.read() < 2000 {});

    let board = GenericBoard::new();
    let (mut busy, mut led) = (board.input("IN0"), board.output("OUT0"));
    assert_fails("[hang]", || {
        while busy.is_high().unwrap() {
            led.set_high().unwrap();
        }
    });
}

#[test]
fn a_time_out_on_a_sender_that_cts_holds_is_not_jumped_over() {
    let board = GenericBoard::new();
    let mut port = board.serial_with(&SerialConfig::new(9600).flow_control("OUT0", "IN0"));
    board.drive_after(secs(5), "IN0", false);
    port.write(b'a').unwrap();

    while board.elapsed() < millis(10) {
        assert_eq!(port.write(b'b'), Err(nb::Error::WouldBlock));
    }
    assert!(board.elapsed() < millis(10) + micros(1));
}
