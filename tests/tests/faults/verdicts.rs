//! Who a sweep blames for a panic. The drivers here share a file with their tests, some above and
//! some below.

use c2xx_bsp::prelude::*;
use c2xx_bsp::sweep::{Fault, Sweep, Verdict};
use embedded_hal::digital::OutputPin;
use embedded_hal::spi::SpiDevice;
use embedded_hal_bus::spi::ExclusiveDevice;

fn unwraps_above(pin: &mut impl OutputPin) {
    pin.set_high().unwrap();
}

fn checks_above(worked: bool) {
    assert!(worked);
}

/// The verdict on a test that fails one call of `pin`, and has `test` go on from there.
macro_rules! verdict {
    (|$board:ident, $pin:ident| $test:expr) => {{
        let report = Sweep::of([Fault::Error]).run(|| {
            let $board = C203Board::new();
            let $pin = &mut $board.faulty($board.output("OUT0"));
            $test;
            Ok(())
        });
        assert_eq!(report.findings().len(), 1, "{report}");
        report.findings()[0].verdict
    }};
}

#[test]
fn a_driver_that_panics_is_blamed_wherever_it_is_written() {
    fn unwraps_within(pin: &mut impl OutputPin) {
        pin.set_high().unwrap();
    }
    assert_eq!(verdict!(|board, pin| unwraps_above(pin)), Verdict::Panicked);
    assert_eq!(verdict!(|board, pin| unwraps_within(pin)), Verdict::Panicked);
    assert_eq!(verdict!(|board, pin| unwraps_below(pin)), Verdict::Panicked);
    assert_eq!(verdict!(|board, pin| board.block_on(unwraps_async(pin))), Verdict::Panicked);
    assert_eq!(verdict!(|board, pin| asserts_below(pin)), Verdict::Panicked);
}

#[test]
fn the_tests_own_checks_are_not_blamed_on_the_driver() {
    let own = Verdict::BrokeAssertion;
    assert_eq!(verdict!(|board, pin| pin.set_high().unwrap()), own);
    assert_eq!(verdict!(|board, pin| assert!(swallows(pin), "in words of its own")), own);
    assert_eq!(verdict!(|board, pin| board.block_on(async { pin.set_high().unwrap() })), own);
    assert_eq!(verdict!(|board, pin| checks_above(swallows(pin))), own);
    assert_eq!(verdict!(|board, pin| checks_below(swallows(pin))), own);
    assert_eq!(verdict!(|board, pin| checks_in_its_own_words(swallows(pin))), own);
    let waited = verdict!(|board, pin| {
        swallows(pin);
        board.wait_for("OUT0", Level::High, millis(1))
    });
    assert_eq!(waited, own);
}

#[test]
fn a_panic_that_reads_like_a_diagnostic_is_not_taken_for_one() {
    assert_eq!(verdict!(|board, pin| mimics_a_hang(pin)), Verdict::Panicked);
}

#[test]
fn a_driver_is_not_taken_for_a_fixture_of_the_same_name() {
    struct Rig(C203Board);

    impl Rig {
        fn new() -> Self {
            Self(C203Board::new())
        }
    }

    let report = Sweep::of([Fault::Error]).run(|| {
        let Rig(board) = Rig::new();
        Led::new(&mut board.faulty(board.output("OUT0")));
        Ok(())
    });
    assert_eq!(report.findings()[0].verdict, Verdict::Panicked, "{report}");
}

#[test]
fn every_function_behind_an_adapter_is_the_drivers() {
    fn first(device: &mut impl SpiDevice) {
        assert!(device.write(&[1]).is_ok());
    }

    fn second(device: &mut impl SpiDevice) {
        assert!(device.write(&[2]).is_ok());
    }

    let report = Sweep::of([Fault::Error]).run(|| {
        let board = C203Board::new();
        let bus = board.faulty(board.spi(MODE_0, Hertz::MHz(1)));
        let mut device = ExclusiveDevice::new_no_delay(bus, board.chip_select("CS0"))?;
        first(&mut device);
        second(&mut device);
        Ok(())
    });
    let verdicts: Vec<_> = report.findings().iter().map(|finding| finding.verdict).collect();
    assert_eq!(verdicts, [Verdict::Panicked; 4], "{report}");
}

struct Led;

impl Led {
    fn new(pin: &mut impl OutputPin) -> Self {
        pin.set_low().unwrap();
        Self
    }
}

fn checks_in_its_own_words(worked: bool) {
    assert!(worked, "the LED is dark");
}

fn unwraps_below(pin: &mut impl OutputPin) {
    pin.set_high().unwrap();
}

async fn unwraps_async(pin: &mut impl OutputPin) {
    pin.set_high().unwrap();
}

fn asserts_below(pin: &mut impl OutputPin) {
    assert!(pin.set_high().is_ok());
}

fn swallows(pin: &mut impl OutputPin) -> bool {
    pin.set_high().is_ok()
}

fn mimics_a_hang(pin: &mut impl OutputPin) {
    pin.set_high().unwrap_or_else(|_| panic!("[hang] the pin gave up"));
}

fn checks_below(worked: bool) {
    assert!(worked);
}
