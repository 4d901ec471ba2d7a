use c2xx_bsp::generic::Adc;
use c2xx_bsp::prelude::*;
use c2xx_tests::assert_fails;
use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal::pwm::SetDutyCycle;
use embedded_hal_02::adc::OneShot;

use crate::{edges, gaps};

#[test]
fn a_motor_bridge_has_two_channels() {
    let board = GenericBoard::new();
    let (mut left, mut right) =
        (board.pwm("OUT0", Hertz::kHz(20)), board.pwm("OUT1", Hertz::kHz(25)));
    left.set_duty_cycle_percent(10).unwrap();
    right.set_duty_cycle_percent(75).unwrap();
    board.run_for(micros(120));

    assert_eq!(gaps(&edges(&board, "OUT0"))[..4], [5_000, 45_000, 5_000, 45_000]);
    assert_eq!(gaps(&edges(&board, "OUT1"))[..4], [30_000, 10_000, 30_000, 10_000]);
}

#[test]
fn a_new_duty_cycle_waits_for_the_next_period() {
    let board = GenericBoard::new();
    let mut pwm = board.pwm("OUT0", Hertz::kHz(20));
    pwm.set_duty_cycle_percent(50).unwrap();
    pwm.set_duty_cycle_fully_on().unwrap();
    board.run_for(millis(1));

    assert_eq!(gaps(&edges(&board, "OUT0")), [25_000, 25_000]);
    assert!(board.is_high("OUT0"));
}

#[test]
fn the_converter_gives_the_nearest_of_4096_steps() {
    let board = GenericBoard::new();
    let mut input = board.analog_input("IN0");
    assert_fails("IN0 has no voltage", || input.read());

    for (volts, code) in [(-1.0, 0), (1.0, 1241), (1.65, 2048), (5.0, 4095)] {
        board.set_volts("IN0", volts);
        assert_eq!(input.read(), code);
        assert_eq!(Adc.read(&mut input), Ok(code));
    }
}

#[test]
fn a_call_costs_what_it_is_set_to() {
    let board = GenericBoard::new();
    let mut pin = board.output("OUT0");
    pin.set_high().unwrap();
    board.set_pin_cost(nanos(7));
    pin.set_low().unwrap();
    assert_eq!(edges(&board, "OUT0"), [50, 57]);
}

#[test]
fn a_count_down_repeats_without_drift() {
    let board = GenericBoard::new();
    let mut timer = board.count_down();
    timer.start(micros(10));
    (0..100).for_each(|_| nb::block!(timer.wait()).unwrap());
    assert_eq!(board.elapsed(), nanos(50) + millis(1));
}

#[test]
fn bad_wiring_is_diagnosed() {
    let board = GenericBoard::new();
    assert_fails("[floating-input]", || board.input(board.add_net("LOOSE")).is_high());

    let board = GenericBoard::new();
    let mut pin = board.open_drain("OD0");
    board.drive("OD0", true);
    assert_fails("[contention]", || (pin.set_low(), board.run_for(micros(10))));
}

#[test]
fn a_pin_that_becomes_an_input_stops_driving() {
    let board = GenericBoard::new();
    board.output("OD0").set_low().unwrap();
    assert!(board.input("OD0").is_high().unwrap());

    board.output("OUT0").set_high().unwrap();
    assert!(board.open_drain("OUT0").is_low().unwrap());
}
