use c2xx_bsp::Bench;
use c2xx_bsp::prelude::*;
use embedded_hal::delay::DelayNs;

use super::adapters::{Async, Older};
use super::suite;
use crate::support::{Executor, assert_within, timed};

fn no_delay_is_short_or_much_too_long(board: &Bench, delay: &mut impl DelayNs) {
    // Around one cycle, the shortest sleep, the reach of TIM alone, and the timer's longest period.
    let limits = [50, 6400, 3_276_800, 52_428_800, 104_857_600];
    let lengths = limits.into_iter().flat_map(|limit| [limit - 1, limit, limit + 1, limit + 777]);
    for ns in lengths.chain([1, u32::MAX]) {
        let wanted = nanos(ns.into());
        assert_within(timed(board, || delay.delay_ns(ns)), wanted..wanted + micros(8));
    }
}

fn larger_units_do_not_overflow(board: &Bench, delay: &mut impl DelayNs) {
    assert_within(timed(board, || delay.delay_us(5_000_000)), secs(5)..secs(5) + micros(8));
    assert_within(timed(board, || delay.delay_ms(5_000)), secs(5)..secs(5) + micros(8));
}

fn zero_returns_at_once(board: &Bench, delay: &mut impl DelayNs) {
    assert!(timed(board, || delay.delay_ns(0)).is_zero());
}

suite! {
    [no_delay_is_short_or_much_too_long, larger_units_do_not_overflow, zero_returns_at_once]
    both counted: |board| board.delay();
    both counted_0_2: |board| Older(board.delay());
    c203 timer: |board| board.peripherals().timer;
    c203 timer_0_2: |board| Older(board.peripherals().timer);
    both asynchronous: |board| Async(board, Executor::Own, board.delay());
    c203 timer_async: |board| Async(board, Executor::Own, board.peripherals().timer);
    both under_futures: |board| Async(board, Executor::Futures, board.delay());
    both under_tokio: |board| Async(board, Executor::Tokio, board.delay());
}
