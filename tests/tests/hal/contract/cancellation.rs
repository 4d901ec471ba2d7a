//! A future dropped at any poll loses and doubles nothing.

use std::time::Duration;

use c2xx_bsp::Bench;
use c2xx_bsp::prelude::*;
use embedded_hal_async::i2c::I2c;
use embedded_hal_async::spi::{SpiBus, SpiDevice};
use embedded_io_async::{Read, Write};

use super::{spi, suite};
use crate::i2c_spy::Spy;
use crate::support::{assert_within, edges, poll_then_drop, timed};

const TEXT: &[u8] = b"the quick brown fox";

/// How many polls each future gets, and how far apart. A frame at 125 000 baud lasts 80 µs.
fn schedules() -> impl Iterator<Item = (usize, Duration)> {
    (1..=4).flat_map(|polls| [1, 7, 31, 60].map(|gap| (polls, micros(gap))))
}

fn a_dropped_read_loses_no_byte(board: &Bench, port: &mut impl Read) {
    for (polls, gap) in schedules() {
        board.terminal().send(TEXT);
        let (mut received, mut buffer) = (Vec::<u8>::new(), [0; 4]);
        while received.len() < TEXT.len() {
            let count = poll_then_drop(board, polls, gap, port.read(&mut buffer));
            received.extend(&buffer[..count.map_or(0, Result::unwrap)]);
            assert!(board.elapsed() < secs(1), "a byte is lost");
        }
        assert_eq!(received, TEXT);
    }
}

fn a_dropped_write_doubles_no_byte(board: &Bench, port: &mut impl Write) {
    for (polls, gap) in schedules() {
        let mut rest = TEXT;
        while !rest.is_empty() {
            let count = poll_then_drop(board, polls, gap, port.write(rest));
            rest = &rest[count.map_or(0, Result::unwrap)..];
        }
        while poll_then_drop(board, polls, gap, port.flush()).is_none() {}
        assert_eq!(board.terminal().take(), TEXT);
    }
}

fn no_poll_waits_for_the_line(board: &Bench, port: &mut impl Write) {
    for _ in TEXT {
        let write = timed(board, || poll_then_drop(board, 1, Duration::ZERO, port.write(TEXT)));
        let flush = timed(board, || poll_then_drop(board, 1, Duration::ZERO, port.flush()));
        assert_within(write.max(flush), ..micros(5));
    }
}

suite! {
    [a_dropped_read_loses_no_byte, a_dropped_write_doubles_no_byte, no_poll_waits_for_the_line]
    both plain: |board| board.serial(125_000);
    both buffered: |board| board.serial(125_000).into_buffered::<4, 4>();
}

#[test]
fn replies_to_a_dropped_transfer_do_not_reach_the_next() {
    for polls in 1..10 {
        let board = C203Board::new();
        let mut bus = spi::looped(&board, board.spi(MODE_0, spi::RATE));
        assert!(poll_then_drop(&board, polls, micros(20), bus.write(&[0xEE; 9])).is_none());
        let mut words = [1, 2, 3];
        board.block_on(bus.transfer_in_place(&mut words)).unwrap();
        assert_eq!(words, [1, 2, 3]);
    }
}

#[test]
fn a_dropped_spi_transaction_is_ended_before_the_next() {
    let board = C203Board::new();
    let mut device =
        spi::looped(&board, board.spi(MODE_0, spi::RATE)).into_device(board.chip_select("CS0"));
    assert!(poll_then_drop(&board, 1, micros(1), device.write(&[0xEE; 9])).is_none());
    board.block_on(device.write(&[1])).unwrap();

    let [.., (_, false), (ended, true), (begun, false), (_, true)] = edges(&board, "CS0")[..]
    else {
        panic!("chip select did not pulse twice")
    };
    let clock = edges(&board, "SCK");
    let bytes =
        |span: &dyn Fn(Cycle) -> bool| clock.iter().filter(|edge| span(edge.0)).count() / 16;
    assert_eq!([bytes(&|at| at < ended), bytes(&|at| at > begun)], [4, 1]);
}

#[test]
fn an_i2c_transaction_dropped_at_any_poll_ends_with_a_stop() {
    for polls in 1.. {
        let board = C203Board::new();
        let (spy, mut i2c) = (Spy::on(&board), board.i2c());
        let outcome =
            poll_then_drop(&board, polls, micros(1), i2c.write_read(0x50, &[1], &mut [0; 2]));
        let log = spy.with(Spy::take_log);
        assert!(if polls == 1 { log.is_empty() } else { log.ends_with('P') }, "{polls}: {log}");
        assert!(board.is_high("SCL") && board.is_high("SDA"));

        board.block_on(i2c.write(0x51, &[7])).unwrap();
        assert_eq!(spy.with(Spy::take_log), "S A2+ 07+ P", "{polls} polls");
        if outcome.is_some() {
            return assert!(polls > 8, "each step is a chance to be dropped");
        }
    }
}

#[test]
fn while_a_target_holds_scl_that_stop_is_left_to_the_next_transaction() {
    let board = C203Board::new();
    let (spy, mut i2c) = (Spy::on(&board), board.i2c());
    spy.with(|spy| spy.stretch = Some(millis(10)));
    assert!(poll_then_drop(&board, 6, micros(1), i2c.write(0x50, &[1])).is_none());
    assert_within(board.elapsed(), ..millis(1));
    assert_eq!(spy.with(Spy::take_log), "S A0+");

    board.block_on(i2c.write(0x51, &[])).unwrap();
    assert_eq!(spy.with(Spy::take_log), "P S A2+ P");
}
