use std::time::Duration;

use c2xx_bsp::prelude::*;
use embedded_hal_async::digital::Wait;

use super::suite;
use crate::support::{AnyBoard, Executor, assert_within};

/// Every subject's pin is tied to this net, which is pulled up.
const NET: &str = "IN7";

#[track_caller]
fn assert_ends_at<F: Future>(board: &dyn AnyBoard, moment: Duration, wait: F) {
    Executor::Own.run(board, wait);
    assert_within(board.elapsed(), moment..moment + micros(5));
}

fn low_between(board: &dyn AnyBoard, from: Duration, to: Duration) {
    let cycle = |moment| Cycle::ZERO + Cycles::covering(moment, board.clock());
    board.drive_at(cycle(from), NET, false);
    board.drive_at(cycle(to), NET, Drive::Floating);
}

fn a_level_that_is_there_ends_the_wait(board: &dyn AnyBoard, pin: &mut impl Wait) {
    assert_ends_at(board, millis(0), pin.wait_for_high());
    low_between(board, millis(1), millis(2));
    assert_ends_at(board, millis(1), pin.wait_for_low());
    assert_ends_at(board, millis(1), pin.wait_for_low());
    assert_ends_at(board, millis(2), pin.wait_for_high());
}

fn a_level_is_not_an_edge(board: &dyn AnyBoard, pin: &mut impl Wait) {
    low_between(board, millis(1), millis(2));
    low_between(board, millis(3), millis(4));
    low_between(board, millis(5), millis(6));
    assert_ends_at(board, millis(2), pin.wait_for_rising_edge());
    assert_ends_at(board, millis(3), pin.wait_for_falling_edge());
    assert_ends_at(board, millis(5), pin.wait_for_falling_edge());
    assert_ends_at(board, millis(6), pin.wait_for_any_edge());
}

fn a_brief_pulse_counts(board: &dyn AnyBoard, pin: &mut impl Wait) {
    for start in [1, 2, 3, 4].map(millis) {
        low_between(board, start, start + micros(1));
    }
    assert_ends_at(board, millis(1), pin.wait_for_low());
    board.run_for(micros(10));
    assert_ends_at(board, millis(2), pin.wait_for_falling_edge());
    board.run_for(micros(10));
    assert_ends_at(board, millis(3), pin.wait_for_rising_edge());
    assert_ends_at(board, millis(4), pin.wait_for_any_edge());
}

fn an_old_pulse_does_not(board: &dyn AnyBoard, pin: &mut impl Wait) {
    for start in [1, 2, 3, 4].map(millis) {
        low_between(board, start, start + micros(100));
    }
    board.run_for(micros(1500));
    assert_ends_at(board, millis(2), pin.wait_for_any_edge());
    board.run_for(micros(1500));
    assert_ends_at(board, millis(4), pin.wait_for_low());
}

fn tied<P>(board: &c2xx_bsp::Bench, wire: impl c2xx_bsp::Wire, pin: P) -> P {
    board.connect(NET, wire);
    pin
}

suite! {
    [
        a_level_that_is_there_ends_the_wait,
        a_level_is_not_an_edge,
        a_brief_pulse_counts,
        an_old_pulse_does_not,
    ]
    c203 input: |board| tied(board, Pin::Io0, board.peripherals().io0.into_input());
    c203 open_drain: |board| tied(board, Pin::Io3, board.peripherals().io3.into_open_drain());
    c203 unconfigured: |board| tied(board, Pin::Io2, board.peripherals().io2);
    c203 bio: |board| tied(board, Pin::Bio, board.peripherals().bio);
    both buffer: |board| board.input(NET);
    both open_drain_port: |board| tied(board, "OD5", board.open_drain("OD5"));
}
