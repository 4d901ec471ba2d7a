use std::time::Duration;

use c2xx_bsp::Bench;
use c2xx_bsp::hal::serial::Error;
use c2xx_bsp::prelude::*;

use super::adapters::{Async, Older};
use super::suite;
use crate::support::{Executor, assert_within, edges, timed};

/// 20 MHz / (16 × 10), so a bit is 8 µs.
const BAUD: u32 = 125_000;
const BIT: Duration = micros(8);
const FRAME: Duration = micros(80);

/// When the last frame ended. Its last data bit must be 0, so that the stop bit begins with an edge.
fn end_of_last_frame(board: &Bench) -> Duration {
    let &(stop_bit, _) = edges(board, "TX").last().unwrap();
    (stop_bit - Cycle::ZERO).duration(board.clock()) + BIT
}

mod io {
    use embedded_io::{Read, Write};

    use super::*;

    trait Port: Read<Error = Error> + Write<Error = Error> {}
    impl<T: Read<Error = Error> + Write<Error = Error>> Port for T {}

    fn empty_buffers_return_at_once(board: &Bench, port: &mut impl Port) {
        let time =
            timed(board, || assert_eq!((port.read(&mut []), port.write(&[])), (Ok(0), Ok(0))));
        assert_eq!(time, Duration::ZERO);
    }

    fn read_waits_for_one_byte_and_no_more(board: &Bench, port: &mut impl Port) {
        board.terminal().pause(millis(50));
        board.terminal().send("x");
        let mut buffer = [0; 8];
        assert_eq!(port.read(&mut buffer), Ok(1));
        assert_eq!(buffer[0], b'x');
        assert_within(board.elapsed(), millis(50) + FRAME - BIT..millis(50) + FRAME * 2);
    }

    fn read_on_an_idle_line_does_not_return(_: &Bench, port: &mut impl Port) {
        let failure = c2xx_tests::failure_of(|| port.read(&mut [0]));
        assert!(failure.starts_with("[hang]"), "{failure}");
    }

    fn every_byte_value_passes_both_ways(board: &Bench, port: &mut impl Port) {
        let bytes: Vec<u8> = (0..=255).collect();
        port.write_all(&bytes).unwrap();
        port.flush().unwrap();
        assert_eq!(board.terminal().take(), bytes);

        let mut received = [0; 256];
        board.terminal().send(&bytes);
        port.read_exact(&mut received).unwrap();
        assert_eq!(received[..], bytes);
    }

    fn flush_returns_when_the_last_bit_has_left(board: &Bench, port: &mut impl Port) {
        port.write_all(b"abcde").unwrap();
        port.flush().unwrap();
        let flushed = board.elapsed();
        assert_eq!(board.terminal().take(), b"abcde");
        assert_within(flushed, end_of_last_frame(board)..end_of_last_frame(board) + BIT * 2);
    }

    fn good_bytes_come_before_an_error_and_after(board: &Bench, port: &mut impl Port) {
        board.terminal().send("ab");
        board.terminal().send_break(FRAME * 2);
        board.terminal().send("c");
        let mut buffer = [0; 8];
        port.read_exact(&mut buffer[..2]).unwrap();
        assert_eq!(port.read(&mut buffer[2..]), Err(Error::Break));
        port.read_exact(&mut buffer[2..3]).unwrap();
        assert_eq!(&buffer[..3], b"abc");
    }

    suite! {
        [
            empty_buffers_return_at_once,
            read_waits_for_one_byte_and_no_more,
            read_on_an_idle_line_does_not_return,
            every_byte_value_passes_both_ways,
            flush_returns_when_the_last_bit_has_left,
            good_bytes_come_before_an_error_and_after,
        ]
        both plain: |board| board.serial(BAUD);
        both plain_0_6: |board| Older(board.serial(BAUD));
        both plain_async: |board| Async(board, Executor::Own, board.serial(BAUD));
        both plain_async_0_6: |board| Async(board, Executor::Own, Older(board.serial(BAUD)));
        both plain_under_futures: |board| Async(board, Executor::Futures, board.serial(BAUD));
        both plain_under_tokio: |board| Async(board, Executor::Tokio, board.serial(BAUD));
        both buffered: |board| board.serial(BAUD).into_buffered::<8, 4>();
        both buffered_0_6: |board| Older(board.serial(BAUD).into_buffered::<8, 4>());
        both buffered_async: |board| Async(board, Executor::Own, board.serial(BAUD).into_buffered::<8, 4>());
        both buffered_under_futures:
            |board| Async(board, Executor::Futures, board.serial(BAUD).into_buffered::<1, 1>());
    }
}

mod ready {
    use embedded_io::{Read, ReadReady, Write, WriteReady};

    use super::*;

    fn a_ready_read_does_not_block(board: &Bench, port: &mut (impl Read + ReadReady)) {
        assert!(!port.read_ready().unwrap());
        board.terminal().send("x");
        while !port.read_ready().unwrap() {}
        assert_within(timed(board, || port.read(&mut [0; 8]).unwrap()), ..BIT);
        assert!(!port.read_ready().unwrap());
    }

    fn a_ready_write_does_not_block(board: &Bench, port: &mut (impl Write + WriteReady)) {
        let mut accepted = 0;
        while port.write_ready().unwrap() {
            assert_within(timed(board, || accepted += port.write(&[b'x'; 20]).unwrap()), ..BIT);
        }
        port.flush().unwrap();
        assert_within(accepted, 2..20);
        assert_eq!(board.terminal().take().len(), accepted);
    }

    suite! {
        [a_ready_read_does_not_block, a_ready_write_does_not_block]
        both plain: |board| board.serial(BAUD);
        both buffered: |board| board.serial(BAUD).into_buffered::<8, 4>();
    }
}

mod non_blocking {
    use embedded_hal_nb::serial::{Read, Write};

    use super::*;

    fn calls_never_block(board: &Bench, port: &mut (impl Read + Write)) {
        for _ in 0..20 {
            assert_within(timed(board, || port.write(b'x')), nanos(1)..BIT / 2);
        }
        let time = timed(board, || {
            assert!(matches!(port.write(b'x'), Err(nb::Error::WouldBlock)));
            assert!(matches!(port.flush(), Err(nb::Error::WouldBlock)));
            assert!(matches!(port.read(), Err(nb::Error::WouldBlock)));
        });
        assert_within(time, ..BIT / 2);
    }

    fn polling_gets_every_byte_through(board: &Bench, port: &mut (impl Read + Write)) {
        board.terminal().send("hello, world");
        for _ in 0..12 {
            let byte = nb::block!(port.read()).unwrap();
            nb::block!(port.write(byte.to_ascii_uppercase())).unwrap();
        }
        nb::block!(port.flush()).unwrap();
        assert_within(board.elapsed(), end_of_last_frame(board)..end_of_last_frame(board) + BIT);
        assert_eq!(board.terminal().take_text(), "HELLO, WORLD");
    }

    suite! {
        [calls_never_block, polling_gets_every_byte_through]
        both plain: |board| board.serial(BAUD);
        both plain_0_2: |board| Older(board.serial(BAUD));
        both buffered: |board| board.serial(BAUD).into_buffered::<8, 4>();
        c203 buffered_with_interrupts_disabled: |board| {
            let port = board.serial(BAUD).into_buffered::<8, 4>();
            board.peripherals().interrupts.disable();
            port
        };
    }
}
