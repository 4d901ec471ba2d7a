use std::time::Duration;

use c2xx_bsp::Attached;
use c2xx_bsp::parts::Hx711;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use hx711::Mode;
use loadcell::LoadCell;
use nb::block;

use super::board::*;

const DOUT: &str = PIN_0;
const PD_SCK: &str = PIN_1;

/// With an AVDD of 4.096 V, a millivolt is 4096 counts at a gain of 1.
fn converter() -> Hx711 {
    Hx711::new().supply_volts(4.096)
}

#[test]
fn hx711_reads_both_channels_at_each_gain() {
    let board = TestBoard::new();
    let adc = board.attach(converter().fast().millivolts(2.5).millivolts_b(-20.0), ("IN0", "OUT0"));
    // The driver polls with no delay, which a slow CPU makes cheaper to run.
    board.set_overhead(Cycles::covering(micros(10), board.clock()));
    let mut driver =
        hx711::Hx711::new(board.delay(), board.input("IN0"), board.output("OUT0")).unwrap();

    assert_eq!(block!(driver.retrieve()).unwrap(), 10_240 * 128);
    block!(driver.set_mode(Mode::ChBGain32)).unwrap();
    assert_eq!(block!(driver.retrieve()).unwrap(), -81_920 * 32);
    block!(driver.set_mode(Mode::ChAGain64)).unwrap();
    assert_eq!(block!(driver.retrieve()).unwrap(), 10_240 * 64);

    driver.disable().unwrap();
    assert!(adc.is_asleep());
    driver.enable().unwrap();
    adc.set_millivolts(-100.0);
    assert_eq!(block!(driver.retrieve()).unwrap(), -0x80_0000);
}

#[test]
fn loadcell_tares_and_weighs() {
    let board = TestBoard::new();
    let adc = board.attach(converter().millivolts(0.5), ("IN0", "OUT0"));
    let mut driver =
        loadcell::hx711::HX711::new(board.output("OUT0"), board.input("IN0"), board.delay());
    // The first result after power-on has a gain of 128, not the driver's 64.
    assert_eq!(driver.read().unwrap(), 2048 * 128);

    driver.tare(4);
    adc.set_millivolts(1.5);
    board.wait_until(secs(1), || !board.is_high("IN0"));

    assert_eq!(driver.read().unwrap(), 4096 * 64);
}

fn bench(converter: Hx711) -> (TestBoard, Attached<Hx711>) {
    let board = TestBoard::new();
    board.drive(PD_SCK, false);
    let adc = board.attach(converter, [DOUT, PD_SCK]);
    board.run_for(micros(1));
    (board, adc)
}

/// Gives `count` pulses, and collects DOUT after each.
fn clock_at(board: &TestBoard, count: u8, high: Duration, low: Duration) -> u32 {
    (0..count).fold(0, |bits, _| {
        board.drive(PD_SCK, true);
        board.run_for(high);
        board.drive(PD_SCK, false);
        board.run_for(low);
        bits << 1 | u32::from(board.is_high(DOUT))
    })
}

fn clock(board: &TestBoard, count: u8) -> u32 {
    clock_at(board, count, nanos(200), nanos(200))
}

fn next_result_at(board: &TestBoard) -> Duration {
    board.wait_for(DOUT, Level::Low, secs(1));
    let ready = board.elapsed();
    board.run_for(nanos(100));
    ready
}

#[test]
fn codes_saturate_and_the_25th_pulse_raises_dout() {
    for (millivolts, code) in [(20.1, 0x7F_FFFF), (-20.1, 0x80_0000), (10.0, 0x41_8937), (0.0, 0)] {
        let (board, adc) = bench(Hx711::new().millivolts(millivolts));
        assert_eq!(clock(&board, 25), code << 1 | 1);
        assert_eq!(adc.readings(), 1);
    }
}

#[test]
fn results_keep_their_rate_and_a_new_gain_takes_four_periods() {
    for (converter, period) in [(Hx711::new(), millis(100)), (Hx711::new().fast(), micros(12_500))]
    {
        let (board, adc) = bench(converter);
        for (pulses, periods, gain) in [(25, 1, 128), (26, 5, 32), (26, 6, 32), (27, 10, 64)] {
            clock(&board, pulses);
            assert_eq!(next_result_at(&board), period * periods);
            assert_eq!(adc.gain(), gain);
        }
    }
}

#[test]
fn power_down_resets_the_gain() {
    let (board, adc) = bench(Hx711::new());
    clock(&board, 27);
    clock_at(&board, 1, micros(61), Duration::ZERO);
    let woken = board.elapsed();

    assert_eq!(next_result_at(&board) - woken, millis(400));
    assert_eq!(adc.gain(), 128);
}

#[test]
fn misuse_is_reported() {
    let after = |pulses, high, low| {
        let (board, _) = bench(Hx711::new());
        clock(&board, pulses);
        clock_at(&board, 2, high, low);
        board.run_for(secs(1));
    };
    let fine = micros(1);
    assert_fails("PD_SCK high must be at least 200ns", || after(0, nanos(150), fine));
    assert_fails("PD_SCK low must be at least 200ns", || after(0, fine, nanos(150)));
    assert_fails("PD_SCK high must be at most 50µs", || after(0, micros(55), fine));
    assert_fails("over 60µs after 7 bits of a read", || after(7, micros(70), fine));
    assert_fails("a read has 24 pulses", || after(22, fine, fine));
    assert_fails("over 27 pulses", || after(26, fine, fine));
    assert_fails("[busy] hx711: PD_SCK is pulsed before a result is ready", || {
        let (board, _) = bench(Hx711::new());
        clock_at(&board, 1, micros(70), fine);
        clock(&board, 1);
    });
}
